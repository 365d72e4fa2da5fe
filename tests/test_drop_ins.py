"""The stand-ins for pcst_fast and for networkx's Steiner tree, beside the originals."""

import subprocess
import sys
from functools import partial

import networkx as nx
import numpy as np
import pytest
from networkx.algorithms.approximation.tests import test_steinertree as their_tests
from pcst_fast import pcst_fast as original

from orientree.compat import pcst_fast

EDGES, PRIZES, COSTS = [[0, 1], [1, 2], [2, 3]], [5, 0, 5, 1], [1, 1, 4]


def random_arrays(seed):
    """Real numbers, so that no tie lets two runs of the same algorithm differ."""
    rng = np.random.default_rng(seed)
    prizes = rng.random(40) * (rng.random(40) < rng.choice([0.4, 1]))
    return rng.integers(0, 40, (70, 2)), prizes, rng.random(70)


def loss(arrays, forest):
    return arrays[2][forest[1]].sum() + np.delete(arrays[1], forest[0]).sum()


@pytest.mark.parametrize(("root", "clusters"), [(-1, 1), (-1, 3), (-1, 0), (5, 1)])
def test_each_pruning_means_what_it_does_in_pcst_fast(root, clusters):
    gains = []
    for seed in range(60):
        arrays = random_arrays(seed)
        for pruning in "none", "simple", "gw", "strong":
            mine, theirs = (solver(*arrays, root, clusters, pruning, 0) for solver in (pcst_fast, original))
            if pruning in ("none", "simple"):
                assert [sorted(each) for each in mine] == [sorted(each) for each in theirs]
                continue
            forest = nx.MultiGraph(arrays[0][mine[1]].tolist())
            forest.add_nodes_from(mine[0].tolist())
            assert (len(forest), nx.number_connected_components(forest)) == (len(mine[1]) + clusters, clusters)
            assert len(forest) == len(mine[0])
            assert root < 0 or root in forest
            gains.append(loss(arrays, theirs) - loss(arrays, mine))
    assert min(gains) > -1e-9
    assert max(gains) > 0.01 or not clusters


@pytest.mark.parametrize(("root", "clusters"), [(-1, 1), (-1, 3), (-1, 38), (5, 1)])
def test_a_time_limit_buys_a_better_forest_of_as_many_trees(root, clusters):
    gains = []
    for arrays in map(random_arrays, range(25 if clusters == 1 else 6)):
        quick, slow = (pcst_fast(*arrays, root, clusters, "strong", time_limit=limit) for limit in (None, 0.05))
        assert len(slow[0]) - len(slow[1]) == clusters
        gains.append(loss(arrays, quick) - loss(arrays, slow))
    assert min(gains) > -1e-9
    assert max(gains) > 0 or clusters > 1


def test_arguments_go_by_name_and_in_any_layout(capsys):
    nodes, edges = pcst_fast(
        edges=np.asfortranarray(np.array(EDGES, np.int32)),
        prizes=np.array(PRIZES, np.float32),
        costs=np.repeat(np.array(COSTS, float), 2)[::2],
        root=np.int64(-1),
        num_clusters=1,
        pruning="STRONG",
        verbosity_level=1,
    )
    assert (nodes.tolist(), sorted(edges), nodes.dtype, edges.dtype) == ([0, 1, 2], [0, 1], np.int64, np.int64)
    assert "3 nodes" in capsys.readouterr().err
    assert pcst_fast([], [1, 3], [], -1, 1, "gw", 0)[0].tolist() == [1]
    for limit in None, 1:
        assert pcst_fast(EDGES, [5, 0, 5, np.inf], [1, np.inf, 9], pruning="strong", time_limit=limit)[0].tolist() == [
            3
        ]


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        ({"edges": [[0, 4]] * 3}, ValueError, "an edge ends at a node that has no prize"),
        ({"edges": [[0, -1]] * 3}, ValueError, "an edge ends at a node that has no prize"),
        ({"edges": [0, 1, 2]}, ValueError, "a row of two nodes"),
        ({"edges": [[0, 0.5]] * 3}, TypeError, "integers"),
        ({"costs": [1, 2]}, ValueError, "a value for each edge"),
        ({"costs": [1, np.nan, 1]}, ValueError, "costs must be non-negative"),
        ({"costs": [1e308] * 3}, ValueError, "too large"),
        ({"prizes": [1, -1, 1, 1]}, ValueError, "prizes must be non-negative"),
        ({"root": 4}, ValueError, "root must be -1 or a node"),
        ({"root": 0, "num_clusters": 2}, ValueError, "1 with a root"),
        ({"num_clusters": -1}, ValueError, "non-negative"),
        ({"pruning": "best"}, ValueError, "pruning must be one of"),
        ({"pruning": "none", "time_limit": 1}, ValueError, "cannot improve"),
    ],
)
def test_bad_arguments_are_named(change, error, cause):
    with pytest.raises(error, match=cause):
        pcst_fast(**{"edges": EDGES, "prizes": PRIZES, "costs": COSTS} | change)


steiner_tree = partial(nx.approximation.steiner_tree, backend="orientree")


@pytest.mark.parametrize("method", ["kou", "mehlhorn"])
def test_networkxs_own_tests_pass_on_the_backend(method, monkeypatch):
    monkeypatch.setattr(their_tests, "steiner_tree", steiner_tree)
    monkeypatch.setattr(nx.approximation, "steiner_tree", steiner_tree)
    their_tests.TestSteinerTree.setup_class()
    suite = their_tests.TestSteinerTree()
    suite.test_multigraph_steiner_tree(method)
    for weight, edges in suite.test_weighted.pytestmark[0].args[1]:
        suite.test_weighted(method, weight, edges)
    their_tests.test_steiner_tree_weight_attribute(method)
    their_tests.test_steiner_tree_multigraph_weight_attribute(method)
    their_tests.test_steiner_tree_methods(method)
    their_tests.test_steiner_tree_method_invalid()


def test_the_backend_returns_a_view_with_a_better_tree():
    G = nx.MultiGraph(name="star")
    G.add_nodes_from("abch", kind="town")
    G.add_edges_from([(u, v, "road", {"km": 19}) for u, v in ("ab", "bc", "ca")])
    G.add_edges_from([("h", v, key, {"km": km}) for v in "abc" for key, km in (("road", 12), ("rail", 10))])
    for _ in range(2):
        tree = steiner_tree(G, iter("abc"), weight="km", time_limit=5)
    assert (tree.size("km"), nx.approximation.steiner_tree(G, list("abc"), "km").size("km")) == (30, 38)
    assert ({key for *_, key in tree.edges}, tree.nodes["h"], tree.name) == ({"rail"}, {"kind": "town"}, "star")
    assert nx.is_frozen(tree)
    G.add_node("island")
    assert steiner_tree(G, ["a", "b"], weight="km").size("km") == 19
    with pytest.raises(nx.NetworkXError, match="not connected"):
        steiner_tree(G, ["a", "island"])
    with pytest.raises(nx.NodeNotFound):
        steiner_tree(G, ["a", "z"])
    with pytest.raises(nx.NetworkXNotImplemented):
        steiner_tree(G.to_directed(), ["a", "b"])


def test_importing_networkx_does_not_import_the_backend():
    code = "import sys, networkx; assert 'orientree' in networkx.config.backends and 'orientree' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
