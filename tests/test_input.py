"""Bad input gets an error that names the argument, and odd but sound input just works."""

import math
import pickle

import networkx as nx
import numpy as np
import pytest
from cases import BUDGETED, COVERING, random_case

import orientree as ot

PATH = ot.Graph([0, 1], [1, 2], [1, 2])
LONG = ot.Graph([0, 1], [1, 2], [1, 2], length=[1, 1], priority=[2, 1])
STEINER = ot.SteinerTree(PATH, 0, [2])

FAULTS = [
    (lambda: ot.Graph([0], [1], [-1]), ValueError, r"cost must be non-negative.*arc 0"),
    (lambda: ot.Graph([0], [1], [math.nan]), ValueError, "cost must be a number"),
    (lambda: ot.Graph([0], [1], [math.inf]), ValueError, "cost must be finite"),
    (lambda: ot.Graph([0], [1], ["1"]), TypeError, "cost must hold numbers"),
    (lambda: ot.Graph([0], [1], [1, 2]), ValueError, "cost has 2 values"),
    (lambda: ot.Graph([0], [1, 2], [1]), ValueError, "heads has 2 values"),
    (lambda: ot.Graph([[0], [1, 2]], [1, 2], [1, 1]), ValueError, "tails is ragged"),
    (lambda: ot.Graph([-1], [1], [1]), ValueError, "tails must hold integers"),
    (lambda: ot.Graph([0], [1.5], [1]), ValueError, "heads must hold integers"),
    (lambda: ot.Graph([0], [3], [1], num_nodes=2), ValueError, "heads must hold integers from 0 to 1"),
    (lambda: ot.Graph([0], [1], [1], num_nodes=2 * 10**9), ValueError, "num_nodes must be at most"),
    (lambda: ot.Graph([0], [1], [1], length=[-2]), ValueError, "length must be non-negative"),
    (lambda: ot.Graph([0], [1], [1], labels=["a", "a"]), ValueError, "labels must hold 2 different"),
    (lambda: ot.Graph([0], [1], [1], lenght=[1]), TypeError, "lenght"),
    (lambda: ot.Graph.from_networkx(nx.DiGraph([(0, 1)]), "wieght"), ValueError, "no attribute 'wieght'"),
    (lambda: ot.SteinerTree([(0, 1)], 0, [1]), TypeError, "graph must be"),
    (lambda: ot.SteinerTree(PATH, 7, [1]), ValueError, "root: 7 is not a node"),
    (lambda: ot.SteinerTree(PATH, 0, ["2"]), ValueError, "terminals: '2' is not a node.*did you mean 2"),
    (lambda: ot.SteinerTree(PATH, 0, [False, False, True]), TypeError, "terminals must list nodes"),
    (lambda: ot.SteinerTree(PATH, 0, {1: False, 2: True}), TypeError, "terminals must list nodes"),
    (lambda: ot.BuyAtBulk(LONG, 0, [0, 0, 2]), ValueError, "demands lists a terminal twice"),
    (lambda: STEINER.evaluate([(0, 1), (1, 2)]), TypeError, "positions of arcs"),
    (lambda: ot.sweep(ot.Orienteering(PATH, 0, 1, [1, 1, 1]), 5000), TypeError, "budgets, as a list"),
    (lambda: ot.plot.tree(STEINER), TypeError, "result must be a Result"),
    (lambda: ot.SteinerTree(PATH, 0, 2), TypeError, "terminals must be a collection"),
    (lambda: ot.Orienteering(PATH, 0, -1, [1, 1, 1]), ValueError, "budget must be non-negative"),
    (lambda: ot.Orienteering(PATH, 0, math.nan, [1, 1, 1]), ValueError, "budget must be a number"),
    (lambda: ot.Orienteering(PATH, 0, 1, {1: -3}), ValueError, "reward: prizes must be non-negative"),
    (lambda: ot.Orienteering(PATH, 0, 1, [1, 1]), ValueError, "reward.* has 2 values"),
    (lambda: ot.Orienteering(PATH, 0, 1, {9: 1}), ValueError, "reward.*9 is not a node"),
    (lambda: ot.Orienteering(PATH, 0, 1, {}, deadlines={1: 2}), ValueError, "deadlines needs a length"),
    (lambda: ot.Orienteering(LONG, 0, 1, {}, max_total_length=-1), ValueError, "max_total_length must be"),
    (lambda: ot.PrizeCollecting(PATH, 0, [0, math.inf, 1]), ValueError, "prizes must be finite"),
    (lambda: ot.BuyAtBulk(LONG, 0, {2: -1}), ValueError, "demands must be non-negative"),
    (lambda: ot.BuyAtBulk(LONG, 0, [2], curves=lambda x: x * x), ValueError, "curves is not concave"),
    (lambda: ot.BuyAtBulk(LONG, 0, [2], curves=lambda x: 5 - x), ValueError, "curves is not monotone"),
    (lambda: ot.BuyAtBulk(LONG, 0, [2], cables=[(1, -1)]), ValueError, r"cables\[0\].per_unit"),
    (lambda: ot.PrioritySteinerTree(PATH, 0, {2: 1}), ValueError, "needs a priority"),
    (lambda: ot.RecursiveGreedy(0), ValueError, "depth must be at least 1"),
    (lambda: ot.RecursiveGreedy(99), ValueError, "depth must be at most"),
    (lambda: ot.RecursiveGreedy(2, split="value"), ValueError, "split must be"),
    (lambda: ot.solve(PATH), TypeError, "problem must be"),
    (lambda: ot.solve(STEINER, "greedy"), TypeError, "method must be"),
    (lambda: ot.solve(STEINER, time_limit=-1), ValueError, "time_limit must be"),
    (lambda: ot.solve(STEINER, threads=0), ValueError, "threads must be"),
    (lambda: ot.solve(STEINER, timelimit=1), TypeError, "timelimit"),
    (lambda: ot.solve(STEINER, initial=[0]), ValueError, "initial: the tree misses terminal 2"),
    (lambda: STEINER.evaluate([1]), ValueError, "not connected to the root"),
    (lambda: STEINER.evaluate([0, 0, 1]), ValueError, "is repeated"),
    (lambda: STEINER.evaluate([5]), ValueError, "arcs must hold integers"),
    (lambda: ot.Orienteering(PATH, 0, 2, {}).evaluate([0, 1]), ValueError, "over the budget"),
]


@pytest.mark.parametrize(("call", "kind", "message"), FAULTS, ids=[fault[2] for fault in FAULTS])
def test_a_fault_is_named(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


@pytest.mark.parametrize("method", [None, ot.RecursiveGreedy(2)])
@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (ot.SteinerTree(PATH, 1, [0, 2]), "terminal 0 cannot be reached"),
        (ot.BuyAtBulk(LONG, 1, [0]), "terminal 0 cannot be reached"),
        (ot.GroupSteinerTree(PATH, 1, {"east": [2], "west": [0]}), "group 'west'"),
        (ot.GroupSteinerTree(PATH, 1, [[]]), "it is empty"),
        (ot.PolymatroidSteinerTree(PATH, 1, ot.rewards.UniformMatroid(3)), "rank 2 of 3"),
        (ot.PolymatroidSteinerTree(PATH, 1, len), "rank 2 of 3"),
        (ot.PrioritySteinerTree(LONG, 0, {2: 2}), "terminal 2 .* priority 2"),
    ],
)
def test_infeasibility_is_named(problem, cause, method):
    with pytest.raises(ot.InfeasibleError, match=cause):
        ot.solve(problem, method)


def read_only(values):
    array = np.array(values)
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "convert",
    [
        lambda values: np.array(values, dtype=np.int32),
        lambda values: np.array(values, dtype=">f4"),
        lambda values: np.array(values, dtype=object),
        lambda values: np.repeat(values, 2)[::2],
        read_only,
        tuple,
        iter,
    ],
)
def test_any_kind_of_array_works(convert):
    graph = ot.Graph(convert([0, 1, 0]), convert([1, 2, 2]), convert([1, 2, 9]))
    assert ot.solve(ot.SteinerTree(graph, 0, convert([2]))).arcs == [0, 1]
    assert ot.solve(ot.Orienteering(graph, 0, 3, convert([1, 2, 4]))).objective == 7


def test_labels_of_mixed_types_are_kept():
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([("depot", 1, 5), ("depot", 1, 2), (1, (2, 3), 1), (1, 2.5, 1)])
    result = ot.solve(ot.SteinerTree(graph, "depot", [(2, 3)]))
    assert (result.arcs, result.edges) == ([1, 2], [("depot", 1), (1, (2, 3))])
    assert result.to_networkx().edges["depot", 1]["key"] == 1


@pytest.mark.parametrize("method", [None, ot.RecursiveGreedy(2)])
def test_tenths_fit_their_sum(method):
    problem = ot.Orienteering(ot.Graph([0, 1], [1, 2], [0.1, 0.2]), 0, 0.3, [0, 1, 1])
    assert ot.solve(problem, method).objective == 2


def test_later_changes_to_the_input_change_no_problem():
    costs, prizes = np.array([1.0, 2.0]), np.array([0.0, 1.0, 1.0])
    problem = ot.Orienteering(ot.Graph([0, 1], [1, 2], costs), 0, 3, prizes)
    costs[:], prizes[:] = 9, 0
    assert ot.solve(problem).objective == 2
    with pytest.raises(AttributeError, match="immutable"):
        problem.budget = 4


@pytest.mark.parametrize("kind", BUDGETED + [kind for kind in COVERING if kind != "curves"])
def test_a_problem_survives_pickling(kind):
    case = next(case for seed in range(99) if (case := random_case(seed, kind)).optimum)
    case.check(ot.solve(pickle.loads(pickle.dumps(case.problem))))


def test_a_solve_that_would_run_out_of_memory_is_refused(monkeypatch):
    monkeypatch.setattr("orientree._solving.memory._cgroup_room", lambda: 10**8)
    with pytest.raises(MemoryError, match=r"need about 0\.4 GB, but 0\.1 GB is free"):
        ot.solve(ot.SteinerTree(ot.Graph([0], [1], 1, num_nodes=10**6), 0, [1]))


def test_a_length_on_only_some_edges_gives_a_warning():
    graph = nx.DiGraph([(0, 1, {"weight": 1, "length": 2}), (1, 2, {"weight": 1})])
    with pytest.warns(UserWarning, match=r"edge \(1, 2\) has no number as its 'length'"):
        assert ot.SteinerTree(graph, 0, [2]).graph.length is None
