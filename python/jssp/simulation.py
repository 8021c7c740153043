"""A plan or a policy in a shop where durations vary, machines fail and orders come late."""

import json
from typing import TYPE_CHECKING, Any

from . import _arguments, _native, _tables
from ._arguments import FilePath
from ._tables import Source
from ._watcher import Watcher
from .errors import InputError
from .plan import Plan, as_input
from .shop import Shop, as_shop
from .solving import Effort, objective_of
from .training import Model

if TYPE_CHECKING:
    import pandas


class Outlook:
    """What `simulate` found. `print` gives a summary, and a notebook draws its chart.

    `makespan` and `objective` each have a `mean`, `p50` and `p90`, and `jobs` describes each job.
    """

    def __init__(self, native: _native.Outlook, title: str) -> None:
        self._json = native.json()
        self._summary = native.summary()
        self._table = native.jobs()
        self._charts = {
            ".svg": native.chart(is_page=False, title=title),
            ".html": native.chart(is_page=True, title=title),
        }
        fields = self.to_dict()
        self.runs: int = fields["runs"]
        """How often the shop was played."""
        self.makespan: dict[str, float] = fields["makespan"]
        """The `mean`, `p50` and `p90` of the makespan."""
        self.objective: dict[str, float] = fields["objective"]
        """The `mean`, `p50` and `p90` of the objective's value."""
        self.jobs: list[dict[str, Any]] = fields["jobs"]
        """Each `job`, its completion's `p50` and `p90`, and its share of runs `on_time`."""

    def to_dict(self) -> dict[str, Any]:
        """What `jssp simulate --format json` prints."""
        return dict(json.loads(self._json))

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each job."""
        return _tables.to_pandas(self._table)

    def save(self, file: FilePath) -> None:
        """Writes it as `.json`, or its chart as `.svg` or `.html`."""
        extension = _arguments.extension(file, ".json", *self._charts)
        _arguments.write(file, self._charts.get(extension, self._json))

    def _repr_svg_(self) -> str:
        return self._charts[".svg"]

    def __repr__(self) -> str:
        runs = "1 run" if self.runs == 1 else f"{self.runs} runs"
        return f"<Outlook: {runs}, mean makespan {self.makespan['mean']:.6g}>"

    def __str__(self) -> str:
        return self._summary


def _breakdown_means(breakdowns: object) -> tuple[float, float] | None:
    if breakdowns is None:
        return None
    means = _arguments.as_list(breakdowns)
    if len(means) != 2:
        raise _arguments.refusal("breakdowns", "(mean time up, mean time to repair)", breakdowns)
    time_up, time_to_repair = (float(_arguments.number("breakdowns", mean)) for mean in means)
    return time_up, time_to_repair


def simulate(
    shop: Shop | FilePath,
    plan: "Plan | Source | None" = None,
    *,
    rule: str | None = None,
    model: Model | FilePath | None = None,
    objective: str | None = None,
    noise: float = 0,
    breakdowns: tuple[float, float] | None = None,
    arrival_noise: float = 0,
    runs: int = 1000,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = True,
) -> Outlook:
    """Plays a shop many times. A seed gives every plan, rule and model the same random scenarios.

    Args:
        shop: A shop, or a path that `read` takes.
        plan: A plan whose machines and order are kept. Without one, a policy decides as things
            happen: the `rule`, the `model`, or else the built-in model that fits.
        objective: By default the plan's own, or else the makespan.
        noise: The coefficient of variation of a log-normal factor on each duration, such as 0.2.
        breakdowns: A machine's mean time to a failure and mean time to repair, in the shop's unit.
        arrival_noise: The mean of an exponential delay of each release, in the shop's unit.
        runs: How often to play the shop.
    """
    shop = as_shop(shop)
    if plan is not None and (rule is not None or model is not None):
        raise InputError("give only one of plan, rule and model")
    breakdown_means = _breakdown_means(breakdowns)
    disturbances = (
        float(_arguments.number("noise", noise)),
        breakdown_means,
        float(_arguments.number("arrival_noise", arrival_noise)),
    )
    dispatcher = Effort().solver(rule, model) if plan is None else as_input(plan)
    native_shop = shop._native_for(objective_of(plan, objective))
    runs = _arguments.integer("runs", runs, 1)
    seed = _arguments.integer("seed", seed)
    with Watcher("simulating", threads, progress) as watcher:
        native = _native.Outlook.simulate(
            native_shop, dispatcher, disturbances, runs, seed, watcher
        )
    return Outlook(native, shop.name)
