apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: jssp-runs
spec:
  # Its file system must support `flock`, which keeps two pods out of one run directory.
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 1Gi
