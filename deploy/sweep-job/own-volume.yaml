# Some CSI drivers do not apply `fsGroup` to a ReadWriteMany volume, which then belongs to root.
# A server that maps root to nobody refuses the change, and sets its own permissions.
- op: add
  path: /spec/template/spec/initContainers
  value:
    - name: own-volume
      image: jssp
      command: [sh, -c, "chown 65532:65532 /runs || true"]
      resources:
        requests: {cpu: 100m, memory: 32Mi}
        limits: {cpu: 100m, memory: 32Mi}
      securityContext:
        runAsNonRoot: false
        runAsUser: 0
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities: {drop: [ALL], add: [CHOWN]}
      volumeMounts:
        - {name: runs, mountPath: /runs}
