{{- if .Values.volume.create -}}
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: {{ include "jssp.claim" . }}
  labels: {{- include "jssp.labels" . | nindent 4 }}
  # `helm uninstall` leaves the results, and a release of the same name goes on with them.
  annotations: {helm.sh/resource-policy: keep}
spec:
  # Its file system must support `flock`, which keeps two pods out of one run directory.
  accessModes: [{{ .Values.volume.accessMode }}]
  {{- with .Values.volume.storageClass }}
  storageClassName: {{ . }}
  {{- end }}
  resources:
    requests:
      storage: {{ .Values.volume.size }}
{{- end }}
