"""Plays a batch of episodes in step: one pass of the network for a decision of each."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from numpy import ndarray
from torch import Tensor

from .focus import FocusShops
from .full import FullShops
from .network import Graphs, Network, Strategy

Shops = FocusShops | FullShops
# The content of a run's config.toml.
Config = dict[str, Any]


@dataclass
class Rollout:
    """An array has an entry for each decision: every episode's first, then its second, and on."""

    graphs: Graphs
    actions: Tensor
    log_probabilities: Tensor
    values: Tensor
    rewards: ndarray
    episodes: ndarray
    # How many operations were scheduled before it.
    steps: ndarray
    network_seconds: float


def open_shops(network: Network, routes: ndarray, durations: ndarray) -> Shops:
    match network.spec["view"], network.spec["actions"], network.spec["clb_scale"]:
        case "focus", "active", _:
            return FocusShops(routes, durations)
        case "full", "all", "largest":
            return FullShops(routes, durations)
    raise SystemExit(f"the baseline has no simulator for {network.spec}")


def draw_shops(network: Network, config: Config, rng: np.random.Generator) -> Shops:
    """An update's instances, from Taillard's distribution."""
    ppo = config["ppo"]
    jobs, machines = map(int, config["sizes"][0].split("x"))
    instance_of = np.arange(ppo["episodes"]) // ppo["episodes_per_instance"]
    durations = rng.integers(1, 100, (instance_of[-1] + 1, jobs, machines))
    routes = rng.permuted(np.broadcast_to(np.arange(machines), durations.shape), axis=2)
    shops = open_shops(network, np.ascontiguousarray(routes[instance_of]), durations[instance_of])
    if (config["reward"]["shaping"], config["reward"]["terminal"]) != shops.REWARD:
        raise SystemExit(f"the baseline does not have the reward {config['reward']} in this view")
    return shops


@torch.inference_mode()
def play(
    network: Network, shops: Shops, strategy: Strategy, shaping_weight: float, greedy: bool = False
) -> Rollout:
    observed: list[Graphs] = []
    outputs = []
    records = []
    network_seconds = 0.0
    while len(live := shops.live):
        graphs = shops.observe()
        steps = shops.done.sum(1)[live]
        started = time.perf_counter()
        logits, values = network(graphs, strategy)
        network_seconds += time.perf_counter() - started
        log_p = logits.log_softmax(1)
        # The Gumbel-max trick, which is quicker than `multinomial`.
        scores = logits if greedy else log_p - torch.rand_like(log_p).log_().neg_().log_()
        actions = scores.argmax(1)
        rewards = shops.step(actions.numpy(), shaping_weight)
        observed.append(graphs)
        outputs.append((actions, log_p.gather(1, actions[:, None])[:, 0], values))
        records.append((rewards, live, steps))
    actions, log_probabilities, values = map(torch.cat, zip(*outputs, strict=True))
    rewards, episodes, steps = map(np.concatenate, zip(*records, strict=True))
    joined = observed[0].join(observed[1:])
    return Rollout(
        joined, actions, log_probabilities, values, rewards, episodes, steps, network_seconds
    )
