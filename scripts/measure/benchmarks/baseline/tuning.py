"""Finds the fastest way to evaluate the network on this machine."""

import time
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
import torch

from .network import Network, Strategy
from .ppo import Batch
from .rollout import Config, draw_shops, play

# Graphs in a chunk: from those that fit the second-level cache to those that fit the third.
CHUNKS = {"full": (8, 16, 32, 64), "focus": (512, 1024, 2048)}


def best_seconds(work: Callable[[Strategy], object], strategy: Strategy, tries: int) -> float:
    def once() -> float:
        started = time.perf_counter()
        work(strategy)
        return time.perf_counter() - started

    return min(once() for _ in range(tries))


def tune(network: Network, config: Config) -> dict[str, Any]:
    """The best strategies for the rollout and the update, and the time of each one tried."""
    view = network.spec["view"]
    dense_choices = (True, False) if view == "full" else (False,)
    shops = draw_shops(network, config, np.random.default_rng(0))
    with torch.inference_mode():
        first = shops.observe()
        strategies = [Strategy(0, dense) for dense in dense_choices]
        for_rollout = min(
            strategies, key=lambda strategy: best_seconds(partial(network, first), strategy, 20)
        )

    batch = Batch(play(network, shops, for_rollout, config["reward"]["shaping_weight"]), config)
    minibatch = batch.minibatches()[0]

    def cost(strategy: Strategy) -> float:
        # Two of the largest chunks say as much about a chunk size as the whole minibatch does.
        sample = minibatch[: 2 * CHUNKS[view][-1]] if strategy.chunk else minibatch
        tries = 1 if view == "full" and not strategy.chunk else 3
        return best_seconds(partial(batch.accumulate, network, sample), strategy, tries) / len(
            sample
        )

    strategies = [Strategy(chunk, dense) for chunk in CHUNKS[view] for dense in dense_choices]
    costs = {strategy: cost(strategy) for strategy in strategies}
    whole = Strategy(0, min(costs, key=costs.__getitem__).dense)
    costs[whole] = cost(whole)
    return {
        "rollout": asdict(for_rollout),
        "update": asdict(min(costs, key=costs.__getitem__)),
        "tried": [asdict(strategy) | {"us": 1e6 * seconds} for strategy, seconds in costs.items()],
    }
