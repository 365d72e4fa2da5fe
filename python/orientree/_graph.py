"""The network: arcs as arrays, and the user's labels for its nodes."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from orientree import _checks, _sources
from orientree._checks import MAX_ARCS, MAX_NODES, Floats, Indices
from orientree._labels import LabelledNodes


class Graph(LabelledNodes):
    """A multigraph over nodes `0..n-1`, with a cost and perhaps a length and a priority on each arc.

    `cost`, `length` and `priority` hold a value for each arc, or one for all. With `directed=False`, each arc is an
    edge that a tree may use either way. `labels` names the nodes, and `coordinates` places them for plots and maps.
    pandas Series that share their labels are matched by them, and so is a mapping or DataFrame of coordinates.
    """

    tails: Indices
    heads: Indices
    cost: Floats
    length: Floats | None
    priority: Floats | None
    num_nodes: int
    directed: bool
    labels: Sequence[Hashable]
    coordinates: Floats | None
    _metadata: _sources.Metadata

    def __init__(
        self,
        tails: ArrayLike,
        heads: ArrayLike,
        cost: ArrayLike,
        *,
        length: ArrayLike | None = None,
        priority: ArrayLike | None = None,
        num_nodes: int | None = None,
        directed: bool = True,
        labels: Iterable[Hashable] | None = None,
        coordinates: ArrayLike | Mapping[Any, ArrayLike] | None = None,
    ) -> None:
        if not isinstance(directed, bool | np.bool_):
            raise TypeError(f"directed must be True or False, not {directed!r}")
        names: Sequence[Hashable] | None
        if labels is None or (isinstance(labels, range) and labels.step == 1):
            names = labels
        else:
            names = tuple(_checks.collection(labels, "labels"))
        if num_nodes is None and names is not None:
            num_nodes = len(names)
        limit = MAX_NODES if num_nodes is None else _checks.whole(num_nodes, "num_nodes", most=MAX_NODES)
        if operator.length_hint(tails) > MAX_ARCS:
            raise ValueError(f"tails has more than {MAX_ARCS:,} arcs, which is the limit")
        heads, cost, length, priority = (_sources.aligned(values, tails) for values in (heads, cost, length, priority))
        tails, heads = _checks.indices(tails, "tails", limit), _checks.indices(heads, "heads", limit)
        if len(heads) != len(tails):
            raise ValueError(f"heads has {len(heads)} values, but tails has {len(tails)}")
        if num_nodes is None:
            limit = int(max(tails.max(), heads.max())) + 1 if len(tails) else 0
        self._set(tails=tails, heads=heads, num_nodes=limit, directed=bool(directed), _metadata=_sources.Metadata())
        self._set(labels=range(limit) if names is None else names)
        if names is not None and not len(names) == len(names if isinstance(names, range) else self._numbers) == limit:
            raise ValueError(f"labels must hold {limit} different values, one for each node")
        self._set(
            cost=self._arc_values(cost, "cost"),
            length=None if length is None else self._arc_values(length, "length"),
            priority=None if priority is None else self._arc_values(priority, "priority", signed=True),
            coordinates=None if coordinates is None else self._places(_sources.by_label(coordinates, self.labels)),
        )

    @classmethod
    def from_networkx(
        cls,
        G: Any,
        cost: _sources.Attribute = "weight",
        length: _sources.Attribute = None,
        priority: _sources.Attribute = None,
        *,
        directed: bool | None = None,
    ) -> Graph:
        """From any networkx graph. Arcs are numbered in the order of `G.edges`.

        `cost`, `length` and `priority` each name an edge attribute, or are a function `(u, v, data)`. As in networkx,
        an edge without the attribute costs 1, as all do with `cost=None`, and a function hides an edge by giving None.
        An OSMnx graph has no weight, and its streets cost their length. With `directed=False`, a tree may use each arc
        either way, as a pipe may run against a one-way street.
        """
        return cls._from(_sources.from_networkx(G, cost, length, priority, directed))

    @classmethod
    def from_rustworkx(cls, G: Any, cost: Any = "weight", length: Any = None, priority: Any = None) -> Graph:
        """From a rustworkx graph, whose node indices are the labels. Arcs are in the order of `G.edge_list()`.

        `cost`, `length` and `priority` are each a key into an edge's payload, or a function of it. A payload that is a
        number is the edge's cost, and an edge with no payload costs 1.
        """
        return cls._from(_sources.from_rustworkx(G, cost, length, priority))

    @classmethod
    def from_pandas(
        cls,
        edges: Any,
        source: Hashable = "source",
        target: Hashable = "target",
        cost: Any = "cost",
        length: Any = None,
        priority: Any = None,
        *,
        directed: bool = True,
    ) -> Graph:
        """From a DataFrame with a row for each arc, by the names of its columns or index levels.

        `cost`, `length` and `priority` may also be a Series, or a function of the frame. Arcs are numbered by position.
        """
        columns = {"source": source, "target": target, "cost": cost, "length": length, "priority": priority}
        return cls._from(_sources.from_pandas(edges, columns, directed))

    @classmethod
    def from_scipy(
        cls,
        matrix: Any,
        *,
        labels: Iterable[Hashable] | None = None,
        directed: bool = True,
        no_arc: float | None = None,
    ) -> Graph:
        """From a square sparse matrix. Each stored entry is an arc from its row to its column, a stored zero too.

        An entry that is infinite, NaN or equal to `no_arc` is none. Arcs are numbered row by row.
        """
        return cls._from(_sources.from_scipy(matrix, labels, directed, no_arc))

    @classmethod
    def from_matrix(
        cls,
        matrix: Any,
        *,
        labels: Iterable[Hashable] | None = None,
        directed: bool = True,
        no_arc: float | None = None,
    ) -> Graph:
        """From a square matrix of costs, or a DataFrame whose index and header name nodes. Arcs are numbered by row.

        There is no arc on the diagonal, nor where an entry is infinite, NaN, masked or equal to `no_arc`. A zero is a
        free arc unless `no_arc=0`.
        """
        return cls._from(_sources.from_matrix(matrix, labels, directed, no_arc))

    @classmethod
    def _from(cls, source: _sources.Source) -> Graph:
        graph = cls(source.tails, source.heads, source.cost, **source.options)
        graph._set(_metadata=source.metadata)
        return graph

    @property
    def num_arcs(self) -> int:
        return len(self.tails)

    def __repr__(self) -> str:
        arcs = _checks.counted(self.num_arcs, "arc" if self.directed else "edge")
        return f"<Graph of {_checks.counted(self.num_nodes, 'node')} and {arcs}>"

    def _arc_values(self, values: Any, name: str, *, signed: bool = False) -> Floats:
        if isinstance(values, numbers.Real):
            values = np.full(self.num_arcs, _checks.reals([values], name, signed=signed, where=lambda _: "")[0])
        array = _checks.floats(values, name)
        if len(array) != self.num_arcs:
            raise ValueError(f"{name} has {len(array)} values, but there are {self.num_arcs} arcs")
        return _checks.reals(array, name, signed=signed, where=lambda arc: f" on {self._arc_name(arc)}")

    def _places(self, coordinates: ArrayLike) -> Floats:
        array = _checks.floats(coordinates, "coordinates", ndim=2)
        if array.shape != (self.num_nodes, 2) or np.isinf(array).any():
            raise ValueError(f"coordinates must be a finite x and y (or NaN) for each of {self.num_nodes} nodes")
        return _checks.read_only(array)

    def _arc_name(self, arc: int) -> str:
        return f"arc {arc} ({self.labels[self.tails[arc]]!r} to {self.labels[self.heads[arc]]!r})"

    def _arcs(self, arcs: Any, name: str) -> Indices:
        if isinstance(arcs, Sequence) and arcs and isinstance(arcs[0], tuple):
            raise TypeError(f"{name} must hold the positions of arcs, as Result.arcs does, not pairs of nodes")
        return _checks.indices(arcs, name, self.num_arcs)


def as_graph(graph: Any) -> Graph:
    """A problem's `graph` argument. A networkx graph brings its "weight", and any "length" and "priority"."""
    if isinstance(graph, Graph):
        return graph
    if _sources.is_networkx(graph):
        length, priority = (_sources.optional_column(graph, name) for name in ("length", "priority"))
        return Graph.from_networkx(graph, "weight", length, priority)
    if _sources.is_rustworkx(graph):
        return Graph.from_rustworkx(graph)
    raise TypeError(
        f"graph must be an orientree.Graph, or a networkx or rustworkx graph, not {type(graph).__name__}; "
        "Graph.from_pandas, from_scipy and from_matrix take tables and matrices"
    )
