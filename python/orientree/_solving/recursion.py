"""The recursive greedy on an orienteering problem, one depth after another."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from orientree import _core
from orientree._solving.distributed import Shards
from orientree._solving.methods import RecursiveGreedy
from orientree._solving.state import Run

#: With neither a depth nor a time limit: the most separators with which each depth, from 1, takes seconds.
SEPARATORS = (math.inf, 3000, 300, 50, 14)


def depths(run: Run, method: RecursiveGreedy, separators: int, covering_depth: int | None) -> Iterator[int]:
    """The depths to run. The shallow ones cost little, and leave a tree if time ends a deeper one."""
    if method.depth is not None:
        last = method.depth
    elif run.controls.time_limit is not None:
        last = _core.MAX_DEPTH
    else:
        last = sum(separators <= most for most in SEPARATORS)
    for depth in range(1, min(last, covering_depth or last) + 1):
        if run.satisfied() or run.control.expired():
            break
        yield depth
    run.check()


def factor(recursion: _core.Recursion, depth: int) -> float:
    """What a finished depth proves against the true optimum."""
    covers = recursion.covering_depth is not None and depth >= recursion.covering_depth and not recursion.capped
    return math.ceil(depth / recursion.levels_per_step) if covers else math.inf


def solve(run: Run, method: RecursiveGreedy) -> None:
    model = run.problem._model()
    # The other roots hang from the first by free arcs, so every tree can have them, at no link's expense.
    model = replace(model, given=run.problem._roots)
    core = run.core(model)
    run.require_feasible(model, core)
    recursion = _core.Recursion(core, method, False, None)
    shards = Shards(run, model)
    floor = core.simple_bound()
    arcs, loss = core.fallback()
    run.accept(model, arcs if loss < math.inf else None, floor)
    run.stats.update(method="recursive greedy", depth=0, levels_per_step=recursion.levels_per_step, calls=0)
    for depth in depths(run, method, recursion.separators, recursion.covering_depth):
        trees, complete = shards.deepen(recursion, depth, model, method, False, None)
        run.stats.update(calls=recursion.calls, paths_capped=recursion.capped)
        run.accept(model, core.extract(trees[0]) if trees else None)
        if complete:
            run.stats["depth"] = depth
            if (proven := factor(recursion, depth)) < math.inf:
                run.prove_factor(proven) if run.best else run.give_up(proven=True)
    if run.best is None:
        run.give_up(proven=False)
