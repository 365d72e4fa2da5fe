"""One trap for each place where the code departs from the printed pseudocode; docs/algorithms.md lists them."""

import pytest

import orientree as ot

pytestmark = pytest.mark.parametrize("split", ["frontier", "budgets", "values"])


def graph(*arcs, third="length"):
    tails, heads, costs, *more = zip(*arcs, strict=True)
    return ot.Graph(tails, heads, costs, **({third: more[0]} if more else {}))


def best(problem, depth, split, levels=1):
    return ot.solve(problem, ot.RecursiveGreedy(depth, levels, split)).objective


def test_a_separator_that_is_not_reached_earns_nothing(split):
    network = graph((0, 1, 1), (0, 2, 3), (2, 3, 1), (0, 4, 1))
    assert best(ot.Orienteering(network, 0, 3, [0, 1, 0, 50, 1]), 3, split) == 2


def test_the_first_budget_may_be_zero(split):
    network = graph((0, 1, 0), (0, 2, 0), (0, 3, 0), (0, 4, 1))
    assert best(ot.Orienteering(network, 0, 0, [0, 1, 2, 4, 8]), 3, split) == 7


def test_the_first_length_may_be_zero(split):
    network = graph((0, 1, 1, 0), (0, 2, 1, 0), (0, 3, 1, 1))
    assert best(ot.Orienteering(network, 0, 3, [0, 1, 2, 9], max_total_length=0), 2, split) == 3


def test_the_path_to_a_separator_may_earn_nothing(split):
    network = graph((0, 1, 4), (1, 2, 1), (1, 3, 1))
    assert best(ot.Orienteering(network, 0, 6, [0, 0, 1, 1]), 3, split) == 2


def test_the_base_case_may_be_the_root_alone(split):
    network = graph((0, 1, 2), (0, 2, 2), (0, 3, 1), (0, 4, 1))
    assert best(ot.Orienteering(network, 0, 0, [3, 1, 1, 1, 1]), 1, split) == 3
    assert best(ot.Orienteering(network, 0, 2, [0, 5, 4, 1, 1]), 2, split) == 5


def test_the_budget_may_be_spent_exactly(split):
    assert best(ot.Orienteering(graph((0, 1, 3), (0, 2, 4)), 0, 7, [0, 1, 2]), 2, split) == 3


def test_the_union_keeps_the_parent_of_higher_priority(split):
    network = graph((0, 1, 1, 1), (0, 1, 5, 2), (1, 2, 1, 1), (1, 3, 1, 2), third="priority")
    result = ot.solve(ot.PriorityOrienteering(network, 0, 9, {2: 1, 3: 2}), ot.RecursiveGreedy(2, split=split))
    assert (result.objective, sorted(result.arcs)) == (2, [1, 2, 3])


def test_the_union_keeps_the_parent_of_shorter_length(split):
    network = graph((0, 1, 1, 5), (0, 1, 5, 1), (1, 2, 1, 1), (1, 3, 1, 1))
    problem = ot.Orienteering(network, 0, 9, {2: 1, 3: 1}, deadlines={3: 2})
    result = ot.solve(problem, ot.RecursiveGreedy(2, split=split))
    assert (result.objective, sorted(result.arcs)) == (2, [1, 2, 3])


def test_the_lowest_step_is_exact(split):
    reward = ot.rewards.Coverage({1: [0, 1, 2, 3], 2: [0, 1, 4], 3: [2, 3, 5]}, [2, 2, 2, 2, 3, 3])
    problem = ot.Orienteering(graph((0, 1, 1), (0, 2, 1), (0, 3, 1)), 0, 2, reward)
    assert best(problem, 2, split, levels=2) == 14


def test_a_dearer_path_may_be_the_one_on_time(split):
    network = graph((0, 1, 1, 5), (0, 2, 1, 1), (2, 1, 1, 1))
    assert best(ot.Orienteering(network, 0, 2, {1: 1}, deadlines={1: 2}), 1, split) == 1


def test_a_heavy_demand_pays_for_a_dearer_trunk(split):
    network = graph((0, 1, 1, 5), (0, 1, 10, 1), (0, 1, 90, 0))
    assert best(ot.BuyAtBulk(network, 0, {1: 5}), 1, split) == 15


def test_total_length_counts_relays_and_counts_a_separator_once(split):
    network = graph((0, 1, 1, 1), (1, 2, 1, 1), (0, 3, 1, 2))
    assert best(ot.Orienteering(network, 0, 2, [0, 0, 9, 1], max_total_length=2), 2, split) == 1
    fork = graph((0, 1, 1, 1), (1, 2, 1, 1), (1, 3, 1, 1))
    assert best(ot.Orienteering(fork, 0, 3, [0, 0, 1, 1], max_total_length=5), 3, split) == 2


def test_a_separator_that_is_a_responsibility_keeps_its_early_arrival(split):
    """Node 1 is guessed, then guessed again as a separator below. It must still be reached by the short arc."""
    network = graph((0, 1, 1, 3), (0, 1, 2, 1), (1, 2, 1, 1), (1, 3, 1, 1), (1, 4, 1, 1))
    problem = ot.Orienteering(network, 0, 5, [0, 0, 1, 2, 4], deadlines={3: 2, 4: 2})
    assert best(problem, 3, split) == 7


def test_a_late_node_relays_and_leaves_its_elements_to_others(split):
    network = graph((0, 1, 1, 3), (1, 2, 1, 1), (1, 3, 1, 1), (0, 1, 3, 1))
    reward = ot.rewards.Coverage({1: ["a", "b"], 2: ["a"], 3: ["b"]})
    assert best(ot.Orienteering(network, 0, 3, reward + {2: 1}, deadlines={1: 0}), 3, split) == 3


def test_lengths_are_not_rounded_and_only_uncovered_terminals_count(split):
    tiny = graph((0, 1, 1, 3e-12), (0, 1, 2, 1e-12), (0, 1, 9, 0))
    assert best(ot.BuyAtBulk(tiny, 0, {1: 1e12}), 1, split) == pytest.approx(3)
    # Terminal 1 is covered first. Were its demand charged again, 2 would be sent the long way round.
    chain = graph((0, 1, 0, 1), (1, 2, 12, 0), (0, 2, 15, 1), (0, 2, 40, 0))
    assert best(ot.BuyAtBulk(chain, 0, {1: 5, 2: 1}), 1, split) == 18
