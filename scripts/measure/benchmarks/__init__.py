"""The benchmarks behind `scripts/measure/bench`.

Each part has a `measure`, whose result is saved as JSON, and a `report` that reads only that.

| Module | Job |
| --- | --- |
| `__main__` | The flags, and the parts of each suite |
| `harness` | Runs a process and takes its time and peak memory |
| `matmul` | The machine's rate of matrix products, of which other rates are given as shares |
| `training` | Training end to end, and against the PyTorch baseline |
| `agreement` | Checks that the baseline computes what jssp does |
| `dispatching` | One greedy pass, from Taillard's sizes to a million operations |
| `quality` | Gap against time, for jssp's methods and CP-SAT |
| `cpsat` | The standard CP-SAT model |
| `shops` | The search on real shops, against best known values and CP-SAT |
| `generated` | The shops of that comparison |
| `cpsat_shops` | Their model in PyJobShop |
| `plot` | The picture of gap against time |
| `baseline` | The PyTorch baseline |
"""
