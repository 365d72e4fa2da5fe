"""Leaving out a row of units and rows of totals. A row that could be data goes only on two kinds of evidence."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from orientree._formats.table import Cell, Unreadable, spelt
from orientree._roles import numerals
from orientree._roles.columns import Columns
from orientree._roles.numerals import is_numeral

#: A spreadsheet rounds what it prints, so a row of totals matches the sum only to this share.
_ROUNDING = 1e-6
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|gesamt|totale|totaal|somme):?(?P<more>[ :].*)?", re.IGNORECASE)
_DASHES = re.compile(r"[-\u2013\u2014]*")
#: What a row of units has where other rows have a name.
_NO_NAME = re.compile(r"[-\u2013\u2014]*|[(\[].*[)\]]|units?:?|id|name|node|label|text|str(ing)?", re.IGNORECASE)
_NAMES = ("source", "target", "node", "name")


def tidied(columns: Columns, is_node: Callable[[str], bool] | None = None) -> Columns:
    """`is_node` tells the names that the network has, where the table only adds to them."""
    if columns.origin.overrides.keep_rows or columns.origin.unit == "feature":
        return columns
    table, dropped, above = columns.table, dict[int, str](), 0
    named = [columns.column(role) for role in _NAMES if role in columns]
    for at in range(len(table.lines)):
        names = [spelt(column[at]) for column in named]
        # A heading that is merged with the cell below it stands in both.
        repeats = at == 0 and names == [columns.name(role) for role in _NAMES if role in columns]
        if not (repeats or all(_TOTAL.fullmatch(name) or _NO_NAME.fullmatch(name) for name in names)):
            continue
        row = [column[at] for column in table.columns]
        if is_node and any(map(is_node, names)):
            continue
        if at == 0 and not any(map(is_numeral, row)):
            if any(cell and any(map(is_numeral, column)) for cell, column in zip(row, table.columns, strict=True)):
                dropped[at] = "units"
                columns = replace(columns, stated_units=dict(enumerate(map(spelt, row))))
        elif any(is_numeral(cell) or isinstance(cell, Unreadable) for cell in row) and _is_total(
            columns, at, above, dropped, names, is_node is not None
        ):
            dropped[at], above = "totals", at + 1
    for at, what in dropped.items():
        columns.origin.warn(table.lines[at], f"this row is taken for {what}, and left out; --keep-rows keeps it")
    if len(dropped) == len(table.lines):
        raise columns.error("there is a header, but no row under it")
    return columns.without_rows(dropped)


def _is_total(columns: Columns, at: int, above: int, dropped: dict[int, str], names: list[str], foreign: bool) -> bool:
    """`above` is the first row after the last total. A `foreign` name is known to be no node."""
    table = columns.table
    words = [
        found for column in table.columns if isinstance(column[at], str) and (found := _TOTAL.fullmatch(column[at]))
    ]
    keys = [columns.column(role)[at] for role in columns.schema.keys]
    lacking = any(_DASHES.fullmatch(spelt(cell)) for cell in keys)
    # Two different words are the ends of an arc.
    if len({name for name in names if not _DASHES.fullmatch(name)}) > 1:
        return False
    if not (words or (lacking and at == len(table.lines) - 1)):
        return False
    if words and (lacking or (foreign and not words[0]["more"])):
        return True
    sums = [_adds_up(column[: at + 1], above, dropped) for column in table.columns if is_numeral(column[at])]
    return any(sums) if lacking or foreign else bool(sums) and all(sums)


def _adds_up(cells: Sequence[Cell], above: int, dropped: dict[int, str]) -> bool:
    """Whether the last cell is the sum of all above it, or of those since the last total."""
    decimal = (numerals.decimal_mark(cells) or ".")[0]

    def value(cell: Cell) -> float:
        text = numerals.plain(numerals.without_currency(cell)[0], decimal) if isinstance(cell, str) else cell or 0
        return math.nan if text is None else float(text)

    try:
        *parts, total = (0.0 if at in dropped else value(cell) for at, cell in enumerate(cells))
    except (ValueError, TypeError):
        return False
    return len(parts) > 1 and any(math.isclose(sum(each), total, rel_tol=_ROUNDING) for each in (parts, parts[above:]))
