"""`jssp/JobShop-v0`, alone and as a vector."""

import copy
from typing import Any

import gymnasium
import numpy as np
import pytest
from conftest import ROOT
from gymnasium.utils.env_checker import check_env

import jssp

KINDS: list[dict[str, Any]] = [
    {},
    {"size": "1x1"},
    {"size": ["6x4", "12x2"], "constraints": "all", "objective": "tardiness"},
    {"shop": "ta01"},
]


def make(**arguments: Any) -> jssp.JobShopEnv:
    env = gymnasium.make("jssp/JobShop-v0", **arguments).unwrapped
    assert isinstance(env, jssp.JobShopEnv)
    return env


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
def test_it_passes_gymnasiums_checker(kind: dict[str, Any]) -> None:
    check_env(make(**kind))


@pytest.mark.parametrize("kind", KINDS)
def test_masked_play_ends_in_a_checked_plan(kind: dict[str, Any]) -> None:
    env = make(**kind)
    rng = np.random.default_rng(0)
    observation, info = env.reset(seed=1)
    chosen = []
    ended = False
    while not ended:
        assert observation in env.observation_space
        action = int(rng.choice(np.flatnonzero(info["action_mask"])))
        # A slice, since a shop with no decision at all has no candidate.
        chosen += env.candidates()[action : action + 1]
        observation, _, ended, _, info = env.step(action)
        assert not info["masked"]
    plan = env.plan()
    assert (plan.makespan, plan.objective) == (info["makespan"], info["objective"])
    assert jssp.check(plan.shop, plan)
    starts = {(str(one.job), one.operation): one.start for one in plan.operations}
    assert all(starts[one.job, one.operation] == one.start for one in chosen)
    with pytest.raises(jssp.InputError, match="reset"):
        env.step(0)


def test_a_copy_goes_on_from_the_same_decision() -> None:
    env = make(size="6x6", objective="tardiness")
    env.reset()
    env.step(1)
    twin = copy.deepcopy(env)
    assert twin.candidates() == env.candidates()
    assert np.array_equal(twin.step(0)[0], env.step(0)[0])
    assert np.array_equal(twin.reset()[0], env.reset()[0])


def test_a_generated_shops_plan_fits_its_document() -> None:
    shop = jssp.generate("4x3")
    assert jssp.check(jssp.Shop.from_dict(shop.to_dict()), jssp.solve(shop))


def test_features_are_what_their_names_say() -> None:
    shop = jssp.Shop()
    shop.add_job("Short", [("Saw", 1)])
    shop.add_job("Long", [("Saw", 3)])
    env = make(shop=shop)
    durations = env.reset()[0][:, env.feature_names.index("candidate.duration")]
    # In mean durations, less 1.
    assert durations.tolist() == [-0.5, 0.5, 0, 0, 0, 0, 0, 0]
    manual = (ROOT / "docs/reference/features.md").read_text()
    names = env.feature_names + make(constraints="all").feature_names
    assert all(f"{name.partition('.')[2]}`" in manual for name in names)


@pytest.mark.parametrize("count", [3, 64])
def test_the_vector_agrees_with_gymnasiums_vector_of_single_environments(count: int) -> None:
    arguments: dict[str, Any] = {"num_envs": count, "size": "4x3", "constraints": "alternatives"}
    native = gymnasium.make_vec("jssp/JobShop-v0", **arguments)
    slow = gymnasium.make_vec("jssp/JobShop-v0", vectorization_mode="sync", **arguments)
    assert isinstance(native, jssp.JobShopVectorEnv)
    np.testing.assert_equal(native.reset(seed=7), slow.reset(seed=7))
    native.action_space.seed(0)
    endings = 0
    for _ in range(40):
        actions = native.action_space.sample() % 3
        *ours, our_info = native.step(actions)
        *theirs, their_info = slow.step(actions)
        np.testing.assert_equal(ours, theirs)
        for key in ["action_mask", "makespan", "_makespan", "objective"]:
            np.testing.assert_equal(our_info.get(key), their_info.get(key))
        _, _, terminated, _ = ours
        endings += int(terminated.sum())
    assert endings > 2 * count


def test_wrong_actions_and_options_are_refused() -> None:
    env = make()
    vector = jssp.JobShopVectorEnv(2)
    wrong: list[Any] = [-1, 8, 2**70, 0.5, None]
    for action in wrong:
        with pytest.raises(jssp.InputError, match="action"):
            env.step(action)
        with pytest.raises(jssp.InputError, match="action"):
            vector.step(np.array([0, action]))
    with pytest.raises(jssp.InputError, match="options: there are none"):
        env.reset(options={"size": "3x3"})
    with pytest.raises(jssp.InputError, match="has not ended"):
        env.plan()
