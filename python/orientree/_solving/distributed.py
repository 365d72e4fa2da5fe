"""The recursion on many machines. Each wave of top-level guesses is dealt out, and the answers are merged in order."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from orientree import _core
from orientree._checks import Indices
from orientree._model import Model
from orientree._shutdown import guarded
from orientree._solving.methods import RecursiveGreedy
from orientree._solving.pool import Pool
from orientree._solving.state import Run

#: Hands for each worker, so that a slow one holds a wave up less.
HANDS = 2


@dataclass(frozen=True)
class _Variant:
    """How one recursion's model differs from the one that the workers keep."""

    number: int
    free_arcs: Indices
    weightless: Indices
    fields: dict[str, Any]
    settings: tuple[RecursiveGreedy, bool, int | None]


class Shards:
    """Runs recursions on one model, and on what the covering loop makes of it, wherever the solve runs."""

    def __init__(self, run: Run, model: Model) -> None:
        self.run, self.model, self.numbers = run, model, itertools.count()
        self.pool = None if run.executor is None else Pool(run.executor, model, run.width)

    def deepen(
        self, recursion: _core.Recursion, depth: int, model: Model, *settings: Any
    ) -> tuple[list[Indices], bool]:
        """`recursion.run(depth)`. `model` and `settings` are what the recursion was made from."""
        if (pool := self.pool) is None or depth == 1:
            return recursion.run(depth)
        changed = {name: getattr(model, name) != getattr(self.model, name) for name in ("costs", "weights")}
        free, weightless = (np.flatnonzero(mask).astype(np.uint32) for mask in changed.values())
        fields = {name: getattr(model, name) for name in ("budget", "max_load", "given")}
        variant = _Variant(next(self.numbers), free, weightless, fields, settings)
        limit = self.run.controls.time_limit

        def deal(hands: list[bytes]) -> list[bytes | None]:
            calls = [(variant, hand, None if limit is None else max(limit - self.run.seconds, 0)) for hand in hands]
            answers = dict(pool.run(_work, calls, self.run.stopped))
            return [answers.get(at) for at in range(len(hands))]

        return recursion.run_dealt(depth, HANDS * pool.width, deal)


def _work(model: Model, scratch: dict[Any, Any], variant: _Variant, hand: bytes, seconds: float | None) -> bytes:
    """The recursion stays on the worker between waves, with its memo and its oracle's values."""
    if "control" not in scratch:
        control = _core.Control(seconds, 1)
        scratch.setdefault("control", (control, model.reward.native(control)))
    control, reward = scratch["control"]
    number, recursion = scratch.get("recursion", (None, None))
    with guarded(control):
        if number != variant.number:
            varied = replace(model.paid_for(variant.free_arcs, variant.weightless), **variant.fields)
            core = _core.Problem(varied, reward, control)
            recursion = _core.Recursion(core, *variant.settings)
            scratch["recursion"] = variant.number, recursion
        findings: bytes = recursion.work(hand)
        control.check(lambda nodes: f"the nodes numbered {sorted(nodes)}")
    return findings
