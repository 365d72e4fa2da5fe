"""A table whose columns have roles, and its cells as labels, flags and numbers."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from orientree._base import checks
from orientree._formats.origin import Origin
from orientree._formats.table import Cell, Table, Unreadable, spelt
from orientree._roles import numerals, units
from orientree._roles.headings import Schema, heading
from orientree._roles.numerals import FLAGS, is_numeral
from orientree._roles.units import Unit

#: The roles that hold no numbers.
TEXTS = ("source", "target", "node", "name", "group", "direction", "bridge", "tunnel", "layer", "existing")
#: What programs write for a missing number.
_MISSING = ("nan", "na", "n/a", "null", "none", "<na>")
MARKS = ("terminal", "root", "candidate", "leaf")
#: The roles in which that is taken for a blank, with a warning.
_MAY_BE_MISSING = ("demand", "prize")
_PRICED = ("cost", "cost_per_metre", "reverse_cost", "root_cost")
#: A Shapefile cuts a heading to so many characters.
_SHAPEFILE_HEADING = 10
#: Words that make a heading look as if its column changes the problem.
_WEIGHTY = re.compile(
    r"cost|price|capex|prize|reward|profit|revenue|demand|capacit|supply|deadline|budget"
    r"|^(is)?(existing|required|mandatory|forbidden|closed|blocked|root|candidate|direction)$"
)
#: The roles whose heading may end in its unit, as `demand_kW` does.
_FLOWS = ("demand", "capacity", "supply", "existing", "existing_capacity")
#: Columns of KML, DXF and OpenStreetMap that only say what a feature is.
_DESCRIPTIVE = ("folder", "drawinglayer", "description", "building", "othertags")


@dataclass(frozen=True)
class Columns:
    table: Table
    schema: Schema
    #: The position of each role's column.
    roles: Mapping[str, int]
    #: The units that a row under the header gives, by position.
    stated_units: Mapping[int, str] = field(default_factory=dict)

    @property
    def origin(self) -> Origin:
        return self.table.origin

    @property
    def lines(self) -> Sequence[int]:
        return self.table.lines

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def name(self, role: str) -> str:
        """The heading of a role's column, as written."""
        return self.table.header[self.roles[role]]

    def chosen(self, role: str) -> bool:
        """Whether the user named this role's column, or said that it has none."""
        name = self.schema.named(self.origin).get(role)
        return name is not None and (not name or self.roles.get(role) in find(self.table, name))

    def with_roles(self, **roles: int) -> Columns:
        return replace(self, roles={**self.roles, **roles})

    def without_roles(self, *roles: str) -> Columns:
        return replace(self, roles={role: at for role, at in self.roles.items() if role not in roles})

    def without_rows(self, rows: Collection[int]) -> Columns:
        return replace(self, table=self.table.without(rows))

    def unassigned(self) -> list[int]:
        """The columns that have a heading and no role."""
        return [at for at, name in enumerate(self.table.header) if name and at not in self.roles.values()]

    def error(self, cause: str) -> ValueError:
        return self.origin.error(self.table.header_line, cause)

    def warn(self, cause: str) -> None:
        self.origin.warn(self.table.header_line, cause)

    def column(self, role: str) -> Sequence[Cell]:
        return self.table.columns[self.roles[role]]

    def cells(self, role: str) -> Iterator[tuple[int, Cell]]:
        """Each cell with its line. Raises ValueError at one that has no value."""
        for line, cell in zip(self.lines, self.column(role), strict=True):
            if type(cell) is Unreadable:
                raise self.origin.error(line, f"the {role.replace('_', ' ')} is not known, as {cell.cause}")
            yield line, cell

    def filled(self, role: str) -> list[bool]:
        return [cell is not None for cell in self.column(role)] if role in self else [False] * len(self.lines)

    def holds_numbers(self, at: int) -> bool:
        """Whether a column has numbers, and no other values."""
        filled = [cell for cell in self.table.columns[at] if cell is not None]
        return bool(filled) and all(is_numeral(cell) or isinstance(cell, Unreadable) for cell in filled)

    def texts(self, role: str) -> list[str]:
        return [spelt(cell) for _, cell in self.cells(role)]

    def labels(self, role: str) -> list[str]:
        labels = self.texts(role)
        if "" in labels:
            raise self.origin.error(self.lines[labels.index("")], f"the {role} is missing")
        return labels

    def flags(self, role: str) -> list[bool]:
        words = self.texts(role)
        for line, word in zip(self.lines, words, strict=True):
            if word.lower() not in FLAGS:
                raise self.origin.error(line, f"{role} must be yes or no, true or false, or 1 or 0, not {word[:30]!r}")
        return [FLAGS[word.lower()] for word in words]

    def unit(self, role: str) -> Unit:
        """As the user says, or else a row of units, the heading, or the currency in the first cell."""
        if role not in self:
            return Unit()
        given = self.origin.overrides.units.get(self.schema.flag(role))
        below = units.parse(self.stated_units.get(self.roles[role], ""))
        unit = below if below.base or below.per_metres else units.in_heading(self.name(role))
        if not (unit.base or unit.per_metres or unit.unknown):
            first = next((cell for cell in self.column(role) if cell is not None), None)
            sign = numerals.without_currency(first)[1] if isinstance(first, str) else ""
            # Many countries write their own currency so.
            if sign and sign.rstrip(".") != "kr":
                unit = units.parse(sign)
            elif below.unknown:
                unit = below
        unit = unit if given is None else units.parse(given)
        return units.parse(f"{unit.written}/m") if role == "cost_per_metre" and not unit.per_metres else unit

    def decimal(self, role: str) -> tuple[str, str] | None:
        """The decimal mark of this column's text, and the number that shows it: its own, or else another column's."""
        if given := self.origin.overrides.decimal.get(self.origin.name):
            return given, ""
        others = [each for each in self.roles if each not in (role, "priority", *TEXTS, *MARKS)]
        return numerals.decimal_mark(chain(*map(self.column, [role, *others])))

    def numbers(self, role: str, *, signed: bool = False, infinite: bool = False) -> list[float | None]:
        """None for a blank."""
        origin, what, currencies = self.origin, f"the {role.replace('_', ' ')}", dict[str, None]()
        marked = any(isinstance(cell, str) and not cell.isdigit() for cell in self.column(role))
        shown = self.decimal(role) if marked else None
        decimal = shown[0] if shown else "."

        def spelling(line: int, cell: str) -> str:
            amount, currency = numerals.without_currency(cell)
            if currency:
                currencies[currency] = None
            if len(currencies) > 1:
                raise origin.error(line, f"{what} {cell[:30]!r} is not in {next(iter(currencies))}, as those above")
            mark = None if shown else numerals.doubtful_mark(amount)
            # Those who put these signs first write a decimal point.
            if mark and (not self.table.presume_point or (mark == "," and cell[0] not in "$£¥")):
                cause = f"the {mark!r} in {cell} may mark decimals or thousands; say which with --decimal"
                raise origin.error(line, cause)
            if (plain := numerals.plain(amount, decimal)) is None:
                raise origin.error(line, f"{what} {cell[:30]!r} does not fit the decimal mark {decimal!r}")
            return plain

        def number(line: int, cell: Cell) -> float:
            if isinstance(cell, str):
                cell = cell if cell.isdigit() else spelling(line, cell)
            elif not is_numeral(cell):
                raise origin.error(line, f"{what} must be a number, not {reprlib.repr(spelt(cell))}")
            return origin.number(line, cell, what, signed=signed, infinite=infinite)

        gaps = _MISSING if role in _MAY_BE_MISSING else ()
        cells = (
            (line, None if isinstance(cell, str) and cell.lower() in gaps else cell) for line, cell in self.cells(role)
        )
        return [None if cell is None else number(line, cell) for line, cell in cells]

    def complete(self, role: str, *, signed: bool = False) -> list[float]:
        """Numbers, of which none may be blank."""
        numbers = self.numbers(role, signed=signed)
        if None in numbers:
            raise self.origin.error(self.lines[numbers.index(None)], f"the {role.replace('_', ' ')} is missing")
        return [number or 0.0 for number in numbers]


def find(table: Table, name: str) -> list[int]:
    """The columns that the user may mean: those headed exactly so, or else those that differ only in form."""
    forms: list[Callable[[str], object]] = [str, lambda text: "".join(text.casefold().split()), heading]
    forms += [lambda text: text[:_SHAPEFILE_HEADING].casefold()] * (table.origin.unit == "feature")
    matches = ([at for at, own in enumerate(table.header) if form(own) == form(name) != ""] for form in forms)
    return next(filter(None, matches), [])


def assign(table: Table, schema: Schema) -> Columns:
    """Finds the column of each role: the one that the user names, or else by its heading."""
    headings, named, roles = [heading(name) for name in table.header], schema.named(table.origin), dict[str, int]()
    chosen = {role: find(table, name) for role, name in named.items()}
    taken = {at for found in chosen.values() for at in found}
    for role, ranks in schema.synonyms.items():
        free = [at for at in range(len(headings)) if at not in taken or role == "length"]
        found = chosen.get(role, [])
        if named.get(role) and not found and not schema.shared:
            raise table.origin.error(table.header_line, missing(named[role], table.header))
        # Of several tables, one that lacks the named key still has its own.
        if role not in named or (not found and role in ("node", *schema.keys)):
            found = next(filter(None, ([at for at in free if headings[at] in rank] for rank in ranks)), [])
            found = found or _cut_short(table, free, schema, role)
            if role == "length" and not found:
                found = [at for at in free if units.before_length(table.header[at]) in schema.headings(role)][:1]
            if role in _FLOWS and not found:
                found = [at for at in free if heading(units.before_flow(table.header[at])) in schema.headings(role)]
        if len(found) > 1:
            names = checks.listing(table.header[at] for at in found)
            cause = f"columns {names} could each be the {role}; pick one with --column {schema.flag(role)}=NAME"
            raise table.origin.error(table.header_line, cause)
        roles |= dict.fromkeys([role], found[0]) if found else {}
    return Columns(table, schema, roles)


def missing(name: str, header: Sequence[str]) -> str:
    return f"there is no column {name!r}, only {checks.listing(filter(None, header), 20)}"


def _cut_short(table: Table, free: list[int], schema: Schema, role: str) -> list[int]:
    """A layer's columns whose headings are what a Shapefile leaves of one of the role's."""
    every = schema.headings(*schema.synonyms)
    cut = [at for at in free if len(table.header[at]) == _SHAPEFILE_HEADING and table.origin.unit == "feature"]
    cut = [at for at in cut if (own := heading(table.header[at])) not in every and len(own) > _SHAPEFILE_HEADING - 3]
    found = [at for at in cut if any(name.startswith(heading(table.header[at])) for name in schema.headings(role))]
    for at in found:
        cause = f"column {table.header[at]!r} is taken for the {role.replace('_', ' ')}, cut short as in a Shapefile"
        table.origin.warn(None, f"{cause}; --column {schema.flag(role)}= leaves it out")
    return found


#: The roles whose names alone would be a riddle.
_SPOKEN = {"fixed": "cost of a unit of length", "per_unit": "further cost for each unit of flow"}


def report(columns: Columns, *, all_unused: bool = False) -> None:
    """Records the columns' roles, once they are settled. Warns of `all_unused` ones, or of those that look weighty."""
    origin, table, schema = columns.origin, columns.table, columns.schema
    marks: dict[str, str] = {}
    for role, at in sorted((item for item in columns.roles.items() if table.header[item[1]]), key=lambda item: item[1]):
        unit, flag = columns.unit(role), schema.flag(role)
        has_unit = role not in (*TEXTS, *MARKS, "x", "y") and (unit.base or unit.per_metres)
        text = (
            f"{table.header[at]!r} is the {_SPOKEN.get(role, role.replace('_', ' '))}"
            + f", in {unit.written}" * bool(has_unit)
        )
        origin.note("column", text, f"--column {flag}=NAME" + f", --unit {flag}=UNIT" * bool(has_unit))
        spelt_gaps = (
            line for line, cell in zip(table.lines, table.columns[at], strict=True) if numerals.word(cell) in _MISSING
        )
        if role in _MAY_BE_MISSING and (gaps := list(spelt_gaps)):
            origin.warn(
                gaps[0],
                f"the {role} is spelt as missing in {checks.counted(len(gaps), 'row')}, and is taken for a blank",
            )
        if at in table.remarks:
            origin.warn(*table.remarks[at])
        if role not in (*TEXTS, *MARKS) and any(
            isinstance(cell, str) and not cell.isdigit() for cell in table.columns[at]
        ):
            mark, shown = columns.decimal(role) or (".", None)
            if shown is None and (doubtful := numerals.beside_hundreds(table.columns[at])):
                columns.warn(f"the {role.replace('_', ' ')} {doubtful} is taken to have a decimal point; see --decimal")
            marks.setdefault(mark, "presumed" if shown is None else f"as {shown[:30]} shows" if shown else "as given")
    for mark, why in marks.items():
        origin.note("decimal", f"{mark!r}, {why}", "--decimal")
    unused = [at for at in columns.unassigned() if at not in table.keys]
    if not unused:
        return
    names = checks.listing((table.header[at] for at in unused), 20)
    origin.note("left out", f"column{'s' * (len(unused) > 1)} {names}", "--column ROLE=NAME")
    declined = schema.headings(*(role for role, name in schema.named(origin).items() if not name))
    unused = [at for at in unused if heading(table.header[at]) not in {*declined, *_DESCRIPTIVE}]
    if all_unused and unused:
        names = checks.listing(table.header[at] for at in unused)
        columns.warn(f"these columns are not understood, and are left out: {names}; see --column")
    elif weighty := [table.header[at] for at in unused if _looks_weighty(columns, at)]:
        verb = "are" if len(weighty) > 1 else "is"
        columns.warn(f"{checks.listing(weighty)} {verb} left out, but may be meant to count; see --column")


def _looks_weighty(columns: Columns, at: int) -> bool:
    found = _WEIGHTY.search(heading(columns.table.header[at]))
    # Whoever names the column of costs has seen the others.
    if not found or (found[0] in ("cost", "price", "capex") and any(map(columns.chosen, _PRICED))):
        return False
    return any(FLAGS.get(numerals.word(cell), True) for cell in columns.table.columns[at])
