"""A result as an Excel workbook, with a summary, the arcs and the nodes."""

from __future__ import annotations

import io
import math
import numbers
import os
from pathlib import Path
from typing import Any

from orientree import _optional, _tables
from orientree._files import workbooks
from orientree._files.text import escape_controls
from orientree._result_data import ResultData

#: Excel's limits on the rows under a header, and on the digits of a whole number.
_MOST_ROWS, _LARGEST = 2**20 - 1, 10**15


def write(result: ResultData) -> bytes:
    facts = {"problem": type(result.problem).__name__, **result._summary(), "gap": result.gap, "cost": result.cost}
    listed, nodes = _tables.nodes(result)
    if (places := result.problem.graph.coordinates) is not None:
        nodes = _tables.joined(nodes, dict(zip("xy", places[listed].T.tolist(), strict=True)))
    sheets = {
        "Summary": {"name": list(facts), "value": list(facts.values())},
        "Arcs": _tables.arcs(result),
        "Nodes": nodes,
    }
    if bill := result.bill_of_materials:
        sheets["Cables"] = {name: [row[name] for row in bill] for name in bill[0]}
    if len(listed) > _MOST_ROWS:
        raise ValueError(f"a sheet holds {_MOST_ROWS:,} rows, and there are {len(listed):,} nodes")
    out = io.BytesIO()
    with _optional.require("xlsxwriter", "writing a workbook", "tables").Workbook(out, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for title, columns in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(columns) - 1, 16)
            for column, (name, cells) in enumerate(columns.items()):
                sheet.write_string(0, column, escape_controls(name), bold)
                for row, value in enumerate(cells, 1):
                    _write_cell(sheet, row, column, value)
    return out.getvalue()


def _write_cell(sheet: Any, row: int, column: int, value: Any) -> None:
    """Text is written as text, so none becomes a formula, a link or a number."""
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif (
        isinstance(value, numbers.Real)
        and math.isfinite(value)
        and (isinstance(value, float) or abs(float(value)) < _LARGEST)
    ):
        sheet.write_number(row, column, value)
    elif text := escape_controls(workbooks.cell(value)):
        # The writer takes text within these tags for its own markup.
        sheet.write_string(row, column, text + " " * text.startswith("<r>"))


def read(path: str | os.PathLike[str]) -> tuple[dict[str, Any], list[dict[str, Any]], list[dict[str, Any]]]:
    """The summary, and the rows of the arcs and of the nodes."""
    sheets = workbooks.sheets(os.fsdecode(path), Path(path).read_bytes())
    if missing := [title for title in ("Summary", "Arcs", "Nodes") if title not in sheets]:
        raise ValueError(f"{os.fsdecode(path)}: this is not a saved tree, as it has no sheet {missing[0]!r}")

    def rows(title: str) -> list[dict[str, Any]]:
        header, *others = sheets[title]
        return [dict(zip(header, map(workbooks.cell, row), strict=True)) for row in others if any(row)]

    return {row[0]: row[1] for row in sheets["Summary"] if len(row) > 1}, rows("Arcs"), rows("Nodes")
