"""`RecursiveGreedy(repeat=True)`: contract the tree into the root, and run the recursion on the budget that is left.

A round that spent all that is left on its few paths would run far for the richest nodes. So each round takes, of the
best trees for each cost, the one that adds most for its cost, as the paper's covering loop does.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from orientree import _core
from orientree._base.checks import Indices
from orientree._base.sets import ascending, mask
from orientree._model import Model
from orientree._solving.methods import RecursiveGreedy
from orientree._solving.partial import PartialTree, by_density, gaining
from orientree._solving.state import SolveState

#: A round's budget, as a multiple of the densest single path's cost, for each level of depth. A denser tree seldom
#: costs more, and the recursion's time grows quickly with its budget.
BUDGET_PER_LEVEL = 2.0
#: That path is first sought within this multiple of the last one's cost, or this share of the last such radius. So a
#: round does not search all of a large graph.
RADIUS, RADIUS_KEPT = 4.0, 0.9


def fill(state: SolveState, method: RecursiveGreedy, model: Model, start: Indices, depth: int) -> Indices:
    """A feasible tree of the model, extended by rounds at this depth until nothing fits or time is up."""
    arcs, reward, radius = start, state.reward(model.reward), math.inf
    single = RecursiveGreedy(max_paths=method.max_paths)
    while not state.stopped():
        rest = _contracted(model, arcs, reward.items)
        near = _densest(state, single, replace(rest, budget=radius), reward, 1) if radius < rest.budget else None
        if (path := near or _densest(state, single, rest, reward, 1)) is None:
            break
        cost = path.cost
        radius = RADIUS * cost if near is None else max(RADIUS * cost, RADIUS_KEPT * radius)
        budget = min(rest.budget, BUDGET_PER_LEVEL * depth * cost)
        tree = _densest(state, method, replace(rest, budget=budget), reward, depth) if depth > 1 else None
        arcs = np.concatenate([arcs, min(path, tree or path, key=by_density).arcs])
        state.stats["rounds"] += 1
    return arcs


def _densest(
    state: SolveState, method: RecursiveGreedy, model: Model, reward: _core.Reward, depth: int
) -> PartialTree | None:
    """The recursion's densest tree. Its cost leaves out the load, which has a limit of its own here."""
    core = state.core(model)
    recursion = _core.Recursion(core, method, method.split == "frontier", None, None)
    trees, _ = recursion.run(min(depth, recursion.covering_depth or depth))
    state.stats["calls"] += recursion.calls
    found = [replace(tree, cost=math.fsum(model.costs[tree.arcs])) for tree in gaining(core, reward, model, trees)]
    state.check()
    return min(found, key=by_density, default=None)


def _contracted(model: Model, arcs: Indices, items: int) -> Model:
    """What is left to do after a tree. Arcs keep their numbers, and those out of the tree now leave the root."""
    roots = np.array([model.root], dtype=np.uint32)
    walk = _core.Walk(model.nodes, roots, model.tails[arcs], model.heads[arcs], True)
    nodes, labels, lengths = walk.nodes, np.zeros(model.nodes), model.lengths
    if lengths is not None:
        steps = lengths[arcs[walk.order]]
        labels[nodes] = walk.path_sums(steps) if model.track == "length" else -walk.path_minima(-steps)
        lengths = (np.add if model.track == "length" else np.maximum)(lengths, labels[model.tails])
    on_time = nodes if model.due is None else nodes[labels[nodes] <= model.due[nodes]]
    load = 0.0 if model.weights is None else math.fsum(model.weights[nodes] * labels[nodes])
    inside = mask(model.nodes, nodes)
    return replace(
        model,
        tails=np.where(inside[model.tails] | inside[model.heads], roots, model.tails),
        heads=np.where(inside[model.heads], roots, model.heads),
        lengths=lengths,
        budget=max(model.budget - math.fsum(model.costs[arcs]), 0),
        max_load=max(model.max_load - load, 0),
        required=None,
        given=ascending(model.given, on_time[on_time < items]),
    )
