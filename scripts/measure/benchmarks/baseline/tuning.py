"""Finds the fastest way to evaluate the network on this machine."""

import time
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
import torch

from .network import Network, Plan
from .ppo import Batch
from .rollout import Config, draw_shops, play

# Graphs in a chunk: from those that fit the second-level cache to those that fit the third.
CHUNKS = {"full": (8, 16, 32, 64), "focus": (512, 1024, 2048)}


def seconds(work: Callable[[Plan], object], plan: Plan, tries: int) -> float:
    def once() -> float:
        started = time.perf_counter()
        work(plan)
        return time.perf_counter() - started

    return min(once() for _ in range(tries))


def tune(network: Network, config: Config) -> dict[str, Any]:
    """The best plans for the rollout and the update, and the time per decision of all tried."""
    view = network.spec["view"]
    kinds = (True, False) if view == "full" else (False,)
    shops = draw_shops(network, config, np.random.default_rng(0))
    with torch.inference_mode():
        first = shops.observe()
        plans = [Plan(0, dense) for dense in kinds]
        acting = min(plans, key=lambda plan: seconds(partial(network, first), plan, 20))

    batch = Batch(play(network, shops, acting, config["reward"]["shaping_weight"]), config)
    minibatch = batch.deal()[0]

    def cost(plan: Plan) -> float:
        # Two of the largest chunks say as much about a chunk size as the whole minibatch does.
        sample = minibatch[: 2 * CHUNKS[view][-1]] if plan.chunk else minibatch
        tries = 1 if view == "full" and not plan.chunk else 3
        return seconds(partial(batch.accumulate, network, sample), plan, tries) / len(sample)

    plans = [Plan(chunk, dense) for chunk in CHUNKS[view] for dense in kinds]
    costs = {plan: cost(plan) for plan in plans}
    whole = Plan(0, min(costs, key=costs.__getitem__).dense)
    costs[whole] = cost(whole)
    return {
        "rollout": asdict(acting),
        "update": asdict(min(costs, key=costs.__getitem__)),
        "tried": [asdict(plan) | {"us": 1e6 * found} for plan, found in costs.items()],
    }
