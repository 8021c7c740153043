# deploy/render writes this file from chart/templates/fetch.yaml.
# This never runs by itself. deploy/fetch makes a Job from it, and copies the results from its pod.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: jssp-sweep-fetch
  labels:
    app.kubernetes.io/name: jssp
    app.kubernetes.io/instance: "jssp-sweep"
  # It stays with the volume, so that results can be fetched after `helm uninstall`.
  annotations: {helm.sh/resource-policy: keep}
spec:
  suspend: true
  schedule: "@yearly"
  jobTemplate:
    spec:
      backoffLimit: 0
      # deploy/fetch deletes the Job. These two end it if that script is killed.
      activeDeadlineSeconds: 3600
      ttlSecondsAfterFinished: 0
      template:
        metadata:
          labels:
            app.kubernetes.io/name: jssp
            app.kubernetes.io/instance: "jssp-sweep"
            app.kubernetes.io/component: fetch
            jssp/claim: jssp-sweeps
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
          # It may have to join a learner on a GPU node.
          nodeSelector: {}
          tolerations:
            - {key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}
          automountServiceAccountToken: false
          terminationGracePeriodSeconds: 1
          # A ReadWriteOnce volume serves one node, so this pod joins the learner if that runs. If
          # not, it may run anywhere, since Kubernetes waives an affinity that only the pod itself meets.
          affinity:
            podAffinity:
              requiredDuringSchedulingIgnoredDuringExecution:
                - topologyKey: kubernetes.io/hostname
                  labelSelector:
                    matchLabels: {jssp/claim: jssp-sweeps}
          containers:
            - name: fetch
              image: jssp
              command: [sleep, infinity]
              env:
                - {name: SWEEP, value: /runs/smoke}
              resources:
                limits:
                  cpu: 500m
                  memory: 2Gi
                requests:
                  cpu: 10m
                  memory: 32Mi
              imagePullPolicy: IfNotPresent
              terminationMessagePolicy: FallbackToLogsOnError
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
              volumeMounts:
                - {name: runs, mountPath: /runs}
          volumes:
            - name: runs
              persistentVolumeClaim: {claimName: jssp-sweeps}
