"""Starts learners and actors for the scripts in `check/`, `faults/` and `measure/`.

| Module | Job |
| --- | --- |
| `processes` | Starts `jssp`, waits on it, and reads its CPU time, memory and metrics |
| `containers` | The same for containers: builds the image, and makes networks and volumes |
| `sweeps` | A tiny sweep, and the comparison of its results with a local sweep's |
| `slurm` | A Slurm cluster on this machine, in namespaces of its own |
"""
