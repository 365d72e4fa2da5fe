"""The default solver against brute force, and its controls."""

import math
import random
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest
from cases import BUDGETED, COVERING, random_case, random_digraph

import orientree as ot


def feasible_cases(kind, count, **options):
    cases = (random_case(seed, kind, **options) for seed in range(count))
    return [case for case in cases if case.optimum is not None]


@pytest.mark.parametrize("kind", BUDGETED + COVERING)
def test_small_cases_are_solved_and_proven(kind):
    for seed, case in enumerate(feasible_cases(kind, 120, most=9)):
        result = ot.solve(case.problem, seed=seed, time_limit=[None, 60][seed % 2], threads=1 + seed % 3 // 2)
        case.check(result)
        assert result.objective == pytest.approx(case.optimum)
        assert result.status == "optimal" or kind == "curves"


@pytest.mark.parametrize("kind", [*BUDGETED, "polymatroid"])
def test_a_callable_reward_is_solved_too(kind):
    for case in feasible_cases(kind, 80):
        result = ot.solve(case.twin)
        case.check(result)
        assert result.status == "optimal"


@pytest.mark.parametrize("kind", BUDGETED + COVERING)
@pytest.mark.parametrize(
    "options",
    [{"time_limit": 0}, {"time_limit": 3e-4}, {"gap": math.inf}, {"gap": 0.3}, {"method": ot.Anytime(repairs=0.5)}],
    ids=str,
)
def test_every_stop_leaves_a_valid_tree_and_bound(kind, options):
    for case in feasible_cases(kind, 50):
        result = ot.solve(case.problem, **options)
        case.check(result)
        assert result.gap <= options.get("gap", 1) + 1e-9


@pytest.mark.parametrize("kind", COVERING[:-1])
def test_infeasible_cases_say_so(kind):
    cases = [case for seed in range(150) if (case := random_case(seed, kind)).optimum is None]
    assert cases
    for case in cases:
        with pytest.raises(ot.InfeasibleError):
            ot.solve(case.problem)


def larger_problems():
    graph, prizes = random_digraph(300)
    reached = ot.solve(ot.Orienteering(graph, 0, math.inf, prizes), gap=math.inf).nodes
    return [
        ot.Orienteering(graph, 0, 150, prizes),
        ot.Orienteering(graph, 0, 150, prizes, deadlines=25, max_total_length=600),
        ot.Orienteering(graph, 0, 60, ot.rewards.PartitionMatroid(np.arange(300) % 20, 2)),
        ot.SteinerTree(graph, 0, reached[::5]),
        ot.BuyAtBulk(graph, 0, dict.fromkeys(reached[::5], 0.1)),
        ot.PrizeCollecting(graph, 0, prizes // 4),
    ]


@pytest.mark.parametrize("index", range(6))
def test_without_a_time_limit_threads_do_not_change_the_tree(index):
    problem = larger_problems()[index]
    one, two = (ot.solve(problem, ot.Anytime(effort=0.3), seed=7, threads=threads) for threads in (1, 2))
    assert (one.arcs, one.bound) == (two.arcs, two.bound)


def test_a_large_graph_gets_a_true_answer_with_and_without_a_time_limit():
    graph = ot.datasets.street_network(190, 190)
    problem = ot.SteinerTree(graph, 0, range(100, graph.num_nodes, 97))
    first, timed = ot.solve(problem, gap=math.inf), ot.solve(problem, time_limit=60, gap=0.1, threads=2)
    one, two = (ot.solve(problem, ot.Anytime(effort=0.1), threads=threads) for threads in (1, 2))
    assert (one.arcs, one.bound) == (two.arcs, two.bound)
    for result in timed, one:
        assert max(timed.bound, one.bound) <= problem.evaluate(result.arcs) == result.objective < first.objective


@pytest.mark.parametrize("index", range(6))
def test_a_warm_start_is_never_lost_and_the_history_only_improves(index):
    problem, seen = larger_problems()[index], []
    good = ot.solve(problem, ot.Anytime(effort=0.3), progress=seen.append)
    sign = -1 if problem.maximizes else 1
    assert sign * ot.solve(problem, initial=good, time_limit=0).objective <= sign * good.objective
    for history in (seen, good.stats["history"]):
        assert history[-1][1:] == pytest.approx((good.objective, good.bound))
        for before, after in pairwise(history):
            assert sign * (after.objective - before.objective) <= 1e-9 >= sign * (before.bound - after.bound)


def test_a_sweep_gives_the_optimum_at_each_budget():
    for case in feasible_cases("orienteering", 30):
        curve = ot.sweep(case.problem, [case.problem.budget, 0, 20])
        assert curve.budgets == sorted(curve.budgets)
        assert curve.rewards == sorted(curve.rewards) == curve.bounds
        case.check(curve[curve.budgets.index(case.problem.budget)])


def test_a_sweep_spaces_its_own_budgets():
    graph = ot.Graph([0, 1, 2, 3], [1, 2, 3, 4], 1)
    assert ot.sweep(ot.Orienteering(graph, 0, math.inf, [0, 1, 1, 1, 1]), steps=4).rewards == [1, 2, 3, 4]
    with pytest.raises(TypeError, match="budget"):
        ot.sweep(ot.SteinerTree(graph, 0, [4]))


def test_a_sweep_leaves_out_the_budgets_that_miss_a_required_node():
    problem = ot.Orienteering(ot.Graph([0, 1, 2], [1, 2, 3], 1), 0, 3, [0, 1, 1, 1], required=[2])
    with pytest.warns(RuntimeWarning, match="budget 1.0 is left out"):
        curve = ot.sweep(problem, steps=3)
    assert (curve.budgets, curve.rewards) == ([2, 3], [2, 3])
    with pytest.raises(ot.InfeasibleError):
        ot.sweep(problem, [0, 1])


@pytest.mark.parametrize("seed", range(12))
def test_an_undirected_grid_of_many_terminals_is_solved_and_proven(seed):
    rng = random.Random(seed)
    grid = nx.grid_2d_graph(rng.randint(5, 9), 10)
    for u, v in grid.edges:
        grid[u][v]["weight"] = rng.randint(seed % 2, 9)
    relays = rng.sample(sorted(grid), 7)
    terminals = [node for node in grid if node not in relays]
    spans = (grid.subgraph([*terminals, *used]) for size in range(8) for used in combinations(relays, size))
    best = min(nx.minimum_spanning_tree(span).size("weight") for span in spans if nx.is_connected(span))
    result = ot.solve(ot.SteinerTree(grid, terminals[0], terminals))
    assert (result.objective, result.bound) == (best, best)
