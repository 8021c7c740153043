"""The paper's view: a node for every operation and machine, and the action set `all`.

`clb` is the lower bound on an operation's completion, and `route` the operations in each job.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from numba import njit
from numpy import ndarray
from torch import Tensor

from .network import Embedding, Network, Strategy

# The columns of a node's features.
CLB, IS_SCHEDULED, SHARE_DONE, IS_OPERATION, IS_MACHINE = range(5)
FEATURES = 5


def gather(
    operations: Tensor, machines: Tensor, links: Tensor, route: int, backwards: bool
) -> tuple[Tensor, Tensor]:
    """Each node plus its in-neighbours. `links` is an incidence matrix or a list of machines."""
    width = operations.shape[1]
    if links.is_floating_point():
        shape = (len(links), -1, width)
        by_graph = operations.view(shape)
        machines = machines.view(shape)
        to_operations = torch.bmm(links, machines).view(-1, width)
        to_machines = torch.baddbmm(machines, links.mT, by_graph).view(-1, width)
    else:
        to_operations = machines.index_select(0, links)
        to_machines = machines.index_add(0, links, operations)
    to_operations += operations
    # Each operation also hears the one before it in its job.
    source = operations.view(-1, route, width)
    target = to_operations.view(-1, route, width)
    if backwards:
        target[:, :-1].add_(source[:, 1:])
    else:
        target[:, 1:].add_(source[:, :-1])
    return to_operations, to_machines


class Gather(torch.autograd.Function):
    """`gather` with its own transpose as its backward, which spares autograd's copies of slices."""

    @staticmethod
    def forward(
        context: Any, operations: Tensor, machines: Tensor, links: Tensor, route: int
    ) -> tuple[Tensor, Tensor]:
        context.wiring = (links, route)
        return gather(operations, machines, links, route, backwards=False)

    @staticmethod
    def backward(context: Any, operations: Tensor, machines: Tensor) -> tuple[Tensor | None, ...]:
        links, route = context.wiring
        gradients = gather(
            operations.contiguous(), machines.contiguous(), links, route, backwards=True
        )
        return (*gradients, None, None)


@dataclass
class FullGraphs:
    # [graphs, operations, features] and [graphs, machines, features].
    operations: Tensor
    machines: Tensor
    # [graphs, operations]: each operation's machine.
    routes: Tensor
    # [graphs, jobs]: how many of each job's operations are scheduled.
    done: Tensor

    def __len__(self) -> int:
        return len(self.done)

    def select(self, indices: Tensor) -> "FullGraphs":
        return FullGraphs(*(field.index_select(0, indices) for field in vars(self).values()))

    def join(self, later: Sequence["FullGraphs"]) -> "FullGraphs":
        fields = zip(*(vars(graphs).values() for graphs in (self, *later)), strict=True)
        return FullGraphs(*map(torch.cat, fields))

    def embed(self, network: Network, strategy: Strategy) -> Embedding:
        count, size = self.routes.shape
        route = self.machines.shape[1]
        if strategy.dense:
            links = torch.zeros(count, size, route).scatter_(2, self.routes[:, :, None], 1.0)
        else:
            links = (self.routes + route * torch.arange(count)[:, None]).view(-1)
        operations = self.operations.view(-1, FEATURES)
        machines = self.machines.view(-1, FEATURES)
        for layer in range(network.layers):
            operations, machines = Gather.apply(operations, machines, links, route)
            operations = network.mlp(layer, operations)
            machines = network.mlp(layer, machines)
        total = operations.view(count, size, -1).sum(1) + machines.view(count, route, -1).sum(1)
        owner, job = (self.done < route).nonzero(as_tuple=True)
        candidates = operations.index_select(0, owner * size + job * route + self.done[owner, job])
        return Embedding(candidates, total / (size + route), owner, job, self.done.shape[1])


@njit(cache=True)
def describe(
    routes: ndarray, clb: ndarray, done: ndarray, operations: ndarray, machines: ndarray
) -> None:
    episodes, jobs, route = routes.shape
    for e in range(episodes):
        scale = 1.0 / (clb[e, :, -1].max() + 1)
        machines[e, :, CLB] = scale
        machines[e, :, IS_MACHINE] = 1.0
        for job in range(jobs):
            for k in range(route):
                operations[e, job * route + k, CLB] = (clb[e, job, k] + 1) * scale
                operations[e, job * route + k, IS_OPERATION] = 1.0
            for k in range(done[e, job]):
                operations[e, job * route + k, IS_SCHEDULED] = 1.0
                machines[e, routes[e, job, k], SHARE_DONE] += 1.0 / jobs


@njit(cache=True)
def schedule(
    routes: ndarray, durations: ndarray, clb: ndarray, done: ndarray, free: ndarray, jobs: ndarray
) -> ndarray:
    """Appends a job's next operation in each episode, and returns the spreads."""
    spreads = np.empty(len(jobs))
    for e, job in enumerate(jobs):
        k = done[e, job]
        machine = routes[e, job, k]
        job_ready = clb[e, job, k] - durations[e, job, k]
        clb[e, job, k:] += max(0, free[e, machine] - job_ready)
        free[e, machine] = clb[e, job, k]
        done[e, job] += 1
        spreads[e] = clb[e, :, -1].max() - clb[e].mean()
    return spreads


class FullShops:
    """Episodes of equal length, so all of them are live until all are complete."""

    REWARD = ("spread", "makespan")

    def __init__(self, routes: ndarray, durations: ndarray) -> None:
        episodes, jobs, machines = routes.shape
        self.routes = routes
        self.durations = durations
        self.clb = durations.cumsum(2)
        self.done = np.zeros((episodes, jobs), np.int64)
        self.free = np.zeros((episodes, machines), np.int64)
        self.live = np.arange(episodes)
        loads = np.take_along_axis(durations, routes.argsort(2), 2).sum(1)
        self.bound = np.maximum(loads.max(1), self.clb[:, :, -1].max(1))
        self.spread = self.clb.max((1, 2)) - self.clb.mean((1, 2))

    def observe(self) -> FullGraphs:
        episodes, jobs, route = self.routes.shape
        operations = np.zeros((episodes, jobs * route, FEATURES), np.float32)
        machines = np.zeros((episodes, route, FEATURES), np.float32)
        describe(self.routes, self.clb, self.done, operations, machines)
        fields = (operations, machines, self.routes.reshape(episodes, -1), self.done.copy())
        return FullGraphs(*map(torch.from_numpy, fields))

    def step(self, actions: ndarray, shaping_weight: float) -> ndarray:
        before = self.spread
        self.spread = schedule(self.routes, self.durations, self.clb, self.done, self.free, actions)
        rewards = shaping_weight * (before - self.spread) / self.bound
        if self.done[0].sum() == self.routes[0].size:
            self.live = self.live[:0]
            rewards -= self.free.max(1) / (5 * self.bound)
        return rewards
