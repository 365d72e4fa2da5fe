"""The network: arcs as arrays, and the user's labels for its nodes."""

from __future__ import annotations

import copy
import math
import numbers
import operator
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from orientree import _sources
from orientree._base import checks
from orientree._base.checks import MAX_ARCS, MAX_NODES, Floats, Indices
from orientree._base.types import (
    ArcValues,
    Area,
    Column,
    DataFrame,
    EdgeAttribute,
    FeatureValues,
    Integer,
    MapLayer,
    Matrix,
    NetworkXGraph,
    Nodes,
    Number,
    PayloadKey,
    RustworkxGraph,
    SparseMatrix,
    SupportsArray,
)
from orientree._formats import opening
from orientree._formats.maps.layers import Layer
from orientree._formats.origin import Origin
from orientree._formats.overrides import Overrides, PerFile
from orientree._labels import LabelledNodes
from orientree._networks import lines as streets
from orientree._networks import points as open_ground
from orientree._networks.sites import Sites
from orientree._roles import lines as line_roles


class Graph(LabelledNodes):
    """An immutable multigraph over nodes `0..n-1`, with a cost and perhaps a length and a priority on each arc.

    pandas Series that share their labels are matched by them, and so is a mapping or DataFrame of coordinates.

    Args:
        tails: The number of the node that each arc leaves.
        heads: The number of the node that each arc enters.
        cost: What a tree pays for each arc, or one cost for all.
        length: Each arc's length, or one for all. Deadlines, total lengths and buy-at-bulk need it.
        priority: Each arc's priority, or one for all; higher is better. The priority problems need it.
        capacity: The most flow that each arc may carry, or one for all. It may be infinite. Only buy-at-bulk has flows.
        existing: The flow that each arc can carry already, or one for all: 0 for none, and infinity or True for any.
            Up to that flow the arc is free, and above it is priced as new. Without flows, any such arc is free.
        num_nodes: By default, the number of labels, or else one more than the largest node number.
        directed: False makes each arc an edge, which a tree may use either way.
        labels: A different name for each node, in node order. Problems and results use them. By default, the numbers.
        coordinates: An x and a y for each node, for plots and maps. NaN marks an unknown place.

    Attributes:
        tails: A read-only array, as `heads` and `cost` are.
        length: A read-only array or None, as `priority`, `capacity`, `existing` and `coordinates` are.
        labels: Each node's label, in node order.

    Raises:
        TypeError: If an argument holds something other than numbers, or a label is not hashable.
        ValueError: If sizes differ, a node number is out of range, labels repeat, or a cost or length is negative or
            not finite.

    Examples:
        >>> ot.Graph([0, 1], [1, 2], cost=[4, 1], labels=["depot", "square", "school"])
        <Graph of 3 nodes and 2 arcs>
    """

    tails: Indices
    heads: Indices
    cost: Floats
    length: Floats | None
    priority: Floats | None
    capacity: Floats | None
    existing: Floats | None
    num_nodes: int
    directed: bool
    labels: Sequence[Hashable]
    coordinates: Floats | None
    _metadata: _sources.Metadata

    def __init__(
        self,
        tails: ArcValues,
        heads: ArcValues,
        cost: ArcValues | Number,
        *,
        length: ArcValues | Number | None = None,
        priority: ArcValues | Number | None = None,
        capacity: ArcValues | Number | None = None,
        existing: ArcValues | Number | None = None,
        num_nodes: Integer | None = None,
        directed: bool | np.bool_ = True,
        labels: Nodes | None = None,
        coordinates: Iterable[Iterable[Number]] | SupportsArray | DataFrame | Mapping[Any, ArrayLike] | None = None,
    ) -> None:
        if not isinstance(directed, bool | np.bool_):
            raise TypeError(f"directed must be True or False, not {directed!r}")
        names: Sequence[Hashable] | None
        if labels is None or (isinstance(labels, range) and labels.step == 1):
            names = labels
        else:
            names = tuple(checks.collection(labels, "labels"))
        if num_nodes is None and names is not None:
            num_nodes = len(names)
        limit = MAX_NODES if num_nodes is None else checks.whole(num_nodes, "num_nodes", most=MAX_NODES)
        if operator.length_hint(tails) > MAX_ARCS:
            raise ValueError(f"tails has more than {MAX_ARCS:,} arcs, which is the limit")
        columns = heads, cost, length, priority, capacity, existing
        heads, cost, length, priority, capacity, existing = (_sources.aligned(values, tails) for values in columns)
        tails, heads = checks.indices(tails, "tails", limit), checks.indices(heads, "heads", limit)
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
            capacity=None if capacity is None else self._arc_values(capacity, "capacity", infinite=True),
            existing=None if existing is None else self._existing_flows(existing),
            coordinates=None if coordinates is None else self._places(_sources.by_label(coordinates, self.labels)),
        )

    @classmethod
    def from_networkx(
        cls,
        G: NetworkXGraph,
        cost: EdgeAttribute = "weight",
        length: EdgeAttribute = None,
        priority: EdgeAttribute = None,
        *,
        capacity: EdgeAttribute = None,
        directed: bool | None = None,
    ) -> Graph:
        """Converts any networkx graph. Its attributes come back with `Result.to_networkx`.

        Args:
            G: The graph. Node attributes "x" and "y", or "pos", are the coordinates.
            cost: An edge attribute, or a function `(u, v, data)`. As in networkx, an edge without the attribute costs
                1, as all do with None, and a function hides an edge by giving None. An OSMnx graph has no weight, and
                its streets cost their length.
            length: The same for lengths, which every edge must then have.
            priority: The same for priorities.
            capacity: The same for capacities. As in networkx, an edge without the attribute has no limit.
            directed: By default, as `G` is. With False, a tree may use each arc either way, as a pipe may run against a
                one-way street.

        Returns:
            A graph with `G`'s nodes as labels, and arcs numbered in the order of `G.edges`.

        Raises:
            TypeError: If `G` is not a networkx graph, or a value is not a number.
            ValueError: If an attribute is missing, a cost or length is negative or not finite, or `directed` is True
                and `G` is undirected.

        Warns:
            UserWarning: If a cost is assumed, or one-way streets bind the tree and `directed` is not given.

        Examples:
            >>> import networkx as nx
            >>> G = nx.DiGraph([("depot", "school", {"euros": 40})])
            >>> ot.Graph.from_networkx(G, cost="euros").cost.tolist()
            [40.0]
        """
        return cls._from(_sources.from_networkx(G, cost, length, priority, capacity, directed))

    @classmethod
    def from_rustworkx(
        cls, G: RustworkxGraph, cost: PayloadKey = "weight", length: PayloadKey = None, priority: PayloadKey = None
    ) -> Graph:
        """Converts a rustworkx graph.

        Args:
            G: A `PyDiGraph`, or a `PyGraph` for an undirected network.
            cost: A key into an edge's payload, or a function of it. A payload that is a number is the edge's cost, and
                an edge with no payload costs 1, as all do with None.
            length: A key or a function for lengths.
            priority: A key or a function for priorities.

        Returns:
            A graph with `G`'s node indices as labels, and arcs in the order of `G.edge_list()`.

        Raises:
            TypeError: If `G` is not a rustworkx graph, or a value is not a number.
            ValueError: If a payload lacks a key, or a cost or length is negative or not finite.

        Examples:
            >>> import rustworkx as rx
            >>> G = rx.PyDiGraph()
            >>> G.extend_from_weighted_edge_list([(0, 1, 2.5)])
            >>> ot.Graph.from_rustworkx(G).cost.tolist()
            [2.5]
        """
        return cls._from(_sources.from_rustworkx(G, cost, length, priority))

    @classmethod
    def from_pandas(
        cls,
        edges: DataFrame,
        source: Column = "source",
        target: Column = "target",
        cost: Column = "cost",
        length: Column = None,
        priority: Column = None,
        *,
        capacity: Column = None,
        directed: bool = True,
    ) -> Graph:
        """Converts a DataFrame with a row for each arc.

        Args:
            edges: The frame.
            source: The column or index level with the label of each arc's tail.
            target: The same for each arc's head.
            cost: A column or index level, a Series, or a function of the frame. With None, each arc costs 1.
            length: The same for lengths.
            priority: The same for priorities.
            capacity: The same for capacities.
            directed: False makes each arc an edge, which a tree may use either way.

        Returns:
            A graph with nodes in order of first mention, and arcs numbered by position.

        Raises:
            TypeError: If `edges` is not a DataFrame, or a value is not a number.
            ValueError: If a column is missing or has an empty cell, or a cost or length is negative or not finite.

        Examples:
            >>> import pandas as pd
            >>> edges = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "km": [3, 1]})
            >>> ot.Graph.from_pandas(edges, cost=lambda frame: 10 * frame["km"]).cost.tolist()
            [30.0, 10.0]
        """
        columns = {"source": source, "target": target, "cost": cost, "length": length, "priority": priority}
        return cls._from(_sources.from_pandas(edges, columns | {"capacity": capacity}, directed))

    @classmethod
    def from_scipy(
        cls,
        matrix: SparseMatrix,
        *,
        labels: Nodes | None = None,
        directed: bool = True,
        no_arc: Number | None = None,
    ) -> Graph:
        """Converts a square sparse matrix of costs.

        Args:
            matrix: Each stored entry is an arc from its row to its column, a stored zero too.
            labels: A name for each node, in the order of the rows.
            directed: False makes each arc an edge, which a tree may use either way.
            no_arc: A value that means no arc, as infinity and NaN always do. A zero is a free arc unless this is 0.

        Returns:
            A graph with arcs numbered row by row.

        Raises:
            TypeError: If `matrix` is not a scipy sparse matrix.
            ValueError: If it is not square, a cost is negative, or `labels` does not fit it.

        Examples:
            >>> from scipy.sparse import csr_array
            >>> ot.Graph.from_scipy(csr_array([[0, 3], [0, 0]]))
            <Graph of 2 nodes and 1 arc>
        """
        return cls._from(_sources.from_scipy(matrix, labels, directed, no_arc))

    @classmethod
    def from_matrix(
        cls,
        matrix: Matrix,
        *,
        labels: Nodes | None = None,
        directed: bool = True,
        no_arc: Number | None = None,
    ) -> Graph:
        """Converts a square matrix of costs, or a DataFrame whose index and header name nodes.

        Args:
            matrix: The cost from each row to each column. There is no arc on the diagonal, nor at a masked entry.
            labels: A name for each node, in the order of the rows.
            directed: False makes each arc an edge, which a tree may use either way.
            no_arc: A value that means no arc, as infinity and NaN always do. A zero is a free arc unless this is 0.

        Returns:
            A graph with arcs numbered row by row.

        Raises:
            TypeError: If an entry is not a number.
            ValueError: If `matrix` is not square, a cost is negative, or `labels` does not fit it.

        Warns:
            UserWarning: If there are many zeros, and `no_arc` does not say what they mean.

        Examples:
            >>> ot.Graph.from_matrix([[0, 3], [0, 0]], no_arc=0)
            <Graph of 2 nodes and 1 arc>
        """
        return cls._from(_sources.from_matrix(matrix, labels, directed, no_arc))

    @classmethod
    def from_lines(
        cls,
        lines: MapLayer,
        points: MapLayer | None = None,
        *,
        cost: FeatureValues = None,
        cost_per_metre: FeatureValues = None,
        spur_cost: Number = 1.0,
        snap: Number = streets.SNAP,
        oneway: FeatureValues = None,
        capacity: FeatureValues = None,
        priority: FeatureValues = None,
        stray: Number | None = None,
        crs: object = None,
    ) -> Graph:
        """Joins lines where they meet, and each point or polygon to its nearest line by a spur.

        Lengths are metres on the ground. A line whose "bridge" or "tunnel" is set is not joined to what it crosses.

        Args:
            lines: A GeoDataFrame or a file. `"town.gpkg:roads"` picks a layer.
            points: The same for the points or polygons, in any projection.
            cost: What each whole line costs: a column, a Series, or a function of the frame. By default, its length.
            cost_per_metre: The same for a metre of each line, in place of `cost`.
            spur_cost: What a metre of a spur costs.
            snap: The widest gap, in metres, that is closed between a line's end or bend and another line.
            oneway: Which lines go only as they are drawn, or with -1 only back. By default all go both ways.
            capacity: The most flow on each line.
            priority: Each line's priority. A spur has the highest.
            stray: The most metres of a piece of the lines that is a stray fragment, and takes no spur. By default, a
                fifth of the largest piece.
            crs: The projection of a layer that has none.

        Returns:
            A graph in the lines' projection. Its labels are the index of `points`, and then "j1", "j2" and so on.

        Raises:
            ImportError: If the `maps` extra is not installed.
            OSError: If a file cannot be read.
            TypeError: If a layer is neither a GeoDataFrame nor a path.
            ValueError: If a projection is missing or wrong, a geometry is of no use, or a cost is not a number.

        Warns:
            FileWarning: If the lines fall into pieces or just miss each other, a spur is long, or a line is left out.

        Examples:
            >>> roads, homes, plant = ot.datasets.district()
            >>> graph = ot.Graph.from_lines(roads, homes)
            >>> ot.solve(ot.SteinerTree(graph, 0, homes.index)).status
            'optimal'
        """
        reading = Origin("", overrides=Overrides(crs=PerFile({None: crs})))
        layer = opening.load_layer(reading, lines, "lines", lines=True)
        joined = [] if points is None else [opening.load_layer(reading, points, "points")]
        columns = {"cost": cost, "cost_per_metre": cost_per_metre, "capacity": capacity, "priority": priority}
        values = line_roles.given(layer, columns | {"direction": oneway})
        sites = list(map(_by_index, joined))
        return cls._from(streets.network(layer, values, sites, streets.Options(spur_cost, snap, stray)).network)

    @classmethod
    def from_points(
        cls,
        points: MapLayer | Iterable[Iterable[Number]] | SupportsArray,
        *,
        within: MapLayer | Area | None = None,
        avoid: MapLayer | Area | Iterable[Area] | None = None,
        roots: Nodes | None = None,
        max_span: Number | None = None,
        crs: object = None,
    ) -> Graph:
        """Joins places on open ground. Each edge takes the shortest way that is allowed, and costs its length.

        The edges are a triangulation with its diagonals, and feeders from the `roots`. Without those, up to 300 places
        are all joined. A solve's bound holds for these edges.

        Args:
            points: A GeoDataFrame or a file, whose lengths are metres on the ground; or an x and a y for each place.
            within: The site, which no edge leaves: a layer of areas, or a shapely area in the points' coordinates.
            avoid: The same for the obstacles, or a list of shapely areas.
            roots: The labels of the roots, or of the candidates for one.
            max_span: The longest edge.
            crs: The projection of a layer that has none, or of plain coordinates.

        Returns:
            An undirected graph. Its labels are the index of `points`, or their numbers.

        Raises:
            ImportError: If the `maps` extra is not installed.
            OSError: If a file cannot be read.
            TypeError: If an argument is of the wrong kind.
            ValueError: If a place lies outside the site or is walled in, or a projection is missing or wrong.

        Examples:
            >>> import shapely
            >>> graph = ot.Graph.from_points([(0, 0), (8, 0)], avoid=shapely.box(4, -9, 4.000001, 3))
            >>> graph.cost.round(3).tolist()
            [10.0]
        """
        reading = Origin("points", overrides=Overrides(crs=PerFile({None: crs})))
        span = math.inf if max_span is None else checks.number(max_span, "max_span", infinite=True)
        hubs = [] if roots is None else checks.collection(roots, "roots")
        if opening.is_source(points):
            sites = _by_index(opening.load_layer(reading, points, "points"))
            names, crs = sites.labels, sites.layer.crs
        else:
            places = checks.floats(points, "points", ndim=2)
            names = range(len(places))
            if places.shape[1:] != (2,) or not len(places):
                raise ValueError("points must be a layer, or have an x and a y for each place")
        numbers = cls([], [], [], labels=names)._nodes(hubs, "roots").tolist()
        site, obstacles = opening.load_area(reading, within, "within"), opening.load_area(reading, avoid, "avoid")
        ground = open_ground.Ground(open_ground.area(site, crs), open_ground.area(obstacles, crs), span)
        if opening.is_source(points):
            return cls._from(open_ground.of_layers([sites], set(hubs), ground))
        metadata = _sources.Metadata(graph_data={} if crs is None else {"crs": crs}, on_ground=crs is not None)
        bare = _sources.Source([], [], [], {"labels": names, "directed": False, "coordinates": places}, metadata)
        return cls._from(open_ground.on_open_ground(reading, bare, numbers, ground))

    @classmethod
    def _from(cls, source: _sources.Source) -> Graph:
        graph = cls(source.tails, source.heads, source.cost, **source.options)
        graph._set(_metadata=source.metadata)
        return graph

    def with_existing(self, existing: ArcValues | Number | str) -> Graph:
        """Makes a copy in which some arcs are built already. `Result.as_built` does so for a whole plan.

        Args:
            existing: As in `Graph`, or the name of an attribute of the edges or lines that holds it. A blank is 0.

        Returns:
            The copy, which has these values in place of any earlier ones.

        Raises:
            TypeError: If a value is not a number.
            ValueError: If a value is negative, there are too few or too many, or no edge has the attribute.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4]).with_existing([0, 0, 30])
            >>> ot.solve(ot.SteinerTree(graph, 0, [2])).cost
            0.0
        """
        values = self._attribute(existing, "existing") if isinstance(existing, str) else existing
        other = copy.copy(self)
        other._set(existing=self._existing_flows(values))
        return other

    def _existing_flows(self, values: Any) -> Floats:
        flows = self._arc_values(values, "existing", infinite=True)
        marks = np.asarray(values).dtype == bool
        return checks.read_only(np.where(flows > 0, math.inf, 0.0)) if marks else flows

    def _attribute(self, attribute: str, name: str) -> list[Any]:
        """An attribute of the source's edges, with 0 where one lacks it."""
        data = self._metadata.arc_data or []
        if not any(attribute in each for each in data):
            raise ValueError(f"{name}: no edge has an attribute {attribute!r}")
        return [each.get(attribute, False) for each in data]

    @property
    def _unbuilt_cost(self) -> Floats:
        """What each arc costs in a problem without flows."""
        return self.cost if self.existing is None else np.where(self.existing > 0, 0.0, self.cost)

    @property
    def num_arcs(self) -> int:
        """The number of arcs or, in an undirected graph, of edges.

        Examples:
            >>> ot.Graph([0, 1], [1, 2], cost=1).num_arcs
            2
        """
        return len(self.tails)

    def __repr__(self) -> str:
        arcs = checks.counted(self.num_arcs, "arc" if self.directed else "edge")
        return f"<Graph of {checks.counted(self.num_nodes, 'node')} and {arcs}>"

    def _arc_values(self, values: Any, name: str, *, signed: bool = False, infinite: bool = False) -> Floats:
        kinds = {"signed": signed, "infinite": infinite}
        if isinstance(values, numbers.Real):
            values = np.full(self.num_arcs, checks.reals([values], name, where=lambda _: "", **kinds)[0])
        array = checks.floats(values, name)
        if len(array) != self.num_arcs:
            raise ValueError(f"{name} has {len(array)} values, but there are {self.num_arcs} arcs")
        return checks.reals(array, name, where=lambda arc: f" on {self._arc_name(arc)}", **kinds)

    def _places(self, coordinates: ArrayLike) -> Floats:
        array = checks.floats(coordinates, "coordinates", ndim=2)
        if array.shape != (self.num_nodes, 2) or np.isinf(array).any():
            raise ValueError(f"coordinates must be a finite x and y (or NaN) for each of {self.num_nodes} nodes")
        return checks.read_only(array)

    def _arc_name(self, arc: int) -> str:
        return f"arc {arc} ({self.labels[self.tails[arc]]!r} to {self.labels[self.heads[arc]]!r})"

    def _arcs(self, arcs: Any, name: str) -> Indices:
        if isinstance(arcs, Sequence) and arcs and isinstance(arcs[0], tuple):
            raise TypeError(f"{name} must hold the positions of arcs, as Result.arcs does, not pairs of nodes")
        return checks.indices(arcs, name, self.num_arcs)


GraphLike: TypeAlias = Graph | NetworkXGraph | RustworkxGraph
"""A network that a problem takes as it is. `Graph.from_pandas` and its like convert tables and matrices."""


def _by_index(layer: Layer) -> Sites:
    if not layer.frame.index.is_unique:
        raise layer.error("the index gives the nodes' labels, so none may repeat; see reset_index")
    return Sites(layer, layer.frame.index.tolist())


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
