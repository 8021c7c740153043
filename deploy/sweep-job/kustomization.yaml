# The sweep of sweep.toml, on a pool of twelve actors. See docs/guide/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - volume.yaml
  - token.yaml
  - scripts.yaml
  - learner.yaml
  - service.yaml
  - actors.yaml
  - supervisor.yaml
  - fetch.yaml
  - network-policy.yaml
configMapGenerator:
  - name: jssp-sweep-config
    files:
      - sweep.toml
# If the learner may not write to the volume, and the namespace allows root, add this patch.
# patches:
#   - {target: {kind: Job, name: jssp-sweep}, path: own-volume.yaml}
images:
  - name: jssp
    newName: registry.example.com/jssp
    newTag: 0.1.0
