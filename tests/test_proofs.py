"""Small problems that invite a false proof, and the rule that the core's word alone never makes a tree optimal."""

from dataclasses import replace

import numpy as np
import pytest
from blind import new_state, prove_blindly

import orientree as ot
from orientree._model import Model


def assert_optimum(problem, objective):
    """A whole solve proves the objective, and so does the proof alone."""
    result = ot.solve(problem, threads=1)
    assert (result.objective, result.bound, result.status) == (objective, objective, "optimal")
    known = new_state(problem)
    known.offer(result.arcs, np.array(result.roots, dtype=np.uint32))
    assert prove_blindly(known, 0) == "proven"


def test_a_prize_without_a_demand_is_not_charged_for_a_customers_load():
    # Node 1 has a prize and no demand, so its ball may not use the delays that the load of a customer pays for.
    streets = [(0, 2, 2, 4), (1, 3, 5, 2), (2, 4, 4, 1), (0, 5, 1, 3), (0, 6, 1, 6), (6, 3, 1, 0), (4, 1, 5, 2)]
    tails, heads, costs, lengths = zip(*streets, strict=True)
    graph = ot.Graph(tails, heads, costs, length=lengths, directed=False)
    prizes = {0: 6, 1: 10, 2: 18, 3: 3, 5: 24, 6: 12}
    assert_optimum(ot.BuyAtBulk(graph, None, {0: 1, 2: 3, 3: 3, 5: 1, 6: 2}, prizes=prizes), 38)


def test_the_lone_root_is_not_a_leaf_whose_prize_was_shifted():
    # The edge only makes up for its two ends, so nothing beats node 2 alone.
    graph = ot.Graph([0], [1], [1], num_nodes=3, directed=False)
    assert_optimum(ot.ConnectedSubgraph(graph, None, [-1, -1, 0], edge_weights=[2], leaves=[0]), 0)


def test_the_lone_root_is_chosen_before_any_transformation():
    graph = ot.Graph([0, 1], [1, 2], [1, 1], length=[1, 1])
    roots = ot.ChooseRoots(cost=[1, 2, 5])
    model = ot.PrizeCollecting(graph, roots, [0, 0, 5], edge_prizes=[9, 0], deadlines=0)._model()
    for transformed in model, model.with_penalties():
        assert transformed.input_tree(np.zeros(0, dtype=np.uint32))[1].tolist() == [2]


def test_a_tree_of_no_cost_is_not_ruled_out_by_underflow():
    # Roots 4 and 6 meet every group. Beside a tree of cost 1, the cutoff is just above zero.
    graph = ot.Graph([6], [5], 1, num_nodes=7, directed=False)
    assert_optimum(ot.GroupSteinerTree(graph, ot.ChooseRoots(at_most=2), [[3, 6], [2, 6], [2, 4], [0, 4, 5]]), 0)


@pytest.mark.parametrize("method", [None, ot.RecursiveGreedy(1), ot.RecursiveGreedy(3, 3)])
@pytest.mark.parametrize("unit", [0.001, 1, 10**12])
@pytest.mark.parametrize("budgeted", [True, False])
def test_a_tree_that_is_worse_than_the_cores_is_not_optimal(monkeypatch, budgeted, unit, method):
    # The way back from the core is made to lose the last arc, which is worth a small part of the whole.
    faithful, small = Model.input_tree, min(unit, 1)
    monkeypatch.setattr(Model, "input_tree", lambda model, arcs: faithful(model, arcs[arcs != 1]))
    graph, prizes = ot.Graph([0, 1], [1, 2], [unit, 0]), [0, 3 * unit, small]
    problem = ot.Orienteering(graph, 0, unit, prizes) if budgeted else ot.PrizeCollecting(graph, 0, prizes)
    result, best = ot.solve(problem, method), problem.evaluate([0, 1])
    assert (result.arcs, result.status) == ([0], "feasible")
    assert result.guarantee > 1
    assert result.bound >= best if budgeted else result.bound <= best


@pytest.mark.parametrize("cost", [1, 10**9])
def test_a_bound_that_a_tree_refutes_proves_nothing(cost):
    class Overcharged(ot.SteinerTree):
        def _finish(self, model):
            return replace(model, costs=model.costs + np.array([3, 1]))

    result = ot.solve(Overcharged(ot.Graph([0, 0], [1, 1], [cost, cost + 1]), 0, [1]))
    assert (result.objective, result.status) == (cost + 1, "feasible")
    assert result.bound <= cost
