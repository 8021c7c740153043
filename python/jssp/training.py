"""Models, and training them."""

import json
import math
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from . import _arguments, _native
from ._arguments import FilePath, Names, Seconds, Size
from ._watcher import Watcher
from .errors import InputError


class Model:
    """A trained dispatching policy, from `train` or `Model.load`."""

    def __init__(self, content: bytes, name: str = "model", run: Path | None = None) -> None:
        self._native = _native.Model.from_bytes(content)
        self.name = name
        """What plans and evaluations call it."""
        self.run = run
        """The directory of the run that made it, if it was trained here."""

    @classmethod
    def load(cls, name: FilePath) -> "Model":
        """A model file, or the built-in `default`, `shop` or `paper`."""
        return cls(_native.Model.named(_arguments.path("model", name)).to_bytes(), str(name))

    def to_bytes(self) -> bytes:
        """The content of its file."""
        return self._native.to_bytes()

    def save(self, file: FilePath) -> None:
        """Writes its file, which `jssp solve --model` takes too."""
        _arguments.write(file, self.to_bytes())

    def metrics(self) -> list[dict[str, float]]:
        """The record of each update of its run, as `metrics.jsonl` has them."""
        if self.run is None:
            raise InputError(f"the model `{self.name}` was loaded, so its run is not known")
        return [json.loads(line) for line in (self.run / "metrics.jsonl").read_text().splitlines()]

    def __repr__(self) -> str:
        return f"<Model: {self.name}>"

    def __reduce__(self) -> tuple[type["Model"], tuple[bytes, str, Path | None]]:
        return Model, (self.to_bytes(), self.name, self.run)


def _for_json(value: Any) -> Any:
    """Converts what `json` cannot write by itself: a path, or a NumPy number or array."""
    if isinstance(value, os.PathLike):
        return str(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise _arguments.refusal("settings", "numbers, text and lists", value)


def _with_settings(named: dict[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Adds the argument `settings` to those settings that have arguments of their own."""
    for key, value in settings.items():
        if key in named:
            raise InputError(f"settings: `{key}` is given as an argument too")
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            raise _arguments.refusal(f"settings, {key}", "a finite number, text or a list", value)
    return named | dict(settings)


def train(
    *,
    preset: str | None = None,
    sizes: Size | Iterable[Size] = (),
    families: Names = (),
    constraints: Names = (),
    objective: str | None = None,
    instances: FilePath | None = None,
    init: Model | FilePath | None = None,
    updates: int | None = None,
    transitions: int | None = None,
    time: Seconds | None = None,
    seed: int | None = None,
    settings: Mapping[str, Any] | None = None,
    config: FilePath | None = None,
    out: FilePath | None = None,
    resume: bool = False,
    threads: int | None = None,
    progress: bool = True,
) -> Model:
    """Trains a policy on this machine, as `jssp train` does, and with the same result.

    Ctrl-C saves a checkpoint, from which `resume=True` goes on.

    Args:
        preset: `default`, `cluster`, or one of the paper's.
        sizes: The sizes of the generated instances, such as `["15x15", "20x20"]`.
        families: Their generators, such as `uniform` or `flow`.
        constraints: Their constraints: some names, `"all"`, or `"varied"` for a random choice.
        objective: What schedules should minimise.
        instances: A directory of shops to train on, in place of generated ones.
        init: A model to fine-tune.
        updates, transitions, time: The budget, by default two minutes. A run with one of the
            first two repeats bit for bit.
        seed: The seed of the instances, the actions and the first weights.
        settings: Any keys of the configuration file, such as `{"ppo.clip": 0.3}`.
        config: A TOML file of settings, which the other arguments override.
        out: The run directory, by default the first free `runs/N`.
        resume: Continue the run in `out`, or start it if there is none.
    """
    if resume and out is None:
        raise InputError("resume: it needs `out`, the directory of the run")
    if not isinstance(settings, Mapping | None):
        raise _arguments.refusal("settings", "a dictionary", settings)
    given: dict[str, Any] = {
        "updates": None if updates is None else _arguments.integer("updates", updates, 1),
        "transitions": None
        if transitions is None
        else _arguments.integer("transitions", transitions, 1),
        "seed": None if seed is None else _arguments.integer("seed", seed),
        "preset": preset,
        "sizes": _arguments.sizes("sizes", sizes) or None,
        "objective": objective,
        "instances": None if instances is None else _arguments.path("instances", instances),
        "time": None if time is None else f"{round(1e3 * _arguments.seconds('time', time))}ms",
    }
    families = _arguments.names("families", families)
    constraints = _arguments.names("constraints", constraints)
    if instances is not None and (given["sizes"] or families or constraints):
        raise InputError("give instances, or else sizes, families and constraints")
    # Candle starts threads for wide networks. A forked process has lost them, and would hang.
    os.environ.setdefault("CANDLE_NUM_THREADS", "1")
    with (
        tempfile.TemporaryDirectory() as scratch,
        Watcher("training", threads, progress) as watcher,
    ):
        given["init"] = _file_of(init, Path(scratch)) if isinstance(init, Model) else init
        table = {key: value for key, value in given.items() if value is not None}
        native, directory = _native.train(
            json.dumps(_with_settings(table, settings or {}), default=_for_json),
            (families, constraints),
            None if config is None else _arguments.path("config", config),
            None if out is None else _arguments.path("out", out),
            bool(resume),
            watcher,
        )
    return Model(native.to_bytes(), str(directory / "model.safetensors"), directory.absolute())


def _file_of(model: Model, scratch: Path) -> str:
    """A file that holds the model: its own if that still does, or else a new one in `scratch`.

    A run records the name of the model that it began from, so the model's own file is better.
    """
    try:
        if Model.load(model.name).to_bytes() == model.to_bytes():
            return model.name
    except InputError:
        pass
    model.save(scratch / "init.safetensors")
    return str(scratch / "init.safetensors")
