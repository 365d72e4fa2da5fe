"""Other libraries' graphs."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx as rx
import scipy.sparse
from shapely import LineString

import orientree as ot

ARCS = [(0, 1, 2.0), (1, 2, 0.0), (0, 2, 5.0), (2, 0, 1.0)]
MATRIX = [[9999, 2, 5], [math.inf, 0, 0], [1, math.nan, 0]]


def networkx(kind):
    graph = kind()
    graph.add_weighted_edges_from(ARCS)
    return graph


def rustworkx(kind, payload):
    graph = kind()
    graph.add_nodes_from("abcd")
    graph.remove_node(3)
    graph.add_edges_from([(u, v, payload(cost)) for u, v, cost in ARCS])
    return graph


@pytest.mark.parametrize(
    ("graph", "cost"),
    [
        *((networkx(kind), 2) for kind in (nx.DiGraph, nx.MultiDiGraph)),
        *((networkx(kind), 1) for kind in (nx.Graph, nx.MultiGraph)),
        (rustworkx(rx.PyDiGraph, float), 2),
        (rustworkx(rx.PyGraph, lambda cost: {"weight": cost}), 1),
        (ot.Graph.from_pandas(pd.DataFrame(ARCS, columns=["source", "target", "cost"], index=[7, 7, 3, 1])), 2),
        (ot.Graph.from_scipy(scipy.sparse.coo_array(([2, 0, 5, 1], ([0, 1, 0, 2], [1, 2, 2, 0])))), 2),
        (ot.Graph.from_matrix(MATRIX), 2),
        (ot.Graph.from_matrix(MATRIX, no_arc=0), 7),
        (ot.Graph.from_matrix(MATRIX, directed=False), 1),
        (ot.Graph.from_matrix(pd.DataFrame(MATRIX)[[2, 0, 1]]), 2),
    ],
)
def test_each_source_gives_the_same_network(graph, cost):
    assert ot.solve(ot.SteinerTree(graph, 0, [1, 2])).objective == cost


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: ot.Graph.from_pandas(pd.DataFrame({"source": [1], "target": [2]})), "cost: edges needs one column"),
        (lambda: ot.Graph.from_pandas(pd.DataFrame({"source": [None], "target": [2], "cost": 1})), "no value in row 0"),
        (lambda: ot.Graph.from_matrix(np.ones((2, 3))), "square"),
        (lambda: ot.Graph.from_matrix([[0, -1], [1, 0]]), "non-negative"),
        (lambda: ot.Graph.from_rustworkx(rustworkx(rx.PyGraph, str)), "cost: edge"),
    ],
)
def test_a_fault_is_named(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()


def test_a_street_map_keeps_its_keys_and_geometry(tmp_path):
    streets = nx.MultiDiGraph(crs="epsg:4326")
    streets.add_nodes_from([(10, {"x": 24.0, "y": 60.0}), (20, {"x": 24.1, "y": 60.0})])
    streets.add_edge(10, 20, 0, length=9.0)
    streets.add_edge(10, 20, 1, length=7.0, geometry=LineString([(24, 60), (24.05, 60.5), (24.1, 60)]))
    result = ot.solve(ot.SteinerTree(streets, 10, [20]))
    assert result.to_networkx().edges[10, 20]["key"] == 1
    result.save(tmp_path / "a.geojson")
    assert "[24.05, 60.5]" in (tmp_path / "a.geojson").read_text()
