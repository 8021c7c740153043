"""A schedule that has passed the checker."""

import json
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _arguments, _native, _tables
from ._arguments import FilePath
from ._tables import Input, Source
from ._watcher import Watcher
from .shop import Shop, as_shop

if TYPE_CHECKING:
    import pandas

# A larger chart would make a notebook slow to open.
MOST_OPERATIONS_DRAWN = 5000


class Operation(dict[str, Any]):
    """An operation of a plan, with the keys of `jssp solve --format json`, also as attributes.

    They are `job`, `operation` (from 0 within its job), `machine`, `start` and `end`; and `step`,
    `start_at` and `end_at` if the shop has steps or dates.
    """

    def __getattr__(self, key: str) -> Any:
        if key not in self:
            raise AttributeError(key)
        return self[key]


class Plan:
    """A feasible schedule, from `solve`, `replan` or `Plan.read`. Times are in the shop's unit.

    `print(plan)` gives a summary, and a notebook draws its Gantt chart.
    """

    def __init__(self, shop: Shop, native: _native.Plan) -> None:
        self.shop = shop._snapshot()
        """The shop, as it was when it was planned."""
        self._kept: _native.Plan | None = native
        self._json = native.json()
        self._summary = native.summary()

    @classmethod
    def read(
        cls, shop: Shop | FilePath, schedule: "Plan | Source", objective: str = "makespan"
    ) -> "Plan":
        """The plan that a file or a table holds. One with faults raises `InputError`."""
        shop = as_shop(shop)
        return cls(
            shop, _native.Plan.read(shop._native_for(objective), as_input(schedule), Watcher())
        )

    @property
    def _native_plan(self) -> _native.Plan:
        """The native plan cannot be pickled, so a copy reads it back from its JSON."""
        if self._kept is None:
            self._kept = Plan.read(self.shop, self, self.objective_name)._native_plan
        return self._kept

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return self.to_dict()

    @property
    def makespan(self) -> float:
        """When the last job is complete."""
        makespan: float = self._fields["makespan"]
        return makespan

    @property
    def objective(self) -> float:
        """The value of the objective that it was solved for."""
        value: float = self._fields["objective"]["value"]
        return value

    @property
    def objective_name(self) -> str:
        """The objective that it was solved for, such as `makespan`."""
        return str(self._fields["objective"]["name"])

    @property
    def objective_bound(self) -> float:
        """No plan has a lower value."""
        bound: float = self._fields["objective"]["lower_bound"]
        return bound

    @property
    def lower_bound(self) -> float:
        """No plan has a shorter makespan."""
        bound: float = self._fields["lower_bound"]
        return bound

    @property
    def optimal(self) -> bool:
        """Whether its value is proved to be the best, by meeting the bound."""
        return bool(self._fields["optimal"])

    @cached_property
    def operations(self) -> list[Operation]:
        """Every operation's machine and times, job after job."""
        return [Operation(fields) for fields in self._fields["operations"]]

    def to_dict(self) -> dict[str, Any]:
        """What `jssp solve --format json` prints."""
        return dict(json.loads(self._json))

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each operation, with the other columns of the shop's own rows."""
        return _tables.to_pandas(self._native_plan.operations())

    def jobs_to_pandas(self) -> "pandas.DataFrame":
        """A row for each job, with its completion and its lateness."""
        return _tables.to_pandas(self._native_plan.jobs())

    def save(self, file: FilePath) -> None:
        """Writes the plan as `.xlsx`, `.csv` or `.json`, or its chart as `.svg` or `.html`."""
        extension = _arguments.extension(file, ".xlsx", ".csv", ".json", ".svg", ".html")
        if extension == ".xlsx":
            _arguments.write(file, self._native_plan.workbook())
        elif extension == ".csv":
            _arguments.write(file, self._native_plan.csv())
        elif extension == ".json":
            _arguments.write(file, self._json)
        else:
            is_page = extension == ".html"
            _arguments.write(file, self._native_plan.chart(is_page, self.shop.name))

    def _repr_svg_(self) -> str | None:
        if len(self.operations) > MOST_OPERATIONS_DRAWN:
            return None
        return self._native_plan.chart(is_page=False, title=self.shop.name)

    def __repr__(self) -> str:
        value = ""
        if self.objective_name != "makespan":
            value = f"{self.objective_name} {self.objective}, "
        size = "1 operation" if len(self.operations) == 1 else f"{len(self.operations)} operations"
        return f"<Plan: {value}makespan {self.makespan}, {size}>"

    def __str__(self) -> str:
        return self._summary

    def __getstate__(self) -> dict[str, Any]:
        return {"shop": self.shop, "_kept": None, "_json": self._json, "_summary": self._summary}


def as_input(schedule: "Plan | Source") -> Input:
    """A plan, its file, its `to_dict` or a table of its operations, for the native module."""
    if isinstance(schedule, Plan):
        return "the plan", schedule._json.encode()
    if isinstance(schedule, dict) and "operations" in schedule:
        return "the plan", json.dumps(schedule, default=str).encode()
    return _tables.load("the plan", schedule)
