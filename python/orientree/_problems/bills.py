"""What a tree builds: the work on each arc, and the bill of materials."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from orientree._base.checks import Floats, Indices, Mask
from orientree._problems.cables import Cable, Catalogue

WORK = ("new", "replaced", "reused")
#: What the cable of a reused arc is called.
EXISTING = "existing"


def work(existing: Floats, paid: Mask) -> list[str]:
    """For each arc, one of `WORK`."""
    return [WORK[kind] for kind in np.where(paid, existing > 0, 2).tolist()]


def with_existing(laid: list[Cable], existing: Floats, paid: Mask) -> list[Cable]:
    """Each arc's cable, given those of the arcs that are `paid` for."""
    new = iter(laid)
    pairs = zip(paid.tolist(), existing.tolist(), strict=True)
    return [next(new) if is_new else Cable(0.0, 0.0, EXISTING, capacity=flow) for is_new, flow in pairs]


def bill(
    catalogue: Catalogue, cables: list[Cable], arcs: Indices, prices: Floats, works: list[str] | None
) -> list[dict[str, Any]]:
    """For each type and kind of work: on how many arcs, how long it is in all, and what that costs."""
    position, names = {id(cable): at for at, cable in enumerate(catalogue.cables)}, [*catalogue.labels, EXISTING]
    kinds = np.array([position.get(id(cable), len(position)) for cable in cables], dtype=np.intp)
    kinds += len(names) * np.array([WORK.index(each) for each in works or ["new"] * len(cables)], dtype=np.intp)
    return [
        {
            "cable": names[kind % len(names)],
            **({} if works is None else {"work": WORK[kind // len(names)]}),
            "arcs": int(np.count_nonzero(kinds == kind)),
            "length": math.fsum(catalogue.spans[arcs[kinds == kind]]),
            "cost": math.fsum(prices[kinds == kind]),
        }
        for kind in np.flatnonzero(np.bincount(kinds)).tolist()
    ]
