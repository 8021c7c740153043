apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ .Release.Name }}-config
  labels: {{- include "jssp.labels" . | nindent 4 }}
data:
  {{- if .Values.sweep }}
  sweep.toml: {{ toJson .Values.sweep }}
  {{- else }}
  train.toml: {{ toJson .Values.run }}
  {{- end }}
