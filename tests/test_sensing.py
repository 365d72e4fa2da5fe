"""Rewards that most nodes earn: their input, their solves at a size where they count as dense, and their files."""

import json
import math
import pickle
import random
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from cases import REAL_REWARDS, Amounts, random_reward

import orientree as ot
from orientree._cli import main
from orientree.rewards import Concave, Custom, InformationGain, ProbabilisticCoverage

PATH = ot.Graph([0, 1], [1, 2], 1)
SIDE = 18


def grid():
    """Streets of random cost, and the chance that each crossing detects something at each other."""
    rng, at = np.random.default_rng(0), np.arange(SIDE**2).reshape(SIDE, SIDE)
    tails, heads = np.r_[at[:-1].ravel(), at[:, :-1].ravel()], np.r_[at[1:].ravel(), at[:, 1:].ravel()]
    graph = ot.Graph(tails, heads, rng.integers(1, 5, len(tails)), length=1, directed=False)
    places = np.column_stack(np.divmod(at.ravel(), SIDE))
    return graph, np.exp(-0.5 * ((places[:, None] - places) ** 2).sum(axis=2))


GRID, NEARNESS = grid()
CHANCES = np.where(NEARNESS > 0.1, 0.6 * NEARNESS, 0)


def detected(nodes):
    return float((1 - (1 - CHANCES[list(nodes)]).prod(axis=0)).sum())


def detection_gains(nodes, candidates):
    return CHANCES[candidates] @ (1 - CHANCES[list(nodes)]).prod(axis=0)


def information(nodes):
    return 0.5 * np.linalg.slogdet(np.eye(len(nodes)) + NEARNESS[np.ix_(list(nodes), list(nodes))] / 0.1)[1]


DENSE = {
    "probabilistic": (ProbabilisticCoverage(scipy.sparse.csr_array(CHANCES)), detected),
    "concave": (Concave(CHANCES), lambda nodes: np.sqrt(CHANCES[list(nodes)].sum(axis=0)).sum()),
    "information": (InformationGain(NEARNESS, 0.1), information),
    "callable": (detected, detected),
    "batched": (Custom(detected, gains=detection_gains), detected),
    "mixed": (Custom(detected) + 2 * InformationGain(NEARNESS, 0.1), lambda s: detected(s) + 2 * information(s)),
}


@pytest.mark.parametrize("kind", DENSE)
@pytest.mark.parametrize(
    "options",
    [{}, {"required": [5 * SIDE]}, {"deadlines": [9] * SIDE**2}, {"max_total_length": 150}, {"leaves": [1, 40]}],
    ids=lambda options: "-".join(options),
)
def test_a_dense_solve_is_valid_and_its_bound_holds_for_every_other_tree(kind, options):
    reward, value = DENSE[kind]
    problem = ot.Orienteering(GRID, 0, 50, reward, **options)
    results = [ot.solve(problem, time_limit=limit, seed=seed) for seed, limit in enumerate([0.03, 0.3])]
    results.append(ot.solve(problem, ot.RecursiveGreedy(1, repeat=True)))
    for result in results:
        assert result.objective == pytest.approx(problem.evaluate(result.arcs))
        assert "deadlines" in options or result.objective == pytest.approx(value(result.nodes))
        assert result.bound >= max(other.objective for other in results) - 1e-9


@pytest.mark.parametrize("kind", ["probabilistic", "concave", "information"])
def test_the_dense_search_beats_densest_paths_and_its_bound_sees_the_overlap(kind):
    problem = ot.Orienteering(GRID, SIDE**2 // 2, 100, DENSE[kind][0])
    result, greedy = ot.solve(problem), ot.solve(problem, ot.RecursiveGreedy(1, repeat=True))
    assert result.objective > greedy.objective
    assert result.gap < 0.3 < greedy.gap


def test_stats_count_the_calls():
    calls = []
    value = lambda nodes: calls.append("value") or detected(nodes)  # noqa: E731
    gains = lambda nodes, candidates: calls.append("gains") or detection_gains(nodes, candidates)  # noqa: E731
    problem = ot.Orienteering(GRID, 0, 30, Custom(value, gains=gains))
    calls.clear()
    stats = ot.solve(problem, time_limit=0.3).stats
    # Each tree that is kept is scored once more, apart from the search.
    assert 0 <= calls.count("value") - stats["value_calls"] <= 3
    assert stats["gains_calls"] == calls.count("gains") > 0


def test_the_time_limit_holds_before_every_node_has_been_asked():
    def slow(nodes):
        time.sleep(0.01)
        return detected(nodes)

    result = ot.solve(ot.Orienteering(GRID, 0, 200, slow), time_limit=0.3)
    assert result.stats["value_calls"] < SIDE**2 / 2
    assert result.bound >= ot.solve(ot.Orienteering(GRID, 0, 200, DENSE["probabilistic"][0]), time_limit=0.1).objective


@pytest.mark.parametrize("method", [None, ot.RecursiveGreedy(2)])
@pytest.mark.parametrize(
    ("gains", "words"),
    [
        (lambda old, new: detection_gains(old, new)[1:], "a number for each"),
        (lambda old, new: detection_gains(old, new)[:, None], "gains"),
        (lambda old, new: -detection_gains(old, new), "negative"),
        (lambda old, new: math.nan * detection_gains(old, new), "(?i)nan"),
        (lambda old, new: 2 * detection_gains(old, new), "value"),
        (lambda old, new: detection_gains({0}, new), "value"),
    ],
)
def test_wrong_gains_are_named(gains, words, method):
    with pytest.raises(ValueError, match=words):
        ot.solve(ot.Orienteering(GRID, 0, 60, Custom(detected, gains=gains)), method, time_limit=2)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: ProbabilisticCoverage([[0, 1.5, 0]]), r"at most 1, but is 1\.5"),
        (lambda: ProbabilisticCoverage([[0, -0.5, 0]]), r"-0\.5"),
        (lambda: ProbabilisticCoverage(scipy.sparse.csr_array([[0, math.nan, 0]])), "nan"),
        (lambda: ProbabilisticCoverage([[0, 1, 0]], [1, 2]), "2 values"),
        (lambda: ProbabilisticCoverage([[0, 1]]), "3 nodes"),
        (lambda: Concave([[0, -2, 0]]), "-2"),
        (lambda: Concave([[0, 2, 0]], "square"), "square"),
        (lambda: Concave([[0, 2, 0]], [-1]), "caps"),
        (lambda: InformationGain([[1, 0.5], [0.2, 1]], 1, sites=[1, 2]), r"not symmetric.*\(0, 1\)"),
        (lambda: InformationGain([[1, 2], [2, 1]], 1, sites=[1, 2]), "least eigenvalue is -1"),
        (lambda: InformationGain([[math.nan]], 1, sites=[1]), "nan"),
        (lambda: InformationGain(np.eye(3), 0), "noise must be positive"),
        (lambda: InformationGain(np.eye(2), 1), "sites="),
        (lambda: InformationGain(np.eye(2), 1, sites=[1, 1]), "different nodes"),
    ],
)
def test_bad_numbers_are_named(build, words):
    with pytest.raises(ValueError, match=words):
        ot.Orienteering(PATH, 0, 2, build())


@pytest.mark.parametrize("kind", [*REAL_REWARDS, "capped"])
def test_a_reward_pickles(kind):
    native, function = random_reward(rng := random.Random(1), 3, kind, Amounts(rng, whole=True))
    problem = pickle.loads(pickle.dumps(ot.Orienteering(PATH, 0, 2, native)))
    assert problem.evaluate([0, 1]) == pytest.approx(function({0, 1, 2}))


@pytest.fixture
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("edges.csv").write_text("source,target,cost\nr,a,1\na,b,1\nr,c,2\n")
    Path("nodes.csv").write_text("node,x,y\nr,1000,0\na,1100,0\nb,1200,0\nc,1000,500\n")
    Path("targets.csv").write_text("name,x,y,weight\nschool,1150,0,8\npark,1000,540,7\n")
    return ["edges.csv", "--nodes", "nodes.csv", "--root", "r", "--budget", "2"]


@pytest.mark.parametrize(
    ("flags", "objective"),
    [
        ("--radius 100", 3),
        ("--radius 50 --targets targets.csv", 8),
        ("--radius 45 --targets targets.csv", 7),
        ("--radius 50 --targets targets.csv --detection 0.5", 6),
    ],
)
@pytest.mark.parametrize("method", ["", "--depth 2 --repeat"])
def test_the_command_line_takes_a_radius_and_targets(tables, flags, objective, method):
    assert main(["solve", *tables, *flags.split(), *method.split(), "-o", "tree.json"]) == 0
    assert json.loads(Path("tree.json").read_text())["objective"] == pytest.approx(objective)
    assert main(["check", tables[0], "tree.json", *tables[1:], *flags.split()]) == 0


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--targets targets.csv", "radius"),
        ("--radius 1 --targets targets.csv", "no target is within 1"),
        ("--radius 50 --detection 2", "probability"),
        ("--radius 50 --targets edges.csv", "names the x"),
    ],
)
def test_the_command_line_names_what_sensing_lacks(tables, flags, words, capsys):
    assert main(["solve", *tables, *flags.split()]) != 0
    assert words in capsys.readouterr().err
