# One run, with a learner and four actors. See docs/guide/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - volume.yaml
  - scripts.yaml
  - learner.yaml
  - service.yaml
  - actors.yaml
  - supervisor.yaml
  - fetch.yaml
  - network-policy.yaml
configMapGenerator:
  - name: jssp-config
    files:
      - train.toml
# There is no default token. Make one: openssl rand -hex 32 > deploy/base/token
secretGenerator:
  - name: jssp-token
    files:
      - token
images:
  - name: jssp
    newName: registry.example.com/jssp
    newTag: 0.1.0
