"""Numbers and truth values in any of the spellings that people type."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from orientree._formats.table import Cell, spelt

_YES, _NO = "1 1.0 1,0 true yes y t x ja oui si sí wahr vrai", "0 0.0 0,0 false no n f nein non nee nej falsch faux"
FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(["", *_NO.split()], False)

_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_CURRENCY = r"[A-Z]{0,2}[$£¥\u20a0-\u20c0]|EUR|USD|GBP|CHF|JPY|CNY|CAD|AUD|SEK|NOK|DKK|PLN|CZK|INR|kr\.?|zł|Kč"
_MONEY = re.compile(rf"([-+\u2212]?)(?:({_CURRENCY})\s*([-+\u2212]?[\d.,].*)|([\d.,].{{0,40}}?)\s*({_CURRENCY}))")
_NUMERAL = re.compile(r"[-+\u2212]?[.,]?\d[\d.,\s'\u2019]*([eE][-+]?\d+)?|[-+]?inf(inity)?", re.IGNORECASE)


def word(cell: Cell) -> str:
    return spelt(cell).lower()


def without_currency(text: str) -> tuple[str, str]:
    """The amount, and its currency if it has one."""
    money = _MONEY.fullmatch(text)
    amount, currency = (money[1] + (money[3] or money[4]), money[2] or money[5]) if money else (text, "")
    return amount.replace("\u2212", "-"), currency


def is_numeral(cell: Cell) -> bool:
    """Whether a cell is a number, or is text that looks like one, whichever its decimal mark."""
    if isinstance(cell, str):
        return bool(_NUMERAL.fullmatch(cell) or _NUMERAL.fullmatch(without_currency(cell)[0]))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def doubtful_mark(amount: str) -> str | None:
    """The mark in a number such as 1,234, which may part decimals or thousands."""
    mark = max(",.", key=amount.rfind)
    return mark if amount.count(mark) == 1 and _GROUPED[mark].fullmatch(amount) else None


def beside_hundreds(cells: Sequence[Cell]) -> str | None:
    """A text such as 1.200 in a column that also has a whole number such as 950, which suggests a mark of thousands."""
    if not any(len(text := spelt(cell)) == 3 and text.isdigit() for cell in cells):
        return None
    return next((cell for cell in cells if isinstance(cell, str) and doubtful_mark(cell) == "."), None)


def decimal_mark(cells: Iterable[Cell]) -> tuple[str, str] | None:
    """The mark that the first text to show one has, and that text."""
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            amount = without_currency(cell)[0]
            last = max(",.", key=amount.rfind)
            if last in amount and is_numeral(amount) and not doubtful_mark(amount):
                return last if amount.count(last) == 1 else ",.".replace(last, ""), cell
    return None


def plain(amount: str, decimal: str) -> str | None:
    """With a decimal point and no marks of thousands; None if it is a number that does not fit this decimal mark."""
    grouping = "," if decimal == "." else "."
    whole, mark, fraction = amount.partition(decimal)
    if _GROUPED[grouping].fullmatch(grouped := re.sub("[ '\u00a0\u202f\u2019]", grouping, whole)):
        whole = grouped.replace(grouping, "")
    return None if grouping in whole + fraction and is_numeral(amount) else whole + "." * len(mark) + fraction
