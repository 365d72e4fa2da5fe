"""Excel, OpenDocument and Parquet tables as rows of cells, and so as the text of a CSV file."""

from __future__ import annotations

import csv
import io
import warnings
from collections.abc import Iterable
from typing import Any

from orientree import _checks, _optional
from orientree._errors import FileWarning

_OLD_EXCEL, _ZIP, _PARQUET = b"\xd0\xcf\x11\xe0", b"PK\x03\x04", b"PAR1"


def is_workbook(data: bytes) -> bool:
    zipped = data.startswith(_ZIP) and (b"xl/workbook" in data or b"opendocument.spreadsheet" in data[:200])
    return zipped or data.startswith(_OLD_EXCEL)


def recognises(data: bytes) -> bool:
    return is_workbook(data) or (data.startswith(_PARQUET) and data.endswith(_PARQUET))


def cell(value: Any) -> str:
    """A value as a table would print it, with no digit lost. A workbook holds whole numbers as floats."""
    if value is None or (isinstance(value, float) and value != value):
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() and abs(value) < 1e16 else str(value)


def sheets(name: str, data: bytes) -> dict[str, list[list[Any]]]:
    """The sheets that hold anything. Hidden ones come last."""
    calamine = _optional.require("python_calamine", "reading a workbook", "tables")
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        listed = sorted(book.sheets_metadata, key=lambda sheet: sheet.visible != calamine.SheetVisibleEnum.Visible)
        found = {sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False) for sheet in listed}
    except calamine.CalamineError as error:
        raise ValueError(f"{name}: the workbook cannot be read: {error}") from None
    return {title: rows for title, rows in found.items() if rows}


def as_csv(name: str, data: bytes, sheet: str | None) -> str:
    """Line `i` is row `i`, as a line break in a cell becomes a blank."""
    rows = _sheet(name, sheets(name, data), sheet) if is_workbook(data) else _parquet(name, data)
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        [" ".join(cell(value).splitlines()) for value in row] for row in rows
    )
    return out.getvalue()


def _sheet(name: str, found: dict[str, list[list[Any]]], sheet: str | None) -> list[list[Any]]:
    if sheet is not None and sheet not in found:
        raise ValueError(f"{name}: no sheet {sheet!r} has cells, only {_checks.listing(found, 20)}")
    if sheet is None and len(found) > 1:
        first, *others = found
        cause = f"sheet {first!r} is read, and not {_checks.listing(others)}; {name}:{others[0]} picks another"
        warnings.warn(f"{name}: {cause}", FileWarning, stacklevel=2)
    return next(iter(found.values()), []) if sheet is None else found[sheet]


def _parquet(name: str, data: bytes) -> Iterable[Iterable[Any]]:
    parquet = _optional.require("pyarrow.parquet", "reading Parquet", "tables")
    try:
        table = parquet.read_table(io.BytesIO(data), use_threads=False)
    except (ValueError, OSError) as error:
        raise ValueError(f"{name}: the Parquet file cannot be read: {error}") from None
    # As in its CSV files, an index of pandas without a name has no heading.
    header = ["" if name.startswith("__index_level_") else name for name in table.column_names]
    order = sorted(range(len(header)), key=lambda at: bool(header[at]))
    return [[header[at] for at in order], *zip(*(table.column(at).to_pylist() for at in order), strict=True)]
