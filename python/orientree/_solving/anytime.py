"""The anytime solver on one machine: build the model, run the core, and report what it found."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from orientree import _core
from orientree._base.checks import NONE, Indices
from orientree._base.sets import among
from orientree._base.tolerance import REORDERING
from orientree._model import Model
from orientree._solving.methods import Anytime
from orientree._solving.state import SolveState

#: Parts of the strategy, by their names in `stats["strategy"]`, that no solve runs. `benchmarks/ablation.py` sets it.
SWITCHED_OFF: list[str] = []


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
    with state.watching(solver):
        arcs, lower_bound, proven, stats = solver.run(core, settings)
    state.stats.update(stats, strategy=dict(stats["strategy"]), parts=dict(stats["parts"]))
    state.accept(model, arcs, lower_bound, optimal=proven)
    if state.incumbent is None:
        state.raise_no_tree(proven=proven)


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
