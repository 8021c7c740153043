"""What a careful PyTorch user would write for the same networks, features and PPO update.

It runs in eager mode on PyTorch's own threads, with its simulators compiled by Numba. It knows
Taillard-like shops only: every job visits every machine once.

| Module | Job |
| --- | --- |
| `__main__` | The commands that the benchmarks run, each in a process of its own |
| `network` | The GIN and its heads, read from a jssp model file |
| `full`, `focus` | Each view's simulator, features and message passing |
| `focus_simulator`, `focus_features` | The parts of `focus` that Numba compiles |
| `rollout` | Plays a batch of episodes in step |
| `ppo` | Advantages and the update |
| `tuning` | Finds the fastest way to evaluate the network on this machine |
| `matmul` | PyTorch's rate of 64-wide matrix products |
"""
