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

SECONDS = 2.0
ROUNDS = 5
VECTOR_SIZE = 256

# A player plays for ever, and yields how many steps it has just made.
Player = Iterator[int]


def job_shop_lib_player() -> Player:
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


def single_player() -> Player:
    env = gymnasium.make("jssp/JobShop-v0", shop=jssp.read("ta01"))
    while True:
        _, info = env.reset()
        ended = False
        while not ended:
            # The allowed actions are always the first rows.
            allowed = np.count_nonzero(info["action_mask"])
            _, _, ended, _, info = env.step(int(random.random() * allowed))
            yield 1


def vector_player() -> Player:
    envs = gymnasium.make_vec("jssp/JobShop-v0", num_envs=VECTOR_SIZE, shop=jssp.read("ta01"))
    rng = np.random.default_rng(0)
    _, info = envs.reset()
    while True:
        _, _, ended, _, info = envs.step(rng.integers(info["action_mask"].sum(axis=1)))
        # One that has ended spends its next step on resetting.
        yield VECTOR_SIZE - int(ended.sum())


def rate(player: Player) -> float:
    began = time.perf_counter()
    steps = 0
    while (elapsed := time.perf_counter() - began) < SECONDS:
        steps += next(player)
    return steps / elapsed


def main() -> None:
    players = {
        "job-shop-lib": job_shop_lib_player(),
        "jssp, single": single_player(),
        f"jssp, {VECTOR_SIZE} at once": vector_player(),
    }
    # The players take turns, so that noise falls on all of them alike.
    rates: dict[str, list[float]] = {name: [] for name in players}
    for _ in range(ROUNDS):
        for name, player in players.items():
            rates[name].append(rate(player))
    baseline = statistics.median(rates["job-shop-lib"])
    for name in players:
        steps = statistics.median(rates[name])
        print(f"{name:18} {steps:9,.0f} steps/s  {steps / baseline:6,.0f} times")


if __name__ == "__main__":
    main()
