{{/* What every pod's spec has. With "jssp.container", it meets the `restricted` standard. */}}
{{- define "jssp.pod" -}}
restartPolicy: Never
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: {type: RuntimeDefault}
{{- with .Values.image.pullSecrets }}
imagePullSecrets: {{- toYaml . | nindent 2 }}
{{- end }}
{{- end -}}

{{- define "jssp.container" -}}
imagePullPolicy: {{ .Values.image.pullPolicy }}
terminationMessagePolicy: FallbackToLogsOnError
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
{{- end -}}

{{- define "jssp.failurePolicy" -}}
podFailurePolicy:
  rules:
    # Pre-emption and eviction do not count as failures.
    - action: Ignore
      onPodConditions: [{type: DisruptionTarget, status: "True"}]
    # Code 2 means bad settings, which another try cannot mend.
    - action: FailJob
      onExitCodes: {operator: In, values: [2]}
{{- end -}}

{{- define "jssp.tokenVariable" -}}
- name: JSSP_TOKEN
  valueFrom:
    secretKeyRef:
      name: {{ .Release.Name }}-token
      key: token
{{- end -}}

{{- define "jssp.actorArguments" -}}
- actor
- --learner={{ if .Values.tls.secret }}https{{ else }}http{{ end }}://{{ .Release.Name }}-learner:50051
# Long enough for a pre-empted learner to get a new node.
- --wait=15m
{{- if .Values.tls.secret }}
- --tls-ca=/etc/jssp-tls/ca.crt
{{- end }}
{{- end -}}

{{/* An actor's volume, with the certificate to trust and without the learner's key. */}}
{{- define "jssp.authorityVolume" -}}
- name: tls
  secret:
    secretName: {{ .Values.tls.secret }}
    items: [{key: ca.crt, path: ca.crt}]
{{- end -}}

{{/* Where a pod may run. The argument is `.Values.learner` or `.Values.actors`. */}}
{{- define "jssp.placement" -}}
nodeSelector: {{ toJson .nodeSelector }}
tolerations: {{ toJson .tolerations }}
{{- end -}}

{{/* Where the learner may run, with GPU nodes included. */}}
{{- define "jssp.gpuPlacement" -}}
nodeSelector: {{ toJson .nodeSelector }}
tolerations:
  - {key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}
  {{- range .tolerations }}
  - {{ toJson . }}
  {{- end }}
{{- end -}}
