# deploy/render writes this file from chart/templates/learner.yaml.
apiVersion: batch/v1
kind: Job
metadata:
  name: jssp-sweep
  labels:
    app.kubernetes.io/name: jssp
    app.kubernetes.io/instance: "jssp-sweep"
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
        app.kubernetes.io/instance: "jssp-sweep"
        app.kubernetes.io/component: learner
        jssp/claim: jssp-sweeps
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
          args:
            - sweep
            - /etc/jssp/sweep.toml
            - --out=/runs/smoke
            - --device=actors
            - --listen=0.0.0.0:50051
            - --monitor=0.0.0.0:9090
          env:
            - name: JSSP_TOKEN
              valueFrom:
                secretKeyRef:
                  name: jssp-sweep-token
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
            # The health service ends before the report is written. This gives the report 15 minutes.
            failureThreshold: 90
          resources:
            limits:
              cpu: "1"
              memory: 2Gi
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
      volumes:
        - name: runs
          persistentVolumeClaim: {claimName: jssp-sweeps}
        - name: config
          configMap: {name: jssp-sweep-config}
