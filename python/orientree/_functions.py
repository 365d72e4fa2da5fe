"""Set functions bound to one graph's node numbers: plain arrays that pickle, and that the core can take."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from orientree import _core
from orientree._checks import Floats, Indices

#: Groups of nodes, as a node and its group's number for each membership.
Memberships = tuple[Indices, Indices]


class Sinks(NamedTuple):
    """Free arcs to new nodes, and a prize for every node, old or new."""

    tails: Indices
    heads: Indices
    prizes: Floats


class Function(ABC):
    @abstractmethod
    def native(self, control: _core.Control) -> _core.Reward: ...

    def groups(self) -> Memberships | None:
        """Groups such that the full value is reached exactly by a node of each, if the function has them."""
        return None

    def sinks(self, first: int) -> Sinks | None:
        """The function as prizes, with new nodes numbered from `first`, if it can be put so."""
        return None


@dataclass(frozen=True, eq=False)
class Prizes(Function):
    prizes: Floats

    def native(self, control: _core.Control) -> _core.Reward:
        return _core.Reward.modular(self.prizes)

    def groups(self) -> Memberships:
        nodes = np.flatnonzero(self.prizes).astype(np.uint32)
        return nodes, nodes

    def sinks(self, first: int) -> Sinks:
        no_arcs = np.zeros(0, dtype=np.uint32)
        return Sinks(no_arcs, no_arcs, np.pad(self.prizes, (0, first - len(self.prizes))))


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

    def sinks(self, first: int) -> Sinks:
        return Sinks(self.nodes, self.elements + np.uint32(first), np.pad(self.weights, (first, 0)))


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

    def sinks(self, first: int) -> Sinks:
        """A chain for each client, best node first. Each link's prize is its step down to the next similarity."""
        order = np.lexsort((-self.values, self.clients))
        values, links = self.values[order], first + np.arange(len(order), dtype=np.uint32)
        goes_on = np.flatnonzero(self.clients[order][1:] == self.clients[order][:-1])
        values[goes_on] -= values[goes_on + 1]
        tails, heads = np.concatenate([self.nodes[order], links[goes_on]]), np.concatenate([links, links[goes_on + 1]])
        return Sinks(tails, heads, np.pad(values, (first, 0)))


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

    def sinks(self, first: int) -> Sinks | None:
        total = NO_REWARD.sinks(first)
        for weight, term in self.terms:
            if (more := term.sinks(len(total.prizes))) is None:
                return None
            prizes = weight * more.prizes + np.pad(total.prizes, (0, len(more.prizes) - len(total.prizes)))
            total = Sinks(np.concatenate([total.tails, more.tails]), np.concatenate([total.heads, more.heads]), prizes)
        return total


@dataclass(frozen=True, eq=False)
class Oracle(Function):
    function: Callable[[frozenset[Any]], Any]
    labels: Sequence[Hashable]

    def native(self, control: _core.Control) -> _core.Reward:
        return _core.Reward.oracle(self.function, self.labels, control)


NO_REWARD = Prizes(np.zeros(0))
