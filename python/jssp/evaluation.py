"""Models and rules side by side on many instances."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from . import _arguments, _native, _tables
from ._arguments import FilePath, Names, Seconds, Size
from ._watcher import Watcher
from .errors import InputError
from .shop import Shop
from .solving import Effort
from .training import Model

if TYPE_CHECKING:
    import pandas


class Evaluation:
    """What `evaluate` found. It prints as a table with a row for each size."""

    def __init__(self, results: str, text: str) -> None:
        self._json = results
        self._text = text

    def to_dict(self) -> dict[str, Any]:
        """What `jssp eval --format json` prints."""
        return dict(json.loads(self._json))

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each policy and instance, with its makespan, its value and its gap."""
        return _tables.frame(self.to_dict()["results"])

    def __repr__(self) -> str:
        return self._text


def evaluate(
    instances: Shop | FilePath | Iterable[Shop | FilePath],
    *,
    rules: Names = (),
    models: Model | FilePath | Iterable[Model | FilePath] = (),
    objective: str = "makespan",
    samples: int | None = None,
    time_limit: Seconds | None = None,
    iterations: int | None = None,
    seed: int = 0,
    bounds: FilePath | None = None,
    sizes: Size | Iterable[Size] = (),
    family: str = "uniform",
    constraints: Names = (),
    count: int | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Evaluation:
    """Solves each instance with each rule and model, as `jssp eval` does.

    Args:
        instances: Shops, files, directories, `"taillard"`, or the generated suite `"synthetic"`.
        rules: Priority rules.
        models: Models, their files or built-in names. With no rule and no model, the built-in
            model that fits is used.
        bounds: A CSV file of best known values, with the columns `name` and `best_known`.
        sizes, family, constraints, count: What `"synthetic"` holds; see `generate`.

    The other arguments are those of `solve`.
    """
    listed = _arguments.as_list(instances)
    effort = Effort(samples, time_limit, iterations, seed)
    if not listed:
        raise InputError("instances: there are none")
    paths = [_arguments.path("instances", one) for one in listed if not isinstance(one, Shop)]
    shops = [(one.name, one._native_for(objective)) for one in listed if isinstance(one, Shop)]
    suite = (
        _arguments.text("family", family),
        _arguments.names("constraints", constraints),
        _arguments.sizes("sizes", sizes),
        None if count is None else _arguments.integer("count", count, 1),
    )
    default_suite: object = ("uniform", [], [], None)
    if suite != default_suite and "synthetic" not in map(str, paths):
        raise InputError('sizes, family, constraints and count only apply to "synthetic"')
    solvers = [effort.solver(rule=rule) for rule in _arguments.names("rules", rules)]
    solvers += [effort.solver(model=model) for model in _arguments.as_list(models)]
    with Watcher("evaluating", threads, progress) as watcher:
        results = _native.evaluate(
            (paths, shops),
            suite,
            solvers or [effort.solver()],
            _arguments.text("objective", objective),
            None if bounds is None else _arguments.path("bounds", bounds),
            watcher,
        )
    return Evaluation(*results)
