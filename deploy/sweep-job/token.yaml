# deploy/render writes this file from chart/templates/token.yaml.
apiVersion: v1
kind: Secret
metadata:
  name: jssp-sweep-token
  labels:
    app.kubernetes.io/name: jssp
    app.kubernetes.io/instance: "jssp-sweep"
# The supervisor adds the key `token`. Until then, the learner's container waits.
