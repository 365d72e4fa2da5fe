"""Random problems of 6 to 40 nodes, too large for brute force, each drawn around a tree that keeps its limits."""

import math
import random
from collections import Counter

import numpy as np
from cases import Amounts, random_reward

import orientree as ot

#: The costs of one case. Ties make proofs hard, and a wide range leaves one optimal tree, which a fault then cuts off.
COSTS = [[0, 0, 1], [0, 1, 1, 2, 3, 4], range(1, 7), range(1, 7), range(10, 13), range(20), range(100)]


class Plan:
    """One case as it is drawn: the network, the planted forest, and the options that every problem takes."""

    def __init__(self, rng, spanning=False, rootless=False):
        """The planted forest holds every node if it is `spanning`. If it is `rootless`, the solver chooses a root."""
        self.rng, self.rootless = rng, rootless
        self.n = n = rng.randint(*rng.choice([(6, 9), (6, 16), (10, 30), (30, 40)]))
        self.nodes = range(n)
        # Some cases have next to no options, as the subset program and the undirected tests need.
        self.odds = rng.choice([0.05, 0.25, 0.5])
        huge = [amount for amount in ("cost", "length", "prize") if rng.random() < 0.03]
        self.amounts = Amounts(rng, rng.random() < 0.7, huge)
        self.cost_range = rng.choice(COSTS)
        order = rng.sample(self.nodes, n)
        self.roots = order[: rng.randint(2, 3) if self.drawn() and not rootless else 1]
        if spanning or rng.random() < 0.3:
            self.held, count = order, rng.randint(n // 2, 3 * n // 4)
        else:
            self.held = order[: rng.randint(len(self.roots), n)]
            count = rng.randint(1, len(self.held))
        self.terminals = rng.sample(self.held, count)
        self._draw_arcs(order)
        self._draw_options()

    def drawn(self, share=1.0):
        return self.rng.random() < share * self.odds

    def some(self, nodes, most):
        nodes = list(nodes)
        return self.rng.sample(nodes, min(len(nodes), self.rng.randint(1, most)))

    def cost(self):
        return self.amounts.cost(self.cost_range)

    def prize(self, scale=2):
        return self.amounts.prize(range(1, scale * max(self.cost_range) + 1))

    def prizes(self, scale=2):
        share = self.rng.choice([0.15, 0.3, 0.6, 1, 1])
        return [self.prize(scale) if self.rng.random() < share else 0 for _ in self.nodes]

    def _draw_arcs(self, order):
        """The first arcs lead to each node from an earlier one, and the first of those are the planted forest."""
        rng, n, first = self.rng, self.n, len(self.roots)
        reach = rng.choice([1, 3, n])
        self.ends = [(rng.choice(order[max(at - reach, 0) : at]), order[at]) for at in range(first, n)]
        self.arcs = list(range(len(self.held) - first))
        self.ends = [ends for arc, ends in enumerate(self.ends) if arc in self.arcs or rng.random() < 0.9]
        # Where terminals meet only through other nodes, the reduction tests leave much more to the bounds.
        relays = [v for v in self.nodes if v not in self.terminals]
        tails, heads = (relays, self.terminals) if relays and rng.random() < 0.3 else (self.nodes, self.nodes)
        self.directed = rng.random() < 0.4
        for _ in range(int(n * rng.choice([0.1, 0.5, 1, 2]) * (1 + self.directed))):
            self.ends.append((rng.choice(tails), rng.choice(heads))[:: rng.choice([1, -1])])
        self.costs = [self.cost() for _ in self.ends]
        self.lengths = [self.amounts.length([0, 1, 1, 2, 3, 4, 6]) for _ in self.ends]
        if rng.random() < 0.3:
            # Where the cheap arcs are the long ones, cost and length pull apart.
            by_cost = sorted(range(len(self.ends)), key=self.costs.__getitem__)
            for arc, length in zip(by_cost, sorted(self.lengths, reverse=True), strict=True):
                self.lengths[arc] = length
        self.priorities = [rng.randint(1, 3) for _ in self.ends]
        self.depths, self.levels = dict.fromkeys(self.roots, 0), dict.fromkeys(self.roots, 3)
        for arc in self.arcs:
            u, v = self.ends[arc]
            self.depths[v] = round(self.depths[u] + self.lengths[arc], 2)
            self.levels[v] = min(self.levels[u], self.priorities[arc])

    def _draw_options(self):
        rng, self.options, self.root = self.rng, {}, self.roots
        children = Counter(self.ends[arc][0] for arc in self.arcs)
        chosen = self.drawn(1.6) or self.rootless
        if chosen and len(self.roots) == 1 and rng.random() < 0.6:
            self.root = None
        elif chosen:
            among = rng.choice([None, sorted({*self.roots, *self.some(self.nodes, 5)})])
            cost = rng.choice([0, self.prize(), self.prizes()])
            at_most = rng.choice([len(self.roots), len(self.roots), len(self.roots) + 1, None])
            self.root = ot.ChooseRoots(among, cost=cost, at_most=at_most)
        if self.drawn():
            self.options["node_costs"] = [rng.choice([0, self.cost()]) for _ in self.nodes]
        if self.drawn():
            free = [v for v in self.nodes if not children[v] or v in self.roots]
            self.options["leaves"] = self.some(free, self.n // 2)
        if self.drawn(0.7):
            each = [rng.choice([None, children[v], children[v] + 1]) for v in self.nodes]
            self.options["max_children"] = rng.choice([each, max(children.values(), default=1)])
        self.existing = [rng.choice([0, 0, 0, 1, 2, 5, math.inf]) for _ in self.ends] if self.drawn(0.7) else None
        self.places = self._places() if self.drawn(0.6) else None
        self.options["crossings"] = self.places is None

    def _places(self):
        """The planted forest in rows by depth, where it does not cross. The other nodes lie anywhere."""
        places, stack = {}, [(root, 0) for root in self.roots]
        while stack:
            v, depth = stack.pop()
            places[v] = sum(y == depth for _, y in places.values()), depth
            stack += [(self.ends[arc][1], depth + 1) for arc in self.arcs if self.ends[arc][0] == v]
        return [places.get(v, (self.rng.randrange(5), self.rng.randrange(5))) for v in self.nodes]

    def graph(self, capacities=None):
        return ot.Graph(
            [u for u, _ in self.ends],
            [v for _, v in self.ends],
            self.costs,
            length=self.lengths,
            priority=self.priorities,
            capacity=capacities,
            existing=self.existing,
            coordinates=self.places,
            num_nodes=self.n,
            directed=self.directed,
        )

    def required(self):
        return self.some(self.terminals, 3) if self.drawn() else None

    def deadlines(self):
        """Each terminal's planted path is on time."""
        choices = self.rng.choice([[0, 0, 1, 2, 4, 7, 10, math.inf], range(5, 25)])
        spare = [self.amounts.length(choices, limit=True) for _ in self.nodes]
        return [spare[v] + (self.depths[v] if v in self.terminals else 0) for v in self.nodes]

    def reward(self):
        kind = self.rng.choice(["prizes"] * 8 + [*self.amounts.rewards, "sum"])
        if kind == "prizes":
            return ot.rewards.Modular(self.prizes())
        return random_reward(self.rng, self.n, kind, self.amounts)[0]

    def pose(self, problem, *arguments, capacities=None, **keywords):
        return problem(self.graph(capacities), self.root, *arguments, **self.options, **keywords)

    def within_budget(self, problem):
        """A problem whose budget is infinite, with one that the planted forest just keeps."""
        cost = problem._evaluate(problem._tree(self.arcs, np.array(self.roots, dtype=np.uint32))).cost
        return problem._with_budget(cost + self.rng.choice([0, self.cost()]))


def steiner(plan):
    return plan.pose(ot.SteinerTree, plan.terminals, deadlines=plan.deadlines() if plan.drawn() else None)


def group(plan):
    most = plan.rng.choice([3, 3, plan.n // 2])
    return plan.pose(ot.GroupSteinerTree, [sorted({v, *plan.some(plan.nodes, most)}) for v in plan.terminals])


def polymatroid(plan):
    return plan.pose(ot.PolymatroidSteinerTree, plan.reward())


def priority(plan):
    return plan.pose(ot.PrioritySteinerTree, {v: plan.rng.randint(1, plan.levels[v]) for v in plan.terminals})


def prize_collecting(plan):
    rng, signed = plan.rng, plan.drawn()
    return plan.pose(
        ot.PrizeCollecting,
        [-prize if signed and rng.random() < 0.3 else prize for prize in plan.prizes(rng.choice([1, 2]))],
        edge_prizes=[rng.choice([0, 0, plan.prize()]) for _ in plan.ends] if plan.drawn() else None,
        deadlines=plan.deadlines() if plan.drawn() else None,
        required=plan.required(),
    )


def subgraph(plan):
    # Where next to nothing is positive, a lone root is often the best tree.
    rng, budgeted = plan.rng, plan.drawn()
    signs = rng.choice([[1], [1, -1], [1, -1, -1], [0, -1, -1, -1, -1]])
    arc_signs = rng.choice([[1, -1], [1, -1, -1, -1, -1]])
    problem = plan.pose(
        ot.ConnectedSubgraph,
        [rng.choice(signs) * plan.prize() for _ in plan.nodes],
        edge_weights=[rng.choice(arc_signs) * plan.cost() for _ in plan.ends] if plan.drawn(2) else None,
        budget=math.inf if budgeted else None,
        required=plan.required(),
    )
    return plan.within_budget(problem) if budgeted else problem


def orienteering(plan):
    total = round(sum(plan.depths.values()), 2) + plan.rng.choice([0, 3]) if plan.drawn(1.5) else None
    deadlines = plan.deadlines() if plan.drawn(1.5) else None
    keywords = {"max_total_length": total, "deadlines": deadlines, "required": plan.required()}
    return plan.within_budget(plan.pose(ot.Orienteering, math.inf, plan.reward(), **keywords))


def priority_orienteering(plan):
    levels = {v: plan.rng.randint(1, plan.levels[v] if v in plan.terminals else 3) for v in plan.nodes}
    reward = plan.rng.choice([None, plan.reward()])
    problem = plan.pose(ot.PriorityOrienteering, math.inf, levels, reward=reward, required=plan.required())
    return plan.within_budget(problem)


def buy_at_bulk(plan, choosy=False, stepped=False):
    """If the problem is `choosy`, customers may be left out, and prizes fall on nodes with a demand and without."""
    rng, keywords, curved = plan.rng, {}, plan.rng.random() < 0.1 and not stepped
    customers = [v for v in plan.nodes if rng.random() < 0.6] if choosy else rng.choice([plan.terminals, plan.held])
    sizes = rng.choice([[1], [0, 1, 1, 2, 3, 5], [0.5, 1, 1.7] if plan.amounts.digits else [1, 2, 3]])
    # A curve makes a parallel arc for each flow that can occur.
    demands = {v: rng.choice(sizes) for v in customers[: 4 if curved else None] or plan.terminals[:1]}
    flows = Counter({v: demands.get(v, 0) for v in plan.held})
    for u, v in (plan.ends[arc] for arc in reversed(plan.arcs)):
        flows[u] += flows[v]
    carried = [flows[v] if arc in plan.arcs else 0 for arc, (_, v) in enumerate(plan.ends)]
    if plan.drawn():
        keywords["capacities"] = [max(flow, rng.choice([1, 2, 3, 5, 8, math.inf])) for flow in carried]
    if plan.drawn():
        keywords["trench"] = [plan.cost() for _ in plan.ends]
    if plan.drawn() and plan.root is not None:
        sources = (plan.root.among or plan.nodes) if isinstance(plan.root, ot.ChooseRoots) else plan.roots
        spare = rng.choice([[0, 1], [0, 2, 5, math.inf]])
        keywords["supply"] = {v: rng.choice(spare) + (flows[v] if v in plan.roots else 3) for v in sources}
    if plan.drawn() and not curved:
        plan.terminals = sorted({*plan.terminals, *(v for v in demands if v in plan.held)})
        keywords["deadlines"] = plan.deadlines()
    if curved:
        plan.existing = None
        keywords["curves"] = [lambda x, c=c, p=rng.uniform(0.2, 1): c * x**p for c in plan.costs]  # noqa: B008
    elif rng.random() < 0.4 or stepped:
        limits = [rng.choice([1, 2, 3]), rng.choice([4, 6, math.inf]), max(*carried, 1)]
        limits = limits if plan.drawn(1.5) or stepped else [math.inf] * rng.randint(1, 3)
        keywords["cables"] = [ot.Cable(rng.randint(0, 5), rng.randint(0, 3), capacity=limit) for limit in limits]
    if not choosy:
        return plan.pose(ot.BuyAtBulk, demands, **keywords)
    keywords |= {"prizes": plan.prizes(rng.choice([2, 4, 8])), "required": plan.required()}
    if plan.drawn():
        return plan.within_budget(plan.pose(ot.BuyAtBulk, demands, budget=math.inf, **keywords))
    return plan.pose(ot.BuyAtBulk, demands, **keywords)


def buy_at_bulk_with_prizes(plan):
    return buy_at_bulk(plan, choosy=True)


def pipe_sizes(plan):
    return buy_at_bulk(plan, choosy=plan.rng.random() < 0.6, stepped=True)


def rootless_buy_at_bulk(plan):
    """With no given root, all of an arc's length is a detour, so a customer's load weighs most in the bounds."""
    rng, most = plan.rng, max(plan.cost_range)
    plan.lengths = [plan.amounts.length(range(most + 1)) for _ in plan.ends]
    demands = {v: rng.randint(1, 3) for v in plan.nodes if rng.random() < 0.6} or plan.terminals
    prizes = [plan.prize(rng.choice([2, 4])) for _ in plan.nodes]
    return plan.pose(ot.BuyAtBulk, demands, prizes=prizes, required=plan.required())


def barren(plan):
    """No node earns, and a few arcs barely pay for their ends. The best forest in the core is then often empty."""
    rng, fees = plan.rng, [plan.rng.choice([0, 1, 1, 2, 3, 5]) for _ in plan.nodes]
    paying = plan.some(range(len(plan.ends)), 3)
    if rng.random() < 0.5:
        plan.options["node_costs"], plan.costs = fees, [cost + 1 for cost in plan.costs]
        gains = [plan.costs[arc] + fees[u] + fees[v] if arc in paying else 0 for arc, (u, v) in enumerate(plan.ends)]
        deadlines = rng.choice([None, plan.deadlines()])
        return plan.pose(ot.PrizeCollecting, [0] * plan.n, edge_prizes=gains, deadlines=deadlines)
    parents = {plan.ends[arc][0] for arc in plan.arcs} - {*plan.roots}
    plan.options["leaves"] = [v for v in plan.nodes if v not in parents and rng.random() < 0.7]
    gains = [fees[u] + fees[v] if arc in paying else -plan.cost() for arc, (u, v) in enumerate(plan.ends)]
    return plan.pose(ot.ConnectedSubgraph, [-fee for fee in fees], edge_weights=gains)


KINDS = {
    draw.__name__: draw
    for draw in [
        steiner,
        group,
        polymatroid,
        priority,
        prize_collecting,
        subgraph,
        orienteering,
        priority_orienteering,
        buy_at_bulk,
        buy_at_bulk_with_prizes,
        pipe_sizes,
        rootless_buy_at_bulk,
        barren,
    ]
}


def planted_case(kind, seed):
    """A problem, and the arcs and roots of a tree that is feasible in it."""
    rootless = kind in ("rootless_buy_at_bulk", "barren")
    plan = Plan(random.Random(f"{kind} {seed}"), spanning=kind == "polymatroid", rootless=rootless)
    return KINDS[kind](plan), plan.arcs, plan.roots
