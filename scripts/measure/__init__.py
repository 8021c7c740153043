"""The measurements behind the manual's figures. The scripts beside these modules start them.

| Module | Job |
| --- | --- |
| `benchmarks` | Measures speed and quality against PyTorch and CP-SAT, for `bench` |
| `against_release` | Compares two builds' models, plans and speed |
| `decision_cost` | Measures what a decision costs an actor and a learner |
| `shares` | Measures the learner's share of all CPU time |
| `scaling` | Measures the speed-up from 1 to 16 actors, and estimates that of more |
| `scaling_plot` | Draws that speed-up |
| `pool` | Measures the speed-up of a sweep on a pool of 16 actors |
| `pool_trials` | Does one of its sweeps in containers |
| `pool_report` | Prints its tables, and estimates for larger clusters |
| `launches` | Counts the operations of the tensor path |
| `counting_candle` | Makes the copy of Candle that logs those operations |
| `markdown` | Formats the tables that all of these print |
"""
