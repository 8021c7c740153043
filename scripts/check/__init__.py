"""The checks of `.ci/run` that are written in Python. A script of the same name starts each.

| Module | Job |
| --- | --- |
| `clients` | Reads a learner with Python's gRPC, TensorBoard and Prometheus clients |
| `deploy` | Renders, checks and runs `deploy/`, with the package `deployment` |
| `layout` | Checks the structure of the source, with the package `imports` |
"""
