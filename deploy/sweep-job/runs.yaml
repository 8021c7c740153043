apiVersion: batch/v1
kind: Job
metadata:
  name: jssp-sweep
spec:
  completionMode: Indexed
  # The number of runs that `jssp sweep FILE --dry-run` lists.
  completions: 6
  parallelism: 6
  backoffLimitPerIndex: 2
  podFailurePolicy:
    rules:
      # Pre-emption and eviction do not count as failures.
      - action: Ignore
        onPodConditions: [{type: DisruptionTarget, status: "True"}]
      # Code 2 means bad settings, which another try cannot mend.
      - action: FailIndex
        onExitCodes: {operator: In, values: [2]}
  template:
    metadata:
      labels: {app.kubernetes.io/name: jssp, app.kubernetes.io/component: sweep}
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      terminationGracePeriodSeconds: 60
      containers:
        - name: run
          image: jssp
          args:
            - sweep
            - /usr/share/jssp/sweeps/smoke.toml
            - --out=/sweeps/smoke
            - --index=$(JOB_COMPLETION_INDEX)
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: sweeps, mountPath: /sweeps}
      volumes:
        - name: sweeps
          persistentVolumeClaim: {claimName: jssp-sweeps}
