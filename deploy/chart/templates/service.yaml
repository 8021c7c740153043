apiVersion: v1
kind: Service
metadata:
  name: {{ .Release.Name }}-learner
  labels: {{- include "jssp.labels" . | nindent 4 }}
spec:
  # Only this Job: a learner that is being replaced must not tell new actors that all is finished.
  selector:
    batch.kubernetes.io/job-name: {{ include "jssp.job" (list . "learner") }}
  # A resumed learner whose work is finished releases its actors and exits, perhaps before a probe
  # finds it ready.
  publishNotReadyAddresses: true
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
    - {name: monitor, port: 9090, targetPort: monitor}
