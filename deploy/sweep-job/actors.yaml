# deploy/render writes this file from chart/templates/actors.yaml.
apiVersion: batch/v1
kind: Job
metadata:
  name: jssp-sweep-actors
  labels:
    app.kubernetes.io/name: jssp
    app.kubernetes.io/instance: "jssp-sweep"
    app.kubernetes.io/component: actor
spec:
  # The supervisor resumes this Job once the learner is ready.
  suspend: true
  # With no `completions`, pods are replaced until one succeeds, and an actor succeeds only when
  # the learner says that the work is finished.
  parallelism: 12
  backoffLimit: 60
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
        app.kubernetes.io/component: actor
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
      containers:
        - name: actor
          image: jssp
          args:
            - actor
            - --learner=http://jssp-sweep-learner:50051
            # Long enough for a pre-empted learner to get a new node.
            - --wait=15m
          env:
            - name: JSSP_TOKEN
              valueFrom:
                secretKeyRef:
                  name: jssp-sweep-token
                  key: token
          # The CPU limit sets the number of threads.
          resources:
            limits:
              cpu: "1"
              memory: 2Gi
            requests:
              cpu: "1"
              memory: 512Mi
          imagePullPolicy: IfNotPresent
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
