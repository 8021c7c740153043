"""What `scripts/check/deploy` knows of Kubernetes and Compose.

| Module | Job |
| --- | --- |
| `manifests` | Looks things up in rendered manifests |
| `validation` | Finds the faults of rendered manifests that schemas miss |
| `pods` | Runs rendered pods as containers |
| `compose` | Runs `deploy/compose.yaml` |
"""
