"""Advantages and the update, as in `learner/src/ppo`."""

import numpy as np
import torch
from numba import njit
from numpy import ndarray
from torch import Tensor

from .network import Network, Plan
from .rollout import Config, Rollout


@njit(cache=True)
def gae(rewards: ndarray, values: ndarray, episodes: ndarray, gamma: float, lam: float) -> ndarray:
    advantages = np.empty(len(rewards))
    next_value, next_advantage = np.zeros(episodes.max() + 1), np.zeros(episodes.max() + 1)
    for i in range(len(rewards) - 1, -1, -1):
        e = episodes[i]
        delta = rewards[i] + gamma * next_value[e] - values[i]
        advantages[i] = delta + gamma * lam * next_advantage[e]
        next_value[e], next_advantage[e] = values[i], advantages[i]
    return advantages


@njit(cache=True)
def subtract_siblings(advantages: ndarray, episodes: ndarray, steps: ndarray, group: int) -> None:
    """The baseline from an instance's other episodes, at equal progress."""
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
        self.rollout, self.ppo = rollout, config["ppo"]
        values, group = rollout.values.numpy(), self.ppo["episodes_per_instance"]
        found = gae(
            rollout.rewards, values, rollout.episodes, self.ppo["gamma"], self.ppo["lambda"]
        )
        self.targets = torch.from_numpy(found + values).float()
        if group > 1:
            subtract_siblings(found, rollout.episodes, rollout.steps, group)
        found = (found - found.mean()) / (found.std(ddof=1) + 1e-8)
        self.advantages = torch.from_numpy(found).float()

    def deal(self) -> list[Tensor]:
        """Minibatches at random, each in the order of memory."""
        hands = torch.randperm(len(self.targets)).tensor_split(self.ppo["minibatches"])
        return [hand.sort().values for hand in hands]

    def accumulate(self, network: Network, minibatch: Tensor, plan: Plan) -> Tensor:
        """Adds the minibatch's gradient to the weights'. Returns its value loss and entropy."""
        rollout, clip, means = self.rollout, self.ppo["clip"], torch.zeros(2)
        for chunk in plan.split(minibatch):
            logits, values = network(rollout.graphs.select(chunk), plan)
            log_p, advantages = logits.log_softmax(1), self.advantages[chunk]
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
    def __init__(self, network: Network, config: Config, plan: Plan) -> None:
        self.network, self.config, self.plan = network, config, plan
        self.weights = list(network.weights.values())
        self.adam = torch.optim.Adam(self.weights, config["ppo"]["learning_rate"], fused=True)

    def update(self, rollout: Rollout) -> list[float]:
        """Returns the mean value loss and entropy."""
        batch, ppo, means = Batch(rollout, self.config), self.config["ppo"], []
        for _ in range(ppo["epochs"]):
            for minibatch in batch.deal():
                self.adam.zero_grad()
                means.append(batch.accumulate(self.network, minibatch, self.plan))
                torch.nn.utils.clip_grad_norm_(self.weights, ppo["max_gradient_norm"], foreach=True)
                self.adam.step()
        return list(torch.stack(means).mean(0).tolist())
