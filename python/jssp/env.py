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


class _Environments:
    """The native environments, and what `JobShopEnv` and `JobShopVectorEnv` share."""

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
        self.shops = [as_shop(one)._snapshot() for one in _arguments.as_list(shop)]
        if shop is not None and (not self.shops or size or constraints or family != "uniform"):
            raise InputError("give one or more shops, or else size, family and constraints")
        self.native_shops = [one._native_for(objective) for one in self.shops]
        generator = (
            _arguments.text("family", family),
            _arguments.sizes("size", "15x15" if size is None else size),
            _arguments.names("constraints", constraints),
            _arguments.text("objective", objective),
        )
        count = _arguments.integer("num_envs", count, 1, MOST_ENVS)
        seeds = [secrets.randbits(63) for _ in range(count)]
        threads = None if threads is None else _arguments.integer("threads", threads, 1)
        self.native = _native.Environments(self.native_shops, generator, seeds, threads)
        self.feature_names = self.native.feature_names()
        rows = self.native.slots()
        shape = (rows, len(self.feature_names))
        limit = _native.FEATURE_LIMIT
        self.observation_space = gymnasium.spaces.Box(-limit, limit, shape, np.float32)
        self.action_space: gymnasium.spaces.Discrete[np.int64] = gymnasium.spaces.Discrete(rows)


class _History(NamedTuple):
    """What a copy must replay: the last seed, the resets since, and this episode's actions."""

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
        family: The generator of those shops, such as `uniform` or `flow`.
        constraints: Their constraints, such as `"changeovers"`, or `"all"`.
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
        options = {"family": family, "constraints": constraints, "objective": objective}
        gymnasium.utils.EzPickle.__init__(self, size, shop=shop, **options)
        self._environments = _Environments(1, size, shop, family, constraints, objective)
        self._step = self._environments.native.step
        self.feature_names: list[str] = self._environments.feature_names
        """The name of each column of an observation. See `docs/reference/features.md`."""
        self.observation_space = self._environments.observation_space
        self.action_space = self._environments.action_space
        seed = secrets.randbits(63)
        _, masks = self._environments.native.reset([seed])
        self._mask: Mask = masks[0]
        self._history = _History(seed, resets=0, actions=[])

    def reset(
        self, *, seed: int | None = None, options: Info | None = None
    ) -> tuple[Observation, Info]:
        """Begins the next episode, or the first of a new seed."""
        if options:
            raise InputError("options: there are none; for other shops, make another environment")
        seed = None if seed is None else _arguments.integer("seed", seed)
        super().reset(seed=seed)
        observations, masks = self._environments.native.reset([seed])
        if seed is None:
            self._history = _History(self._history.seed, self._history.resets + 1, actions=[])
        else:
            self._history = _History(seed, resets=0, actions=[])
        self._mask = masks[0]
        return observations[0], {"action_mask": self._mask}

    def step(self, action: int | np.int64) -> tuple[Observation, float, bool, bool, Info]:
        """Schedules the candidate of a row, and goes on to the next decision."""
        try:
            row = operator.index(action)
            (observation, mask), (reward, masked, result) = self._step(row)
        except (TypeError, OverflowError):
            raise _arguments.refusal("action", "the number of a row", action) from None
        self._mask = mask
        self._history.actions.append(row)
        info: Info = {"action_mask": mask, "masked": masked}
        if result is not None:
            info["makespan"], info["objective"] = result
        terminated = result is not None
        return observation, reward, terminated, False, info

    def action_masks(self) -> Mask:
        """Which actions have a candidate, as sb3-contrib's `MaskablePPO` asks."""
        return self._mask

    def candidates(self) -> list[Operation]:
        """What each allowed action would schedule. Jobs and machines are given as text."""
        keys = ["job", "operation", "machine", "start", "end"]
        return [
            Operation(zip(keys, one, strict=True)) for one in self._environments.native.candidates()
        ]

    def plan(self) -> Plan:
        """The finished episode's schedule, which has passed the checker."""
        position, shop_json, native = self._environments.native.plan(
            self._environments.native_shops
        )
        if position is not None:
            return Plan(self._environments.shops[position], native)
        # The episode's shop was generated, so it comes as a `jssp-shop` document.
        shop = Shop.from_dict(json.loads(shop_json))
        fields = json.loads(native.json())
        return Plan.read(shop, fields["operations"], fields["objective"]["name"])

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
        self._environments = _Environments(
            num_envs, size, shop, family, constraints, objective, threads
        )
        self.num_envs = int(num_envs)
        self.metadata = {"autoreset_mode": gymnasium.vector.AutoresetMode.NEXT_STEP}
        self.feature_names: list[str] = self._environments.feature_names
        """The name of each column of an observation."""
        self.single_observation_space = self._environments.observation_space
        self.single_action_space = self._environments.action_space
        self.observation_space = batch_space(self._environments.observation_space, self.num_envs)
        self.action_space = batch_space(self._environments.action_space, self.num_envs)
        _, masks = self._environments.native.reset([None] * self.num_envs)
        self._masks: Mask = masks

    def _info(self) -> Info:
        """In Gymnasium's vectors, the entry `_key` marks the environments that have a `key`."""
        return {"action_mask": self._masks, "_action_mask": np.ones(self.num_envs, np.bool_)}

    def reset(
        self, *, seed: int | list[int] | None = None, options: Info | None = None
    ) -> tuple[Observation, Info]:
        """Begins the next episode of each. Given one seed, they get `seed`, `seed + 1` and on."""
        if options:
            raise InputError("options: there are none, not even `reset_mask`")
        given = [_arguments.integer("seed", one) for one in _arguments.as_list(seed)]
        if not isinstance(seed, Iterable | None):
            given = [given[0] + offset for offset in range(self.num_envs)]
        if seed is not None and len(given) != self.num_envs:
            raise _arguments.refusal("seed", f"one seed, or {self.num_envs}", seed)
        super().reset(seed=given[0] if given else None)
        observations, self._masks = self._environments.native.reset(given or [None] * self.num_envs)
        return observations, self._info()

    def step(
        self, actions: NDArray[np.int64]
    ) -> tuple[Observation, NDArray[Any], NDArray[Any], NDArray[Any], Info]:
        """Takes an action in each environment."""
        rows = np.asarray(actions)
        if rows.dtype.kind not in "iu" or rows.shape != (self.num_envs,):
            raise _arguments.refusal("actions", f"{self.num_envs} whole numbers", actions)
        rows = np.ascontiguousarray(rows, np.int64)
        (observations, self._masks), outcomes = self._environments.native.step_all(rows)
        rewards, masked, makespans, values = outcomes
        # An episode that goes on has NaN for its makespan and its objective's value.
        ended = ~np.isnan(makespans)
        info = self._info()
        info["masked"] = masked > 0
        info["_masked"] = info["_action_mask"]
        if ended.any():
            info["makespan"] = np.nan_to_num(makespans)
            info["_makespan"] = ended
            info["objective"] = np.nan_to_num(values)
            info["_objective"] = ended
        return observations, rewards, ended, np.zeros(self.num_envs, np.bool_), info

    def action_masks(self) -> Mask:
        """Which actions have a candidate, with a row for each environment."""
        return self._masks
