"""Schedule job shops, simulate them, and train dispatching policies.

>>> import jssp
>>> plan = jssp.solve(jssp.read("ta01"), iterations=20_000)
>>> plan.makespan < 1300
True

| Module | Job |
| --- | --- |
| `shop` | `Shop`, `read`, `from_table` and `generate` |
| `plan` | `Plan`: a checked schedule |
| `solving` | `solve`, `replan` and `check` |
| `simulation` | `simulate`, and its `Outlook` |
| `evaluation` | `evaluate`, and its `Evaluation` |
| `training` | `train`, and `Model` |
| `sweeps` | `sweep`, `load_sweep`, and their `SweepResults` |
| `env` | The Gymnasium environment `jssp/JobShop-v0`, which importing `jssp` registers |
| `errors` | The exceptions and the warning |
| `_arguments` | Checks arguments, and converts them for the native module |
| `_tables` | Converts files, DataFrames and rows for it, and its tables back |
| `_watcher` | Receives its notes, warnings and progress |
"""

import gymnasium

from . import _native
from .env import JobShopEnv, JobShopVectorEnv
from .errors import InputError, InputNotFoundError, JsspError, JsspWarning
from .evaluation import Evaluation, evaluate
from .plan import Operation, Plan
from .shop import Shop, from_table, generate, read
from .simulation import Outlook, simulate
from .solving import Verdict, check, replan, solve
from .sweeps import SweepResults, SweepRun, load_sweep, sweep
from .training import Model, train

__version__ = _native.VERSION
__all__ = [
    "Evaluation",
    "InputError",
    "InputNotFoundError",
    "JobShopEnv",
    "JobShopVectorEnv",
    "JsspError",
    "JsspWarning",
    "Model",
    "Operation",
    "Outlook",
    "Plan",
    "Shop",
    "SweepResults",
    "SweepRun",
    "Verdict",
    "check",
    "evaluate",
    "from_table",
    "generate",
    "load_sweep",
    "read",
    "replan",
    "simulate",
    "solve",
    "sweep",
    "train",
]

gymnasium.register(
    "jssp/JobShop-v0",
    entry_point="jssp.env:JobShopEnv",
    vector_entry_point="jssp.env:JobShopVectorEnv",
)
