"""The points, lines and polygons that are joined to a network. They are its first nodes."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from orientree._base.checks import Mask
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.projections import require
from orientree._sources.rows import Rows


@dataclass(frozen=True)
class Sites:
    layer: Layer
    labels: Sequence[Hashable]


def marked(sites: Sequence[Sites], chosen: Collection[Hashable]) -> Mask:
    """For all sites in turn, whether each has one of these labels."""
    return np.array([label in chosen for each in sites for label in each.labels], dtype=bool)


def by_layer(sites: Sequence[Sites], marks: Mask) -> list[tuple[Layer, Mask]]:
    """Marks for all sites in turn, as marks for each layer that has any."""
    parts = np.split(marks, np.cumsum([len(each.labels) for each in sites])[:-1])
    return [(each.layer, part) for each, part in zip(sites, parts, strict=False) if part.any()]


def labels(sites: Sequence[Sites], others: Iterable[str]) -> list[Hashable]:
    """Those of the sites and then of the other nodes, which give way."""
    own = [label for each in sites for label in each.labels]
    taken, others = set(own), list(others)
    while not taken.isdisjoint(others):
        others = [f"_{name}" for name in others]
    return [*own, *others]


def outlines(sites: Sequence[Sites], crs: Any) -> Any:
    """The sites' shapes in a projection, or None if all are points."""
    if all((require("shapely").get_dimensions(each.layer.shapes) == 0).all() for each in sites):
        return None
    return np.concatenate([np.asarray(each.layer.frame.geometry.to_crs(crs).array, dtype=object) for each in sites])


def attributes(sites: Sequence[Sites], nodes: int) -> Rows | None:
    if not sites:
        return None
    # Whole numbers and truth values stay so where another layer lacks their column.
    frames = [each.layer.attributes for each in sites]
    frames = [
        frame.astype({name: object for name, cells in frame.items() if cells.dtype.kind in "iub"}) for frame in frames
    ]
    frame = require("pandas").concat(frames)
    return Rows(frame, np.where(np.arange(nodes) < len(frame), np.arange(nodes), -1))
