{{- if .Values.networkPolicy.enabled -}}
# Only this release's actors reach the learner's service, and only one namespace its metrics.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ .Release.Name }}-learner
  labels: {{- include "jssp.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "jssp.labels" . | nindent 6 }}
      app.kubernetes.io/component: learner
  policyTypes: [Ingress]
  ingress:
    - from:
        {{- range .Values.supervisor.enabled | ternary (list "actor" "supervisor") (list "actor") }}
        - podSelector:
            matchLabels: {{- include "jssp.labels" $ | nindent 14 }}
              app.kubernetes.io/component: {{ . }}
        {{- end }}
      ports: [{port: grpc}]
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: {{ .Values.networkPolicy.monitoringNamespace }}}
      ports: [{port: monitor}]
---
# Nothing else reaches any pod of the release.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ .Release.Name }}-actors
  labels: {{- include "jssp.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "jssp.labels" . | nindent 6 }}
  policyTypes: [Ingress]
{{- end }}
