"""The paper's set-covering reduction, from every problem that minimises cost to orienteering (Sections 3 and 4).

Each round guesses a budget, asks the recursion for a tree within it, and buys the guess whose tree costs least for
what it newly covers. Bought arcs are free afterwards, and covered nodes are contracted.

The guess that matches the optimum covers a 1/factor share of what is left. So each round proves that the optimum costs
at least `cost * missing / (gain * factor)`, for any real rank. Summing over the rounds, the tree costs at most
`factor * sum(gain / missing)` times the best of those bounds, which for a whole rank k is the paper's factor * H(k).
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from orientree import _core
from orientree._base.checks import MAX_NODES, Indices
from orientree._base.sets import ascending
from orientree._base.tolerance import slack, widened
from orientree._functions import Prizes
from orientree._model import Model
from orientree._solving.distributed import DistributedRecursion
from orientree._solving.methods import RecursiveGreedy
from orientree._solving.partial import PartialTree, by_density, gaining
from orientree._solving.recursion import depths, factor
from orientree._solving.state import SolveState

#: The share of the tolerance that a round's bound gives up, so that rounding in its divisions cannot make it too high.
ROUNDING_MARGIN = 0.25


class _StoppedError(Exception):
    """Time ran out in a round, so the round proves no bound. It may still have found a tree worth buying."""

    def __init__(self, partial_trees: list[PartialTree]) -> None:
        self.partial_trees = partial_trees


def solve(state: SolveState, method: RecursiveGreedy, model: Model) -> None:
    if model.goal == "collect":
        model = model.with_penalties()
    core = state.core(model)
    state.require_feasible(model, core)
    arcs, upper_bound = core.fallback()
    lower_bound = core.simple_bound()
    state.accept(model, arcs, lower_bound)
    cover = _Cover(state, method, model, widened(upper_bound))
    state.stats.update(method="recursive greedy", depth=0, rounds=0, calls=0, paths_capped=False)
    for depth in depths(state, method, cover.separators, cover.covering_depth):
        partial_trees, lower_bound = [], -math.inf
        try:
            for partial, least in cover.rounds(depth):
                partial_trees.append(partial)
                lower_bound = max(lower_bound, least)
        except _StoppedError as stop:
            # The loop ended early, so the core's quick feasible tree connects what is still uncovered.
            bought = _arcs_of([*partial_trees, *sorted(stop.partial_trees, key=by_density)[:1]])
            bought = np.concatenate([bought, state.core(model.paid_for(bought, nodes=bought[:0])).fallback()[0]])
            state.accept(model, core.extract(bought))
        else:
            state.stats.update(depth=depth, rounds=len(partial_trees))
            state.accept(model, core.extract(_arcs_of(partial_trees)), lower_bound)


class _Cover:
    """The greedy covering loop on one model, which can be run at any depth of the recursion."""

    def __init__(self, state: SolveState, method: RecursiveGreedy, model: Model, upper_bound: float) -> None:
        """`upper_bound` is the objective of some tree, and so the largest budget worth guessing."""
        self.state, self.method, self.upper_bound = state, method, upper_bound
        reward = model.reward if model.required is None else Prizes(model.required.astype(np.float64))
        given = np.array([model.root] * (model.root < state.reward(reward).items), dtype=np.uint32)
        self.model = replace(model, goal="earn", required=None, reward=reward, budget=upper_bound, given=given)
        self.reward, self.distributed = state.reward(reward), DistributedRecursion(state, self.model)
        recursion = _core.Recursion(state.core(self.model), *self._settings(method, self._missing(given)))
        self.separators, self.covering_depth = recursion.separators, recursion.covering_depth

    def _missing(self, given: Indices) -> float:
        return self.reward.gain(given, np.arange(self.reward.items, dtype=np.uint32))

    def _settings(self, method: RecursiveGreedy, missing: float) -> tuple[RecursiveGreedy, bool, int | None, None]:
        """Where every gain is known to be whole, a tree needs no more nodes that earn than there is rank to earn."""
        return (
            method,
            method.split == "frontier",
            min(round(missing), MAX_NODES) if self.reward.integral else None,
            None,
        )

    def rounds(self, depth: int) -> Iterator[tuple[PartialTree, float]]:
        """Each round's tree, and the lower bound on the optimum that it proves."""
        model = self.model
        while not self.reward.is_full(model.given):
            missing = self._missing(model.given)
            partial, proven = self._round(model, depth, missing)
            least = partial.cost * (missing / partial.gain) / proven
            exact = (partial.gain, proven) == (missing, 1)
            yield partial, least if exact else least - ROUNDING_MARGIN * slack(least)
            given = ascending(model.given, partial.nodes[partial.nodes < self.reward.items])
            model = replace(model.paid_for(partial.arcs, partial.nodes), given=given)

    def _round(self, model: Model, depth: int, missing: float) -> tuple[PartialTree, float]:
        """The densest tree of one round, and the factor by which it can miss the optimum's density."""
        paths, _ = self._candidates(model, RecursiveGreedy(max_paths=self.method.max_paths), 1, missing)
        if not paths:
            # A callable's last gains can be too small to see one at a time.
            raise _StoppedError([])
        best = min(paths, key=by_density)
        if best.cost == 0:
            return best, 1.0
        # If the optimum costs more than this, the best single path is already as dense as it is.
        upper_bound = min(self.upper_bound, widened(missing * best.density))
        if self.method.split == "frontier":
            guesses, excess = [upper_bound], 1
        else:
            # The paper's splits solve one budget at a time, so the guesses double. One can be twice too high in cost,
            # and twice again in the sum of demand times path length.
            first = min(path.cost for path in paths)
            guesses = [first * 2**step for step in range(max(0, math.ceil(math.log2(upper_bound / first))) + 1)]
            excess = 2 if model.weights is None else 4
        worst = 1.0
        for guess in guesses:
            limited = replace(model, budget=guess, max_load=math.inf if model.weights is None else guess)
            try:
                trees, proven = self._candidates(limited, self.method, depth, missing)
            except _StoppedError as stop:
                raise _StoppedError([best, *stop.partial_trees]) from None
            best, worst = min([best, *trees], key=by_density), max(worst, proven)
        return best, worst * excess

    def _candidates(
        self, model: Model, method: RecursiveGreedy, depth: int, missing: float
    ) -> tuple[list[PartialTree], float]:
        """The recursion's trees that add to the rank, and the factor that it proves for them."""
        if self.state.control.expired():
            raise _StoppedError([])
        core = self.state.core(model)
        recursion = _core.Recursion(core, *self._settings(method, missing))
        # What is left of an optimal tree has no more links than the whole, however large the guess.
        covering = min(filter(None, (self.covering_depth, recursion.covering_depth)), default=None)
        depth = min(depth, covering or depth)
        trees, complete = self.distributed.run(recursion, depth, model, *self._settings(method, missing))
        self.state.stats["calls"] += recursion.calls
        self.state.stats["paths_capped"] |= recursion.capped
        partial_trees = gaining(core, self.reward, model, trees)
        self.state.check()
        if not complete:
            raise _StoppedError(partial_trees)
        return partial_trees, factor(recursion, depth, covering)


def _arcs_of(partial_trees: list[PartialTree]) -> Indices:
    return np.concatenate([np.zeros(0, dtype=np.uint32), *(partial.arcs for partial in partial_trees)])
