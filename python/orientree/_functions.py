"""Set functions bound to one graph's node numbers: plain arrays that pickle, and that the core can take."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from orientree import _core
from orientree._base import checks
from orientree._base.checks import Floats, Indices
from orientree._base.sets import among, ascending
from orientree._base.types import GainsFunction

#: Groups of nodes, as a node and its group's number for each membership.
Memberships = tuple[Indices, Indices]


class Sinks(NamedTuple):
    """Free arcs to new nodes, and a prize for every node, old or new."""

    tails: Indices
    heads: Indices
    prizes: Floats


class Entries(NamedTuple):
    """A sparse matrix with a column for each node."""

    rows: Indices
    nodes: Indices
    values: Floats


class Function(ABC):
    @abstractmethod
    def native(self, control: _core.Control) -> _core.Reward: ...

    def groups(self) -> Memberships | None:
        """Groups such that the full value is reached exactly by a node of each, if the function has them."""
        return None

    @property
    def slow(self) -> bool:
        """Whether it calls the user's code."""
        return False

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
        return _core.Reward.facility_location(self.count, (self.clients, self.nodes, self.values))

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
class Detections(Function):
    count: int
    entries: Entries
    weights: Floats

    def native(self, control: _core.Control) -> _core.Reward:
        return _core.Reward.probabilistic(self.count, self.entries, self.weights)

    def groups(self) -> Memberships:
        """A row that some node is sure to detect needs one such node. Any other needs all of its nodes."""
        rows, nodes, values = (column[self.weights[self.entries.rows] > 0] for column in self.entries)
        sure = values == 1
        needed = ascending(nodes[~among(rows, rows[sure])])
        return np.concatenate([needed, nodes[sure]]), np.concatenate([needed, self.count + rows[sure]])


@dataclass(frozen=True, eq=False)
class Features(Function):
    count: int
    entries: Entries
    weights: Floats
    #: "sqrt", "log1p" or "cap".
    function: str
    caps: Floats

    def native(self, control: _core.Control) -> _core.Reward:
        return _core.Reward.concave(self.count, self.entries, self.weights, self.function, self.caps)

    def groups(self) -> Memberships | None:
        needed = ascending(self.entries.nodes[self.weights[self.entries.rows] > 0])
        return None if self.function == "cap" else (needed, needed)


@dataclass(frozen=True, eq=False)
class Readings(Function):
    count: int
    sites: Indices
    covariance: Floats
    noise: float

    def native(self, control: _core.Control) -> _core.Reward:
        return _core.Reward.information(self.count, self.sites, self.covariance.ravel(), self.noise)

    def groups(self) -> Memberships:
        needed = self.sites[np.diag(self.covariance) > 0]
        return needed, needed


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

    @property
    def slow(self) -> bool:
        return any(term.slow for _, term in self.terms)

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
    gains: GainsFunction | None = None

    def native(self, control: _core.Control) -> _core.Reward:
        return _core.Reward.oracle(self.function, self.labels, control, None if self.gains is None else self._gains)

    @property
    def slow(self) -> bool:
        return True

    def _gains(self, nodes: frozenset[Any], candidates: list[Any]) -> Floats:
        assert self.gains is not None
        count, answer = len(candidates), self.gains(nodes, candidates)
        if isinstance(answer, Mapping | Set):
            raise TypeError(f"gains must return its numbers in the candidates' order, not as a {type(answer).__name__}")
        gains = checks.floats(answer, "what gains returns")
        if len(gains) != count:
            raise ValueError(f"gains must return a number for each of {count} candidates, but returns {len(gains)}")
        return gains


NO_REWARD = Prizes(np.zeros(0))
