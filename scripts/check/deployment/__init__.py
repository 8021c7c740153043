"""What `scripts/check/deploy` and `scripts/check/kubernetes` know of Kubernetes and Compose.

| Module | Job |
| --- | --- |
| `manifests` | Looks things up in rendered manifests |
| `validation` | Finds the faults of rendered manifests that schemas miss |
| `compose` | Runs `deploy/compose.yaml` |
| `node` | Starts a real node, and works in its namespaces |
| `chart_trials` | Installs, disturbs, upgrades and uninstalls the chart on that node |
| `kustomize_trials` | Applies the kustomize directories on that node |
"""
