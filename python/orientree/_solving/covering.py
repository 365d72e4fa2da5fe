"""The paper's set-covering reduction, from every problem that minimises cost to orienteering (Sections 3 and 4).

Each round guesses a budget, asks the recursion for a tree within it, and buys the guess whose tree costs least for
what it newly covers. Bought arcs are free afterwards, and covered nodes are contracted.

The guess that matches the optimum covers a 1/factor share of what is left. So each round proves that the optimum costs
at least `price * missing / (gain * factor)`, for any real rank. Summing over the rounds, the tree costs at most
`factor * sum(gain / missing)` times the best of those bounds, which for a whole rank k is the paper's factor * H(k).
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from orientree import _core
from orientree._checks import MAX_NODES, Indices
from orientree._functions import Prizes
from orientree._model import Model
from orientree._sets import ascending
from orientree._solving.distributed import Shards
from orientree._solving.methods import RecursiveGreedy
from orientree._solving.recursion import depths, factor
from orientree._solving.state import Run
from orientree._tolerance import slack, widened


@dataclass(frozen=True)
class _Purchase:
    arcs: Indices
    price: float
    gain: float
    #: The nodes that it reaches on time.
    nodes: Indices

    @property
    def density(self) -> float:
        return self.price / self.gain


class _StoppedError(Exception):
    """Time ran out in a round, which so proves nothing. It may still have found a tree worth buying."""

    def __init__(self, purchases: list[_Purchase]) -> None:
        self.purchases = purchases


def solve(run: Run, method: RecursiveGreedy) -> None:
    model = run.problem._model()
    if model.goal == "collect":
        model = model.with_penalties()
    core = run.core(model)
    run.require_feasible(model, core)
    arcs, ceiling = core.fallback()
    floor = core.simple_bound()
    run.accept(model, arcs)
    run.raise_floor(floor)
    cover = _Cover(run, method, model, widened(ceiling))
    run.stats.update(method="recursive greedy", depth=0, rounds=0, calls=0, paths_capped=False)
    for depth in depths(run, method, cover.separators, cover.covering_depth):
        purchases, floor = [], -math.inf
        try:
            for purchase, least in cover.rounds(depth):
                purchases.append(purchase)
                floor = max(floor, least)
        except _StoppedError as stop:
            # Paths that are merely safe finish the tree.
            bought = _arcs_of([*purchases, *sorted(stop.purchases, key=_merit)[:1]])
            bought = np.concatenate([bought, run.core(model.paid_for(bought, nodes=bought[:0])).fallback()[0]])
            run.accept(model, core.extract(bought))
        else:
            run.accept(model, core.extract(_arcs_of(purchases)))
            run.stats.update(depth=depth, rounds=len(purchases))
            run.raise_floor(floor)


class _Cover:
    def __init__(self, run: Run, method: RecursiveGreedy, model: Model, ceiling: float) -> None:
        """`ceiling` is the objective of some tree, and so the largest budget worth guessing."""
        self.run, self.method, self.ceiling = run, method, ceiling
        reward = model.reward if model.required is None else Prizes(model.required.astype(np.float64))
        given = np.array([model.root], dtype=np.uint32)
        self.model = replace(model, goal="earn", required=None, reward=reward, budget=ceiling, given=given)
        self.reward, self.shards = run.reward(reward), Shards(run, self.model)
        recursion = _core.Recursion(run.core(self.model), *self._settings(method, self._missing(given)))
        self.separators, self.covering_depth = recursion.separators, recursion.covering_depth

    def _missing(self, given: Indices) -> float:
        return self.reward.gain(given, np.arange(self.reward.items, dtype=np.uint32))

    def _settings(self, method: RecursiveGreedy, missing: float) -> tuple[RecursiveGreedy, bool, int | None]:
        """Where every gain is known to be whole, a tree needs no more nodes that earn than there is rank to earn."""
        return method, method.split == "frontier", min(round(missing), MAX_NODES) if self.reward.integral else None

    def rounds(self, depth: int) -> Iterator[tuple[_Purchase, float]]:
        """Each round's purchase, and the lower bound on the optimum that it proves."""
        model = self.model
        while not self.reward.is_full(model.given):
            missing = self._missing(model.given)
            purchase, proven = self._round(model, depth, missing)
            least = purchase.price * (missing / purchase.gain) / proven
            yield purchase, least if (purchase.gain, proven) == (missing, 1) else least - 0.25 * slack(least)
            given = ascending(model.given, purchase.nodes[purchase.nodes < self.reward.items])
            model = replace(model.paid_for(purchase.arcs, purchase.nodes), given=given)

    def _round(self, model: Model, depth: int, missing: float) -> tuple[_Purchase, float]:
        """The densest tree of one round, and the factor by which it can miss the optimum's density."""
        paths, _ = self._candidates(model, RecursiveGreedy(max_paths=self.method.max_paths), 1, missing)
        if not paths:
            # A callable's last gains can be too small to see one at a time.
            raise _StoppedError([])
        best = min(paths, key=_merit)
        if best.price == 0:
            return best, 1.0
        # If the optimum costs more than this, the best single path is already as dense as it is.
        ceiling = min(self.ceiling, widened(missing * best.density))
        if self.method.split == "frontier":
            guesses, excess = [ceiling], 1
        else:
            # The printed splits answer for one budget, so a guess is up to twice too high, in cost and again in load.
            first = min(path.price for path in paths)
            guesses = [first * 2**step for step in range(max(0, math.ceil(math.log2(ceiling / first))) + 1)]
            excess = 2 if model.weights is None else 4
        worst = 1.0
        for guess in guesses:
            limited = replace(model, budget=guess, max_load=math.inf if model.weights is None else guess)
            try:
                trees, proven = self._candidates(limited, self.method, depth, missing)
            except _StoppedError as stop:
                raise _StoppedError([best, *stop.purchases]) from None
            best, worst = min([best, *trees], key=_merit), max(worst, proven)
        return best, worst * excess

    def _candidates(
        self, model: Model, method: RecursiveGreedy, depth: int, missing: float
    ) -> tuple[list[_Purchase], float]:
        """The recursion's trees that add to the rank, and the factor that it proves for them."""
        if self.run.control.expired():
            raise _StoppedError([])
        core = self.run.core(model)
        recursion = _core.Recursion(core, *self._settings(method, missing))
        depth = min(depth, recursion.covering_depth or depth)
        trees, complete = self.shards.deepen(recursion, depth, model, *self._settings(method, missing))
        self.run.stats["calls"] += recursion.calls
        self.run.stats["paths_capped"] |= recursion.capped
        purchases = []
        for arcs in map(core.extract, trees):
            price, nodes = core.measure(arcs)
            if (gain := self.reward.gain(model.given, nodes[nodes < self.reward.items])) > 0:
                purchases.append(_Purchase(arcs, price, gain, nodes))
        self.run.check()
        if not complete:
            raise _StoppedError(purchases)
        return purchases, factor(recursion, depth)


def _merit(purchase: _Purchase) -> tuple[float, float]:
    return purchase.density, -purchase.gain


def _arcs_of(purchases: list[_Purchase]) -> Indices:
    return np.concatenate([np.zeros(0, dtype=np.uint32), *(purchase.arcs for purchase in purchases)])
