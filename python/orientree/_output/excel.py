"""A result as an Excel workbook, with a summary, the arcs and the nodes."""

from __future__ import annotations

import datetime
import io
import math
import numbers
import os
from typing import Any

from orientree._base import optional
from orientree._base.errors import FileWarning
from orientree._formats import opening, workbook
from orientree._formats.origin import Origin
from orientree._formats.table import spelt
from orientree._formats.text import escape_controls
from orientree._output import tables
from orientree._result_data import ResultData
from orientree._sources.base import warn

#: Excel's limits on the rows under a header, on the digits of a whole number, and on the characters in a cell.
_MOST_ROWS, _LARGEST, _LONGEST = 2**20 - 1, 10**15, 32_767


def write(result: ResultData) -> bytes:
    facts = {"problem": type(result.problem).__name__, **result._summary(), "gap": result.gap, "cost": result.cost}
    listed, nodes = tables.nodes(result)
    if (places := result.problem.graph.coordinates) is not None:
        nodes = tables.joined(nodes, dict(zip("xy", places[listed].T.tolist(), strict=True)))
    sheets = {
        "Summary": {"name": list(facts), "value": list(facts.values())},
        "Arcs": tables.arcs(result),
        "Nodes": nodes,
    }
    if bill := result.bill_of_materials:
        sheets["Cables"] = {name: [row[name] for row in bill] for name in bill[0]}
    if len(listed) > _MOST_ROWS:
        raise ValueError(f"a sheet holds {_MOST_ROWS:,} rows, and there are {len(listed):,} nodes")
    out = io.BytesIO()
    with optional.require("xlsxwriter", "writing a workbook", "tables").Workbook(out, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        dates = [book.add_format({"num_format": form}) for form in ("yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss")]
        for title, columns in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(columns) - 1, 16)
            for column, (name, cells) in enumerate(columns.items()):
                sheet.write_string(0, column, escape_controls(name), bold)
                for row, value in enumerate(cells, 1):
                    _write_cell(sheet, row, column, value, dates)
                if any(
                    isinstance(value, str | list) and len(escape_controls(str(value))) > _LONGEST for value in cells
                ):
                    cause = f"column {name!r} of sheet {title} is cut to the {_LONGEST:,} characters that a cell holds"
                    warn(f"{cause}; a .gpkg file keeps it whole", FileWarning)
    return out.getvalue()


def _write_cell(sheet: Any, row: int, column: int, value: Any, dates: list[Any]) -> None:
    """Text is written as text, so none becomes a formula, a link or a number. `dates` has the formats of two kinds."""
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif (
        isinstance(value, numbers.Real)
        and math.isfinite(value)
        and (isinstance(value, float) or abs(float(value)) < _LARGEST)
    ):
        sheet.write_number(row, column, value)
    elif isinstance(value, datetime.date) and value.year >= 1900 and getattr(value, "tzinfo", None) is None:
        sheet.write_datetime(row, column, value, dates[isinstance(value, datetime.datetime)])
    elif text := "" if value != value else escape_controls(spelt(value)):
        # The writer takes text within these tags for its own markup.
        sheet.write_string(row, column, text + " " * text.startswith("<r>"))


def read(path: str | os.PathLike[str]) -> tuple[dict[str, Any], list[dict[str, Any]], list[dict[str, Any]]]:
    """The summary, and the rows of the arcs and of the nodes."""
    name, data = opening.contents(path, "path")
    try:
        summary, arcs, nodes = (
            [list(map(spelt, row.cells)) for row in workbook.read(Origin(name, "row"), data, title).rows]
            for title in ("Summary", "Arcs", "Nodes")
        )
    except ValueError as error:
        raise ValueError(f"{name}: this is not a saved tree ({str(error).removeprefix(name + ': ')})") from None

    def records(rows: list[list[str]]) -> list[dict[str, Any]]:
        return [dict(zip(rows[0], row, strict=False)) for row in rows[1:]]

    return {row[0]: row[1] for row in summary if len(row) > 1}, records(arcs), records(nodes)
