"""The rule for comparing numbers, and values of very different sizes side by side."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest

import orientree as ot

METHODS = pytest.mark.parametrize("method", [None, ot.RecursiveGreedy(3, 3)], ids=["default", "recursion"])
SPLITS = ["frontier", "budgets", "values"]


def star(*costs, **columns):
    return ot.Graph([0] * len(costs), range(1, len(costs) + 1), costs, **columns)


@pytest.mark.parametrize("prize", [1e8, 1e12, 1e18, 1e100])
def test_a_huge_prize_forces_its_node_and_costs_no_precision(prize):
    result = ot.solve(ot.PrizeCollecting(star(2.0, 0.9, 0.1), 0, [prize, prize, 0.4, 0.5]))
    assert (result.objective, result.bound, result.status) == (2.5, 2.5, "optimal")


def test_huge_prizes_leave_a_towns_proof_as_it_is_with_required_nodes():
    town, prizes = ot.datasets.street_network(), [40.3 * (node % 7) for node in range(192)]
    forced = [1e12 if node in (0, 191) else prize for node, prize in enumerate(prizes)]
    one = ot.solve(ot.PrizeCollecting(town, 104, forced))
    other = ot.solve(ot.PrizeCollecting(town, 104, prizes, required=[0, 191]))
    assert (one.status, one.objective) == ("optimal", pytest.approx(other.objective, rel=1e-12))


@METHODS
@pytest.mark.parametrize("small", [1, 0.1])
def test_small_prizes_count_beside_a_huge_one(method, small):
    result = ot.solve(ot.Orienteering(star(1, 1, 1), 0, 2, [0, 1e12, 2 * small, 3 * small]), method)
    assert sorted(result.nodes) == [0, 1, 3]


@METHODS
@pytest.mark.parametrize("size", [2 * 10**9, 10**15, 2**51])
def test_whole_limits_are_kept_exactly(method, size):
    graph = ot.Graph([0, 1], [1, 2], [size, 1], length=[size, 1])
    for budget, limits in (size, {}), (math.inf, {"deadlines": size}), (math.inf, {"max_total_length": 2 * size}):
        assert ot.solve(ot.Orienteering(graph, 0, budget, [0, 5, 1], **limits), method).objective == 5
    with pytest.raises(ValueError, match=f"costs {size + 1}, which is over the budget of {size}"):
        ot.Orienteering(graph, 0, size, [0, 5, 1]).evaluate([0, 1])


@METHODS
@pytest.mark.parametrize("dtype", [np.float16, np.float32])
@pytest.mark.parametrize("holder", [np.asarray, list, pd.Series, lambda values: [values[0], 0.2]])
def test_narrow_floats_mean_what_they_print(method, dtype, holder):
    tenths = holder(np.array([0.1, 0.2], dtype=dtype))
    assert ot.solve(ot.Orienteering(ot.Graph([0, 1], [1, 2], tenths), 0, dtype(0.3), {2: 1}), method).objective == 1
    assert ot.solve(ot.Orienteering(ot.Graph([0], [1], 0), 0, 0, tenths), method).objective == 0.1 + 0.2


def test_every_narrow_float_becomes_its_shortest_decimal():
    values = (10 ** np.random.default_rng(0).uniform(-8, 6, 2000)).astype(np.float32)
    assert star(*values).cost.tolist() == ot.Graph([0] * 2000, [1] * 2000, values).cost.tolist()
    assert star(np.float32(2**30)).cost[0] == 2**30


@METHODS
@pytest.mark.parametrize(
    "rank",
    [ot.rewards.Modular([0, 1e12, 1e-9]), 1e12 * ot.rewards.UniformMatroid(2) + ot.rewards.Modular({2: 1e-9, 1: 1})],
)
def test_full_rank_takes_every_node_that_adds_anything(method, rank):
    problem = ot.PolymatroidSteinerTree(star(1, 50), 0, rank)
    assert ot.solve(problem, method).objective == 51
    with pytest.raises(ValueError, match="1e-09 is missing"):
        problem.evaluate([0])


@pytest.mark.parametrize("split", SPLITS[:2])
def test_a_callable_rank_is_not_taken_for_a_whole_one(split):
    """The four quarters sum to a whole number. Each is cheap from the hub, and the dear node has them all."""
    graph = ot.Graph([0, 1, 1, 1, 1, 0], [1, 2, 3, 4, 5, 6], [5, 1, 1, 1, 1, 12])
    problem = ot.PolymatroidSteinerTree(graph, 0, lambda nodes: 1 if 6 in nodes else len(nodes - {0, 1}) / 4)
    assert ot.solve(problem, ot.RecursiveGreedy(3, split=split)).bound <= 9


@pytest.mark.parametrize("split", SPLITS)
def test_the_recursion_counts_a_required_node_and_reaches_it_on_time(split):
    reward = ot.rewards.Coverage({1: ["x", "y", "z"], 2: ["x", "y"], 3: ["w"]})
    method = ot.RecursiveGreedy(2, 2, split)
    assert ot.solve(ot.Orienteering(star(1, 1, 1), 0, 2, reward, required=[1]), method).objective == 4
    graph = ot.Graph([0, 0, 0], [1, 1, 2], [1, 3, 2], length=[9, 2, 1], priority=[1, 2, 2])
    assert ot.solve(ot.Orienteering(graph, 0, 3, {2: 1}, deadlines=2, required=[1]), method).arcs == [1]
    assert ot.solve(ot.PriorityOrienteering(graph, 0, 3, {1: 2, 2: 1}, required=[1]), method).arcs == [1]


APART = ot.Graph([0], [1], 1, priority=1, num_nodes=30)


@METHODS
@pytest.mark.parametrize(
    "problem",
    [
        ot.SteinerTree(APART, 0, range(30)),
        ot.PrizeCollecting(APART, 0, {}, required=range(30)),
        ot.PrioritySteinerTree(APART, 0, {node: node % 2 for node in range(30)}),
        ot.GroupSteinerTree(APART, 0, [[1, 2], range(2, 20), range(15, 30)]),
        ot.PolymatroidSteinerTree(APART, 0, len),
    ],
    ids=repr,
)
def test_an_infeasible_problem_lists_all_that_are_cut_off(problem, method):
    with pytest.raises(ot.InfeasibleError) as caught:
        ot.solve(problem, method)
    assert pickle.loads(pickle.dumps(caught.value)).nodes == list(range(2, 30))
