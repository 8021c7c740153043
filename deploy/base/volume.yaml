# deploy/render writes this file from chart/templates/volume.yaml.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: jssp-runs
  labels:
    app.kubernetes.io/name: jssp
    app.kubernetes.io/instance: "jssp"
  # `helm uninstall` leaves the results, and a release of the same name goes on with them.
  annotations: {helm.sh/resource-policy: keep}
spec:
  # Its file system must support `flock`, which keeps two pods out of one run directory.
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 1Gi
