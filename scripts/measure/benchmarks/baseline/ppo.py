"""Advantages and the update, as in `learner/src/ppo`."""

import numpy as np
import torch
from numba import njit
from numpy import ndarray
from torch import Tensor

from .network import Network, Strategy
from .rollout import Config, Rollout


@njit(cache=True)
def gae(rewards: ndarray, values: ndarray, episodes: ndarray, gamma: float, lam: float) -> ndarray:
    """Generalised advantage estimation, over the interleaved decisions of many episodes."""
    advantages = np.empty(len(rewards))
    next_value = np.zeros(episodes.max() + 1)
    next_advantage = np.zeros(episodes.max() + 1)
    for i in range(len(rewards) - 1, -1, -1):
        e = episodes[i]
        delta = rewards[i] + gamma * next_value[e] - values[i]
        advantages[i] = delta + gamma * lam * next_advantage[e]
        next_value[e] = values[i]
        next_advantage[e] = advantages[i]
    return advantages


@njit(cache=True)
def subtract_group_baseline(
    advantages: ndarray, episodes: ndarray, steps: ndarray, group: int
) -> None:
    """Subtracts the mean advantage that the instance's other episodes had at equal progress."""
    totals = np.zeros((episodes.max() // group + 1, steps.max() + 1))
    reached = np.zeros(episodes.max() + 1, np.int64)
    for i, e in enumerate(episodes):
        totals[e // group, reached[e] : steps[i] + 1] += advantages[i]
        reached[e] = steps[i] + 1
    for i, e in enumerate(episodes):
        advantages[i] -= (totals[e // group, steps[i]] - advantages[i]) / (group - 1)


class Batch:
    """A rollout with its advantages."""

    def __init__(self, rollout: Rollout, config: Config) -> None:
        self.rollout = rollout
        self.ppo = config["ppo"]
        values = rollout.values.numpy()
        group = self.ppo["episodes_per_instance"]
        advantages = gae(
            rollout.rewards, values, rollout.episodes, self.ppo["gamma"], self.ppo["lambda"]
        )
        self.targets = torch.from_numpy(advantages + values).float()
        if group > 1:
            subtract_group_baseline(advantages, rollout.episodes, rollout.steps, group)
        advantages = (advantages - advantages.mean()) / (advantages.std(ddof=1) + 1e-8)
        self.advantages = torch.from_numpy(advantages).float()

    def minibatches(self) -> list[Tensor]:
        """Random minibatches. Each is sorted, so that it reads memory in order."""
        parts = torch.randperm(len(self.targets)).tensor_split(self.ppo["minibatches"])
        return [part.sort().values for part in parts]

    def accumulate(self, network: Network, minibatch: Tensor, strategy: Strategy) -> Tensor:
        """Adds the minibatch's gradient to the weights'. Returns its value loss and entropy."""
        rollout = self.rollout
        clip = self.ppo["clip"]
        means = torch.zeros(2)
        for chunk in strategy.split(minibatch):
            logits, values = network(rollout.graphs.select(chunk), strategy)
            log_p = logits.log_softmax(1)
            advantages = self.advantages[chunk]
            taken = log_p.gather(1, rollout.actions[chunk, None])[:, 0]
            ratio = (taken - rollout.log_probabilities[chunk]).exp()
            gain = torch.minimum(ratio * advantages, ratio.clamp(1 - clip, 1 + clip) * advantages)
            value = torch.nn.functional.smooth_l1_loss(values, self.targets[chunk], reduction="sum")
            entropy = -(logits.softmax(1) * log_p).sum()
            loss = self.ppo["value_weight"] * value - self.ppo["entropy"] * entropy - gain.sum()
            (loss / len(minibatch)).backward()
            means += torch.stack([value.detach(), entropy.detach()]) / len(minibatch)
        return means


class Optimiser:
    def __init__(self, network: Network, config: Config, strategy: Strategy) -> None:
        self.network = network
        self.config = config
        self.strategy = strategy
        self.weights = list(network.weights.values())
        self.adam = torch.optim.Adam(self.weights, config["ppo"]["learning_rate"], fused=True)

    def update(self, rollout: Rollout) -> list[float]:
        """Returns the mean value loss and entropy."""
        batch = Batch(rollout, self.config)
        ppo = self.config["ppo"]
        means = []
        for _ in range(ppo["epochs"]):
            for minibatch in batch.minibatches():
                self.adam.zero_grad()
                means.append(batch.accumulate(self.network, minibatch, self.strategy))
                torch.nn.utils.clip_grad_norm_(self.weights, ppo["max_gradient_norm"], foreach=True)
                self.adam.step()
        return list(torch.stack(means).mean(0).tolist())
