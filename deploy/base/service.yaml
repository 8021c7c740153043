# deploy/render writes this file from chart/templates/service.yaml.
apiVersion: v1
kind: Service
metadata:
  name: jssp-learner
  labels:
    app.kubernetes.io/name: jssp
    app.kubernetes.io/instance: "jssp"
spec:
  # Only this Job: a learner that is being replaced must not tell new actors that all is finished.
  selector:
    batch.kubernetes.io/job-name: jssp-learner
  # A resumed learner whose work is finished releases its actors and exits, perhaps before a probe
  # finds it ready.
  publishNotReadyAddresses: true
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
    - {name: monitor, port: 9090, targetPort: monitor}
