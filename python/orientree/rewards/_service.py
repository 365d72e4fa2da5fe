"""Rewards for what the nodes serve: elements that they cover, or clients that they are near."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from orientree import _functions
from orientree._base import checks
from orientree._base.checks import Floats
from orientree._base.types import Keyed, Matrix, NodeData, Number
from orientree._graph import Graph
from orientree.rewards._base import Reward, entries, snapshot
from orientree.rewards._matrix import NodeMatrix


class Coverage(Reward):
    """The total weight of the elements that the nodes' sets cover.

    Args:
        sets: A collection of hashable elements for each node.
        weights: A mapping from elements to weights, or a sequence if the elements are `0..k-1`. Without it every
            element weighs 1.

    Raises:
        TypeError: If a node's set is not a collection of hashable elements.
        ValueError: If an element has no weight, or one that is negative or not finite.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> reward = ot.rewards.Coverage({1: ["a", "b"], 2: ["b", "c"]})
        >>> ot.Orienteering(graph, 0, 3, reward).evaluate([0, 1])
        3.0
    """

    _sets: Any
    _weights: Floats

    def __init__(
        self,
        sets: NodeData[Iterable[Hashable] | None],
        weights: Mapping[Any, Number] | Keyed[Number] | Iterable[Number] | None = None,
    ) -> None:
        given = snapshot(sets, "sets")
        number: dict[Hashable, int] = {}
        numbered = {}
        for node, elements in entries(given):
            elements = [] if elements is None else checks.collection(elements, f"sets[{node!r}]")
            try:
                numbered[node] = [number.setdefault(element, len(number)) for element in elements]
            except TypeError:
                raise TypeError(f"sets[{node!r}] must hold hashable elements") from None
        self._set(_sets=numbered if isinstance(given, dict) else list(numbered.values()))
        self._set(_weights=np.ones(len(number)) if weights is None else _weigh(list(number), weights))

    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        nodes, sets = graph._node_items(self._sets, f"{name} (sets)")
        elements = np.array([element for elements in sets for element in elements], dtype=np.uint32)
        sizes = np.array([len(elements) for elements in sets], dtype=np.intp)
        return _functions.Covers(graph.num_nodes, np.repeat(nodes, sizes), elements, self._weights)


def _weigh(elements: list[Hashable], weights: Any) -> Floats:
    known = dict(entries(snapshot(weights, "weights")))
    keys = list(known)
    checks.reals(list(known.values()), "weights", where=lambda at: f" for element {keys[at]!r}")
    if missing := [element for element in elements if element not in known]:
        raise ValueError(f"weights has no value for element {checks.listing(missing)}")
    return checks.floats([known[element] for element in elements], "weights")


class FacilityLocation(Reward):
    """The sum, over clients, of each one's greatest similarity to a node of the tree.

    Args:
        similarity: A dense or scipy sparse matrix with a row for each client and a column for each node, in node order;
            or a mapping from labels to columns, as a DataFrame is.

    Raises:
        TypeError: If an entry is not a number.
        ValueError: If it is not a matrix, or an entry is negative or not finite.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> reward = ot.rewards.FacilityLocation([[0, 4, 1], [0, 2, 3]])
        >>> ot.Orienteering(graph, 0, 3, reward).evaluate([0, 1])
        7.0
    """

    _similarity: NodeMatrix

    def __init__(self, similarity: Matrix | Mapping[Any, Iterable[Number]]) -> None:
        self._set(_similarity=NodeMatrix(similarity, "similarity"))

    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        return _functions.Similarities(graph.num_nodes, *self._similarity.entries(graph, name))
