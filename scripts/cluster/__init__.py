"""Checks and measurements of cluster training. A script in `scripts/` starts each.

| Module | Job |
| --- | --- |
| `processes` | Starts `jssp`, waits on it, and reads its CPU time, memory and metrics |
| `deploy` | Renders, checks and runs `deploy/` |
| `manifests` | The faults of rendered manifests that schemas miss |
| `pods` | Runs rendered containers as local processes |
| `clients` | Reads a learner with Python's gRPC, TensorBoard and Prometheus clients |
| `partition` | Trains across network namespaces, through packet loss and a partition |
| `soak` | Watches a learner's memory under many actors |
| `saturation` | Measures what a decision costs an actor and a learner |
"""
