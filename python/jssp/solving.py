"""Making, re-planning and checking schedules."""

import datetime
from dataclasses import dataclass

import numpy as np

from . import _arguments, _native
from ._arguments import FilePath, Seconds
from ._tables import Source
from ._watcher import Watcher
from .errors import InputError
from .plan import Plan, as_input
from .shop import Shop, as_shop
from .training import Model


class Effort:
    """How hard a solver tries, as the native module takes it."""

    def __init__(
        self,
        samples: int | None = None,
        time_limit: Seconds | None = None,
        iterations: int | None = None,
        seed: int = 0,
    ) -> None:
        self.samples = None if samples is None else _arguments.integer("samples", samples, 1)
        self.time_limit = (
            None if time_limit is None else _arguments.seconds("time_limit", time_limit)
        )
        self.iterations = (
            None if iterations is None else _arguments.integer("iterations", iterations, 1)
        )
        self.seed = _arguments.integer("seed", seed)

    def solver(
        self, rule: str | None = None, model: Model | FilePath | None = None
    ) -> _native.Solver:
        """The solver with a rule, a model, or else the built-in model that fits."""
        if rule is not None and model is not None:
            raise InputError("give a rule or a model, and not both")
        if model is None:
            rule = None if rule is None else _arguments.text("rule", rule)
            return _native.Solver(rule, None, self)
        loaded = model if isinstance(model, Model) else Model.load(model)
        return _native.Solver(None, (loaded.name, loaded._native), self)


def solve(
    shop: Shop | FilePath,
    *,
    objective: str = "makespan",
    rule: str | None = None,
    model: Model | FilePath | None = None,
    samples: int | None = None,
    time_limit: Seconds | None = None,
    iterations: int | None = None,
    seed: int = 0,
    start_from: "Plan | Source | None" = None,
    threads: int | None = None,
    progress: bool = True,
) -> Plan:
    """Schedules a shop, by default with one pass of the built-in model that fits it.

    Args:
        shop: A shop, or a path that `read` takes.
        objective: `makespan`, `tardiness`, `late-jobs` or `flow-time`.
        rule: A priority rule, such as `mwkr` or `atc`, in place of the model.
        model: A model, its file, or the name of a built-in one.
        samples: Keep the best of so many passes.
        time_limit: Improve the schedule by search for so many seconds.
        iterations: Or for so many moves, which a seed repeats exactly.
        seed: The seed of the samples, the search and the `random` rule.
        start_from: A plan to start from. The result is no worse.
        threads: By default, the cores that this process may use.
        progress: Whether a call that takes over a second shows a bar.

    Raises:
        InputError: An argument is wrong, or the model cannot see the shop.
    """
    shop = as_shop(shop)
    effort = Effort(samples, time_limit, iterations, seed)
    earlier = None if start_from is None else as_input(start_from)
    with Watcher("solving", threads, progress, effort.time_limit) as watcher:
        solver = effort.solver(rule, model)
        native = solver.solve(shop._native_for(objective), earlier, now=None, watcher=watcher)
    return Plan(shop, native)


def replan(
    shop: Shop | FilePath,
    plan: "Plan | Source",
    now: float | datetime.datetime | str,
    *,
    objective: str | None = None,
    rule: str | None = None,
    model: Model | FilePath | None = None,
    samples: int | None = None,
    time_limit: Seconds | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = True,
) -> Plan:
    """Keeps what `plan` starts before `now`, and plans the rest of the changed `shop` from then.

    `now` is a time in the shop's unit, or a date. The objective is by default the plan's own. The
    other arguments are those of `solve`. While the old plan is valid, the new one is no worse.
    """
    shop = as_shop(shop)
    effort = Effort(samples, time_limit, iterations, seed)
    is_date = isinstance(now, str | datetime.date | np.datetime64)
    moment = _arguments.moment("now", now) if is_date else str(_arguments.number("now", now))
    native_shop = shop._native_for(objective_of(plan, objective))
    with Watcher("re-planning", threads, progress, effort.time_limit) as watcher:
        solver = effort.solver(rule, model)
        native = solver.solve(native_shop, as_input(plan), moment, watcher)
    return Plan(shop, native)


def objective_of(plan: object, chosen: str | None) -> str:
    """The objective that was chosen, or else a `Plan`'s own, or else the makespan."""
    if chosen is not None:
        return chosen
    return plan.objective_name if isinstance(plan, Plan) else "makespan"


@dataclass(frozen=True)
class Verdict:
    """What the checker makes of a schedule. It is true if the schedule is feasible."""

    faults: list[str]
    """Each fault, in the shop's own names."""
    headline: str
    """How good the schedule is, or how many faults it has."""

    @property
    def feasible(self) -> bool:
        """Whether it has no fault."""
        return not self.faults

    def __bool__(self) -> bool:
        return self.feasible

    def __str__(self) -> str:
        return "\n".join([*self.faults, self.headline])


def check(shop: Shop | FilePath, plan: "Plan | Source", *, objective: str | None = None) -> Verdict:
    """Judges a plan, its file, or a table of `job`, `operation`, `machine`, `start`, `end`.

    The checker shares no logic with the solver.
    """
    native_shop = as_shop(shop)._native_for(objective_of(plan, objective))
    faults, headline = native_shop.check(as_input(plan), Watcher())
    return Verdict(faults, headline)
