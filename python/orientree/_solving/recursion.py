"""The recursive greedy on an orienteering problem, one depth after another."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from orientree import _core
from orientree._base.checks import Indices
from orientree._model import Model
from orientree._solving.distributed import DistributedRecursion
from orientree._solving.methods import RecursiveGreedy
from orientree._solving.repeat import fill
from orientree._solving.state import SolveState

#: With neither a depth nor a time limit: for each depth from 1, the most separators (nodes at which the recursion may
#: split a tree) with which that depth still takes only seconds.
MAX_SEPARATORS_BY_DEPTH = (math.inf, 3000, 300, 50, 14)
#: From this depth on, a dual solution prunes more than it costs.
PRUNED_FROM = 6
#: The metric closure has an arc for each pair of separators, so more than so many are not pruned.
MOST_PRUNED = 400
#: The rewards that a pruned depth aims for in turn, as shares of the way from the known one to the bound.
AIMS = (0.75, 0.55, 0.3, 0.0)


def depths(state: SolveState, method: RecursiveGreedy, separators: int, covering_depth: int | None) -> Iterator[int]:
    """The depths to run. The shallow ones cost little, and leave a tree if time ends a deeper one."""
    if method.depth is not None:
        last = method.depth
    elif state.options.time_limit is not None:
        last = _core.MAX_DEPTH
    else:
        last = sum(separators <= most for most in MAX_SEPARATORS_BY_DEPTH)
    for depth in range(1, min(last, covering_depth or last) + 1):
        if state.satisfied() or state.control.expired():
            break
        yield depth
    state.check()


def factor(recursion: _core.Recursion, depth: int, covering_depth: int | None) -> float:
    """The approximation factor that a finished depth proves; infinite if an optimal tree may need a greater depth."""
    covers = covering_depth is not None and depth >= covering_depth and not recursion.capped
    return math.ceil(depth / recursion.levels_per_step) if covers else math.inf


def solve(state: SolveState, method: RecursiveGreedy, model: Model) -> None:
    # The other roots hang from the first by free arcs, so every tree has them, at no cost in depth.
    model = replace(model, given=state.problem._roots)
    state.begin(model)
    core = state.core(model)
    state.require_feasible(model, core)
    recursion = _core.Recursion(core, method, False, None, None)
    search = _Deepening(state, method, model, core, recursion)
    lower_bound = core.simple_bound()
    start, loss = core.fallback()
    state.accept(model, start if loss < math.inf else None, lower_bound)
    state.stats.update(method="recursive greedy", depth=0, levels_per_step=recursion.levels_per_step, calls=0)
    state.stats.update({"rounds": 0} if method.repeat else {})
    for depth in depths(state, method, recursion.separators, recursion.covering_depth):
        # The rounds from the root go first. They are much quicker than one run on the whole budget.
        if method.repeat and loss < math.inf:
            state.accept(model, core.extract(fill(state, method, model, start, depth)))
        tree, proven = search.run(depth)
        state.accept(model, tree)
        if proven is not None:
            state.stats["depth"] = depth
            if proven < math.inf:
                if state.incumbent is None:
                    state.raise_no_tree(proven=True)
                earned = loss if tree is None else core.loss(tree)
                state.check()
                state.prove_factor(model, earned, proven)
        if method.repeat and tree is not None:
            state.accept(model, core.extract(fill(state, method, model, tree, depth)))
    if state.incumbent is None:
        state.raise_no_tree(proven=False)


class _Deepening:
    """Runs one depth after another on one model. A deep run is pruned by what the shallower ones have earned."""

    def __init__(
        self, state: SolveState, method: RecursiveGreedy, model: Model, core: _core.Problem, recursion: _core.Recursion
    ) -> None:
        self.state, self.method, self.model, self.core, self.recursion = state, method, model, core, recursion
        self.distributed = DistributedRecursion(state, model)
        #: The most that a finished depth has earned, at the ends of its links.
        self.known = 0.0

    def run(self, depth: int) -> tuple[Indices | None, float | None]:
        """The depth's best tree, and the factor that it proves if it was finished."""
        for least in self._aims(depth):
            settings = self.method, False, None, None if least is None else (self.known, least)
            recursion = self.recursion if least is None else _core.Recursion(self.core, *settings, self.recursion)
            before = recursion.calls
            trees, complete = self.distributed.run(recursion, depth, self.model, *settings)
            self.state.stats["calls"] += recursion.calls - before
            self.state.stats["paths_capped"] = recursion.capped
            if least is None or recursion.best_reward >= least or not complete:
                break
        self.known = max(self.known, recursion.best_reward)
        proven = factor(recursion, depth, self.recursion.covering_depth) if complete else None
        return self.core.extract(trees[0]) if trees else None, proven

    def _aims(self, depth: int) -> list[float | None]:
        """Rewards to aim for, highest first. A run that falls short of its aim may have pruned its best tree away."""
        plain = self.model.track == "nothing" and self.method.split == "frontier" and not self.model.reward.slow
        if depth < PRUNED_FROM or not plain or self.known == 0 or self.recursion.separators > MOST_PRUNED:
            return [None]
        most = max(self.recursion.reward_bound(self.known), self.known)
        # A pruned run is outside the theorem's proof, so the bound itself must show that the factor is met.
        if most > self.known * math.ceil(depth / self.recursion.levels_per_step):
            return [None]
        return [self.known + share * (most - self.known) for share in AIMS]
