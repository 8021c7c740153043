# The base, with the learner on one NVIDIA GPU. Actors stay on the CPU image.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../base
patches:
  - target: {kind: Job, name: jssp-learner}
    patch: |-
      - {op: replace, path: /spec/template/spec/containers/0/image, value: jssp-cuda}
      - {op: test, path: /spec/template/spec/containers/0/args/1, value: --device=actors}
      - {op: replace, path: /spec/template/spec/containers/0/args/1, value: --device=cuda}
      # This learner replays every episode, and holds a batch's observations.
      - op: replace
        path: /spec/template/spec/containers/0/resources
        value:
          requests: {cpu: "2", memory: 4Gi}
          limits: {cpu: "2", memory: 4Gi, nvidia.com/gpu: 1}
      - op: add
        path: /spec/template/spec/tolerations
        value: [{key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}]
images:
  - name: jssp-cuda
    newName: registry.example.com/jssp-cuda
    newTag: 0.1.0
