"""The recursive greedy against brute force."""

import math
import random
from itertools import product

import pytest
from cases import BUDGETED, COVERING, REAL_REWARDS, REWARDS, Amounts, random_case, random_digraph, random_reward

import orientree as ot

REACH = {1: 1, 2: 2, 3: 4, 4: 7}
SPLITS = ["frontier", "budgets", "values"]


def check_theorem(case, depth, levels, split):
    result = ot.solve(case.problem, ot.RecursiveGreedy(depth, levels, split))
    case.check(result)
    assert result.objective * math.ceil(depth / levels) >= case.best_with_links(REACH[depth]) - 1e-9
    if REACH[depth] >= case.graph.num_nodes - 1:
        assert result.guarantee <= math.ceil(depth / levels)
    return result


@pytest.mark.parametrize(
    ("split", "reward"),
    [pair for pair in product(SPLITS, REWARDS) if pair[0] != "values" or pair[1] not in REAL_REWARDS],
)
def test_orienteering_meets_the_theorem(split, reward):
    for seed in range(120):
        case = random_case(seed, "orienteering", reward, whole=None if split == "frontier" else True)
        depth = 1 + seed % (4 if split == "frontier" or seed < 12 else 3)
        for levels in range(1, min(depth, 4 if split == "frontier" else 3) + 1):
            check_theorem(case, depth, levels, split)


@pytest.mark.parametrize("kind", BUDGETED[1:])
@pytest.mark.parametrize("split", SPLITS)
def test_tracked_paths_meet_the_theorem(split, kind):
    for seed in range(250):
        case = random_case(seed, kind, whole=None if split == "frontier" else True, most=6)
        depth = 1 + seed % (4 if split == "frontier" else 3)
        for levels in range(1, depth + 1):
            check_theorem(case, depth, levels, split)


@pytest.mark.parametrize("kind", COVERING)
@pytest.mark.parametrize("split", SPLITS)
def test_covering_meets_the_theorem(split, kind):
    if kind == "curves" and split != "frontier":
        pytest.skip("a curve's chords do not have integer costs")
    claims = 0
    for seed in range(120 if split == "frontier" else 40):
        case = random_case(seed, kind, whole=None if split == "frontier" else True, most=6 if seed % 2 else 5)
        method = ot.RecursiveGreedy(1 + seed % (4 if split == "frontier" else 3), 1 + seed % 5 // 2, split)
        if case.optimum is None:
            with pytest.raises(ot.InfeasibleError):
                ot.solve(case.problem, method)
            continue
        result = ot.solve(case.problem, method)
        case.check(result)
        if REACH[method.depth] >= case.graph.num_nodes - 1 and kind not in ("polymatroid", "prize-collecting"):
            guessing = 1 if split == "frontier" else 4 if kind in ("buy-at-bulk", "cables") else 2
            harmonic = sum(1 / k for k in range(1, 6))
            assert result.guarantee <= guessing * math.ceil(method.depth / method.levels_per_step) * harmonic + 1e-9
        claims += result.guarantee < math.inf
    assert claims > 0


@pytest.mark.parametrize("kind", [*BUDGETED, "polymatroid"])
def test_a_python_twin_gets_the_same_value(kind):
    for seed in range(200):
        case = random_case(seed, kind)
        split = SPLITS[seed % 3] if case.graph.cost.round().tolist() == case.graph.cost.tolist() else "frontier"
        method = ot.RecursiveGreedy(1 + seed % 3, 1 + seed % 2, "frontier" if split == "values" else split)
        if case.optimum is not None:
            assert ot.solve(case.twin, method).objective == pytest.approx(ot.solve(case.problem, method).objective)


@pytest.mark.parametrize("options", [{}, {"deadlines": 14}, {"max_total_length": 60}])
def test_threads_and_memory_do_not_change_the_tree(options):
    for seed in range(4):
        graph, prizes = random_digraph(26, seed)
        problem = ot.Orienteering(graph, 0, 22, prizes, **options)
        alone = ot.solve(problem, ot.RecursiveGreedy(4), threads=1)
        assert ot.solve(problem, ot.RecursiveGreedy(4), threads=3).arcs == alone.arcs
        assert ot.solve(problem, ot.RecursiveGreedy(4, memory_limit=300_000), threads=2).arcs == alone.arcs


def test_without_a_depth_it_stops_at_the_one_that_covers():
    star = ot.Graph([0] * 6, range(1, 7), [2, 2, 2, 2, 3, 3])
    reward = ot.rewards.Coverage([[], [0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 0]], [2, 3, 4, 5, 6, 7])
    result = ot.solve(ot.Orienteering(star, 0, 6, reward), ot.RecursiveGreedy())
    assert result.stats["depth"] == 3
    assert result.guarantee <= 3


def test_epsilon_sets_the_levels_of_a_step():
    graph, prizes = random_digraph(17)
    problem = ot.Orienteering(graph, 0, 1000, prizes)
    steps = [ot.solve(problem, ot.RecursiveGreedy(1, epsilon=e)).stats["levels_per_step"] for e in (0.1, 0.9, 1.4)]
    assert steps == [1, 2, 3]


@pytest.mark.parametrize("split", SPLITS)
def test_a_time_limit_leaves_a_valid_tree_and_no_claim_for_the_unfinished_depth(split):
    graph, prizes = random_digraph(300)
    for problem in ot.Orienteering(graph, 0, 150, prizes), ot.SteinerTree(graph, 0, graph.heads[:60]):
        result = ot.solve(problem, ot.RecursiveGreedy(12, split=split), time_limit=0.2)
        assert problem.evaluate(result.arcs) == result.objective > 0
        assert result.stats["depth"] < 12
        assert result.guarantee == max(result.bound, result.objective) / min(result.bound, result.objective)


def test_the_printed_splits_ask_for_integers():
    graph = ot.Graph([0, 0], [1, 2], [1.5, 1])
    with pytest.raises(ValueError, match="integer costs"):
        ot.solve(ot.Orienteering(graph, 0, 2, [0, 1, 1]), ot.RecursiveGreedy(2, split="budgets"))
    with pytest.raises(ValueError, match="integer rewards"):
        ot.solve(ot.Orienteering(ot.Graph([0], [1], [1]), 0, 2, [0, 0.5]), ot.RecursiveGreedy(2, split="values"))


def test_capped_paths_void_the_theorem():
    """Five parallel arcs are all Pareto-best, and only the dearest is on time."""
    graph = ot.Graph([0] * 6, [1, 1, 1, 1, 1, 2], [1, 2, 3, 4, 5, 5], length=[5, 4, 3, 2, 1, 1])
    problem = ot.Orienteering(graph, 0, 5, [0, 10, 1], deadlines={1: 1})
    assert ot.solve(problem, ot.RecursiveGreedy(1)).objective == 10
    capped = ot.solve(problem, ot.RecursiveGreedy(1, max_paths=2))
    assert (capped.objective, capped.status, capped.stats["paths_capped"]) == (1, "feasible", True)
    assert capped.bound >= 10


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_repeating_spends_the_budget_that_one_run_leaves(depth):
    graph, prizes = random_digraph(80)
    problem = ot.Orienteering(graph, 0, 120, prizes)
    once, repeated = (ot.solve(problem, ot.RecursiveGreedy(depth, repeat=repeat)) for repeat in (False, True))
    assert repeated.objective > 1.2 * once.objective
    assert 110 < repeated.cost <= 120
    assert repeated.objective == problem.evaluate(repeated.arcs)


@pytest.mark.parametrize("reward", ["modular", "probabilistic", "sqrt"])
def test_a_pruned_run_earns_what_a_plain_one_does(reward, monkeypatch):
    def runs():
        for seed in range(8):
            native, _ = random_reward(rng := random.Random(seed), 14, reward, Amounts(rng, whole=False))
            result = ot.solve(ot.Orienteering(random_digraph(14, seed)[0], 0, 18, native), ot.RecursiveGreedy(5))
            yield result.objective, result.stats["calls"]

    monkeypatch.setattr("orientree._solving.recursion.PRUNED_FROM", 5)
    pruned = list(runs())
    monkeypatch.setattr("orientree._solving.recursion.PRUNED_FROM", math.inf)
    plain = list(runs())
    assert [run[0] for run in pruned] == pytest.approx([run[0] for run in plain])
    assert sum(run[1] for run in pruned) != sum(run[1] for run in plain)
