# The base, with the learner on one NVIDIA GPU. Actors stay on the CPU image.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../base
patches:
  - target: {kind: Job, name: jssp-learner}
    patch: |-
      - {op: replace, path: /spec/template/spec/containers/0/image, value: jssp-cuda}
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: --device=cuda}
      - {op: add, path: /spec/template/spec/containers/0/resources/limits/nvidia.com~1gpu, value: 1}
      - op: add
        path: /spec/template/spec/tolerations
        value: [{key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}]
  - target: {kind: Job, name: jssp-actors}
    patch: |-
      - {op: replace, path: /spec/parallelism, value: 6}
images:
  - name: jssp-cuda
    newName: registry.example.com/jssp-cuda
    newTag: 0.1.0
