apiVersion: v1
kind: Service
metadata:
  name: jssp-learner
spec:
  selector: {app.kubernetes.io/name: jssp, app.kubernetes.io/component: learner}
  # A resumed learner whose run is finished releases its actors and exits, perhaps before a probe
  # finds it ready.
  publishNotReadyAddresses: true
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
    - {name: monitor, port: 9090, targetPort: monitor}
