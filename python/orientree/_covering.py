"""The paper's set-covering reduction, from every problem that minimises cost to orienteering (Sections 3 and 4).

Each round guesses a budget, asks the recursion for a tree within it, and buys the guess whose tree costs least for
what it newly covers. The guess that matches the optimum covers a 1/factor share of what is left, so the rounds cost
at most factor * H(k) times the optimum. Bought arcs are free afterwards, and covered nodes are contracted.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from orientree import _core
from orientree._checks import TOLERANCE, Indices
from orientree._functions import Oracle, Prizes
from orientree._methods import RecursiveGreedy
from orientree._model import Model
from orientree._recursion import depths, factor
from orientree._remote.shards import Shards
from orientree._run import Run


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


def cover(run: Run, method: RecursiveGreedy) -> None:
    model = run.problem._model()
    if model.goal == "collect":
        model = model.with_penalties()
    core = run.core(model)
    run.require_feasible(model, core)
    arcs, ceiling = core.fallback()
    floor = core.simple_bound()
    run.accept(model, arcs)
    run.raise_floor(floor)
    cover = _Cover(run, method, model, ceiling * (1 + TOLERANCE))
    run.stats.update(method="recursive greedy", depth=0, rounds=0, calls=0, paths_capped=False)
    for depth in depths(run, method, cover.separators, cover.covering_depth):
        bought, proven = cover.buy_all(depth)
        if proven is None:
            # Time ended the rounds, so paths that are merely safe finish the tree.
            free = model.paid_for(bought, nodes=np.zeros(0, dtype=np.uint32))
            bought = np.concatenate([bought, run.core(free).fallback()[0]])
        run.accept(model, core.extract(bought))
        if proven is not None:
            run.stats["depth"] = depth
            if proven < math.inf:
                run.prove_factor(proven * run.problem._model_error())


class _Cover:
    def __init__(self, run: Run, method: RecursiveGreedy, model: Model, ceiling: float) -> None:
        """`ceiling` is the objective of some tree, and so the largest budget worth guessing."""
        self.run, self.method, self.ceiling = run, method, ceiling
        reward = model.reward if model.required is None else Prizes(model.required.astype(np.float64))
        self.model = replace(model, goal="earn", required=None, reward=reward, budget=ceiling)
        self.reward, self.shards = run.reward(reward), Shards(run, self.model)
        core = run.core(self.model)
        self.full = core.full
        self.needed = self.full - self._value(model.given)
        # A rank oracle promises integers, and is held to that as its values are seen.
        self.integral = self.reward.integral or (isinstance(reward, Oracle) and self.needed.is_integer())
        recursion = _core.Recursion(core, *self._settings(method, self.needed))
        self.separators, self.covering_depth = recursion.separators, recursion.covering_depth

    def _value(self, covered: Indices) -> float:
        nodes = np.append(covered, np.uint32(self.model.root))
        return self.reward.value(nodes[nodes < self.reward.items])

    def _settings(self, method: RecursiveGreedy, missing: float) -> tuple[RecursiveGreedy, bool, int | None]:
        return method, method.split == "frontier", round(missing) if self.integral else None

    def buy_all(self, depth: int) -> tuple[Indices, float | None]:
        """The arcs bought, and the factor that they are proven to meet; None if time ran out first."""
        model, bought, worst, rounds = self.model, [np.zeros(0, dtype=np.uint32)], 1.0, 0
        while (missing := self.full - self._value(model.given)) > min(1e-12 * self.full, 0.5):
            purchase, proven = self._round(model, depth, missing)
            if purchase is not None:
                bought.append(purchase.arcs)
                model, rounds = _after(model, purchase, self.reward.items), rounds + 1
                self.integral &= purchase.gain.is_integer()
            if purchase is None or proven is None:
                return np.concatenate(bought), None
            worst = max(worst, proven)
        self.run.stats["rounds"] = rounds
        return np.concatenate(bought), worst * _harmonic(self.needed) if self.integral else math.inf

    def _round(self, model: Model, depth: int, missing: float) -> tuple[_Purchase | None, float | None]:
        """The densest tree of one round, and the factor by which it can miss the optimum's density."""
        path, _ = self._densest(model, RecursiveGreedy(max_paths=self.method.max_paths), 1, missing)
        if path is None or path.price == 0:
            return path, 1.0
        # If the optimum costs more than this, the best single path is already as dense as it is.
        ceiling = min(self.ceiling, missing * path.density * (1 + TOLERANCE))
        if self.method.split == "frontier":
            guesses, slack = [ceiling], 1
        else:
            # The printed splits answer for one budget, so a guess is up to twice too high, in cost and again in load.
            first = path.density * min(1.0, path.gain)
            guesses = [first * 2**step for step in range(max(0, math.ceil(math.log2(ceiling / first))) + 1)]
            slack = 2 if model.weights is None else 4
        best, worst = path, 1.0
        for guess in guesses:
            limited = replace(model, budget=guess, max_load=math.inf if model.weights is None else guess)
            purchase, proven = self._densest(limited, self.method, depth, missing)
            if purchase and (purchase.density, -purchase.gain) < (best.density, -best.gain):
                best = purchase
            if proven is None:
                return best, None
            worst = max(worst, proven)
        return best, worst * slack

    def _densest(
        self, model: Model, method: RecursiveGreedy, depth: int, missing: float
    ) -> tuple[_Purchase | None, float | None]:
        if self.run.control.expired():
            return None, None
        core = self.run.core(model)
        recursion = _core.Recursion(core, *self._settings(method, missing))
        depth = min(depth, recursion.covering_depth or depth)
        trees, complete = self.shards.deepen(recursion, depth, model, *self._settings(method, missing))
        self.run.stats["calls"] += recursion.calls
        self.run.stats["paths_capped"] |= recursion.capped
        purchases = []
        for arcs in map(core.extract, trees):
            price, value, nodes = core.measure(arcs)
            if (gain := value - (self.full - missing)) > 1e-13 * self.full:
                purchases.append(_Purchase(arcs, price, gain, nodes))
        self.run.check()
        densest = min(purchases, key=lambda purchase: (purchase.density, -purchase.gain), default=None)
        return densest, factor(recursion, depth) if complete else None


def _after(model: Model, purchase: _Purchase, items: int) -> Model:
    given = np.union1d(model.given, purchase.nodes[purchase.nodes < items])
    return replace(model.paid_for(purchase.arcs, purchase.nodes), given=given)


def _harmonic(count: float) -> float:
    """H(count), at least 1; for a large count, an upper bound."""
    return 1 + math.log(count) if count > 1000 else max(1.0, math.fsum(1 / k for k in range(1, round(count) + 1)))
