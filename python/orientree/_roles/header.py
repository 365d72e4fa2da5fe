"""Finding a table's header, and with it the separator: below a title, or nowhere at all."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from orientree._base.checks import counted
from orientree._formats import delimited, unread
from orientree._formats.delimited import Delimited
from orientree._formats.opening import origin_of
from orientree._formats.origin import Origin
from orientree._formats.table import Cell, Row, Sheet, Table, spelt
from orientree._formats.text import Text
from orientree._roles.headings import Schema, heading
from orientree._roles.numerals import is_numeral

#: How far down the header is looked for, below a title and notes.
_TITLE_LINES = 50
_SEPARATORS = ",;\t|"
#: The columns of an edge list without a header.
_BARE = ("source", "target", "cost", "direction")

View = Delimited | Sheet


class _Header(NamedTuple):
    view: View
    line: int
    names: list[str]


def has(source: Text | Sheet, schema: Schema) -> bool:
    """Whether a row has a heading for each of the schema's keys."""
    if origin_of(source).overrides.header.get(origin_of(source).name) == 0:
        return schema.named(origin_of(source)).keys() >= set(schema.keys)
    return _search(source, schema) is not None


def table(source: Text | Sheet, schema: Schema) -> Table:
    """The table under the first row that has a heading for each of the schema's keys."""
    origin = origin_of(source)
    if isinstance(source, Text):
        unread.refuse_text(source.name, source.content)
    stated, named = origin.overrides.header.get(origin.name), schema.named(origin)
    if stated != 0 and (found := _search(source, schema)):
        return _under(origin, found)
    if isinstance(source, Text) and stated is None:
        unread.refuse_suffix(source.name, source.suffix)
    may_be_bare = "source" in schema.keys and not any(named.values()) and not getattr(source, "headed", False)
    if (stated == 0 or (stated is None and may_be_bare)) and (bare := _bare(source, schema, stated == 0)):
        return bare
    if stated is None and list(schema.keys) == ["node"] and not named.get("node") and (listed := _bare_list(source)):
        return listed
    wanted = " and ".join(f"the {role} ({', '.join(names[:3])})" for role, names in _needed(schema, origin).items())
    first = next(source.lines())[0] if isinstance(source, Text) else source.rows[0].line
    raise origin.error(stated or first, f"no header names {wanted}; add one, or name columns with --column ROLE=NAME")


def _needed(schema: Schema, origin: Origin) -> dict[str, list[str]]:
    """For each key, the heading that the user named, or those that stand for it."""
    named = schema.named(origin)
    usual = {role: schema.headings(role) * (schema.shared or role not in named) for role in schema.keys}
    return {role: [heading(named[role]), *names] if role in named else names for role, names in usual.items()}


def _views(source: Text | Sheet, separators: str) -> Sequence[View]:
    if isinstance(source, Sheet):
        return [source]
    return delimited.split(source, source.overrides.separator.get(source.name) or separators)


def _openings(view: View) -> list[Row]:
    """The rows that could be the header."""
    if isinstance(view, Sheet):
        stated = view.origin.overrides.header.get(view.origin.name)
        return (
            [row for row in view.rows if row.line == stated]
            if stated
            else view.rows[: 1 if view.headed else _TITLE_LINES]
        )
    stated = view.text.overrides.header.get(view.text.name)
    lines = [stated] if stated else range(1, 1 + min(_TITLE_LINES, len(view.lines)))
    return [row for row in map(view.row_at, lines) if any(row.cells)]


def _search(source: Text | Sheet, schema: Schema) -> _Header | None:
    origin = origin_of(source)
    needed, named = _needed(schema, origin), schema.named(origin)
    known = {*schema.headings(*schema.synonyms), *map(heading, named.values())} - {""}

    def has_keys(names: list[str]) -> bool:
        return all(any(heading(name) in wanted for name in names if name) for wanted in needed.values())

    def has_index(names: list[str]) -> bool:
        """pandas and R leave the heading of the labels blank."""
        blank = len(names) > 1 and not names[0] and "node" in schema.keys
        return blank and any(heading(name) in known for name in names)

    def candidates(views: Sequence[View], fits: Callable[[list[str]], bool]) -> Iterator[_Header]:
        opened = [(view, _openings(view)) for view in views]
        rows = sorted(((row, view, others) for view, others in opened for row in others), key=lambda each: each[0].line)
        for row, view, others in rows:
            names = [spelt(cell) for cell in row.cells]
            if fits(names) and not ("source" in schema.keys and _is_an_arc(origin, row, others, known)):
                yield _Header(view, row.line, ["node", *names[1:]] if fits is has_index else names)

    usual = _views(source, _SEPARATORS)
    # Spaces come last, or a title such as "Roads from A to B" would pass for a header.
    spaced = [Delimited(source, usual[0].lines, " ")] if isinstance(source, Text) and len(usual) > 1 else []  # type: ignore[union-attr]
    for views, fits in (usual, has_keys), (usual, has_index), (spaced, has_keys):
        if found := next(candidates(views, fits), None):
            return found
    return None


def _is_an_arc(origin: Origin, row: Row, others: list[Row], known: set[str]) -> bool:
    """Whether a row with the headings of two ends is an arc between nodes of those names. SRC and DST are genes."""
    if origin.overrides.header.get(origin.name):
        return False
    cells = _trimmed(row.cells)
    numbers = [at for at, cell in enumerate(cells) if is_numeral(cell) and heading(spelt(cell)) not in known]
    above = [each for other in others if other.line < row.line and len(each := _trimmed(other.cells)) == len(cells)]
    if numbers:
        return _could_be_bare(cells) or any(all(is_numeral(each[at]) for at in numbers) for each in above)
    ends = [cell for other in others for cell in other.cells[:2]]
    return len(cells) == 2 and any(ends.count(cell) > 1 for each in above if each != cells for cell in each)


def _trimmed(cells: list[Cell]) -> list[Cell]:
    return cells[: max((at + 1 for at, cell in enumerate(cells) if cell is not None), default=0)]


def _could_be_bare(cells: list[Cell]) -> bool:
    return len(cells) > 2 and is_numeral(cells[2]) and cells[3:] in ([], ["U"], ["D"])


def _rows(view: View, line: int) -> list[Row]:
    """From this line on, without comments."""
    rows = [row for row in view.rows if row.line >= line] if isinstance(view, Sheet) else view.rows_from(line)
    spaced = getattr(view, "separator", "") == " "

    def is_comment(cells: list[Cell]) -> bool:
        marked = isinstance(cells[0], str) and cells[0].startswith("#")
        return marked and (cells.count(None) == len(cells) - 1 or (spaced and cells[0] == "#"))

    return [row for row in rows if row.line == line or not is_comment(row.cells)]


def _under(origin: Origin, found: _Header) -> Table:
    view, line, names = found
    first, *below = _rows(view, line)
    # Files that were joined repeat their header.
    rows = [row for row in below if row.cells != first.cells]
    if not rows:
        raise origin.error(line, "there is a header, but no row under it")
    if getattr(view, "separator", "") == " " and names[0] == "#" and len(rows[0].cells) < len(names):
        names = names[1:]
    origin.note("header", f"{origin.unit} {line}", "--header")
    above = [row for row in (view.rows if isinstance(view, Sheet) else _openings(view)) if row.line < line]
    numeric = [at for at, cell in enumerate(rows[0].cells) if is_numeral(cell)]
    alike = [row for row in above if len(_trimmed(row.cells)) == len(_trimmed(rows[0].cells)) > max(numeric, default=0)]
    if data := [row for row in alike if numeric and all(is_numeral(row.cells[at]) for at in numeric)]:
        origin.warn(data[0].line, f"this looks like data, but is left out, as the header is {origin.unit} {line}")
    for count, what in (len(above), "above the header"), (len(below) - len(rows), "that repeat the header"):
        if count:
            origin.note("left out", f"{counted(count, origin.unit)} {what}")
    return _table(origin, view, names, line, rows)


def _bare(source: Text | Sheet, schema: Schema, stated: bool) -> Table | None:
    """A table without a header. Unless that is `stated`, only an edge list: two ends, perhaps a cost, then U or D."""
    # A comma comes late, as it may be a decimal mark.
    origin = origin_of(source)
    for view in _views(source, "\t;|, "):
        if isinstance(view, Delimited):
            lines = ["\n" if line.startswith(("# ", "% ", "#\n", "%\n")) else line for line in view.lines]
            if view.separator not in next((line.strip() for line in lines if line.strip()), ""):
                continue
            view = Delimited(view.text, lines, view.separator)
        rows = _rows(view, 0 if isinstance(view, Sheet) else 1)
        first = _trimmed(rows[0].cells) if rows else []
        if stated and first:
            return _table(origin, view, _numbered(schema, origin, max(len(row.cells) for row in rows)), None, rows)
        if len(first) == 2:
            # Two words may as well be a header, unless one of them is a node further down.
            fits = all(map(is_numeral, first)) or any(set(first) & set(row.cells[:2]) for row in rows[1:])
        else:
            fits = _could_be_bare(first)
        if fits:
            names = list(_BARE[: len(first)])
            cause = f"there is no header, so the columns are taken for {', '.join(names)}"
            origin.warn(rows[0].line, f"{cause}; see --header")
            return _table(origin, view, names, rows[0].line, rows)
    return None


def _bare_list(source: Text | Sheet) -> Table | None:
    """A list of prizes without a header: a name and a number on every line."""
    origin = origin_of(source)
    for view in _views(source, "\t;|, ") if not getattr(source, "headed", False) else []:
        rows = _rows(view, 0 if isinstance(view, Sheet) else 1)
        if rows and all(len(cells := _trimmed(row.cells)) == 2 and is_numeral(cells[1]) for row in rows):
            origin.warn(rows[0].line, "there is no header, so the columns are taken for node, prize; see --header")
            return _table(origin, view, ["node", "prize"], rows[0].line, rows)
    return None


def _numbered(schema: Schema, origin: Origin, width: int) -> list[str]:
    """The columns go by their numbers, but the first ones by their usual roles unless the user says otherwise."""
    named, usual = schema.named(origin), _BARE if "source" in schema.keys else schema.keys
    roles = [role if role not in named and str(at) not in named.values() else "" for at, role in enumerate(usual, 1)]
    origin.note("header", "none, as given; the columns go by their numbers")
    return [(roles[at : at + 1] or [""])[0] or str(at + 1) for at in range(width)]


def _table(origin: Origin, view: View, names: list[str], line: int | None, rows: list[Row]) -> Table:
    named = max(at for at, name in enumerate(names) if name) + 1
    beyond = [row for row in rows if len(row.cells) > named and len(_trimmed(row.cells)) > named]
    remarks: dict[int, tuple[int, str]] = {}
    if isinstance(view, Delimited):
        if beyond:
            cause = f"the row has more fields than the header's {named}; a comma in a value needs quotes"
            raise origin.error(beyond[0].line, cause)
        origin.note("separator", repr(view.separator), "--separator")
    else:
        remarks = {column: (at, cause) for at, column, cause in reversed(view.remarks) if at >= rows[0].line}
        if numbers := [row for row in beyond if any(map(is_numeral, row.cells[named:]))]:
            origin.warn(numbers[0].line, "a number beside the table has no heading, and is left out")
        elif beyond:
            origin.note("left out", f"notes beside the table, in {counted(len(beyond), 'row')}")
    origin.note("rows", f"{len(rows):,}")
    padded = (cells if len(cells) == named else (cells + [None] * named)[:named] for _, cells in rows)
    point = getattr(view, "separator", "") != ";"
    return Table(
        origin, names[:named], line, list(zip(*padded, strict=True)), [row.line for row in rows], point, remarks
    )
