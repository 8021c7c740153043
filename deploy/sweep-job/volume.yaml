apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: jssp-sweeps
spec:
  # Its file system must support `flock`, which keeps two pods out of one run directory.
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 5Gi
