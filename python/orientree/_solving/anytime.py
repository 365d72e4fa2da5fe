"""The anytime solver on one machine: lower the problem, run the core, and report what it found."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from orientree import _core
from orientree._checks import NONE, Indices
from orientree._model import Model
from orientree._sets import among
from orientree._solving.methods import Anytime
from orientree._solving.state import Run


@dataclass(frozen=True)
class Settings:
    """See `anytime/mod.rs`."""

    gap: float
    seed: int
    effort: float
    repairs: float
    initial: Indices | None
    floor: float


def solve(run: Run, method: Anytime, gap: float | None = None) -> None:
    """`gap` stands in for the run's own."""
    model = run.problem._model().simplified()
    core = run.core(model)
    run.require_feasible(model, core)
    controls, solver = run.controls, _core.Anytime()
    settings = Settings(
        controls.gap if gap is None else gap,
        controls.seed,
        method.effort,
        method.repairs,
        _initial(run, model),
        run.floor,
    )
    run.stats["method"] = "anytime search"
    with run.watching(solver):
        arcs, floor, proven, counts = solver.run(core, settings)
    run.stats.update(zip(("reduced_nodes", "reduced_arcs", "rounds", "branches"), counts, strict=True))
    run.accept(model, arcs, floor, optimal=proven)
    if run.best is None:
        run.give_up(proven=proven)


def _initial(run: Run, model: Model) -> Indices | None:
    """The model's arcs behind the best tree so far, and those that no input arc is behind."""
    if run.best is None:
        return None
    return np.flatnonzero(among(model.origins, run.best[0].arcs) | (model.origins == NONE)).astype(np.uint32)
