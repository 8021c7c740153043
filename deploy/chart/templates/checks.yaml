{{- /* Refuses values that cannot work, before anything is created. values.schema.json has their types. */ -}}
{{- if eq (empty .Values.sweep) (empty .Values.run) -}}
{{- fail "give exactly one file that is not empty: --set-file sweep=FILE or --set-file run=FILE" -}}
{{- end -}}
{{- if not .Values.image.repository -}}
{{- fail "name the image with --set image.repository=R,image.tag=T; an upgrade keeps the last one with --reuse-values" -}}
{{- end -}}
{{- if not (regexMatch "^[a-z][-a-z0-9]{0,39}$" .Release.Name) -}}
{{- fail "a release's name must start with a letter, and have at most 40 letters, digits and hyphens" -}}
{{- end -}}
{{- if and .Values.token.fromSupervisor (not .Values.supervisor.enabled) -}}
{{- fail "token.fromSupervisor needs supervisor.enabled" -}}
{{- end -}}
