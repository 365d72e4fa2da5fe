"""The attributes and shapes that arcs and nodes take from a map layer. They stay in arrays until one is asked for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orientree._base.checks import Floats

Positions = NDArray[np.intp]


def ranges(starts: Positions, counts: Positions) -> Positions:
    """So many consecutive numbers from each start, one run after the other."""
    return np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())


@dataclass(frozen=True)
class Shapes:
    """Arc `i` runs through `counts[i]` points from `starts[i]` on. With none, it runs straight between its ends."""

    points: Floats
    starts: Positions
    counts: Positions

    def split(self) -> list[Floats]:
        return [
            self.points[at : at + count] for at, count in zip(self.starts.tolist(), self.counts.tolist(), strict=True)
        ]


class Rows(Sequence[Mapping[Any, Any]]):
    """Item `i` has the attributes in row `positions[i]` of a DataFrame, or none if that is -1."""

    def __init__(self, frame: Any, positions: Positions, shapes: Shapes | None = None) -> None:
        self.frame, self.positions, self.shapes = frame.reset_index(drop=True), positions, shapes

    @cached_property
    def _columns(self) -> dict[Any, list[Any]]:
        def cells(column: Any) -> list[Any]:
            values = column.astype(object).where(column.notna(), None).tolist()
            return [value.tolist() if isinstance(value, np.ndarray) else value for value in values]

        return {name: cells(column) for name, column in self.frame.items()}

    def columns(self, items: list[int]) -> dict[Any, list[Any]]:
        rows = self.positions[items].tolist()
        return {name: [None if row < 0 else cells[row] for row in rows] for name, cells in self._columns.items()}

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, at: Any) -> Any:
        row = self.positions[at]
        data = {name: cells[row] for name, cells in self._columns.items() if row >= 0 and cells[row] is not None}
        if self.shapes is not None:
            import shapely

            data["geometry"] = shapely.LineString(
                self.shapes.points[self.shapes.starts[at] :][: self.shapes.counts[at]]
            )
        return data
