"""Trains sb3-contrib's MaskablePPO on `jssp/JobShop-v0`, and compares it with random play.

pip install sb3-contrib
python examples/maskable_ppo.py
"""

import argparse
import statistics
from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np
from sb3_contrib import MaskablePPO
from stable_baselines3.common.env_util import make_vec_env

import jssp

TEST_SHOPS = 100


def mean_makespan(size: str, choose: Callable[[Any, Any], Any]) -> float:
    """The mean over shops of `jssp.generate`, which training never meets."""
    makespans = []
    for index in range(TEST_SHOPS):
        env = gymnasium.make("jssp/JobShop-v0", shop=jssp.generate(size, index=index))
        observation, info = env.reset()
        ended = False
        while not ended:
            action = choose(observation, info["action_mask"])
            observation, _, ended, _, info = env.step(action)
        makespans.append(float(info["makespan"]))
    return statistics.fmean(makespans)


def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("--size", default="15x15")
    flags.add_argument("--steps", type=int, default=400_000)
    args = flags.parse_args()

    envs = make_vec_env(
        lambda: gymnasium.make("jssp/JobShop-v0", size=args.size), n_envs=64, seed=0
    )
    agent = MaskablePPO(
        "MlpPolicy", envs, n_steps=128, batch_size=1024, n_epochs=4, learning_rate=1e-3, seed=0
    )
    agent.learn(args.steps)

    rng = np.random.default_rng(0)

    def choose_at_random(observation: Any, mask: Any) -> Any:
        return rng.choice(np.flatnonzero(mask))

    def choose_by_agent(observation: Any, mask: Any) -> Any:
        action, _ = agent.predict(observation, action_masks=mask, deterministic=True)
        return action

    random = mean_makespan(args.size, choose_at_random)
    trained = mean_makespan(args.size, choose_by_agent)
    print(f"random play  {random:.0f}")
    print(f"MaskablePPO  {trained:.0f}, {1 - trained / random:.1%} shorter")


if __name__ == "__main__":
    main()
