apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ .Release.Name }}-scripts
  labels: {{- include "jssp.labels" . | nindent 4 }}
data:
  {{- if .Values.run }}
  run.sh: | {{- .Files.Get "scripts/run.sh" | trim | nindent 4 }}
  {{- end }}
  supervise.sh: | {{- .Files.Get "scripts/supervise.sh" | trim | nindent 4 }}
