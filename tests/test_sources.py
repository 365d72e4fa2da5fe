"""Other libraries' graphs."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx as rx
import scipy.sparse
from reading import ways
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


def test_a_missing_weight_is_one():
    assert ot.Graph.from_networkx(nx.Graph([(0, 1), (1, 2, {"weight": 0})])).cost.tolist() == [1, 0]
    assert ot.SteinerTree(nx.path_graph(3), 0, [2]).graph.cost.tolist() == [1, 1]
    assert ot.Graph.from_rustworkx(rustworkx(rx.PyGraph, lambda _: None)).cost.tolist() == [1] * 4


@pytest.mark.parametrize(
    ("cost", "warning", "costs"), [("weight", "to use 'cost'", [1, 1]), ("cost", r"\(0, 1\) has no 'cost'", [1, 4])]
)
def test_a_cost_of_one_that_may_be_a_slip_gives_a_warning(cost, warning, costs):
    with pytest.warns(UserWarning, match=warning) as said:
        assert ot.Graph.from_networkx(nx.Graph([(0, 1), (1, 2, {"cost": 4})]), cost).cost.tolist() == costs
    assert said[0].filename == __file__


def test_a_function_gives_costs_and_hides_edges():
    graph = ot.Graph.from_networkx(networkx(nx.DiGraph), lambda u, v, data: None if v == 1 else 2 * data["weight"] + u)
    assert ways(graph) == [(0, 2, 10), (1, 2, 1), (2, 0, 4)]
    assert ot.solve(ot.SteinerTree(graph, 0, [2])).arcs == [1]
    with pytest.raises(ValueError, match="0 one way and 1 back"):
        ot.Graph.from_networkx(nx.path_graph(2), lambda u, v, data: u)


@pytest.mark.parametrize(
    "cost",
    [
        lambda u, v, data: min(each["km"] for each in data.values()),
        lambda u, v, data: data["km"],
        lambda u, v, data: data.get("km", 1),
    ],
)
def test_a_function_gives_each_parallel_edge_its_own_cost(cost):
    assert ot.Graph.from_networkx(nx.MultiGraph([(0, 1, {"km": 5}), (0, 1, {"km": 3})]), cost).cost.tolist() == [5, 3]


def test_a_streets_weight_counts_even_as_text():
    streets = nx.MultiDiGraph([(0, 1, {"length": 2.0, "weight": "7.5"})], crs="epsg:4326")
    assert ot.SteinerTree(streets, 0, [1]).graph.cost.tolist() == [7.5]
    streets.add_edge(1, 2, length="3.0")
    with pytest.warns(UserWarning, match="every street costs its length"):
        assert ot.SteinerTree(streets, 0, [1]).graph.cost.tolist() == [2, 3]


def test_one_way_streets_are_named_with_the_way_to_lift_them():
    streets = nx.MultiDiGraph([(1, 0, {"length": 4, "oneway": True})], crs="epsg:4326")
    with pytest.warns(UserWarning, match="one-way streets .* directed=False"):
        assert ways(ot.SteinerTree(streets, 0, [1]).graph) == [(1, 0, 4)]
    assert ways(ot.Graph.from_networkx(streets, directed=True)) == [(1, 0, 4)]
    assert ways(ot.Graph.from_networkx(streets, directed=False)) == [(0, 1, 4), (1, 0, 4)]


@pytest.mark.parametrize("ends", ["xyz", (0, 1, 2)])
@pytest.mark.parametrize("dtype", ["float64", "Int64"])
def test_a_pivot_table_goes_by_label(ends, dtype):
    x, y, z = ends
    arcs = [(x, y, 2), (x, z, 8), (y, z, 3)]
    table = pd.DataFrame(arcs).astype({2: dtype}).pivot(index=0, columns=1, values=2)
    assert ways(ot.Graph.from_matrix(table)) == ways(ot.Graph.from_matrix(table, labels=[z, y, x])) == arcs


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame([[3, 0], [0, 4]], index=[1, 2], columns=["2", "1"]),
        pd.DataFrame([[0, 3], [4, 0]], index=[1, 2]),
    ],
)
def test_a_header_of_text_or_none_still_fits_the_index(frame):
    assert ways(ot.Graph.from_matrix(frame)) == [(1, 2, 3), (2, 1, 4)]


def test_series_and_coordinates_go_by_label():
    frame = pd.DataFrame({"u": [0, 1], "v": [1, 2], "km": [5, 3]})
    shuffled, arcs = frame["km"].sort_values(), [(0, 1, 5), (1, 2, 3)]
    assert ways(ot.Graph(frame["u"], frame["v"], shuffled)) == arcs
    assert ways(ot.Graph.from_pandas(frame, "u", "v", shuffled)) == arcs
    assert ways(ot.Graph.from_pandas(frame.set_index(["u", "v"]), "u", "v", lambda rows: rows["km"])) == arcs
    for places in pd.DataFrame([[3, 4], [1, 2]], index=["b", "a"]), {"b": (3, 4), "a": (1, 2)}:
        assert ot.Graph([0], [1], 1, labels=["a", "b"], coordinates=places).coordinates.tolist() == [[1, 2], [3, 4]]


def test_a_repeated_label_is_refused():
    with pytest.raises(ValueError, match="prizes: the index has 1 more than once"):
        ot.PrizeCollecting(ot.Graph([0], [1], 1), 0, pd.Series([3, 4], index=[1, 1]))
    with pytest.raises(ValueError, match="the header has 'a' more than once"):
        ot.Graph.from_matrix(pd.DataFrame(np.ones((2, 2)), index=["a", "b"], columns=["a", "a"]))


def test_a_number_and_its_text_as_two_nodes_give_a_warning():
    with pytest.warns(UserWarning, match="2 and '2' are different nodes"):
        ot.Graph.from_pandas(pd.DataFrame({"source": [1, 2], "target": ["2", "3"], "cost": 1}))


@pytest.mark.parametrize("build", [ot.Graph.from_scipy, ot.Graph.from_matrix])
def test_a_sparse_matrix_honours_no_arc(build):
    matrix = scipy.sparse.coo_array(([0, 4, math.inf], ([0, 1, 2], [1, 2, 0])))
    assert ways(build(matrix)) == [(0, 1, 0), (1, 2, 4)]
    assert ways(build(matrix, no_arc=0)) == [(1, 2, 4)]
    assert ways(build(scipy.sparse.bsr_array([[0, 4], [0, 0]], blocksize=(2, 2)))) == [(0, 1, 4)]


def test_an_adjacency_matrix_of_free_arcs_gives_a_warning():
    with pytest.warns(UserWarning, match="no_arc=0"):
        assert ot.Graph.from_matrix(nx.to_numpy_array(nx.path_graph(4))).num_arcs == 12


@pytest.mark.parametrize(
    "build",
    [
        lambda graph: ot.Orienteering(graph, 0, 9, pd.Series([3, 4], index=[1, 1])),
        lambda graph: ot.rewards.Coverage(pd.Series([["a"], ["b"]], index=[1, 1])),
        lambda graph: ot.rewards.FacilityLocation(pd.Series([[1], [2]], index=[1, 1])),
        lambda graph: ot.GroupSteinerTree(graph, 0, pd.Series([[0], [1]], index=[1, 1])),
    ],
)
def test_a_repeated_label_is_refused_in_rewards_and_groups(build):
    with pytest.raises(ValueError, match="the index has 1 more than once"):
        build(ot.Graph([0], [1], 1))


def test_a_frame_of_similarities_goes_by_its_headings():
    graph = ot.Graph([0, 0], [1, 2], 1, labels=["r", "a", "b"])
    for frame in pd.DataFrame({"b": [1], "r": [0], "a": [5]}), pd.DataFrame([[0, 5, 1]]):
        assert ot.solve(ot.Orienteering(graph, "r", 1, ot.rewards.FacilityLocation(frame))).nodes == ["r", "a"]
