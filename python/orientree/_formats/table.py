"""The one table type. A cell keeps the type that its file gave it, so a number is never parsed a second time."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from orientree._base.tolerance import as_written
from orientree._formats.origin import Origin

#: None for a blank, text without blanks around it, a number, a truth value, a date, or `Unreadable`.
Cell: TypeAlias = Any
BLANKS = " \t\n\u00a0\u202f\u200b\ufeff"


@dataclass(frozen=True)
class Unreadable:
    """A cell that has no value and is not blank, such as a formula's error. Using it is an error."""

    cause: str


class Row(NamedTuple):
    line: int
    cells: list[Cell]


@dataclass(frozen=True)
class Table:
    origin: Origin
    header: Sequence[str]
    header_line: int | None
    columns: Sequence[Sequence[Cell]]
    #: Each row's line, row or feature in the file.
    lines: Sequence[int]
    #: Whether "1.200" in text is taken for 1.2 where no other number shows the decimal mark.
    presume_point: bool = True
    #: For a column, a warning and its line. It is due only if the column is used.
    remarks: Mapping[int, tuple[int, str]] = field(default_factory=dict)
    #: The columns that are a layer's key or a DataFrame's index.
    keys: Collection[int] = ()

    def without(self, rows: Collection[int]) -> Table:
        """Without the rows at these positions."""
        if not rows:
            return self
        kept = [at for at in range(len(self.lines)) if at not in rows]
        columns = [[column[at] for at in kept] for column in self.columns]
        return replace(self, columns=columns, lines=[self.lines[at] for at in kept])

    def with_column(self, name: str, cells: Sequence[Cell]) -> Table:
        return replace(self, header=[*self.header, name], columns=[*self.columns, cells])


@dataclass(frozen=True)
class Sheet:
    """The rows of a worksheet or a Parquet file that are not blank, before it is known which is the header."""

    origin: Origin
    rows: list[Row]
    #: The line, the column and the text of each warning that is due if its column is used.
    remarks: Sequence[tuple[int, int, str]] = ()
    #: Whether the format says that the first row is the header.
    headed: bool = False


def cell(value: Any) -> Cell:
    """A value from another library as a cell."""
    if isinstance(value, str):
        return value.strip(BLANKS) or None
    if isinstance(value, Decimal):
        return int(value) if value.is_finite() and value == int(value) else cell(float(value))
    return None if isinstance(value, float) and math.isnan(value) else value


def spelt(value: Cell) -> str:
    """A cell as a table would print it, with no digit lost. A workbook holds whole numbers as floats."""
    if isinstance(value, str):
        return value
    if value is None or isinstance(value, Unreadable):
        return "" if value is None else "#error"
    return str(int(value)) if isinstance(value, float) and value.is_integer() and abs(value) < 1e16 else str(value)


class SeriesCells(Sequence[Cell]):
    """A pandas Series as a column. Its cells are made when they are first asked for, as most never are."""

    def __init__(self, series: Any) -> None:
        self.series, self._made = series, list[Cell]()

    @property
    def _cells(self) -> list[Cell]:
        if not self._made:
            series = self.series
            if series.dtype in (np.float16, np.float32):
                values = as_written(series.to_numpy()).tolist()
            else:
                values = series.astype(object).where(series.notna(), None).tolist()
            self._made = [cell(value.item() if isinstance(value, np.generic) else value) for value in values]
        return self._made

    def __len__(self) -> int:
        return len(self.series)

    def __iter__(self) -> Any:
        return iter(self._cells)

    def __getitem__(self, at: Any) -> Any:
        return self._cells[at]
