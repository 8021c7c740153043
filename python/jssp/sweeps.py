"""Sweeps: many training runs that are scored on the same instances, and their results."""

import json
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, overload

from . import _arguments, _native, _tables
from ._arguments import FilePath, Seconds
from ._watcher import Watcher
from .errors import InputError, InputNotFoundError

if TYPE_CHECKING:
    import pandas

Source: TypeAlias = FilePath | Mapping[str, Any]

# The fields of a row of the rankings, in the order of its columns. An estimate is a mean with its
# interval.
RANKING_FIELDS = ("suite", "reference_kind", "instances")
POLICY_FIELDS = ("rank", "kind", "policy", "actions", "seeds", "updates", "transitions")
ESTIMATES = ("gap", "minus_best_variant", "minus_ratio_1", "minus_first_settings")


@dataclass(frozen=True)
class SweepRun:
    """A run of a sweep, as a dry run lists it."""

    variant: str
    """The name of the settings that it shares with its other seeds, such as `6x3 lag=1`."""
    seed: int
    status: str
    """`new`, `started`, `trained` if it only has to be scored, `finished` or `failed`."""


class SweepResults:
    """What a sweep had come to when it was read. It prints as `jssp report` does."""

    def __init__(self, directory: Path, results: str) -> None:
        self._results = json.loads(results)
        self.directory = directory
        """The sweep's directory."""
        self.is_partial: bool = self._results["is_partial"]
        """Whether some run has failed or has not ended."""

    def rows(self) -> list[dict[str, Any]]:
        """The rows of `results.csv`: one for each model or rule on each instance."""
        columns = self._results["columns"]
        return [dict(zip(columns, row, strict=True)) for row in self._results["rows"]]

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows of `results.csv`, as a DataFrame."""
        return _tables.frame(self._results["rows"], self._results["columns"])

    def rankings(self) -> list[dict[str, Any]]:
        """A row for each variant or rule in each ranking. `pandas.DataFrame` takes the list.

        `gap` is the mean gap in percent, and `gap_low` and `gap_high` are the ends of its 95%
        interval. The paired differences, such as `minus_best_variant`, have such ends too. A
        value that does not apply is `None`.
        """
        rows = []
        for ranked in self._results["rankings"]:
            row = {name: ranked[name] for name in RANKING_FIELDS + POLICY_FIELDS}
            for name in ESTIMATES:
                estimate = ranked[name] or {}
                row[name] = estimate.get("mean")
                row[f"{name}_low"] = estimate.get("low")
                row[f"{name}_high"] = estimate.get("high")
            rows.append(row)
        return rows

    def __repr__(self) -> str:
        return str(self._results["text"])


@dataclass(frozen=True)
class _Listening:
    """The arguments that go with `listen`, for the native module."""

    address: str
    token: str | None = field(repr=False)
    insecure: bool
    tls: tuple[Path, Path] | None
    monitor: str | None


@overload
def sweep(
    source: Source, *, dry_run: Literal[True], out: FilePath | None = None, **others: Any
) -> list[SweepRun]: ...
@overload
def sweep(
    source: Source,
    *,
    out: FilePath,
    dry_run: Literal[False] = False,
    listen: str | None = None,
    device: str | None = None,
    token: str | None = None,
    insecure: bool = False,
    tls: tuple[FilePath, FilePath] | None = None,
    monitor: str | None = None,
    checkpoint_every: Seconds = 30,
    threads: int | None = None,
    progress: bool = True,
) -> SweepResults: ...
def sweep(  # type: ignore[misc]
    source: Source,
    *,
    out: FilePath | None = None,
    dry_run: bool = False,
    listen: str | None = None,
    device: str | None = None,
    token: str | None = None,
    insecure: bool = False,
    tls: tuple[FilePath, FilePath] | None = None,
    monitor: str | None = None,
    checkpoint_every: Seconds = 30,
    threads: int | None = None,
    progress: bool = True,
) -> SweepResults | list[SweepRun]:
    """Trains and scores what `out` lacks and writes the report, as `jssp sweep` does.

    Ctrl-C saves checkpoints, from which the same call goes on. If a run fails, the others are
    finished and reported before `JsspError` is raised.

    Args:
        source: A sweep file, or a dictionary with its keys. Keys may be dotted, as in TOML.
        out: The sweep's directory. The runs and scores that it holds are kept.
        dry_run: Only check the sweep, and list its runs with how far each is in `out`.
        listen: `HOST:PORT`, where `jssp actor`s connect to do the work.
        device: Where gradients are computed: `cpu`, `actors` or `cuda`. The default is `actors`
            with `listen`, and `cpu` without.
        token: The secret that admits an actor, by default the variable `JSSP_TOKEN`. Any address
            but loopback needs one, unless `insecure` is true.
        tls: The PEM files of a certificate chain and of its key, to listen with TLS.
        monitor: `HOST:PORT`, where Prometheus metrics and gRPC health are served.
        checkpoint_every: How often each run saves a checkpoint.
    """
    native_source = _native_source(source)
    directory = None if out is None else _arguments.path("out", out)
    if dry_run:
        with Watcher(threads=threads) as watcher:
            return [SweepRun(*run) for run in _native.list_runs(native_source, directory, watcher)]
    if directory is None:
        raise InputError("out: a sweep needs a directory, unless it is a dry run")

    listening = None
    if listen is not None:
        listening = _listening(listen, token, insecure, tls, monitor)
    elif device == "actors" or token or insecure or tls or monitor:
        raise InputError('token, insecure, tls, monitor and device="actors" need `listen`')
    if device is None:
        device = "cpu" if listening is None else "actors"
    # Candle starts threads for wide networks. A forked process has lost them, and would hang.
    os.environ.setdefault("CANDLE_NUM_THREADS", "1")
    with Watcher("sweeping", threads, progress) as watcher:
        _native.sweep(
            native_source,
            directory,
            _arguments.text("device", device),
            _arguments.seconds("checkpoint_every", checkpoint_every),
            listening,
            watcher,
        )
    return load_sweep(directory)


def load_sweep(directory: FilePath) -> SweepResults:
    """Reads the results of a sweep, which may still be running. It writes nothing."""
    path = _arguments.path("directory", directory)
    if not path.exists():
        raise InputNotFoundError(f"{path}: there is no such directory")
    with Watcher() as watcher:
        return SweepResults(path.absolute(), _native.sweep_results(path, watcher))


def _listening(listen: str, token: Any, insecure: bool, tls: Any, monitor: Any) -> _Listening:
    if token is None:
        token = os.environ.get("JSSP_TOKEN")
    # The usual refusal would show the secret.
    if token is not None and not (isinstance(token, str) and token.isascii()):
        raise InputError("token: it must be ASCII text")
    files = [_arguments.path("tls", file) for file in _arguments.as_list(tls)]
    if tls is not None and len(files) != 2:
        raise _arguments.refusal("tls", "the files of a certificate and of its key", tls)
    return _Listening(
        address=_arguments.text("listen", listen),
        token=token,
        insecure=bool(insecure),
        tls=(files[0], files[1]) if files else None,
        monitor=None if monitor is None else _arguments.text("monitor", monitor),
    )


def _native_source(source: Source) -> str | Path:
    """A dictionary as JSON, or else the path of a file."""
    if isinstance(source, Mapping):
        return json.dumps(_table("", source))
    if not isinstance(source, str | os.PathLike):
        raise _arguments.refusal("source", "a sweep file or a dictionary", source)
    path = _arguments.path("source", source)
    if not path.exists():
        raise InputNotFoundError(f"{path}: there is no such file")
    return path


def _table(prefix: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """A dictionary in which each dotted key has become nested tables, as in TOML."""
    table: dict[str, Any] = {}
    for key, value in given.items():
        place = prefix + _arguments.text("sweep: a key", key)
        first, dot, rest = key.partition(".")
        if dot:
            _merge(table, first, _table(f"{prefix}{first}.", {rest: value}), place)
        else:
            _merge(table, key, _value(place, value), place)
    return table


def _merge(table: dict[str, Any], key: str, value: Any, place: str) -> None:
    if key not in table:
        table[key] = value
    elif isinstance(table[key], dict) and isinstance(value, dict):
        for inner_key, inner_value in value.items():
            _merge(table[key], inner_key, inner_value, place)
    else:
        raise InputError(f"sweep: {place}: `{key}` is given twice")


def _value(place: str, value: Any) -> Any:
    """A value that TOML can hold. Paths become text, and tuples, ranges and arrays become lists."""
    argument = f"sweep: {place}"
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return _table(f"{place}.", value)
    if isinstance(value, str | os.PathLike):
        return _arguments.text(argument, os.fspath(value))
    if isinstance(value, bool) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, numbers.Integral):
        return _arguments.number(argument, value)
    # A set has no order, and the order of a list decides that of the runs.
    if isinstance(value, Iterable) and not isinstance(value, bytes | set | frozenset):
        return [_value(place, item) for item in value]
    raise _arguments.refusal(argument, "a finite number, text, a list or a dictionary", value)
