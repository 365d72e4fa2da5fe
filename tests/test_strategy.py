"""A result says which parts of the solver were chosen, and what each did."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import orientree as ot
from orientree._cli import main
from orientree._solving import anytime

SIDE = 14


def grid(**options):
    nodes = np.arange(SIDE**2).reshape(SIDE, SIDE)
    tails, heads = np.r_[nodes[:, :-1].flat, nodes[:-1].flat], np.r_[nodes[:, 1:].flat, nodes[1:].flat]
    return ot.Graph(tails, heads, np.random.default_rng(0).integers(10, 20, len(tails)), directed=False, **options)


def problems():
    rng, nodes = np.random.default_rng(1), range(SIDE**2)
    sets = [{node, node + 1, node + SIDE} for node in nodes]
    return {
        "steiner": ot.SteinerTree(grid(), 0, rng.choice(nodes, 40, replace=False).tolist()),
        "budget": ot.Orienteering(grid(), 0, 500, ot.rewards.Modular(rng.integers(0, 9, len(nodes)))),
        "dense": ot.Orienteering(grid(), 0, 300, ot.rewards.ProbabilisticCoverage(rng.random((30, len(nodes))) ** 9)),
        "cover": ot.PolymatroidSteinerTree(grid(), 0, ot.rewards.Coverage(sets)),
        "packing": ot.BuyAtBulk(grid(), 0, dict.fromkeys(nodes[1:], 1), cables=[ot.Cable(1, 0, capacity=120)]),
    }


def solved(kind):
    return ot.solve(problems()[kind], ot.Anytime(effort=0.05), threads=1)


def chosen(result):
    return {name for names in result.stats["strategy"].values() for name in names}


@pytest.mark.parametrize(
    ("kind", "expected", "absent"),
    [
        ("steiner", {"undirected tests", "flow relaxation", "recombination"}, {"drop", "relaxed trees"}),
        ("budget", {"drop", "relaxed trees", "dominant prizes"}, {"undirected tests", "reroute"}),
        ("dense", {"dense reward", "tree pool", "reroute", "overlap bound"}, {"branching", "recombination"}),
        ("packing", {"packing", "dives", "arc exchange", "capacity bound"}, {"flow relaxation", "recombination"}),
    ],
)
def test_the_strategy_follows_the_problem(kind, expected, absent):
    names = chosen(solved(kind))
    assert (expected - names, absent & names) == (set(), set())


@pytest.mark.parametrize("kind", ["steiner", "budget", "dense", "packing"])
def test_the_parts_account_for_the_time_and_the_bound(kind):
    result = solved(kind)
    parts, (_, _, first_bound) = result.stats["parts"], result.stats["history"][0]
    assert set(parts) <= chosen(result) | {"first tree", "quick bounds", "reductions"}
    assert all(part["seconds"] >= 0 for part in parts.values())
    assert 0 < sum(part["seconds"] for part in parts.values()) <= result.stats["seconds"]
    assert sum(part["trees"] for part in parts.values()) >= len({moment[1] for moment in result.stats["history"]})
    # The history begins with the first feasible tree.
    if parts["first tree"]["trees"]:
        del parts["quick bounds"]
        assert sum(part["bound_gained"] for part in parts.values()) == pytest.approx(
            abs(result.bound - first_bound), abs=2
        )


@pytest.mark.parametrize("kind", ["steiner", "budget", "packing"])
def test_a_part_that_is_switched_off_does_not_run_and_proves_nothing_false(kind, monkeypatch):
    whole, sign = solved(kind), -1 if kind == "budget" else 1
    fixed = {"packing", "greedy tree", "alternating starts", "annealing", "dual ascent", "branching"}
    for part in sorted(chosen(whole) - fixed):
        monkeypatch.setattr(anytime, "SWITCHED_OFF", [part])
        result = solved(kind)
        assert part not in chosen(result) | set(result.stats["parts"])
        assert sign * result.bound <= sign * whole.objective
        assert sign * whole.bound <= sign * result.objective


def test_the_architecture_page_names_every_part():
    page = " ".join((Path(__file__).parent.parent / "docs" / "architecture.md").read_text("utf-8").lower().split())
    names = set().union(*(chosen(solved(kind)) for kind in problems()))
    assert sorted(name for name in names if name not in page) == []


def test_the_command_line_shows_both_and_a_saved_result_keeps_them(tmp_path, capsys):
    (edges := tmp_path / "edges.csv").write_text("from,to,cost\na,b,2\nb,c,2\na,c,3\n")
    command = ["solve", str(edges), "--root", "a", "--terminals", "b,c", "-o", str(tmp_path / "tree.json")]
    assert main(command) == 0
    assert "Bound gained" not in capsys.readouterr().out
    assert main([*command, "--verbose"]) == 0
    assert re.search(r"(?s)Moves +key-path.*Bound gained.*first tree +\d\.\d+ +1 ", capsys.readouterr().out)
    assert json.loads((tmp_path / "tree.json").read_text())["stats"]["parts"]["first tree"]["trees"] == 1


def test_the_outer_price_bounds_a_budget_on_a_large_graph():
    town, prizes = ot.datasets.street_network(45, 45), np.random.default_rng(0).integers(0, 9, 2025)
    result = ot.solve(ot.Orienteering(town, 1000, 30_000, prizes), ot.Anytime(effort=0.2))
    assert result.stats["parts"]["outer price"]["bound_gained"] > 0
    assert result.gap < 0.03


@pytest.mark.parametrize("required", [0, 3])
def test_the_distance_network_improves_on_the_first_tree_among_few_prizes(required):
    town, rng = ot.datasets.street_network(100, 100), np.random.default_rng(0)
    sites = rng.choice(town.num_nodes, 200, replace=False).tolist()
    prizes = dict(zip(sites, rng.integers(1, 100, 200).tolist(), strict=True))
    problem = ot.Orienteering(town, 5050, 45_000, prizes, required=sites[:required])
    result = ot.solve(problem, ot.Anytime(effort=0.05))
    assert result.stats["parts"]["distance network"]["trees"] == 1
    assert problem.evaluate(result.arcs) == result.objective <= result.bound
