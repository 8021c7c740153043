apiVersion: batch/v1
kind: Job
metadata:
  name: {{ include "jssp.job" (list . "learner") }}
  labels: {{- include "jssp.labels" . | nindent 4 }}
    app.kubernetes.io/component: learner
spec:
  backoffLimit: 6
  {{- include "jssp.failurePolicy" . | nindent 2 }}
  template:
    metadata:
      labels: {{- include "jssp.labels" . | nindent 8 }}
        app.kubernetes.io/component: learner
        jssp/claim: {{ include "jssp.claim" . }}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9090"}
    spec:
      {{- include "jssp.pod" . | nindent 6 }}
      {{- include (.Values.gpu.enabled | ternary "jssp.gpuPlacement" "jssp.placement") .Values.learner | nindent 6 }}
      automountServiceAccountToken: false
      # Time to save checkpoints.
      terminationGracePeriodSeconds: 60
      containers:
        - name: learner
          image: {{ include (.Values.gpu.enabled | ternary "jssp.gpuImage" "jssp.image") . }}
          {{- $device := .Values.gpu.enabled | ternary "cuda" "actors" }}
          {{- if .Values.sweep }}
          args:
            - sweep
            - /etc/jssp/sweep.toml
            - --out=/runs/{{ .Values.volume.sweepDirectory }}
            - --device={{ $device }}
          {{- else }}
          command: [sh, /etc/jssp-scripts/run.sh]
          args:
            - learner
            - --device={{ $device }}
            - --config=/etc/jssp/train.toml
            - --out=/runs/1
            - --resume
            # The health service ends with the training, so nothing long may follow it.
            - --no-benchmark
          {{- end }}
            - --listen=0.0.0.0:50051
            - --monitor=0.0.0.0:9090
            {{- if not .Values.supervisor.enabled }}
            # Actors that are only now starting must still hear that the work is finished.
            - --linger=30s
            {{- end }}
            {{- if .Values.tls.secret }}
            - --tls-cert=/etc/jssp-tls/tls.crt
            - --tls-key=/etc/jssp-tls/tls.key
            {{- end }}
            {{- range .Values.learner.extraArgs }}
            - {{ quote . }}
            {{- end }}
          {{- if .Values.inputs }}
          workingDir: /inputs
          {{- end }}
          env: {{- include "jssp.tokenVariable" . | nindent 12 }}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: monitor, containerPort: 9090}
          # gRPC probes cannot speak TLS, and the monitor port never does.
          startupProbe:
            grpc: {port: 9090}
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 150
          readinessProbe:
            grpc: {port: 9090}
            timeoutSeconds: 5
          livenessProbe:
            grpc: {port: 9090}
            timeoutSeconds: 5
            {{- if .Values.sweep }}
            # The health service ends before the report is written. This gives the report 15 minutes.
            failureThreshold: 90
            {{- else }}
            failureThreshold: 6
            {{- end }}
          resources: {{- .Values.gpu.enabled | ternary .Values.gpu.resources .Values.learner.resources | toYaml | nindent 12 }}
          {{- include "jssp.container" . | nindent 10 }}
          volumeMounts:
            - {name: runs, mountPath: /runs}
            - {name: config, mountPath: /etc/jssp, readOnly: true}
            {{- if .Values.run }}
            - {name: scripts, mountPath: /etc/jssp-scripts, readOnly: true}
            {{- end }}
            {{- if .Values.inputs }}
            - {name: inputs, mountPath: /inputs, readOnly: true}
            {{- end }}
            {{- if .Values.tls.secret }}
            - {name: tls, mountPath: /etc/jssp-tls, readOnly: true}
            {{- end }}
      volumes:
        - name: runs
          persistentVolumeClaim: {claimName: {{ include "jssp.claim" . }}}
        - name: config
          configMap: {name: {{ .Release.Name }}-config}
        {{- if .Values.run }}
        - name: scripts
          configMap: {name: {{ .Release.Name }}-scripts}
        {{- end }}
        {{- with .Values.inputs }}
        - name: inputs
          {{- toYaml . | nindent 10 }}
        {{- end }}
        {{- with .Values.tls.secret }}
        - name: tls
          secret: {secretName: {{ . }}}
        {{- end }}
