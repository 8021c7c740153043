{{- if .Values.supervisor.enabled -}}
{{- $account := printf "%s-supervisor" .Release.Name -}}
{{- $learnerJob := include "jssp.job" (list . "learner") -}}
{{- $actorsJob := include "jssp.job" (list . "actors") -}}
# The supervisor lets the actors run only while the learner does. supervise.sh says how.
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ include "jssp.job" (list . "supervisor") }}
  labels: {{- include "jssp.labels" . | nindent 4 }}
    app.kubernetes.io/component: supervisor
spec:
  backoffLimit: 20
  # It leaves nothing behind, so applying the manifests again always starts a supervisor.
  ttlSecondsAfterFinished: 0
  {{- include "jssp.failurePolicy" . | nindent 2 }}
  template:
    metadata:
      labels: {{- include "jssp.labels" . | nindent 8 }}
        app.kubernetes.io/component: supervisor
    spec:
      {{- include "jssp.pod" . | nindent 6 }}
      {{- include "jssp.placement" .Values.actors | nindent 6 }}
      serviceAccountName: {{ $account }}
      containers:
        - name: supervisor
          image: {{ include "jssp.image" . }}
          command: [sh, /etc/jssp-scripts/supervise.sh]
          args: {{- include "jssp.actorArguments" . | nindent 12 }}
          env:
            - {name: LEARNER_JOB, value: {{ $learnerJob }}}
            - {name: ACTORS_JOB, value: {{ $actorsJob }}}
            {{- if .Values.token.fromSupervisor }}
            - {name: TOKEN_SECRET, value: {{ .Release.Name }}-token}
            - name: JSSP_TOKEN
              valueFrom:
                secretKeyRef: {name: {{ .Release.Name }}-token, key: token, optional: true}
            {{- else }}
            {{- include "jssp.tokenVariable" . | nindent 12 }}
            {{- end }}
          resources: {{- toYaml .Values.supervisor.resources | nindent 12 }}
          {{- include "jssp.container" . | nindent 10 }}
          volumeMounts:
            - {name: scripts, mountPath: /etc/jssp-scripts, readOnly: true}
            {{- if .Values.tls.secret }}
            - {name: tls, mountPath: /etc/jssp-tls, readOnly: true}
            {{- end }}
      volumes:
        - name: scripts
          configMap: {name: {{ .Release.Name }}-scripts}
        {{- if .Values.tls.secret }}
        {{- include "jssp.authorityVolume" . | nindent 8 }}
        {{- end }}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ $account }}
  labels: {{- include "jssp.labels" . | nindent 4 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: {{ $account }}
  labels: {{- include "jssp.labels" . | nindent 4 }}
rules:
  - {apiGroups: [batch], resources: [jobs], resourceNames: [{{ $learnerJob }}], verbs: [get]}
  - {apiGroups: [batch], resources: [jobs], resourceNames: [{{ $actorsJob }}], verbs: [get, patch]}
  {{- if .Values.token.fromSupervisor }}
  - {apiGroups: [""], resources: [secrets], resourceNames: [{{ .Release.Name }}-token], verbs: [patch]}
  {{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: {{ $account }}
  labels: {{- include "jssp.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $account }}}
subjects:
  - {kind: ServiceAccount, name: {{ $account }}}
{{- end }}
