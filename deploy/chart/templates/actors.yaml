apiVersion: batch/v1
kind: Job
metadata:
  name: {{ include "jssp.job" (list . "actors") }}
  labels: {{- include "jssp.labels" . | nindent 4 }}
    app.kubernetes.io/component: actor
spec:
  {{- if .Values.supervisor.enabled }}
  # The supervisor resumes this Job once the learner is ready.
  suspend: true
  {{- end }}
  # With no `completions`, pods are replaced until one succeeds, and an actor succeeds only when
  # the learner says that the work is finished.
  parallelism: {{ .Values.actors.count }}
  backoffLimit: {{ mul 5 .Values.actors.count | max 20 }}
  {{- include "jssp.failurePolicy" . | nindent 2 }}
  template:
    metadata:
      labels: {{- include "jssp.labels" . | nindent 8 }}
        app.kubernetes.io/component: actor
    spec:
      {{- include "jssp.pod" . | nindent 6 }}
      {{- include "jssp.placement" .Values.actors | nindent 6 }}
      automountServiceAccountToken: false
      containers:
        - name: actor
          image: {{ include "jssp.image" . }}
          args: {{- include "jssp.actorArguments" . | nindent 12 }}
          env: {{- include "jssp.tokenVariable" . | nindent 12 }}
          # The CPU limit sets the number of threads.
          resources: {{- toYaml .Values.actors.resources | nindent 12 }}
          {{- include "jssp.container" . | nindent 10 }}
      {{- if .Values.tls.secret }}
          volumeMounts:
            - {name: tls, mountPath: /etc/jssp-tls, readOnly: true}
      volumes: {{- include "jssp.authorityVolume" . | nindent 8 }}
      {{- end }}
