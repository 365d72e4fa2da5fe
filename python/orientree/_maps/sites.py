"""The points and polygons that are joined to a network. They are its first nodes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from orientree._maps.layers import Layer, require
from orientree._sources.rows import Rows


@dataclass(frozen=True)
class Sites:
    layer: Layer
    labels: Sequence[Hashable]


def labels(sites: Sequence[Sites], others: Iterable[str]) -> list[Hashable]:
    """Those of the sites and then of the other nodes, which give way."""
    own = [label for each in sites for label in each.labels]
    taken, others = set(own), list(others)
    while not taken.isdisjoint(others):
        others = [f"_{name}" for name in others]
    return [*own, *others]


def attributes(sites: Sequence[Sites], nodes: int) -> Rows | None:
    if not sites:
        return None
    pandas = require("pandas")
    frame = pandas.concat([pandas.DataFrame(each.layer.attributes).convert_dtypes() for each in sites])
    return Rows(frame, np.where(np.arange(nodes) < len(frame), np.arange(nodes), -1))
