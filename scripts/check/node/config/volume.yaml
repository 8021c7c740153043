---
apiVersion: v1
kind: PersistentVolume
metadata:
  name: volume-@number@
spec:
  capacity: {storage: 10Gi}
  accessModes: [ReadWriteOnce, ReadWriteMany]
  # A pod's fsGroup applies to a local volume, but not to a hostPath.
  local: {path: "@node@/volumes/@number@"}
  nodeAffinity:
    required:
      nodeSelectorTerms:
        - matchExpressions: [{key: kubernetes.io/hostname, operator: In, values: [node]}]
