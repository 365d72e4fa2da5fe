"""The anytime solver on one machine: build the model, run the core, and report what it found."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from orientree import _core
from orientree._base.checks import NONE, Indices
from orientree._base.errors import InfeasibleError
from orientree._base.sets import among, mask
from orientree._base.tolerance import REORDERING
from orientree._model import Model
from orientree._solving.methods import Anytime
from orientree._solving.state import SolveState

#: Parts of the strategy, by their names in `stats["strategy"]`, that no solve runs. `benchmarks/ablation.py` sets it.
SWITCHED_OFF: list[str] = []
#: Where too many arcs cross to list them all: the share of the time in which trees are sought among the likely arcs.
_SEARCH_SHARE = 0.6
#: Without a time limit, the most solves on all arcs after that.
_MOST_WIDENINGS = 8


@dataclass(frozen=True)
class Settings:
    """The arguments of the core's solver. The bindings read them by name."""

    gap: float
    seed: int
    effort: float
    repairs: float
    #: The model's arcs of a tree to start from.
    initial: Indices | None
    #: A lower bound on the loss that is proven already.
    floor: float
    #: What the problem's loss is above the core's.
    offset: float
    without: list[str]


def solve(state: SolveState, method: Anytime, gap: float | None = None) -> None:
    """Runs the core's solver, and reports its tree and bound to `state`. `gap` overrides the one in the options."""
    model = state.problem._model().simplified()
    if model.conflicts is None or model.conflicts.listed is None:
        _run(state, model, method, gap)
    else:
        _run_with_lazy_conflicts(state, model, method, gap)


def _run_with_lazy_conflicts(state: SolveState, model: Model, method: Anytime, gap: float | None) -> None:
    """The arcs whose conflicts are listed give valid trees, and all arcs give a bound.

    If the best tree on all arcs crosses, the conflicts of its arcs are listed too, and it is solved again.
    """
    routes, limit = state.problem._routes, state.options.time_limit
    assert routes is not None

    def run(model: Model, share: float, *, bounds: bool) -> SolveState:
        left = None if limit is None else share * max(limit - state.seconds, 0)
        part = SolveState(state.problem, replace(state.options, time_limit=left, progress=None))
        part.incumbent, part.lower_bound = state.incumbent, state.lower_bound
        try:
            with suppress(TimeoutError, *([] if bounds else [InfeasibleError])):
                _run(part, model, method, gap)
        finally:
            state.stats |= part.stats
            if part.incumbent:
                state.offer(part.incumbent[0].arcs, part.incumbent[0].roots)
            state.raise_lower_bound(
                part.lower_bound if bounds else state.core(whole).simple_bound() + whole.least_offset
            )
        return part

    whole = model
    assert model.conflicts is not None
    listed = model.conflicts.listed
    assert listed is not None
    run(model.with_arcs(model.on_arcs(np.where(listed, 0.0, 1.0)) == 0), _SEARCH_SHARE, bounds=False)
    for _ in range(_MOST_WIDENINGS):
        if state.satisfied() or (state.incumbent and (state.stopped() or gap == math.inf)):
            break
        if (crossing := run(model, 1, bounds=True).crossing_tree) is None or state.stopped():
            break
        listed = listed | mask(len(listed), crossing)
        model = replace(model, conflicts=routes.among(listed))
    if state.incumbent is None:
        state.raise_no_tree(proven=False)


def _run(state: SolveState, model: Model, method: Anytime, gap: float | None) -> None:
    state.begin(model)
    core = state.core(model)
    state.require_feasible(model, core)
    options, solver = state.options, _core.Anytime()
    settings = Settings(
        options.gap if gap is None else gap,
        options.seed,
        method.effort,
        method.repairs,
        _initial(state, model),
        state.lower_bound - model.offset - REORDERING * abs(model.offset),
        model.offset,
        SWITCHED_OFF,
    )
    state.stats["method"] = "anytime search"
    arcs, before = None, state.incumbent
    try:
        with state.watching(solver):
            arcs, lower_bound, proven, stats = solver.run(core, settings)
        state.stats.update(stats, strategy=dict(stats["strategy"]), parts=dict(stats["parts"]))
        state.accept(model, arcs, lower_bound, optimal=proven)
    except KeyboardInterrupt:
        # It may have come while the core's tree was being checked.
        if arcs is not None and state.incumbent is before:
            state.accept(model, arcs, lower_bound, optimal=proven)
        raise
    if state.incumbent is None:
        state.raise_no_tree(proven=proven and state.crossing_tree is None)


def _initial(state: SolveState, model: Model) -> Indices | None:
    """The model's arcs that stand for the incumbent's, and all those that a transformation added."""
    if state.incumbent is None or not (len(state.incumbent[0].arcs)):
        return None
    tree = state.incumbent[0]
    kept = among(model.origins, tree.arcs) | (model.origins == NONE)
    if model.opens is not None:
        kept[model.opens != NONE] = False
        # The model may leave the root of a tree to another of its nodes.
        starts = np.flatnonzero(among(model.opens, tree.roots))
        kept[starts if len(starts) else np.flatnonzero(among(model.opens, tree.nodes))[:1]] = True
    return np.flatnonzero(kept).astype(np.uint32)
