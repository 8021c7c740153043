"""The default view: the contested machine and its candidates, under the action set `active`.

It follows `policy/src/views`, without the shortcuts for shops of over a thousand operations.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import torch
from numpy import ndarray
from torch import Tensor

from .focus_features import FEATURES, describe
from .focus_simulator import COMING, State, advance
from .network import Embedding, Network, Strategy


@dataclass
class FocusGraphs:
    """Candidates lie end to end: padding would multiply the work several times."""

    candidates: Tensor
    machines: Tensor
    counts: Tensor

    def __len__(self) -> int:
        return len(self.counts)

    @cached_property
    def firsts(self) -> Tensor:
        """The row of each graph's first candidate."""
        return self.counts.cumsum(0) - self.counts

    def select(self, indices: Tensor) -> "FocusGraphs":
        counts = self.counts[indices]
        shifts = (self.firsts[indices] - (counts.cumsum(0) - counts)).repeat_interleave(counts)
        candidates = self.candidates.index_select(0, shifts + torch.arange(len(shifts)))
        return FocusGraphs(candidates, self.machines.index_select(0, indices), counts)

    def join(self, later: Sequence["FocusGraphs"]) -> "FocusGraphs":
        fields = ((graphs.candidates, graphs.machines, graphs.counts) for graphs in (self, *later))
        return FocusGraphs(*map(torch.cat, zip(*fields, strict=True)))

    def embed(self, network: Network, strategy: Strategy) -> Embedding:
        owner = torch.repeat_interleave(self.counts)
        counts = self.counts[:, None].float()
        candidates = self.candidates
        machines = self.machines
        for layer in range(network.layers):
            total = torch.zeros_like(machines).index_add_(0, owner, candidates)
            candidates = network.mlp(layer, machines.index_select(0, owner).add_(candidates))
            machines = network.mlp(layer, torch.addcdiv(machines, total, counts))
        pooled = machines.index_add(0, owner, candidates) / (counts + 1)
        action = torch.arange(len(owner)) - self.firsts[owner]
        return Embedding(candidates, pooled, owner, action, int(self.counts.max()))


class FocusShops:
    REWARD = ("bound", "none")

    def __init__(self, routes: ndarray, durations: ndarray) -> None:
        episodes, jobs, machines = routes.shape

        def zeros(*shape: int) -> ndarray:
            return np.zeros((episodes, *shape), np.int64)

        self.done = zeros(jobs)
        self.free = zeros(machines)
        self.state = State(
            routes=routes,
            durations=durations,
            mean_duration=durations.mean((1, 2)),
            done=self.done,
            ready=zeros(jobs),
            work=durations.sum(2),
            free=self.free,
            forecast=zeros(machines, COMING + 1),
            bound=zeros(),
            shown=zeros(jobs),
            counts=zeros(),
        )
        advance(self.state, np.arange(episodes), np.arange(0))
        self.live = np.flatnonzero(self.state.counts)

    def observe(self) -> FocusGraphs:
        counts = self.state.counts[self.live]
        candidates = np.zeros((counts.sum(), FEATURES), np.float32)
        machines = np.zeros((len(counts), FEATURES), np.float32)
        describe(self.state, self.live, candidates, machines)
        return FocusGraphs(*map(torch.from_numpy, (candidates, machines, counts)))

    def step(self, actions: ndarray, shaping_weight: float) -> ndarray:
        state = self.state
        live = self.live
        before = state.bound[live]
        advance(state, live, actions)
        self.live = np.flatnonzero(state.counts)
        return shaping_weight * (before - state.bound[live]) / state.mean_duration[live]
