"""Shops: read from files and tables, built by name, or generated."""

import copy
import datetime
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from . import _arguments, _native, _tables
from ._arguments import FilePath, Names, Size
from ._tables import Input, Rows, Source
from ._watcher import Watcher
from .errors import InputError

Step: TypeAlias = tuple[str, float] | Mapping[str, Any]


@dataclass
class _Reading:
    """All that the native reader needs, held in memory."""

    source: Input
    format: str | None = None
    instance: str | None = None
    columns: list[tuple[str, str]] = field(default_factory=list)
    orders: Input | None = None
    machines: Input | None = None
    changeovers: Input | None = None
    calendars: list[Input] = field(default_factory=list)
    downtime: list[Input] = field(default_factory=list)
    start: str | None = None
    unit: str | None = None
    date_order: str | None = None


def _name(place: str, value: object) -> str:
    """A name, which may be given as a whole number."""
    is_number = not isinstance(value, str | bool) and hasattr(value, "__index__")
    name = str(value) if is_number else _arguments.text(place, value)
    if not name.strip():
        raise InputError(f"{place}: the name is blank")
    return name


def _long_form(place: str, step: Any) -> Mapping[str, Any]:
    """Any of the forms that `add_job` takes for an operation, as the one with `options`."""
    if isinstance(step, tuple | list) and len(step) == 2:
        machine, duration = step
        step = {_name(f"{place}, machine", machine): duration}
    if not isinstance(step, Mapping):
        raise _arguments.refusal(place, "(machine, duration), or a dictionary", step)
    if isinstance(step.get("options"), Mapping):
        return step
    # The keys should be machines, but these ones suggest a mistaken long form.
    if len(step) > 1 and {"machine", "duration", "wait", "family"} & set(step):
        wanted = 'a dictionary such as {"options": {"Saw": 5}, "family": "steel", "wait": 2}'
        raise _arguments.refusal(place, wanted, step)
    return {"options": step}


def _operation(place: str, given: Any) -> dict[str, Any]:
    """An operation as a `jssp-shop` document has it."""
    step = _long_form(place, given)
    if unknown := set(step) - {"options", "family", "wait"}:
        raise InputError(f"{place}: unknown key {unknown.pop()!r}; use options, family and wait")
    options = {
        _name(f"{place}, machine", machine): _arguments.duration(f"{place}, on {machine}", duration)
        for machine, duration in step["options"].items()
    }
    operation: dict[str, Any] = {"options": options}
    if step.get("family") is not None:
        operation["family"] = _name(f"{place}, family", step["family"])
    if step.get("wait") is not None:
        operation["wait"] = _arguments.duration(f"{place}, wait", step["wait"])
    return operation


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


class Shop:
    """Jobs, their operations, and the machines' changeovers, breaks and stops.

    `Shop()` is empty, and is filled by name, with times in any one unit. `read` and `from_table`
    give one from a planner's tables.

    >>> shop = Shop()
    >>> shop.add_job("Plate", [("Saw", 2)])
    >>> shop.add_job("Frame", [{"Saw": 5, "Laser": 3}, ("Paint", 4)], due=12, after="Plate")
    >>> shop
    <Shop: 2 jobs, 3 machines, 3 operations>
    """

    def __init__(self) -> None:
        # A shop is either built up in `_document`, or read from `_reading`.
        self._document: dict[str, Any] = {"format": "jssp-shop", "version": 1, "jobs": []}
        self._reading: _Reading | None = None
        # The native shop for each objective that was asked for.
        self._built: dict[str, _native.Shop] = {}
        self._warnings: list[str] = []
        self.name = "Schedule"
        """What charts and evaluations call it."""
        self.notes = ""
        """How its file or table was read."""

    @classmethod
    def _from_reading(cls, reading: _Reading, name: str) -> "Shop":
        shop = cls()
        shop._reading = reading
        shop.name = name
        # Reading it now raises any fault here, and not in a later call.
        shop._native_for("makespan")
        return shop

    def _native_for(self, objective: str) -> _native.Shop:
        """Each objective reads the shop anew: a column that one ignores may be another's fault."""
        if _arguments.text("objective", objective) not in self._built:
            reading = self._reading or _Reading(("the shop", json.dumps(self._document).encode()))
            watcher = Watcher()
            # One list for all objectives, so that a warning is raised only once.
            watcher.warnings = self._warnings
            self._built[objective] = _native.Shop.read(reading, objective, watcher)
            self.notes = "\n".join(watcher.notes)
        return self._built[objective]

    def _snapshot(self) -> "Shop":
        """A copy that later additions do not reach."""
        snapshot = Shop()
        snapshot.__dict__.update(self.__dict__)
        snapshot._built = dict(self._built)
        snapshot._document = {key: copy.copy(value) for key, value in self._document.items()}
        return snapshot

    def _add(self, key: str, entry: dict[str, Any]) -> None:
        if self._reading is not None:
            raise InputError(
                "a shop that was read or generated cannot change: add to its table, or to "
                "Shop.from_dict(shop.to_dict()), which has no dates and no further columns"
            )
        self._document.setdefault(key, []).append(entry)
        self._built.clear()

    def add_job(
        self,
        name: str,
        operations: Iterable[Step],
        *,
        release: float = 0,
        due: float | None = None,
        weight: float = 1,
        after: Names = (),
    ) -> None:
        """Adds a job, which starts once it is released and the jobs `after` are complete.

        An operation is `("Saw", 5)`; or a choice of machines, `{"Saw": 5, "Laser": 3}`; or
        `{"options": {"Saw": 5}, "family": "steel", "wait": 2}`, with a family for changeovers and
        a time on no machine after it.
        """
        place = f"job `{_name('name', name)}`"
        if isinstance(operations, Mapping):
            raise _arguments.refusal(f"{place}, operations", "a list of its steps", operations)
        steps = enumerate(_arguments.as_list(operations))
        job = {
            "name": _name("name", name),
            "release": _arguments.duration(f"{place}, release", release),
            "due": None if due is None else _arguments.number(f"{place}, due", due),
            "weight": _arguments.number(f"{place}, weight", weight),
            "after": [_name(f"{place}, after", other) for other in _arguments.as_list(after)],
            "operations": [_operation(f"{place}, operation {at}", step) for at, step in steps],
        }
        self._add("jobs", job)

    def add_changeover(self, machine: str, from_family: str, to_family: str, time: float) -> None:
        """The machine needs `time` between consecutive operations of these families."""
        entry = {
            "machine": _name("machine", machine),
            "from": _name("from_family", from_family),
            "to": _name("to_family", to_family),
            "time": _arguments.duration("time", time),
        }
        self._add("changeovers", entry)

    def add_break(self, machine: str, start: float, end: float) -> None:
        """A period, such as a night, for which work pauses and keeps its machine."""
        self._add_period("breaks", machine, start, end)

    def add_stop(self, machine: str, start: float, end: float) -> None:
        """A period in which the machine is down, and around which no work is split."""
        self._add_period("stops", machine, start, end)

    def _add_period(self, key: str, machine: str, start: float, end: float) -> None:
        times = {"start": _arguments.number("start", start), "end": _arguments.number("end", end)}
        self._add(key, {"machine": _name("machine", machine), **times})

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Shop":
        """The shop that a `jssp-shop` document describes. More can be added to it."""
        shop = cls()
        try:
            shop._document = dict(json.loads(json.dumps(document, allow_nan=False)))
        except (TypeError, ValueError) as error:
            raise InputError(f"document: {error}") from None
        if shop._document.get("format") != "jssp-shop":
            raise InputError('document: it needs "format": "jssp-shop"')
        shop._native_for("makespan")
        return shop

    def to_dict(self) -> dict[str, Any]:
        """The shop as a `jssp-shop` document."""
        return dict(json.loads(self._native_for("makespan").to_json()))

    def save(self, file: FilePath) -> None:
        """Writes the shop as a `jssp-shop` file, whose name ends in `.json`."""
        _arguments.extension(file, ".json")
        _arguments.write(file, self._native_for("makespan").to_json())

    @property
    def num_jobs(self) -> int:
        """The number of jobs."""
        return self._native_for("makespan").counts()[0]

    @property
    def num_machines(self) -> int:
        """The number of machines."""
        return self._native_for("makespan").counts()[1]

    @property
    def num_operations(self) -> int:
        """The number of operations."""
        return self._native_for("makespan").counts()[2]

    def __repr__(self) -> str:
        try:
            jobs, machines, operations = self._native_for("makespan").counts()
        except InputError as error:
            return f"<Shop, not valid yet: {error}>"
        counts = [
            _counted(jobs, "job"),
            _counted(machines, "machine"),
            _counted(operations, "operation"),
        ]
        return f"<Shop: {', '.join(counts)}>"

    def __str__(self) -> str:
        # This comes first, since it may read the shop and so set `notes`.
        short = repr(self)
        return self.notes if self._reading else short

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_built": {}}


def as_shop(shop: "Shop | FilePath") -> Shop:
    """A shop, or the one that a path holds."""
    if not isinstance(shop, Shop | str | os.PathLike):
        raise _arguments.refusal("shop", "a Shop, as `from_table` makes, or a path", type(shop))
    return shop if isinstance(shop, Shop) else read(_arguments.path("shop", shop))


def read(
    source: Source,
    *,
    columns: Mapping[str, Names] | None = None,
    orders: "Source | None" = None,
    machines: "Source | None" = None,
    changeovers: "Source | None" = None,
    calendar: "Source | list[Source] | None" = None,
    downtime: "Source | list[Source] | None" = None,
    start: datetime.date | str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    instance: str | int | None = None,
    format: str | None = None,
) -> Shop:
    """Reads a table, a workbook, a `jssp-shop` or benchmark file, or the built-in `ta01` to `ta80`.

    `print(shop)` says how each column was read. The arguments are the flags of `jssp solve`, and
    each table may be a path, a DataFrame or rows.

    Args:
        source: The shop's own file or table.
        columns: Titles by role, such as `{"job": "Auftrag"}`, where they are not ordinary English.
        orders: Orders, joined on the product to the routings in `source`.
        machines: How many there are of each machine, or which make up a group.
        changeovers: The times between families.
        calendar: Shifts and holidays, which make breaks.
        downtime: Stops.
        start: The local date and time of the moment 0.
        unit: The unit of the times whose titles name none: `s`, `min`, `h` or `d`.
        date_order: `dmy` or `mdy`, for a date such as 03/04/2026.
        instance: One instance of a file of many, or one sheet: its name, or its number from 1.
        format: The file's format, if its content does not show it.

    Raises:
        InputError: It cannot be read, or could be read in more than one way.
    """
    if not isinstance(columns, Mapping | None):
        raise _arguments.refusal("columns", "a dictionary of titles by role", columns)
    reading = _Reading(
        _tables.load("the table", source),
        format=None if format is None else _arguments.text("format", format),
        instance=None if instance is None else _name("instance", instance),
        columns=[
            (_arguments.text("columns", role), _name("columns", title))
            for role, titles in (columns or {}).items()
            for title in _arguments.as_list(titles)
        ],
        orders=None if orders is None else _tables.load("orders", orders),
        machines=None if machines is None else _tables.load("machines", machines),
        changeovers=None if changeovers is None else _tables.load("changeovers", changeovers),
        calendars=_tables.load_all("calendar", calendar),
        downtime=_tables.load_all("downtime", downtime),
        start=None if start is None else _arguments.moment("start", start),
        unit=None if unit is None else _arguments.text("unit", unit),
        date_order=None if date_order is None else _arguments.text("date_order", date_order),
    )
    name = Path(source).stem if isinstance(source, str | Path) else "Schedule"
    return Shop._from_reading(reading, name)


def from_table(rows: Rows, **options: Any) -> Shop:
    """Reads a DataFrame, or rows as dictionaries, with a row for each operation.

    The `options` are those of `read`.

    >>> from_table([{"job": "A", "machine": "Saw", "duration": 2}])
    <Shop: 1 job, 1 machine, 1 operation>
    """
    return read(rows, **options)


def generate(
    size: Size, *, family: str = "uniform", constraints: Names = (), seed: int = 0, index: int = 0
) -> Shop:
    """One of the random shops that `jssp generate` writes.

    Args:
        size: Jobs by machines, such as `"20x15"`.
        family: The generator of routes and durations, such as `uniform` or `flow`.
        constraints: Those of a real shop, such as `"alternatives"` and `"due-dates"`, or `"all"`.
        seed: The seed of a suite of shops.
        index: The shop's position in that suite.
    """
    sizes = _arguments.sizes("size", size)
    if len(sizes) != 1:
        raise _arguments.refusal("size", "one size, such as '20x15'", size)
    name, content = _native.Shop.generate(
        sizes[0],
        _arguments.text("family", family),
        _arguments.names("constraints", constraints),
        _arguments.integer("seed", seed),
        _arguments.integer("index", index),
    )
    return Shop._from_reading(_Reading((name, content.encode())), Path(name).stem)
