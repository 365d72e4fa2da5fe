"""Small random problems, each with a judge that shares no code with the package."""

import math
import random
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

import orientree as ot

REWARDS = ["modular", "coverage", "facility", "uniform", "partition", "graphic", "linear", "sum"]
BUDGETED = ["orienteering", "deadlines", "total-length", "both-lengths", "priority-budget"]
COVERING = ["steiner", "group", "polymatroid", "buy-at-bulk", "cables", "curves", "priority", "prize-collecting"]


def random_reward(rng, n, kind, whole=True):
    """A native reward and its Python twin."""

    def amount():
        return rng.choice([0, 1, 2, 3, 5, 8]) * (1 if whole else rng.uniform(0.1, 2))

    if kind == "modular":
        prizes = [amount() for _ in range(n)]
        return ot.rewards.Modular(prizes), lambda nodes: sum(prizes[v] for v in nodes)
    if kind == "coverage":
        sets, weights = [rng.sample(range(7), rng.randint(0, 3)) for _ in range(n)], [amount() for _ in range(7)]
        return ot.rewards.Coverage(sets, weights), lambda nodes: sum(
            weights[e] for e in {e for v in nodes for e in sets[v]}
        )
    if kind == "facility":
        rows = [[amount() for _ in range(n)] for _ in range(4)]
        return ot.rewards.FacilityLocation(rows), lambda nodes: sum(
            max((row[v] for v in nodes), default=0) for row in rows
        )
    if kind == "uniform":
        k = rng.randint(0, n)
        return ot.rewards.UniformMatroid(k), lambda nodes: min(len(nodes), k)
    if kind == "partition":
        blocks, room = [rng.choice([None, 0, 1, 2]) for _ in range(n)], [rng.randint(0, 2) for _ in range(3)]
        return ot.rewards.PartitionMatroid(blocks, room), lambda nodes: sum(
            min(room[b], sum(blocks[v] == b for v in nodes)) for b in range(3)
        )
    if kind == "graphic":
        ends = [(rng.randrange(5), rng.randrange(5)) for _ in range(n)]
        return ot.rewards.GraphicMatroid(ends), rank_of([np.eye(5)[u] - np.eye(5)[v] for u, v in ends])
    if kind == "linear":
        vectors = [[rng.randint(-1, 1) for _ in range(3)] for _ in range(n)]
        return ot.rewards.LinearMatroid(vectors), rank_of(vectors)
    (a, f), (b, g) = (random_reward(rng, n, part, whole) for part in rng.sample(REWARDS[:-1], 2))
    return a + 2 * b, lambda nodes: f(nodes) + 2 * g(nodes)


def rank_of(vectors):
    known = {frozenset(): 0}

    def rank(nodes):
        nodes = frozenset(nodes)
        if nodes not in known:
            known[nodes] = int(np.linalg.matrix_rank([vectors[v] for v in nodes]))
        return known[nodes]

    return rank


class Path(NamedTuple):
    """How a tree reaches one node."""

    parent: int
    arc: int
    length: float
    priority: float


ROOT = {0: Path(-1, -1, 0, math.inf)}


@dataclass
class Case:
    graph: ot.Graph
    problem: Any
    #: From a tree, and the nodes of it that may earn, to its objective or None.
    judge: Any
    #: The same problem with the reward as a callable.
    twin: Any = None

    @cached_property
    def hops(self):
        graph = self.graph
        columns = graph.tails, graph.heads, np.arange(graph.num_arcs), graph.length, graph.priority
        hops = list(zip(*(column.tolist() for column in columns), strict=True))
        return hops if graph.directed else hops + [(v, u, *rest) for u, v, *rest in hops]

    @cached_property
    def trees(self):
        """Every arborescence from node 0, once."""

        def grow(tree, open_hops):
            yield tree
            for i, (u, v, arc, length, priority) in enumerate(open_hops):
                path = Path(u, arc, tree[u].length + length, min(tree[u].priority, priority))
                later = [hop for hop in open_hops[i + 1 :] if hop[1] != v]
                onward = [hop for hop in self.hops if hop[0] == v != hop[1] and hop[1] not in tree]
                yield from grow({**tree, v: path}, later + onward)

        return list(grow(ROOT, [hop for hop in self.hops if hop[0] == 0 != hop[1]]))

    @cached_property
    def optimum(self):
        values = [value for tree in self.trees if (value := self.judge(tree, tree)) is not None]
        return (max if self.problem.maximizes else min)(values, default=None)

    def best_with_links(self, links):
        """The best reward of a tree of at most so many paths, counting only the paths' ends."""
        best = 0
        for tree in self.trees:
            parents = [path.parent for path in tree.values()]
            ends = {v for v in tree if v == 0 or parents.count(v) != 1}
            relays = [v for v in tree if v not in ends]
            spare = min(links + 1 - len(ends), len(relays))
            if spare >= 0 and (self.judge(tree, tree) or 0) > best:
                best = max(best, *(self.judge(tree, ends.union(more)) for more in combinations(relays, spare)))
        return best

    def value(self, arcs):
        """The objective of some arcs, which must be a feasible tree with parents first."""
        tree = dict(ROOT)
        for arc in arcs:
            ((u, v, _, length, priority),) = [h for h in self.hops if h[2] == arc and h[0] in tree and h[1] not in tree]
            tree[v] = Path(u, arc, tree[u].length + length, min(tree[u].priority, priority))
        value = self.judge(tree, tree)
        assert value is not None, "the tree is infeasible"
        return value

    def check(self, result):
        """Everything that a result claims, whatever found it."""
        value, optimum = self.value(result.arcs), self.optimum
        slack = 1e-9 * max(1, optimum)
        assert abs(result.objective - value) <= slack
        assert abs(self.problem.evaluate(result.arcs) - value) <= slack
        if self.problem.maximizes:
            assert result.bound >= optimum - slack
            assert result.guarantee == math.inf or value * result.guarantee >= optimum - slack
        else:
            assert result.bound <= optimum + slack
            assert result.guarantee == math.inf or value <= optimum * result.guarantee + slack
        assert result.status == "feasible" or abs(value - optimum) <= slack


def random_graph(rng, n, whole):
    directed = rng.random() < 0.75
    ends = [(rng.randrange(v), v) for v in range(1, n) if rng.random() < 0.9]
    ends += [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(0, n + 3 if directed else n // 2 + 1))]
    ends += rng.sample(ends, min(len(ends), 2))

    def amounts(choices):
        return [rng.choice(choices) * (1 if whole else rng.uniform(0.3, 1.5)) for _ in ends]

    return ot.Graph(
        [u for u, _ in ends],
        [v for _, v in ends],
        amounts([0, 1, 1, 2, 3, 4]),
        length=amounts([0, 1, 1, 2, 4]),
        priority=[rng.randint(1, 3) for _ in ends],
        num_nodes=n,
        directed=directed,
    )


def random_case(seed, kind, reward=None, *, whole=None, most=7):
    rng = random.Random(f"{kind} {reward} {seed}")
    whole = rng.random() < 0.5 if whole is None else whole
    n = rng.randint(2, most) if rng.random() < 0.2 else most
    graph = random_graph(rng, n, whole)
    costs = graph.cost.tolist()
    native, function = random_reward(rng, n, reward or rng.choice(REWARDS), whole or kind == "polymatroid")
    terminals = rng.sample(range(n), rng.randint(1, min(n, 5)))
    levels = {t: rng.choice([1, 1, 2, 3]) for t in terminals}

    def cost(tree):
        return sum(costs[path.arc] for v, path in tree.items() if v)

    def case(make, judge):
        return Case(graph, make(native), judge, make(function))

    if kind in BUDGETED:
        budget = rng.randint(0, 9)
        due = (
            [rng.choice([0, 1, 2, 3, 5, math.inf]) for _ in range(n)] if kind in ("deadlines", "both-lengths") else None
        )
        total = rng.randint(0, 12) if kind in ("total-length", "both-lengths") else None
        need = levels if kind == "priority-budget" else {}

        def earned(tree, nodes):
            if cost(tree) > budget or (total is not None and sum(path.length for path in tree.values()) > total):
                return None
            served = [v for v in nodes if tree[v].priority >= need.get(v, 0) and (not due or tree[v].length <= due[v])]
            return function(served)

        if need:
            return case(lambda f: ot.PriorityOrienteering(graph, 0, budget, levels, reward=f), earned)
        return case(lambda f: ot.Orienteering(graph, 0, budget, f, max_total_length=total, deadlines=due), earned)

    def cost_if(holds, price=cost):
        return lambda tree, _: price(tree) if holds(tree) else None

    def connected(tree):
        return all(t in tree for t in terminals)

    if kind == "polymatroid":
        spans = cost_if(lambda tree: function(tree) == function(range(n)))
        return case(lambda f: ot.PolymatroidSteinerTree(graph, 0, f), spans)
    if kind == "steiner":
        return Case(graph, ot.SteinerTree(graph, 0, terminals), cost_if(connected))
    if kind == "group":
        groups = [rng.sample(range(n), rng.randint(1, min(n, 3))) for _ in range(rng.randint(1, 5))]
        return Case(graph, ot.GroupSteinerTree(graph, 0, groups), cost_if(lambda t: all(t.keys() & g for g in groups)))
    if kind == "priority":
        served = cost_if(lambda tree: connected(tree) and all(tree[t].priority >= q for t, q in levels.items()))
        return Case(graph, ot.PrioritySteinerTree(graph, 0, levels), served)
    if kind == "prize-collecting":
        prizes = [rng.choice([0, 0, 1, 2, 4, 9]) * (1 if whole else rng.random()) for _ in range(n)]
        left = lambda tree, _: cost(tree) + sum(p for v, p in enumerate(prizes) if v not in tree)  # noqa: E731
        return Case(graph, ot.PrizeCollecting(graph, 0, prizes), left)

    demands = {t: rng.choice([0, 1, 1, 2, 5]) * (1 if whole else rng.random()) for t in terminals}
    lengths = graph.length.tolist()
    if kind == "buy-at-bulk":
        options, curves = {}, [lambda x, c=c, d=d: c + d * x for c, d in zip(costs, lengths, strict=True)]
    elif kind == "cables":
        options = {"cables": [(rng.randint(0, 5), rng.randint(0, 3)) for _ in range(3)]}
        curves = [lambda x, d=d: d * min(a + b * x for a, b in options["cables"]) for d in lengths]
    else:
        curves = [lambda x, c=c, p=rng.uniform(0.2, 1): c * x**p for c in costs]  # noqa: B008
        options = {"curves": curves}

    def routed(tree):
        flow = {v: demands.get(v, 0) for v in tree}
        for v in reversed(list(tree)[1:]):
            flow[tree[v].parent] += flow[v]
        return sum(curves[path.arc](flow[v]) for v, path in tree.items() if v)

    return Case(graph, ot.BuyAtBulk(graph, 0, demands, **options), cost_if(connected, routed))


def random_digraph(n, seed=0):
    """4n arcs of cost 1 to 10, and a prize for each node."""
    rng = np.random.default_rng(seed)
    tails, heads = np.repeat(np.arange(n), 4), rng.integers(0, n, 4 * n)
    costs, lengths = rng.integers(1, 11, (2, 4 * n))
    return ot.Graph(tails, heads, costs, length=lengths, num_nodes=n), rng.integers(1, 20, n)
