# The base, with the learner on one NVIDIA GPU. Actors stay on the CPU image.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../base
patches:
  - path: learner.yaml
images:
  - name: jssp-cuda
    newName: registry.example.com/jssp-cuda
    newTag: 0.1.0
