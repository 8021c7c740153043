# deploy/render writes this file from chart/templates/network-policy.yaml.
# Only this release's actors reach the learner's service, and only one namespace its metrics.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: jssp-sweep-learner
  labels:
    app.kubernetes.io/name: jssp
    app.kubernetes.io/instance: "jssp-sweep"
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: jssp
      app.kubernetes.io/instance: "jssp-sweep"
      app.kubernetes.io/component: learner
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: jssp
              app.kubernetes.io/instance: "jssp-sweep"
              app.kubernetes.io/component: actor
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: jssp
              app.kubernetes.io/instance: "jssp-sweep"
              app.kubernetes.io/component: supervisor
      ports: [{port: grpc}]
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports: [{port: monitor}]
---
# Nothing else reaches any pod of the release.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: jssp-sweep-actors
  labels:
    app.kubernetes.io/name: jssp
    app.kubernetes.io/instance: "jssp-sweep"
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: jssp
      app.kubernetes.io/instance: "jssp-sweep"
  policyTypes: [Ingress]
