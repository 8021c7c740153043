"""The Gymnasium environment `jssp/JobShop-v0`, alone and as a vector that steps in Rust."""

import json
import operator
import secrets
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import gymnasium
import numpy as np
from gymnasium.vector.utils import batch_space
from numpy.typing import NDArray

from . import _arguments, _native
from ._arguments import FilePath, Names, Size
from .errors import InputError
from .plan import Operation, Plan
from .shop import Shop, as_shop

Observation: TypeAlias = NDArray[np.float32]
Mask: TypeAlias = NDArray[np.bool_]
Info: TypeAlias = dict[str, Any]
Shops: TypeAlias = Shop | FilePath | Iterable[Shop | FilePath] | None

MOST_ENVS = 1_000_000


class _Core:
    """The native environments, and what both faces say about them."""

    def __init__(
        self,
        count: int,
        size: Size | Iterable[Size] | None,
        shop: Shops,
        family: str,
        constraints: Names,
        objective: str,
        threads: int | None = None,
    ) -> None:
        self.shops = [as_shop(one)._frozen() for one in _arguments.several(shop)]
        if shop is not None and (not self.shops or size or constraints or family != "uniform"):
            raise InputError("give one or more shops, or else size, family and constraints")
        self.aimed = [one._for(objective) for one in self.shops]
        recipe = (
            _arguments.text("family", family),
            _arguments.sizes("size", "15x15" if size is None else size),
            _arguments.names("constraints", constraints),
            _arguments.text("objective", objective),
        )
        seeds = [
            secrets.randbits(63) for _ in range(_arguments.whole("num_envs", count, 1, MOST_ENVS))
        ]
        threads = None if threads is None else _arguments.whole("threads", threads, 1)
        self.native = _native.Environments(self.aimed, recipe, seeds, threads)
        self.names = self.native.feature_names()
        shape, limit = (self.native.slots(), len(self.names)), _native.FEATURE_LIMIT
        self.observations = gymnasium.spaces.Box(-limit, limit, shape, np.float32)
        self.actions: gymnasium.spaces.Discrete[np.int64] = gymnasium.spaces.Discrete(shape[0])


class _History(NamedTuple):
    """The last seed, the resets since, and this episode's actions."""

    seed: int
    resets: int
    actions: list[int]


class JobShopEnv(gymnasium.Env[Observation, int | np.int64], gymnasium.utils.EzPickle):
    """One shop after another, scheduled one decision at a time.

    At each decision some operations compete for one machine, and the action is the row of the one
    that goes first. An observation has a row for each, whose columns are `feature_names`; the
    other rows are zero. `action_masks()` and `info["action_mask"]` mark the rows that count. A
    masked action takes row 0, and sets `info["masked"]`.

    The reward is the fall in an estimate of the objective, so an episode's return is a constant of
    its shop minus a multiple of the result; under another objective than the makespan, a small
    part of it is for the makespan. The last `info` has `makespan` and `objective`. A copy, by
    `copy.deepcopy` or `pickle`, goes on from the same decision.

    Args:
        size: The size of each episode's new shop, by default `"15x15"`; or sizes to draw from.
        shop: In place of generated shops, a shop or its file; or several to draw from.
        family: The distribution of the generated shops.
        constraints: Their rules of a real shop, or `"all"`.
        objective: `makespan`, `tardiness`, `late-jobs` or `flow-time`.
        render_mode: None. `plan()` gives a finished episode's plan, which draws itself.
    """

    def __init__(
        self,
        size: Size | Iterable[Size] | None = None,
        *,
        shop: Shops = None,
        family: str = "uniform",
        constraints: Names = (),
        objective: str = "makespan",
        render_mode: None = None,
    ) -> None:
        recipe = {"family": family, "constraints": constraints, "objective": objective}
        gymnasium.utils.EzPickle.__init__(self, size, shop=shop, **recipe)
        self._core = _Core(1, size, shop, family, constraints, objective)
        self._step = self._core.native.step
        self.feature_names: list[str] = self._core.names
        """The name of each column of an observation. `docs/reference/features.md` has the meanings."""
        self.observation_space = self._core.observations
        self.action_space = self._core.actions
        seed = secrets.randbits(63)
        self._mask: Mask = self._core.native.reset([seed])[1][0]
        self._history = _History(seed, 0, [])

    def reset(
        self, *, seed: int | None = None, options: Info | None = None
    ) -> tuple[Observation, Info]:
        """Begins the next episode, or the first of a new seed."""
        if options:
            raise InputError("options: there are none; for other shops, make another environment")
        seed = None if seed is None else _arguments.whole("seed", seed)
        super().reset(seed=seed)
        observations, masks = self._core.native.reset([seed])
        last, resets, _ = self._history
        self._history = _History(last, resets + 1, []) if seed is None else _History(seed, 0, [])
        self._mask = masks[0]
        return observations[0], {"action_mask": self._mask}

    def step(self, action: int | np.int64) -> tuple[Observation, float, bool, bool, Info]:
        """Schedules the candidate of a row, and goes on to the next decision."""
        try:
            row = operator.index(action)
            (observation, mask), (reward, masked, result) = self._step(row)
        except (TypeError, OverflowError):
            raise _arguments.refuse("action", "the number of a row", action) from None
        self._mask = mask
        self._history.actions.append(row)
        info: Info = {"action_mask": mask, "masked": masked}
        if result is not None:
            info["makespan"], info["objective"] = result
        return observation, reward, result is not None, False, info

    def action_masks(self) -> Mask:
        """Which actions have a candidate, as sb3-contrib's `MaskablePPO` asks."""
        return self._mask

    def candidates(self) -> list[Operation]:
        """What each allowed action would schedule. Jobs and machines are given as text."""
        keys = ["job", "operation", "machine", "start", "end"]
        return [Operation(zip(keys, one, strict=True)) for one in self._core.native.candidates()]

    def plan(self) -> Plan:
        """The finished episode's schedule, which has passed the checker."""
        position, file, native = self._core.native.plan(self._core.aimed)
        if position is not None:
            return Plan(self._core.shops[position], native)
        numbered, shop = json.loads(native.json()), Shop.from_dict(json.loads(file))
        return Plan.read(shop, numbered["operations"], numbered["objective"]["name"])

    def __getstate__(self) -> dict[str, Any]:
        return {**gymnasium.utils.EzPickle.__getstate__(self), "history": self._history}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A copy stands where the original does, by playing its episode again."""
        gymnasium.utils.EzPickle.__setstate__(self, state)
        seed, resets, actions = state["history"]
        self.reset(seed=seed)
        for _ in range(resets):
            self.reset()
        for action in actions:
            self.step(action)


class JobShopVectorEnv(gymnasium.vector.VectorEnv[Observation, NDArray[np.int64], NDArray[Any]]):
    """`num_envs` of `JobShopEnv`, which step together on `threads`, by default on all cores.

    One whose episode has ended is reset by the next step, which ignores its action.
    """

    def __init__(
        self,
        num_envs: int = 1,
        size: Size | Iterable[Size] | None = None,
        *,
        shop: Shops = None,
        family: str = "uniform",
        constraints: Names = (),
        objective: str = "makespan",
        threads: int | None = None,
        render_mode: None = None,
    ) -> None:
        self._core = _Core(num_envs, size, shop, family, constraints, objective, threads)
        self.num_envs = int(num_envs)
        self.metadata = {"autoreset_mode": gymnasium.vector.AutoresetMode.NEXT_STEP}
        self.feature_names: list[str] = self._core.names
        """The name of each column of an observation."""
        self.single_observation_space = self._core.observations
        self.single_action_space = self._core.actions
        self.observation_space = batch_space(self._core.observations, self.num_envs)
        self.action_space = batch_space(self._core.actions, self.num_envs)
        self._masks: Mask = self._core.native.reset([None] * self.num_envs)[1]

    def _info(self) -> Info:
        return {"action_mask": self._masks, "_action_mask": np.ones(self.num_envs, np.bool_)}

    def reset(
        self, *, seed: int | list[int] | None = None, options: Info | None = None
    ) -> tuple[Observation, Info]:
        """Begins the next episode of each. With one seed, the first gets it, the next one more."""
        if options:
            raise InputError("options: there are none, not even `reset_mask`")
        given = [_arguments.whole("seed", one) for one in _arguments.several(seed)]
        if not isinstance(seed, Iterable | None):
            given = [given[0] + offset for offset in range(self.num_envs)]
        if seed is not None and len(given) != self.num_envs:
            raise _arguments.refuse("seed", f"one seed, or {self.num_envs}", seed)
        super().reset(seed=given[0] if given else None)
        observations, self._masks = self._core.native.reset(given or [None] * self.num_envs)
        return observations, self._info()

    def step(
        self, actions: NDArray[np.int64]
    ) -> tuple[Observation, NDArray[Any], NDArray[Any], NDArray[Any], Info]:
        """Takes an action in each."""
        rows = np.asarray(actions)
        if rows.dtype.kind not in "iu" or rows.shape != (self.num_envs,):
            raise _arguments.refuse("actions", f"{self.num_envs} whole numbers", actions)
        sights, outcomes = self._core.native.step_all(np.ascontiguousarray(rows, np.int64))
        (observations, self._masks), (rewards, masked, makespans, values) = sights, outcomes
        ended, info = ~np.isnan(makespans), self._info()
        info["masked"], info["_masked"] = masked > 0, info["_action_mask"]
        if ended.any():
            info["makespan"], info["_makespan"] = np.nan_to_num(makespans), ended
            info["objective"], info["_objective"] = np.nan_to_num(values), ended
        return observations, rewards, ended, np.zeros(self.num_envs, np.bool_), info

    def action_masks(self) -> Mask:
        """Which actions have a candidate, with a row for each environment."""
        return self._masks
