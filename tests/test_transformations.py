"""Several roots, costs on nodes, leaves, required nodes and Steiner deadlines, against brute force."""

import math
import random
from itertools import product

import pytest
from cases import random_graph, random_reward

import orientree as ot

N = 6


def forests(graph, roots):
    """Every choice of a parent, or of none, for each node, that hangs from the roots: its arcs and path lengths."""
    hops = [(u, v, arc) for arc, (u, v) in enumerate(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True))]
    hops += [] if graph.directed else [(v, u, arc) for u, v, arc in hops]
    for choice in product(*([None] + [hop for hop in hops if hop[1] == v] for v in range(N) if v not in roots)):
        chosen, lengths = [hop for hop in choice if hop], dict.fromkeys(roots, 0.0)
        for _ in chosen:
            lengths |= {v: lengths[u] + graph.length[arc] for u, v, arc in chosen if u in lengths and v not in lengths}
        if len(lengths) == len(roots) + len(chosen):
            yield chosen, lengths


@pytest.mark.parametrize("method", [None, ot.RecursiveGreedy(3)], ids=["anytime", "recursion"])
@pytest.mark.parametrize("kind", ["steiner", "deadlines", "group", "bulk", "prize", "budget", "total-length"])
def test_the_answer_is_in_the_users_own_terms(kind, method):
    outcomes = {check(random.Random(f"{kind}{seed}"), kind, method) for seed in range(60)}
    assert outcomes == {"solved", "infeasible"}


def check(rng, kind, method):
    graph, roots = random_graph(rng, N, rng.random() < 0.5), rng.sample(range(N), rng.randint(1, 2))
    fees, leaves = [rng.choice([0, 0, 1, 3]) for _ in range(N)], rng.sample(range(N), rng.randint(0, 1))
    needed, prizes = rng.sample(range(N), 2), [rng.randint(0, 5) for _ in range(N)]
    (native, reward), budget = (
        random_reward(rng, N, rng.choice(["modular", "facility", "partition"])),
        rng.randint(0, 12),
    )
    groups, total = [needed, rng.sample(range(N), 1)], 5 if kind == "total-length" else None
    shared = {"node_costs": fees, "leaves": leaves}
    problem = {
        "steiner": lambda: ot.SteinerTree(graph, roots, needed, **shared),
        "deadlines": lambda: ot.SteinerTree(graph, roots, needed, deadlines=3, **shared),
        "group": lambda: ot.GroupSteinerTree(graph, roots, groups, **shared),
        "bulk": lambda: ot.BuyAtBulk(graph, roots, needed, **shared),
        "prize": lambda: ot.PrizeCollecting(graph, roots, prizes, required=needed, **shared),
    }.get(
        kind, lambda: ot.Orienteering(graph, roots, budget, native, required=needed, max_total_length=total, **shared)
    )()

    def loss(hops, lengths):
        cost = sum(graph.cost[arc] + fees[v] for _, v, arc in hops)
        reached = all(lengths.keys() & group for group in (groups if kind == "group" else [[v] for v in needed]))
        if not reached or any(u in leaves and u not in roots for u, _, _ in hops):
            return math.inf
        if problem.maximizes:
            return -reward(lengths) if cost <= budget and sum(lengths.values()) <= (total or math.inf) else math.inf
        if kind == "deadlines" and max(lengths[v] for v in needed) > 3:
            return math.inf
        left = sum(prize for v, prize in enumerate(prizes) if v not in lengths)
        return cost + (sum(lengths[v] for v in needed) if kind == "bulk" else left if kind == "prize" else 0)

    losses = {frozenset(arc for *_, arc in hops): loss(hops, lengths) for hops, lengths in forests(graph, roots)}
    if (best := min(losses.values())) == math.inf:
        with pytest.raises(ot.InfeasibleError if method is None else (ot.InfeasibleError, TimeoutError)):
            ot.solve(problem, method)
        return "infeasible"
    result, sign = ot.solve(problem, method), -1 if problem.maximizes else 1
    assert sign * result.objective == pytest.approx(losses[frozenset(result.arcs)])
    assert sign * result.bound <= best + 1e-9
    assert method or (result.status, sign * result.objective) == ("optimal", pytest.approx(best))
    assert result.nodes[: len(roots)] == roots
    return "solved"
