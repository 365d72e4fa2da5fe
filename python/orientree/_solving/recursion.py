"""The recursive greedy on an orienteering problem, one depth after another."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from orientree import _core
from orientree._solving.distributed import DistributedRecursion
from orientree._solving.methods import RecursiveGreedy
from orientree._solving.state import SolveState

#: With neither a depth nor a time limit: for each depth from 1, the most separators (nodes at which the recursion may
#: split a tree) with which that depth still takes only seconds.
MAX_SEPARATORS_BY_DEPTH = (math.inf, 3000, 300, 50, 14)


def depths(state: SolveState, method: RecursiveGreedy, separators: int, covering_depth: int | None) -> Iterator[int]:
    """The depths to state. The shallow ones cost little, and leave a tree if time ends a deeper one."""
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


def solve(state: SolveState, method: RecursiveGreedy) -> None:
    model = state.problem._model()
    # The other roots hang from the first by free arcs, so every tree has them, at no cost in depth.
    model = replace(model, given=state.problem._roots)
    core = state.core(model)
    state.require_feasible(model, core)
    recursion = _core.Recursion(core, method, False, None)
    distributed = DistributedRecursion(state, model)
    lower_bound = core.simple_bound()
    arcs, loss = core.fallback()
    state.accept(model, arcs if loss < math.inf else None, lower_bound)
    state.stats.update(method="recursive greedy", depth=0, levels_per_step=recursion.levels_per_step, calls=0)
    for depth in depths(state, method, recursion.separators, recursion.covering_depth):
        trees, complete = distributed.run(recursion, depth, model, method, False, None)
        state.stats.update(calls=recursion.calls, paths_capped=recursion.capped)
        state.accept(model, core.extract(trees[0]) if trees else None)
        if complete:
            state.stats["depth"] = depth
            if (proven := factor(recursion, depth, recursion.covering_depth)) < math.inf:
                state.prove_factor(proven) if state.incumbent else state.raise_no_tree(proven=True)
    if state.incumbent is None:
        state.raise_no_tree(proven=False)
