"""The recursion on many machines. The core puts its top-level guesses in batches, and merges the answers in order."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from orientree import _core
from orientree._base.checks import Indices
from orientree._model import Model
from orientree._shutdown import guarded
from orientree._solving.pool import Pool
from orientree._solving.state import SolveState

#: More batches than workers, so that the others have work while a slow batch finishes.
BATCHES_PER_WORKER = 2


@dataclass(frozen=True)
class _ModelChanges:
    """How one recursion's model differs from the one that the workers keep."""

    number: int
    free_arcs: Indices
    weightless: Indices
    fields: dict[str, Any]
    settings: tuple[Any, ...]


class DistributedRecursion:
    """Runs recursions on one model, and on what the covering loop makes of it, wherever the solve runs."""

    def __init__(self, state: SolveState, model: Model) -> None:
        self.state, self.model, self.numbers = state, model, itertools.count()
        self.pool = None if state.executor is None else Pool(state.executor, model, state.concurrency)

    def run(self, recursion: _core.Recursion, depth: int, model: Model, *settings: Any) -> tuple[list[Indices], bool]:
        """`recursion.run(depth)`. `model` and `settings` are what the recursion was made from."""
        if (pool := self.pool) is None or depth == 1:
            return recursion.run(depth)
        changed = {name: getattr(model, name) != getattr(self.model, name) for name in ("costs", "weights")}
        free, weightless = (np.flatnonzero(mask).astype(np.uint32) for mask in changed.values())
        fields = {name: getattr(model, name) for name in ("budget", "max_load", "given")}
        changes = _ModelChanges(next(self.numbers), free, weightless, fields, settings)
        limit = self.state.options.time_limit

        def distribute(batches: list[bytes]) -> list[bytes | None]:
            calls = [
                (changes, batch, None if limit is None else max(limit - self.state.seconds, 0)) for batch in batches
            ]
            answers = dict(pool.run(_work, calls, self.state.stopped))
            return [answers.get(at) for at in range(len(batches))]

        return recursion.run_dealt(depth, BATCHES_PER_WORKER * pool.concurrency, distribute)


def _work(model: Model, cache: dict[Any, Any], changes: _ModelChanges, batch: bytes, seconds: float | None) -> bytes:
    """The recursion stays on the worker between batches, with its memo and its oracle's values."""
    if "control" not in cache:
        control = _core.Control(seconds, 1)
        cache.setdefault("control", (control, model.reward.native(control)))
    control, reward = cache["control"]
    number, recursion = cache.get("recursion", (None, None))
    with guarded(control):
        if number != changes.number:
            varied = replace(model.paid_for(changes.free_arcs, changes.weightless), **changes.fields)
            core = _core.Problem(varied, reward, control)
            recursion = _core.Recursion(core, *changes.settings)
            cache["recursion"] = changes.number, recursion
        findings: bytes = recursion.work(batch)
        control.check(lambda nodes: f"the nodes numbered {sorted(nodes)}")
    return findings
