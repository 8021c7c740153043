# Only actors reach the learner's service, and only the namespace `monitoring` its metrics.
# Nothing reaches an actor.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: jssp-learner
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: jssp, app.kubernetes.io/component: learner}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: jssp, app.kubernetes.io/component: actor}
      ports: [{port: grpc}]
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports: [{port: monitor}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: jssp-actors
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: jssp, app.kubernetes.io/component: actor}
  policyTypes: [Ingress]
