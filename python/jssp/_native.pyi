from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from ._tables import Input, Table
from ._watcher import Watcher
from .shop import _Reading
from .solving import Effort
from .sweeps import _Listening

__all__ = [
    "FEATURE_LIMIT",
    "VERSION",
    "Environments",
    "Model",
    "Outlook",
    "Plan",
    "Shop",
    "Solver",
    "command",
    "evaluate",
    "list_runs",
    "load",
    "sweep",
    "sweep_results",
    "train",
]

_ObservationsAndMasks: TypeAlias = tuple[NDArray[np.float32], NDArray[np.bool_]]

VERSION: str
FEATURE_LIMIT: float

def command(arguments: list[str]) -> int: ...
def load(path: Path) -> bytes | None: ...
def train(
    settings: str,
    mix: tuple[list[str], list[str]],
    file: Path | None,
    directory: Path | None,
    resume: bool,
    watcher: Watcher,
) -> tuple[Model, Path]: ...
def list_runs(
    source: str | Path, directory: Path | None, watcher: Watcher
) -> list[tuple[str, int, str]]: ...
def sweep(
    source: str | Path,
    directory: Path,
    device: str,
    checkpoint_seconds: float,
    listening: _Listening | None,
    watcher: Watcher,
) -> None: ...
def sweep_results(directory: Path, watcher: Watcher) -> str: ...
def evaluate(
    instances: tuple[list[Path], list[tuple[str, Shop]]],
    suite: tuple[str, list[str], list[str], int | None],
    solvers: list[Solver],
    objective: str,
    bounds: Path | None,
    watcher: Watcher,
) -> tuple[str, str]: ...

@final
class Shop:
    @staticmethod
    def read(reading: _Reading, objective: str, watcher: Watcher) -> Shop: ...
    @staticmethod
    def generate(
        size: str, family: str, rules: list[str], seed: int, index: int
    ) -> tuple[str, str]: ...
    def counts(self) -> tuple[int, int, int]: ...
    def to_json(self) -> str: ...
    def check(self, schedule: Input, watcher: Watcher) -> tuple[list[str], str]: ...

@final
class Model:
    @staticmethod
    def named(name: Path) -> Model: ...
    @staticmethod
    def from_bytes(content: bytes) -> Model: ...
    def to_bytes(self) -> bytes: ...

@final
class Solver:
    def __new__(
        cls, rule: str | None, model: tuple[str, Model] | None, effort: Effort
    ) -> Solver: ...
    def solve(
        self, shop: Shop, earlier: Input | None, now: str | None, watcher: Watcher
    ) -> Plan: ...

@final
class Plan:
    @staticmethod
    def read(shop: Shop, schedule: Input, watcher: Watcher) -> Plan: ...
    def json(self) -> str: ...
    def csv(self) -> str: ...
    def summary(self) -> str: ...
    def operations(self) -> Table: ...
    def jobs(self) -> Table: ...
    def workbook(self) -> bytes: ...
    def chart(self, is_page: bool, title: str) -> str: ...

@final
class Outlook:
    @staticmethod
    def simulate(
        shop: Shop,
        dispatcher: Solver | Input,
        trouble: tuple[float, tuple[float, float] | None, float],
        runs: int,
        seed: int,
        watcher: Watcher,
    ) -> Outlook: ...
    def json(self) -> str: ...
    def summary(self) -> str: ...
    def jobs(self) -> Table: ...
    def chart(self, is_page: bool, title: str) -> str: ...

@final
class Environments:
    def __new__(
        cls,
        shops: list[Shop],
        recipe: tuple[str, list[str], list[str], str],
        seeds: list[int],
        threads: int | None,
    ) -> Environments: ...
    def slots(self) -> int: ...
    def feature_names(self) -> list[str]: ...
    def reset(self, seeds: Sequence[int | None]) -> _ObservationsAndMasks: ...
    def step(
        self, action: int
    ) -> tuple[_ObservationsAndMasks, tuple[float, bool, tuple[float, float] | None]]: ...
    def step_all(
        self, actions: NDArray[np.int64]
    ) -> tuple[_ObservationsAndMasks, NDArray[np.float64]]: ...
    def candidates(self) -> list[tuple[str, int, str, float, float]]: ...
    def plan(self, shops: list[Shop]) -> tuple[int | None, str, Plan]: ...
