# A sweep with a pod for each run, and its report. See docs/guide/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - volume.yaml
  - runs.yaml
  - report.yaml
# Drop this in a namespace that forbids root, and make the volume writable by user 65532 yourself.
patches:
  - target: {kind: Job}
    path: own-volume.yaml
images:
  - name: jssp
    newName: registry.example.com/jssp
    newTag: 0.1.0
