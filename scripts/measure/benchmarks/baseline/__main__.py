"""The baseline's commands. A request comes as JSON in the one argument, and JSON is printed."""

import json
import resource
import sys
import time
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import torch

from ..harness import megabytes
from .matmul import best_rate
from .network import Network, Strategy
from .ppo import Optimiser
from .rollout import Config, draw_shops, open_shops, play
from .tuning import tune


def greedy_makespans(model: str, instances: list[list[list[list[int]]]]) -> list[int]:
    """An instance is a list of jobs, and a job a list of `[machine, duration]`."""
    network = Network(Path(model))
    steps = np.array(instances)
    shops = open_shops(network, routes=steps[..., 0].copy(), durations=steps[..., 1].copy())
    play(network, shops, Strategy(dense=True), shaping_weight=1.0, greedy=True)
    return list(shops.free.max(1).tolist())


def train(
    network: Network, config: Config, strategies: dict[str, Any], updates: int
) -> list[dict[str, float]]:
    """Returns the times and the losses of each update."""
    rng = np.random.default_rng(0)
    records = []
    optimiser = Optimiser(network, config, Strategy(**strategies["update"]))
    loaded = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    for _ in range(updates):
        started = time.perf_counter()
        shops = draw_shops(network, config, rng)
        rollout = play(
            network, shops, Strategy(**strategies["rollout"]), config["reward"]["shaping_weight"]
        )
        played = time.perf_counter()
        value_loss, entropy = optimiser.update(rollout)
        records.append(
            {
                "decisions": len(rollout.rewards),
                "rollout": played - started,
                "network": rollout.network_seconds,
                "update": time.perf_counter() - played,
                "return": float(rollout.rewards.sum()) / config["ppo"]["episodes"],
                "value_loss": value_loss,
                "entropy": entropy,
                "loaded_mb": megabytes(loaded),
            }
        )
    return records


def answer(request: dict[str, Any]) -> object:
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    torch.set_num_threads(request["threads"])
    if request["command"] == "matmul":
        return {
            "path": torch.__version__,
            "one": best_rate(1),
            "all": best_rate(request["threads"]),
        }
    if request["command"] == "greedy":
        return [greedy_makespans(model, request["instances"]) for model in request["models"]]
    run = Path(request["run"])
    network = Network(run / "model.safetensors")
    config = tomllib.loads((run / "config.toml").read_text())
    if request["command"] == "tune":
        return tune(network, config)
    return train(network, config, request["strategies"], request["updates"])


if __name__ == "__main__":
    print(json.dumps(answer(json.loads(sys.argv[1]))))
