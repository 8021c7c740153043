# A sweep with a pod for each run, and its report. See docs/cluster.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - volume.yaml
  - runs.yaml
  - report.yaml
images:
  - name: jssp
    newName: registry.example.com/jssp
    newTag: 0.1.0
