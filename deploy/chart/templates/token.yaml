{{- $name := printf "%s-token" .Release.Name -}}
apiVersion: v1
kind: Secret
metadata:
  name: {{ $name }}
  labels: {{- include "jssp.labels" . | nindent 4 }}
{{- if .Values.token.fromSupervisor }}
# The supervisor adds the key `token`. Until then, the learner's container waits.
{{- else }}
{{- $existing := lookup "v1" "Secret" .Release.Namespace $name }}
data:
  token: {{ dig "data" "token" (randAlphaNum 48 | b64enc) $existing }}
{{- end }}
