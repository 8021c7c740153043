"""Steps a second of jssp's environments and of job-shop-lib's, in masked random play on ta01.

pip install job-shop-lib
python examples/steps_per_second.py
"""

import random
import statistics
import time
from collections.abc import Iterator

import gymnasium
import numpy as np
from job_shop_lib.benchmarking import load_benchmark_instance
from job_shop_lib.dispatching import DispatcherObserverConfig
from job_shop_lib.dispatching.feature_observers import FeatureObserverType
from job_shop_lib.graphs import build_resource_task_graph
from job_shop_lib.reinforcement_learning import SingleJobShopGraphEnv

import jssp

SECONDS, ROUNDS, VECTOR = 2.0, 5, 256


def peer() -> Iterator[int]:
    """Each player yields the steps that it has just made."""
    kinds = ["IS_READY", "EARLIEST_START_TIME", "DURATION"]
    observers = [DispatcherObserverConfig(FeatureObserverType[kind]) for kind in kinds]
    env = SingleJobShopGraphEnv(
        build_resource_task_graph(load_benchmark_instance("ta01")), observers
    )
    while True:
        env.reset()
        while not env.dispatcher.schedule.is_complete():
            operation = random.choice(env.dispatcher.available_operations())
            env.step((operation.job_id, operation.machine_id))
            yield 1


def single() -> Iterator[int]:
    env = gymnasium.make("jssp/JobShop-v0", shop=jssp.read("ta01"))
    while True:
        (_, info), ended = env.reset(), False
        while not ended:
            allowed = np.count_nonzero(info["action_mask"])
            _, _, ended, _, info = env.step(int(random.random() * allowed))
            yield 1


def vector() -> Iterator[int]:
    envs = gymnasium.make_vec("jssp/JobShop-v0", num_envs=VECTOR, shop=jssp.read("ta01"))
    rng, (_, info) = np.random.default_rng(0), envs.reset()
    while True:
        _, _, ended, _, info = envs.step(rng.integers(info["action_mask"].sum(axis=1)))
        # One that has ended spends its next step on resetting.
        yield VECTOR - int(ended.sum())


def rate(player: Iterator[int]) -> float:
    began, steps = time.perf_counter(), 0
    while (elapsed := time.perf_counter() - began) < SECONDS:
        steps += next(player)
    return steps / elapsed


def main() -> None:
    players = {
        "job-shop-lib": peer(),
        "jssp, single": single(),
        f"jssp, {VECTOR} at once": vector(),
    }
    rounds = [[rate(player) for player in players.values()] for _ in range(ROUNDS)]
    rates = [statistics.median(column) for column in zip(*rounds, strict=True)]
    for name, steps in zip(players, rates, strict=True):
        print(f"{name:18} {steps:9,.0f} steps/s  {steps / rates[0]:6,.0f} times")


if __name__ == "__main__":
    main()
