{{/* Usage: include "jssp.job" (list . "learner") */}}
{{- define "jssp.job" -}}
{{- $root := first . -}}
{{- $component := last . -}}
{{- get $root.Values.jobNames $component | default (printf "%s-%s-%d" $root.Release.Name $component $root.Release.Revision) -}}
{{- end -}}

{{- define "jssp.claim" -}}
{{- .Values.volume.name | default (printf "%s-runs" .Release.Name) -}}
{{- end -}}

{{- define "jssp.labels" -}}
app.kubernetes.io/name: jssp
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "jssp.image" -}}
{{- .Values.image.repository }}{{ with .Values.image.tag }}:{{ . }}{{ end -}}
{{- end -}}

{{- define "jssp.gpuImage" -}}
{{- .Values.gpu.image.repository | default (printf "%s-cuda" .Values.image.repository) -}}
{{- with .Values.gpu.image.tag | default .Values.image.tag }}:{{ . }}{{ end -}}
{{- end -}}
