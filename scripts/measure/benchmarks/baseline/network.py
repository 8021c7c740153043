"""The GIN and its heads, read from a jssp model file."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, Self

import torch
from safetensors import safe_open
from torch import Tensor

# The logit of a slot that holds no candidate. It is finite, since the entropy multiplies it by 0.
ABSENT = -1e9


@dataclass(frozen=True)
class Strategy:
    """How to evaluate a batch. It changes the speed and never the result."""

    # Graphs in one pass, or 0 for all of them.
    chunk: int = 0
    # Pass messages by batched matrix products, and not by gathers and scatters.
    dense: bool = False

    def split(self, indices: Tensor) -> Sequence[Tensor]:
        return list(indices.split(self.chunk or len(indices)))


@dataclass
class Embedding:
    # `h_v` of each candidate, and `h_G` of each graph.
    candidates: Tensor
    graphs: Tensor
    # Each candidate's graph, and its action among that graph's `actions` slots.
    owner: Tensor
    action: Tensor
    actions: int


class Graphs(Protocol):
    """A batch of observations of one view."""

    def __len__(self) -> int: ...
    def select(self, indices: Tensor) -> Self: ...
    def join(self, later: Sequence[Self]) -> Self: ...
    def embed(self, network: "Network", strategy: Strategy) -> Embedding: ...


class Network:
    def __init__(self, path: Path) -> None:
        with safe_open(path, "pt") as file:
            self.spec = json.loads(file.metadata()["jssp"])["policy"]
            names = [name for name in file.offset_keys() if name.endswith(("weight", "bias"))]
            self.weights = {name: file.get_tensor(name).clone().requires_grad_() for name in names}
        if (self.spec["pooling"], self.spec["epsilon"]) != ("mean", "fixed"):
            raise SystemExit(f"{path}: the baseline needs mean pooling and a fixed epsilon")
        self.layers: int = self.spec["layers"]

    def linear(self, name: str, x: Tensor) -> Tensor:
        return torch.addmm(self.weights[f"{name}.bias"], x, self.weights[f"{name}.weight"])

    def mlp(self, layer: int, x: Tensor) -> Tensor:
        hidden = self.linear(f"gin.{layer}.first", x).relu_()
        return self.linear(f"gin.{layer}.second", hidden).relu_()

    def rest_of_head(self, head: str, first: Tensor) -> Tensor:
        second = self.linear(f"{head}.second", first.tanh_()).tanh_()
        return self.linear(f"{head}.output", second).squeeze(1) * self.spec["output_scale"]

    def __call__(self, graphs: Graphs, strategy: Strategy) -> tuple[Tensor, Tensor]:
        """The logits, a row for each graph, and the values."""
        h = graphs.embed(self, strategy)
        # The candidates of a graph share the half of the first layer that reads `h_G`.
        of_node, of_graph = self.weights["actor.first.weight"].chunk(2)
        context = torch.addmm(self.weights["actor.first.bias"], h.graphs, of_graph)
        first = torch.addmm(context.index_select(0, h.owner), h.candidates, of_node)
        logits = torch.full((len(graphs), h.actions), ABSENT)
        logits[h.owner, h.action] = self.rest_of_head("actor", first)
        return logits, self.rest_of_head("critic", self.linear("critic.first", h.graphs))
