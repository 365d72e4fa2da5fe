"""Set functions bound to one graph's node numbers: plain arrays that pickle, and that the core can take."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from orientree import _core
from orientree._checks import Floats, Indices

#: Groups of nodes, as a node and its group's number for each membership.
Memberships = tuple[Indices, Indices]


class Function(ABC):
    @abstractmethod
    def native(self, control: _core.Control) -> _core.Reward: ...

    def groups(self) -> Memberships | None:
        """Groups such that the full value is reached exactly by a node of each, if the function has them."""
        return None


@dataclass(frozen=True, eq=False)
class Prizes(Function):
    prizes: Floats

    def native(self, control: _core.Control) -> _core.Reward:
        return _core.Reward.modular(self.prizes)

    def groups(self) -> Memberships:
        nodes = np.flatnonzero(self.prizes).astype(np.uint32)
        return nodes, nodes


@dataclass(frozen=True, eq=False)
class Covers(Function):
    count: int
    nodes: Indices
    elements: Indices
    weights: Floats

    def native(self, control: _core.Control) -> _core.Reward:
        return _core.Reward.coverage(self.count, self.nodes, self.elements, self.weights)

    def groups(self) -> Memberships:
        counts = self.weights[self.elements] > 0
        return self.nodes[counts], self.elements[counts]


@dataclass(frozen=True, eq=False)
class Similarities(Function):
    count: int
    clients: Indices
    nodes: Indices
    values: Floats

    def native(self, control: _core.Control) -> _core.Reward:
        return _core.Reward.facility_location(self.count, self.clients, self.nodes, self.values)

    def groups(self) -> Memberships:
        best = np.zeros(int(self.clients.max(initial=0)) + 1)
        np.maximum.at(best, self.clients, self.values)
        top = self.values == best[self.clients]
        return self.nodes[top], self.clients[top]


@dataclass(frozen=True, eq=False)
class Blocks(Function):
    blocks: Indices
    capacities: Indices

    def native(self, control: _core.Control) -> _core.Reward:
        return _core.Reward.partition(self.blocks, self.capacities)


@dataclass(frozen=True, eq=False)
class Edges(Function):
    first: Indices
    second: Indices

    def native(self, control: _core.Control) -> _core.Reward:
        return _core.Reward.graphic(self.first, self.second)


@dataclass(frozen=True, eq=False)
class Vectors(Function):
    vectors: Floats

    def native(self, control: _core.Control) -> _core.Reward:
        count, dimension = self.vectors.shape
        return _core.Reward.linear(count, dimension, self.vectors.ravel())


@dataclass(frozen=True, eq=False)
class Terms(Function):
    count: int
    terms: tuple[tuple[float, Function], ...]

    def native(self, control: _core.Control) -> _core.Reward:
        return _core.Reward.sum(self.count, [(weight, term.native(control)) for weight, term in self.terms])


@dataclass(frozen=True, eq=False)
class Oracle(Function):
    function: Callable[[frozenset[Any]], float]
    labels: Sequence[Hashable]

    def native(self, control: _core.Control) -> _core.Reward:
        return _core.Reward.oracle(self.function, self.labels, control)


NO_REWARD = Prizes(np.zeros(0))
