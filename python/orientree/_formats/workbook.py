"""A sheet of an Excel or OpenDocument workbook. Only the chosen sheet is loaded."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import Any

from orientree._base import checks, optional
from orientree._formats import sheet_xml
from orientree._formats.origin import Origin
from orientree._formats.sheet_xml import Survey, address
from orientree._formats.table import Cell, Row, Sheet, Unreadable, cell

_OLD_EXCEL, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"


def recognises(data: bytes) -> bool:
    zipped = data.startswith(_ZIP) and (b"xl/workbook" in data or b"opendocument.spreadsheet" in data[:200])
    return zipped or data.startswith(_OLD_EXCEL)


def read(origin: Origin, data: bytes, title: str | None) -> Sheet:
    """The sheet of this title, or else the first that has cells. Hidden sheets come last."""
    calamine = optional.require("python_calamine", "reading a workbook", "tables")
    surveyor = sheet_xml.surveyor(origin, data) if data.startswith(_ZIP) else None
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        listed = sorted(book.sheets_metadata, key=lambda sheet: sheet.visible != calamine.SheetVisibleEnum.Visible)
        titles = [sheet.name for sheet in listed if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
        titles = [each for each in titles if not surveyor or surveyor.has_cells(each)]
        if title is not None and title not in titles:
            raise origin.error(None, f"no sheet {title!r} has cells, only {checks.listing(titles, 20)}")
        for at, chosen in enumerate(titles if title is None else [title]):
            survey = surveyor.survey(chosen) if surveyor else None
            loaded = book.get_sheet_by_name(chosen)
            values = loaded.to_python(skip_empty_area=False)
            sheet = _sheet(origin, values, survey or _unsurveyed(loaded, values))
            if not sheet.rows:
                continue
            origin.note("format", f"a workbook, of which sheet {chosen!r} is read", "FILE:SHEET")
            if title is None and (others := titles[at + 1 :]):
                cause = f"sheet {chosen!r} is read, and not {checks.listing(others)}"
                origin.warn(None, f"{cause}; {origin.name}:{others[0]} picks another")
            return sheet
    except calamine.CalamineError as error:
        raise origin.error(None, f"the workbook cannot be read: {error}") from None
    raise origin.error(None, "the file is empty")


def _unsurveyed(sheet: Any, values: Sequence[Sequence[Any]]) -> Survey:
    """For the binary formats, in which the library tells an error value from a blank in no way."""
    merged = [(*first, *last) for first, last in sheet.merged_cell_ranges or []]
    blanks = [(row, at) for row, cells in enumerate(values) for at, value in enumerate(cells) if value == ""]
    return Survey({}, merged, blanks)


def _sheet(origin: Origin, values: Sequence[Sequence[Any]], survey: Survey) -> Sheet:
    rows = {row: [_cell(value) for value in cells] for row, cells in enumerate(values) if cells.count("") < len(cells)}

    def put(row: int, column: int, value: Cell) -> None:
        cells = rows.setdefault(row, [])
        cells += [None] * (column + 1 - len(cells))
        cells[column] = value

    for (row, column), cause in survey.unreadable.items():
        put(row, column, Unreadable(f"cell {address(row, column)} {cause}"))
    remarks = []
    for top, left, bottom, right in survey.merged:
        if (value := (rows.get(top, [])[left : left + 1] or [None])[0]) is None:
            continue
        cells = f"cells {address(top, left)}:{address(bottom, right)} are merged"
        if bottom > top:
            remarks.append((top + 1, left, f"{cells}, and their value is read for each of their rows"))
        remarks += [
            (top + 1, at, f"{cells}, and only the first column has a value") for at in range(left + 1, right + 1)
        ]
        for row in range(top + 1, min(bottom + 1, len(values))):
            if row in rows:
                put(row, left, value)
    cause = "in this format an error value reads as a blank; if the blanks may be errors, save the file as .xlsx"
    remarks += [(row + 1, column, cause) for row, column in survey.blanks if row in rows]
    filled = [Row(row + 1, cells) for row, cells in sorted(rows.items()) if cells.count(None) < len(cells)]
    return Sheet(origin, filled, remarks)


def _cell(value: Any) -> Cell:
    return cell(" ".join(value.splitlines()) if isinstance(value, str) else value)
