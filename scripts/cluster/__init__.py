"""Starts learners and actors for the scripts in `check/`, `faults/` and `measure/`.

| Module | Job |
| --- | --- |
| `processes` | Starts `jssp`, waits on it, and reads its CPU time, memory and metrics |
| `containers` | The same for containers: builds the image, and makes networks and volumes |
"""
