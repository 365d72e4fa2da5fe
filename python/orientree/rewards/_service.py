"""Rewards for what the nodes serve: elements that they cover, or clients that they are near."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from orientree import _checks, _functions
from orientree._checks import Floats
from orientree._graph import Graph
from orientree.rewards._base import Reward, entries, snapshot
from orientree.rewards._matrix import NodeMatrix


class Coverage(Reward):
    """The total weight of the elements that the nodes' sets cover.

    `sets` has a collection of hashable elements for each node. `weights` maps elements to weights, or is a sequence
    if the elements are `0..k-1`. Without it every element weighs 1.
    """

    _sets: Any
    _weights: Floats

    def __init__(self, sets: Any, weights: Any = None) -> None:
        given = snapshot(sets, "sets")
        number: dict[Hashable, int] = {}
        numbered = {}
        for node, elements in entries(given):
            elements = [] if elements is None else _checks.collection(elements, f"sets[{node!r}]")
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
    _checks.reals(list(known.values()), "weights", where=lambda at: f" for element {keys[at]!r}")
    if missing := [element for element in elements if element not in known]:
        raise ValueError(f"weights has no value for element {_checks.listing(missing)}")
    return _checks.floats([known[element] for element in elements], "weights")


class FacilityLocation(Reward):
    """The sum, over clients, of each one's greatest similarity to a node of the tree.

    `similarity` is a dense or scipy sparse matrix with a row for each client and a column for each node, in node
    order; or a mapping from labels to columns, as a DataFrame is.
    """

    _similarity: NodeMatrix

    def __init__(self, similarity: Any) -> None:
        self._set(_similarity=NodeMatrix(similarity, "similarity"))

    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        matrix = self._similarity
        return _functions.Similarities(graph.num_nodes, matrix.rows, matrix.nodes(graph, name), matrix.values)
