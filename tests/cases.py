"""Small random problems, each with a judge that shares no code with the package."""

import math
import random
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property, partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

import orientree as ot

#: Rewards that are whole if their amounts are, and those that never are.
WHOLE_REWARDS = ["modular", "coverage", "facility", "uniform", "partition", "graphic", "linear", "capped", "custom"]
REAL_REWARDS = ["probabilistic", "sqrt", "log1p", "information"]
REWARDS = [*WHOLE_REWARDS, *REAL_REWARDS, "sum"]
BUDGETED = ["orienteering", "deadlines", "total-length", "both-lengths", "priority-budget"]
COVERING = ["steiner", "group", "polymatroid", "buy-at-bulk", "cables", "curves", "priority", "prize-collecting"]
#: Its weights have either sign, so the recursion takes only some of its cases.
SIGNED = ["subgraph"]
TIMED = ["steiner", "prize-collecting", "buy-at-bulk", "cables"]


class Amounts:
    """Draws the numbers of one case: whole, in tenths or in hundredths, and some kinds with a huge value among them."""

    def __init__(self, rng, whole, huge=()):
        self.rng, self.huge, self.size = rng, huge, rng.choice([10**8, 2 * 10**9, 10**12])
        self.digits = 0 if whole else rng.choice([1, 2])
        self.rewards = WHOLE_REWARDS if whole else WHOLE_REWARDS + REAL_REWARDS

    def draw(self, kind, choices, limit):
        value = self.rng.choice(choices)
        if value == math.inf:
            return value
        # Tenths often meet a limit exactly.
        value *= [1, 0.1, self.rng.uniform(0.3, 1.5)][self.digits]
        huge = kind in self.huge and self.rng.random() < (0.6 if limit else 0.25)
        return round(value + self.size * huge, self.digits)

    def cost(self, choices, limit=False):
        return self.draw("cost", choices, limit)

    def length(self, choices, limit=False):
        return self.draw("length", choices, limit)

    def prize(self, choices):
        return self.draw("prize", choices, False)


def random_reward(rng, n, kind, amounts):
    """A native reward and its Python twin."""

    def amount():
        return amounts.prize([0, 1, 2, 3, 5, 8])

    if kind == "modular":
        prizes = [amount() for _ in range(n)]
        return ot.rewards.Modular(prizes), lambda nodes: math.fsum(prizes[v] for v in nodes)
    if kind == "coverage":
        sets, weights = [rng.sample(range(7), rng.randint(0, 3)) for _ in range(n)], [amount() for _ in range(7)]
        return ot.rewards.Coverage(sets, weights), partial(covered, sets, weights)
    if kind == "facility":
        rows = [[amount() for _ in range(n)] for _ in range(4)]
        return ot.rewards.FacilityLocation(rows), lambda nodes: math.fsum(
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
    if kind == "probabilistic":
        rows, weights = [rng.choices([0, 0, 0.2, 0.5, 0.7, 1], k=n) for _ in range(4)], [amount() for _ in range(4)]
        return ot.rewards.ProbabilisticCoverage(rows, weights), lambda nodes: math.fsum(
            weight * (1 - math.prod(1 - row[v] for v in sorted(nodes)))
            for row, weight in zip(rows, weights, strict=True)
        )
    if kind in ("sqrt", "log1p", "capped"):
        rows, weights = [rng.choices([0, 0, 1, 2, 5], k=n) for _ in range(3)], [amount() for _ in range(3)]
        caps = rng.choices([0, 2, 6, math.inf], k=3)
        curves = [(lambda x, cap=cap: min(x, cap)) if kind == "capped" else getattr(math, kind) for cap in caps]
        return ot.rewards.Concave(rows, caps if kind == "capped" else kind, weights), lambda nodes: math.fsum(
            weight * curve(sum(row[v] for v in nodes)) for row, weight, curve in zip(rows, weights, curves, strict=True)
        )
    if kind == "information":
        sites, noise = rng.sample(range(n), rng.randint(1, n)), rng.choice([0.05, 1])
        factors = np.array([rng.choices([-1, 0, 1, 2], k=3) for _ in sites])
        rows = dict(zip(sites, factors, strict=True))

        @cache
        def information(nodes):
            precision = np.eye(3) + sum(np.outer(rows[v], rows[v]) for v in nodes if v in rows) / noise
            return 0.5 * np.linalg.slogdet(precision)[1]

        native = ot.rewards.InformationGain(factors @ factors.T, noise, sites=sites)
        return native, lambda nodes: information(frozenset(nodes))
    if kind == "custom":
        value = partial(
            covered, [rng.sample(range(7), rng.randint(0, 3)) for _ in range(n)], [amount() for _ in range(7)]
        )
        return ot.rewards.Custom(value, gains=partial(gains_of, value)), value
    (a, f), (b, g) = (random_reward(rng, n, part, amounts) for part in rng.sample(amounts.rewards, 2))
    weight = 0.5 if amounts.digits else 2
    return a + weight * b, lambda nodes: f(nodes) + weight * g(nodes)


def covered(sets, weights, nodes):
    return math.fsum(weights[e] for e in {e for v in nodes for e in sets[v]})


def gains_of(value, nodes, candidates):
    return [value(nodes | {v}) - value(nodes) for v in candidates]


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
    length: Decimal
    priority: float


AT_ROOT = Path(-1, -1, Decimal(0), math.inf)


def roots_of(tree):
    return [v for v, path in tree.items() if path is AT_ROOT]


def exact(value):
    """A number as it was written, so that the judge's sums have no rounding."""
    return Decimal(str(value))


def slack_of(total):
    """Far less than any amount that is drawn, however large the total is."""
    return min(1e-9 * max(1, abs(total)), max(1e-4, 4e-15 * abs(total)))


@dataclass
class Case:
    graph: ot.Graph
    problem: Any
    #: From a tree, and the nodes of it that may earn, to its objective or None.
    judge: Any
    #: The same problem with the reward as a callable.
    twin: Any
    roots: list
    leaves: list
    required: list
    #: Where the solver chooses: the candidates, and the most roots. `roots` is then empty.
    choice: tuple | None = None

    @cached_property
    def hops(self):
        graph = self.graph
        ends = zip(graph.tails.tolist(), graph.heads.tolist(), range(graph.num_arcs), strict=True)
        hops = [(u, v, arc, exact(graph.length[arc]), graph.priority[arc]) for u, v, arc in ends]
        hops += [] if graph.directed else [(v, u, *rest) for u, v, *rest in hops]
        return [hop for hop in hops if hop[0] != hop[1]]

    @property
    def root_sets(self):
        if self.choice is None:
            return [self.roots]
        candidates, most = self.choice
        return [roots for size in range(1, (most or len(candidates)) + 1) for roots in combinations(candidates, size)]

    @cached_property
    def trees(self):
        """Every forest that hangs from the roots, once."""

        def grow(tree, open_hops):
            yield tree
            for i, (u, v, arc, length, priority) in enumerate(open_hops):
                path = Path(u, arc, tree[u].length + length, min(tree[u].priority, priority))
                later = [hop for hop in open_hops[i + 1 :] if hop[1] != v]
                onward = [hop for hop in self.hops if hop[0] == v not in self.leaves and hop[1] not in tree]
                yield from grow({**tree, v: path}, later + onward)

        def first(roots):
            return [hop for hop in self.hops if hop[0] in roots and hop[1] not in roots]

        return [tree for roots in self.root_sets for tree in grow(dict.fromkeys(roots, AT_ROOT), first(roots))]

    @cached_property
    def feasible(self):
        return [(value, tree) for tree in self.trees if (value := self.judge(tree, tree)) is not None]

    @cached_property
    def optimum(self):
        return (max if self.problem.maximizes else min)((value for value, _ in self.feasible), default=None)

    def some_tree(self, rng):
        """A feasible tree to start from, and its objective."""
        value, tree = rng.choice(self.feasible)
        arcs = [path.arc for path in tree.values() if path.arc >= 0]
        return self.problem._tree(arcs, np.array(roots_of(tree), np.uint32)) if self.choice else arcs, value

    def best_with_links(self, links):
        """The best reward of a tree of at most so many paths, counting only the paths' ends; None if there is none.

        Paths start at the first root, from which the others are free. Where several may be chosen, each takes one.
        """
        best = None
        for value, tree in self.feasible:
            parents = [path.parent for path in tree.values()]
            roots = roots_of(tree)
            ends = {v for v in tree if v not in roots and (v in self.required or parents.count(v) != 1)}
            relays = [v for v in tree if v not in ends and v not in roots]
            spare = min(links - len(ends) - len(roots) + (not self.choice or self.choice[1] == 1), len(relays))
            if spare >= 0 and (best is None or value > best):
                values = [self.judge(tree, ends.union(more, roots)) for more in combinations(relays, spare)]
                best = max(best or 0, *values)
        return best

    def value(self, arcs, roots=None):
        """The objective of some arcs, which must be a feasible tree with parents first."""
        assert roots is None or sorted(roots) in map(sorted, self.root_sets)
        tree = dict.fromkeys(roots or self.roots, AT_ROOT)
        for arc in arcs:
            ((u, v, _, length, priority),) = [h for h in self.hops if h[2] == arc and h[0] in tree and h[1] not in tree]
            assert tree[u] is AT_ROOT or u not in self.leaves
            tree[v] = Path(u, arc, tree[u].length + length, min(tree[u].priority, priority))
        value = self.judge(tree, tree)
        assert value is not None, "the tree is infeasible"
        return value

    def slack_at(self, total):
        """Where weights of both signs cancel, a total is only as precise as they are."""
        signed = [getattr(self.problem, name, None) for name in ("weights", "edge_weights", "edge_prizes")]
        largest = max((np.abs(each).max(initial=0) for each in signed if each is not None), default=0)
        return max(slack_of(total), 4e-15 * largest)

    @property
    def slack(self):
        return self.slack_at(self.optimum)

    def check(self, result):
        """Everything that a result claims, whatever found it."""
        value, optimum, slack = self.value(result.arcs, result.roots), self.optimum, self.slack
        assert abs(result.objective - value) <= self.slack_at(value)
        assert abs(self.problem.evaluate(result.arcs, roots=result.roots) - value) <= self.slack_at(value)
        assert result.nodes[: len(self.roots)] == self.roots
        if self.problem.maximizes:
            assert result.bound >= optimum - slack
            assert result.guarantee == math.inf or value * result.guarantee >= optimum - slack
        else:
            assert result.bound <= optimum + slack
            assert result.guarantee == math.inf or value <= optimum * result.guarantee + slack
        assert result.status == "feasible" or abs(value - optimum) <= slack


def random_graph(rng, n, amounts):
    directed = rng.random() < 0.75
    ends = [(rng.randrange(v), v) for v in range(1, n) if rng.random() < 0.9]
    ends += [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(0, n + 3 if directed else n // 2 + 1))]
    ends += rng.sample(ends, min(len(ends), 2))
    return ot.Graph(
        [u for u, _ in ends],
        [v for _, v in ends],
        [amounts.cost([0, 1, 1, 2, 3, 4]) for _ in ends],
        length=[amounts.length([0, 1, 1, 2, 4]) for _ in ends],
        priority=[rng.randint(1, 3) for _ in ends],
        num_nodes=n,
        directed=directed,
    )


def placed(graph, places):
    columns = {name: getattr(graph, name) for name in ("length", "priority", "existing", "num_nodes", "directed")}
    return ot.Graph(graph.tails, graph.heads, graph.cost, coordinates=places, **columns)


def crosses(tree, places):
    """Whether two straight arcs cross, or one passes over a node and between that node's own."""
    arcs = [(path.parent, v) for v, path in tree.items() if path.arc >= 0]

    def turn(a, b, c):
        (x, y), (u, v), (p, q) = places[a], places[b], places[c]
        return (u - x) * (q - y) - (v - y) * (p - x)

    def parts(a, b, c, d):
        return turn(a, b, c) * turn(a, b, d) < 0

    for a, b in arcs:
        if any(parts(a, b, c, d) and parts(c, d, a, b) for c, d in arcs):
            return True
        for v in (
            v for v in tree if not turn(a, b, v) and min(places[a], places[b]) < places[v] < max(places[a], places[b])
        ):
            if any(parts(a, b, *ends) for ends in combinations([c + d - v for c, d in arcs if v in (c, d)], 2)):
                return True
    return False


def random_case(seed, kind, reward=None, *, whole=None, most=7, options=False, huge=()):
    """With `options`, each that the problem takes is drawn on its own. `huge` lists the amounts that may be huge."""
    rng = random.Random(f"{kind} {reward} {seed}")
    whole = rng.random() < 0.5 if whole is None else whole
    n = rng.randint(2, most) if rng.random() < 0.2 else most
    amounts = Amounts(rng, whole, huge)
    graph = random_graph(rng, n, amounts)
    costs = list(map(exact, graph.cost))
    native, function = random_reward(rng, n, reward or rng.choice([*amounts.rewards, "sum"]), amounts)
    terminals = rng.sample(range(n), rng.randint(1, min(n, 5)))
    levels = {t: rng.choice([1, 1, 2, 3]) for t in terminals}

    def drawn(odds=0.4):
        return options and rng.random() < odds

    roots = rng.sample(range(n), rng.randint(1, min(n, 3))) if drawn() else [0]
    fees = [amounts.cost([0, 0, 1, 3]) for _ in range(n)] if drawn() else None
    leaves = rng.sample(range(n), rng.randint(1, 2)) if drawn() else []
    customers_choose = kind in ("buy-at-bulk", "cables", "curves") and drawn()
    optional = customers_choose or kind in [*BUDGETED, *SIGNED, "prize-collecting"]
    required = rng.sample(range(n), rng.randint(1, 2)) if optional and drawn() else []
    timed = kind in ("deadlines", "both-lengths") or (kind in TIMED and drawn())
    due = [amounts.length([0, 1, 2, 3, 5, math.inf], limit=True) for _ in range(n)] if timed else None

    existing = [rng.choice([0, 0, 1, 2, 4, math.inf]) for _ in costs] if kind != "curves" and drawn(0.3) else None
    if existing:
        graph, costs = (
            graph.with_existing(existing),
            [0 if flow else c for c, flow in zip(costs, existing, strict=True)],
        )

    # On so small a grid, many nodes lie in a row or on each other.
    places = [(rng.randrange(4), rng.randrange(3)) for _ in range(n)] if drawn(0.3) else None
    if places:
        graph = placed(graph, places)

    start, choice, opening = roots, None, [0] * n
    if drawn():
        candidates = rng.sample(range(n), rng.randint(1, min(n, 4))) if rng.random() < 0.5 else None
        roots, choice = [], (candidates or range(n), rng.choice([1, 1, 1, 2, None] if candidates else [1, 1, 2]))
        opening = rng.choice([opening, [amounts.cost([1, 3])] * n, [amounts.cost([0, 0, 1, 4]) for _ in range(n)]])
        start = ot.ChooseRoots(candidates, cost=opening[0] if len(set(opening)) == 1 else opening, at_most=choice[1])

    children = rng.choice([1, 2, [rng.choice([0, 1, 1, 2, None]) for _ in range(n)]]) if drawn(0.3) else None

    def branches_fit(tree):
        limits, parents = (
            children if isinstance(children, list) else [children] * n,
            [path.parent for path in tree.values()],
        )
        return all(limit is None or parents.count(v) <= limit for v, limit in enumerate(limits))

    def opened(tree):
        return sum(exact(opening[v]) for v in roots_of(tree))

    def paid(tree):
        return opened(tree) + (sum(exact(fees[v]) for v in tree if v not in roots) if fees else 0)

    def cost(tree):
        return sum(costs[path.arc] for path in tree.values() if path.arc >= 0) + paid(tree)

    def on_time(tree, v):
        ranked = kind not in ("priority", "priority-budget") or (v in tree and tree[v].priority >= levels.get(v, 0))
        return v in tree and ranked and (not due or tree[v].length <= exact(due[v]))

    def case(problem, arguments, judge, **keywords):
        keywords |= {"node_costs": fees, "leaves": leaves, "max_children": children, "crossings": not places} | (
            {"required": required} if required else {}
        )
        twins = [function if argument is native else argument for argument in arguments]
        twin = problem(graph, start, *twins, **keywords | ({"reward": function} if "reward" in keywords else {}))

        def judged(tree, nodes):
            value = judge(tree, nodes) if branches_fit(tree) and all(on_time(tree, v) for v in required) else None
            return None if value is None or (places and crosses(tree, places)) else float(value)

        return Case(graph, problem(graph, start, *arguments, **keywords), judged, twin, roots, leaves, required, choice)

    if kind in BUDGETED:
        budget = amounts.cost(range(10), limit=True)
        total = amounts.length(range(13), limit=True) if kind in ("total-length", "both-lengths") else None

        def earned(tree, nodes):
            over = total is not None and sum(path.length for path in tree.values()) > exact(total)
            return None if over or cost(tree) > exact(budget) else function([v for v in nodes if on_time(tree, v)])

        if kind == "priority-budget":
            return case(ot.PriorityOrienteering, [budget, levels], earned, reward=native)
        return case(ot.Orienteering, [budget, native], earned, max_total_length=total, deadlines=due)

    def cost_if(holds, price=cost):
        return lambda tree, _: price(tree) if holds(tree) else None

    def connected(tree):
        return all(on_time(tree, t) for t in terminals)

    if kind == "polymatroid":
        return case(ot.PolymatroidSteinerTree, [native], cost_if(lambda tree: function(tree) == function(range(n))))
    if kind == "steiner":
        return case(ot.SteinerTree, [terminals], cost_if(connected), deadlines=due)
    if kind == "group":
        groups = [rng.sample(range(n), rng.randint(1, min(n, 3))) for _ in range(rng.randint(1, 5))]
        return case(ot.GroupSteinerTree, [groups], cost_if(lambda tree: all(tree.keys() & g for g in groups)))
    if kind == "priority":
        return case(ot.PrioritySteinerTree, [levels], cost_if(connected))
    if kind == "prize-collecting":
        prizes = [amounts.prize([0, 0, 1, 2, 4, 9]) for _ in range(n)]
        prizes = [-prize if rng.random() < 0.3 else prize for prize in prizes] if drawn() else prizes
        on_arcs = [amounts.prize([0, 0, 1, 5]) for _ in costs] if drawn() else None

        def left(tree, _):
            used = {path.arc for path in tree.values()}
            hubs = sum(exact(-prizes[v]) for v in tree if prizes[v] < 0 and v not in roots)
            missed = sum(exact(prize) for v, prize in enumerate(prizes) if prize > 0 and not on_time(tree, v))
            return cost(tree) + hubs + missed + sum(exact(p) for arc, p in enumerate(on_arcs or []) if arc not in used)

        return case(ot.PrizeCollecting, [prizes], left, edge_prizes=on_arcs, deadlines=due)
    if kind == "subgraph":
        signs = rng.choice([[1], [1, -1], [1, -1], [1, -1, -1]])
        weights = [rng.choice(signs) * amounts.prize([0, 1, 2, 4, 9]) for _ in range(n)]
        on_arcs = [rng.choice([1, -1]) * amounts.prize([0, 1, 3]) for _ in costs] if drawn() else None
        budget = amounts.cost(range(10), limit=True) if drawn() else None

        def weight(tree, nodes):
            if budget is not None and cost(tree) > exact(budget):
                return None
            arcs = sum(exact(on_arcs[path.arc]) for path in tree.values() if on_arcs and path.arc >= 0)
            return sum(exact(weights[v]) for v in nodes) + arcs - (opened(tree) if budget is None else 0)

        return case(ot.ConnectedSubgraph, [weights], weight, edge_weights=on_arcs, budget=budget)

    # A curve makes a parallel arc for each flow that can occur, and the recursion follows every path over those.
    del terminals[3 if kind == "curves" else 5 :]
    demands = {t: rng.choice([0, 1, 1, 2, 5]) * (1 if whole else rng.random()) for t in terminals}
    prices, lengths = graph.cost.tolist(), graph.length.tolist()
    if drawn(0.3):
        demands = dict.fromkeys(range(n) if kind != "curves" else terminals, rng.choice([1, 0.5]))
        terminals[:] = demands
    limits = [rng.choice([1, 2, 3, 5, math.inf, math.inf]) for _ in prices] if drawn() else None
    graph = ot.Graph(
        graph.tails,
        graph.heads,
        prices,
        length=lengths,
        priority=graph.priority,
        capacity=limits,
        existing=existing,
        coordinates=places,
        num_nodes=n,
        directed=graph.directed,
    )
    if kind == "buy-at-bulk":
        tariff, curves = {}, [lambda x, c=c, d=d: c + d * x for c, d in zip(prices, lengths, strict=True)]
    elif kind == "cables":
        sizes = [rng.choice([1, 2, 3, 4, 6, math.inf]) for _ in range(3)] if drawn(0.6) else [math.inf] * 3
        tariff = {"cables": [ot.Cable(rng.randint(0, 5), rng.randint(0, 3), capacity=size) for size in sizes]}
        laid = existing or [0] * len(prices)
        limits = [
            min(limit, max(*sizes, flow)) for limit, flow in zip(limits or [math.inf] * len(prices), laid, strict=True)
        ]

        def rate(flow):
            return min(cable.fixed + cable.per_unit * flow for cable in tariff["cables"] if flow <= cable.capacity)

        curves = [lambda x, d=d: d * rate(x) for d in lengths]
    else:
        curves = [lambda x, c=c, p=rng.uniform(0.2, 1): c * x**p for c in prices]  # noqa: B008
        tariff = {"curves": curves}

    trench = [amounts.cost([0, 1, 2, 5]) for _ in prices] if drawn(0.3) else None
    sources = choice[0] if choice else roots
    supply = {v: rng.choice([0, 1, 2, 3, 5, 8, math.inf]) for v in sources} if drawn(0.3) else None
    tariff |= {"trench": trench, "supply": supply, "deadlines": due}

    def priced(arc, flow):
        reused = existing and existing[arc] > 0 and flow <= existing[arc]
        return 0 if reused else curves[arc](flow) + (trench[arc] if trench else 0)

    def routed(tree):
        flow, below = {v: demands.get(v, 0) for v in tree}, list(tree)[len(roots_of(tree)) :]
        for v in reversed(below):
            flow[tree[v].parent] += flow[v]
        if limits and any(flow[v] > limits[tree[v].arc] for v in below):
            return None
        if supply and any(flow[v] > supply[v] for v in roots_of(tree)):
            return None
        return math.fsum([*(priced(tree[v].arc, flow[v]) for v in below), paid(tree)])

    if not customers_choose:
        return case(ot.BuyAtBulk, [demands], cost_if(connected, routed), **tariff)
    prizes = {v: amounts.prize([0, 2, 5, 9, 20]) for v in rng.sample(range(n), rng.randint(1, n))}
    budget = amounts.cost(range(25), limit=True) if drawn() else None

    def served(tree, _):
        if (total := routed(tree)) is None or (budget is not None and total > budget + slack_of(budget)):
            return None
        if budget is not None:
            return math.fsum(prizes.get(v, 0) for v in tree if on_time(tree, v))
        return math.fsum([total, *(prize for v, prize in prizes.items() if not on_time(tree, v))])

    return case(ot.BuyAtBulk, [demands], served, prizes=prizes, budget=budget, **tariff)


def random_digraph(n, seed=0):
    """4n arcs of cost 1 to 10, and a prize for each node."""
    rng = np.random.default_rng(seed)
    tails, heads = np.repeat(np.arange(n), 4), rng.integers(0, n, 4 * n)
    costs, lengths = rng.integers(1, 11, (2, 4 * n))
    return ot.Graph(tails, heads, costs, length=lengths, num_nodes=n), rng.integers(1, 20, n)
