# This never runs by itself. deploy/fetch makes a Job from it, and copies the results from its pod.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: {{ .Release.Name }}-fetch
  labels: {{- include "jssp.labels" . | nindent 4 }}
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
          labels: {{- include "jssp.labels" . | nindent 12 }}
            app.kubernetes.io/component: fetch
            jssp/claim: {{ include "jssp.claim" . }}
        spec:
          {{- include "jssp.pod" . | nindent 10 }}
          # It may have to join a learner on a GPU node.
          {{- include "jssp.gpuPlacement" .Values.learner | nindent 10 }}
          automountServiceAccountToken: false
          terminationGracePeriodSeconds: 1
          # A ReadWriteOnce volume serves one node, so this pod joins the learner if that runs. If
          # not, it may run anywhere, since Kubernetes waives an affinity that only the pod itself meets.
          affinity:
            podAffinity:
              requiredDuringSchedulingIgnoredDuringExecution:
                - topologyKey: kubernetes.io/hostname
                  labelSelector:
                    matchLabels: {jssp/claim: {{ include "jssp.claim" . }}}
          containers:
            - name: fetch
              image: {{ include "jssp.image" . }}
              command: [sleep, infinity]
              {{- if .Values.sweep }}
              env:
                - {name: SWEEP, value: /runs/{{ .Values.volume.sweepDirectory }}}
              {{- end }}
              resources: {{- toYaml .Values.fetch.resources | nindent 16 }}
              {{- include "jssp.container" . | nindent 14 }}
              volumeMounts:
                - {name: runs, mountPath: /runs}
          volumes:
            - name: runs
              persistentVolumeClaim: {claimName: {{ include "jssp.claim" . }}}
