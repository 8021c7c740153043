# deploy/render writes this file from chart/templates/learner.yaml.
apiVersion: batch/v1
kind: Job
metadata:
  name: jssp-learner
  labels:
    app.kubernetes.io/name: jssp
    app.kubernetes.io/instance: "jssp"
    app.kubernetes.io/component: learner
spec:
  backoffLimit: 6
  podFailurePolicy:
    rules:
      # Pre-emption and eviction do not count as failures.
      - action: Ignore
        onPodConditions: [{type: DisruptionTarget, status: "True"}]
      # Code 2 means bad settings, which another try cannot mend.
      - action: FailJob
        onExitCodes: {operator: In, values: [2]}
  template:
    metadata:
      labels:
        app.kubernetes.io/name: jssp
        app.kubernetes.io/instance: "jssp"
        app.kubernetes.io/component: learner
        jssp/claim: jssp-runs
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9090"}
    spec:
      restartPolicy: Never
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      nodeSelector: {}
      tolerations: []
      automountServiceAccountToken: false
      # Time to save checkpoints.
      terminationGracePeriodSeconds: 60
      containers:
        - name: learner
          image: jssp
          command: [sh, /etc/jssp-scripts/run.sh]
          args:
            - learner
            - --device=actors
            - --config=/etc/jssp/train.toml
            - --out=/runs/1
            - --resume
            # The health service ends with the training, so nothing long may follow it.
            - --no-benchmark
            - --listen=0.0.0.0:50051
            - --monitor=0.0.0.0:9090
          env:
            - name: JSSP_TOKEN
              valueFrom:
                secretKeyRef:
                  name: jssp-token
                  key: token
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: monitor, containerPort: 9090}
          # gRPC probes cannot speak TLS, and the monitor port never does.
          startupProbe:
            grpc: {port: 9090}
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 150
          readinessProbe:
            grpc: {port: 9090}
            timeoutSeconds: 5
          livenessProbe:
            grpc: {port: 9090}
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            limits:
              cpu: "1"
              memory: 512Mi
            requests:
              cpu: 250m
              memory: 512Mi
          imagePullPolicy: IfNotPresent
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: runs, mountPath: /runs}
            - {name: config, mountPath: /etc/jssp, readOnly: true}
            - {name: scripts, mountPath: /etc/jssp-scripts, readOnly: true}
      volumes:
        - name: runs
          persistentVolumeClaim: {claimName: jssp-runs}
        - name: config
          configMap: {name: jssp-config}
        - name: scripts
          configMap: {name: jssp-scripts}
