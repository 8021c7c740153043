apiVersion: batch/v1
kind: Job
metadata:
  name: jssp-report
spec:
  # It exits 1 while a run has failed. These retries take over an hour, and outlast the runs' own.
  backoffLimit: 20
  # A run that never gets a pod would keep it waiting for ever.
  activeDeadlineSeconds: 604800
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
      labels: {app.kubernetes.io/name: jssp, app.kubernetes.io/component: report}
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
      containers:
        - name: report
          image: jssp
          args:
            - report
            - /sweeps/smoke
            - --wait
          resources:
            requests: {cpu: 100m, memory: 1Gi}
            limits: {cpu: "2", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: sweeps, mountPath: /sweeps}
      volumes:
        - name: sweeps
          persistentVolumeClaim: {claimName: jssp-sweeps}
