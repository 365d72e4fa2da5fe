"""Matroid ranks: the size of the largest independent set among the tree's nodes."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from orientree import _functions
from orientree._base import checks
from orientree._base.checks import MAX_NODES, NONE, Floats, Indices
from orientree._base.types import Integer, Keyed, NodeData, Number
from orientree._graph import Graph
from orientree.rewards._base import Reward, entries, snapshot


def _capacity(value: Any, name: str) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return min(checks.whole(value, name), MAX_NODES)


def _like(data: Any, values: list[Any]) -> Any:
    """New values under a snapshot's keys."""
    return dict(zip(data, values, strict=True)) if isinstance(data, dict) else values


class UniformMatroid(Reward):
    """The number of nodes, the root included, up to `k`.

    Args:
        k: The most nodes that count; a whole number.

    Raises:
        TypeError: If `k` is not a whole number.
        ValueError: If it is negative.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> reward = ot.rewards.UniformMatroid(2)
        >>> ot.Orienteering(graph, 0, 3, reward).evaluate([0, 1])
        2.0
    """

    _k: int

    def __init__(self, k: Number) -> None:
        self._set(_k=_capacity(k, "k"))

    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        return _functions.Blocks(np.zeros(graph.num_nodes, dtype=np.uint32), np.array([self._k], dtype=np.uint32))


class PartitionMatroid(Reward):
    """The number of nodes of each block, up to its capacity, summed over the blocks.

    Args:
        blocks: The name of each node's block. A node that it leaves out, or gives None, is a loop and adds nothing.
        capacities: A mapping from blocks, one integer for all, or a sequence if the blocks are `0..k-1`; then -1 marks
            a loop too.

    Raises:
        TypeError: If a block's name is not hashable, or a capacity is not a whole number.
        ValueError: If a block has no capacity, or a negative one.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> reward = ot.rewards.PartitionMatroid(["east", "east", "west"], capacities=1)
        >>> ot.Orienteering(graph, 0, 3, reward).evaluate([0, 1])
        2.0
    """

    _blocks: Any
    _capacities: Indices

    def __init__(
        self,
        blocks: NodeData[Hashable],
        capacities: Integer | Number | Mapping[Any, Number] | Keyed[Number] | Iterable[Number],
    ) -> None:
        given = snapshot(blocks, "blocks")
        named = [block for _, block in entries(given)]
        if not all(isinstance(block, Hashable) for block in named):
            raise TypeError("blocks must name one block for each node, not list the nodes of each block")
        if isinstance(capacities, numbers.Real):
            capacities = dict.fromkeys((block for block in named if block not in (None, -1)), capacities)
        known = dict(entries(snapshot(capacities, "capacities")))
        number = {None: NONE, -1: NONE} | {block: index for index, block in enumerate(known)}
        if missing := [block for block in dict.fromkeys(named) if block not in number]:
            raise ValueError(f"capacities has no value for block {checks.listing(missing)}")
        sizes = [_capacity(capacity, f"capacities[{block!r}]") for block, capacity in known.items()]
        self._set(_blocks=_like(given, [number[block] for block in named]), _capacities=np.array(sizes, np.uint32))

    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        nodes, numbers = graph._node_items(self._blocks, f"{name} (blocks)")
        blocks = np.full(graph.num_nodes, NONE, dtype=np.uint32)
        blocks[nodes] = numbers
        return _functions.Blocks(blocks, self._capacities)


class GraphicMatroid(Reward):
    """The size of a spanning forest, where each node stands for an edge of some other graph.

    Args:
        endpoints: A pair of hashable vertices for each node. A node that it leaves out, or gives None, is a loop.

    Raises:
        TypeError: If `endpoints`, or one of its values, is not a collection.
        ValueError: If a value is not a pair of hashable vertices.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> reward = ot.rewards.GraphicMatroid([("a", "b"), ("b", "c"), ("a", "c")])
        >>> ot.Orienteering(graph, 0, 3, reward).evaluate([0, 1])
        2.0
    """

    _endpoints: Any

    def __init__(self, endpoints: NodeData[Iterable[Hashable] | None]) -> None:
        given = snapshot(endpoints, "endpoints")
        number: dict[Hashable, int] = {}
        pairs = []
        for node, pair in entries(given):
            pair = [None, None] if pair is None else checks.collection(pair, f"endpoints[{node!r}]")
            if len(pair) != 2 or not all(isinstance(vertex, Hashable) for vertex in pair):
                raise ValueError(f"endpoints[{node!r}] must be a pair of hashable vertices, not {pair!r}")
            pairs.append([number.setdefault(vertex, len(number)) for vertex in pair])
        self._set(_endpoints=_like(given, pairs))

    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        nodes, pairs = graph._node_items(self._endpoints, f"{name} (endpoints)")
        ends = np.zeros((2, graph.num_nodes), dtype=np.uint32)
        ends[:, nodes] = np.reshape(pairs, (-1, 2)).T
        return _functions.Edges(ends[0], ends[1])


class LinearMatroid(Reward):
    """The dimension that the nodes' real vectors span, up to a relative 1e-9.

    Args:
        vectors: A row for each node. A node that a mapping leaves out has the zero vector.

    Raises:
        TypeError: If a row holds something other than numbers.
        ValueError: If the rows differ in length, or an entry is not finite.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> reward = ot.rewards.LinearMatroid([[1, 0], [2, 0], [0, 1]])
        >>> ot.Orienteering(graph, 0, 3, reward).evaluate([0, 1])
        2.0
    """

    _vectors: Floats
    _rows: Any

    def __init__(self, vectors: NodeData[Iterable[Number]]) -> None:
        given = snapshot(vectors, "vectors")
        rows = [row for _, row in entries(given)]
        self._set(_vectors=checks.reals(rows or np.zeros((0, 0)), "vectors", ndim=2, signed=True))
        self._set(_rows=_like(given, list(range(len(rows)))))

    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        nodes, _ = graph._node_items(self._rows, f"{name} (vectors)")
        vectors = np.zeros((graph.num_nodes, self._vectors.shape[1]))
        vectors[nodes] = self._vectors
        return _functions.Vectors(vectors)
