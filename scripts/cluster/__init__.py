"""Checks and measurements of cluster training. A script in `scripts/` starts each.

| Module | Job |
| --- | --- |
| `processes` | Starts `jssp`, waits on it, and reads its CPU time, memory and metrics |
| `containers` | The same for containers: builds the image, and makes networks and volumes |
| `deploy` | Renders, checks and runs `deploy/` |
| `manifests` | The faults of rendered manifests that schemas miss |
| `pods` | Runs rendered containers as containers |
| `compose` | Runs `deploy/compose.yaml` |
| `clients` | Reads a learner with Python's gRPC, TensorBoard and Prometheus clients |
| `partition` | Trains across network namespaces, through packet loss and a partition |
| `faults` | Kills, pauses and cuts off containers in the middle of gradient leases |
| `soak` | Watches a learner's memory under many actors |
| `saturation` | Measures what a decision costs an actor and a learner |
| `shares` | Measures the learner's share of all CPU time |
| `scaling` | Measures the speed-up from 1 to 16 actors, and estimates that of more |
| `scaling_plot` | Draws it |
| `launches` | Counts the operations of the tensor path |
"""
