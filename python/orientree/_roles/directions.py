"""Which ways the rows of an edge list go, in the words of OpenStreetMap, GIS, Gephi and interactomes."""

from __future__ import annotations

from collections.abc import Mapping

from orientree._roles.columns import Columns, find
from orientree._roles.headings import heading
from orientree._roles.numerals import FLAGS, word

#: Whether a row goes from its source to its target, and whether it goes back.
Ways = tuple[bool, bool]
FORTH, BACK, BOTH, NEITHER = (True, False), (False, True), (True, True), (False, False)

_WORDS = {
    each: ways
    for ways, words in {
        FORTH: "d directed oneway unidirectional forward forwards ft ab -> --> => > \u2192",
        BACK: "backward backwards reverse reversed tf ba <- <-- <= < \u2190",
        BOTH: "u undirected b both bothways twoway bidirectional mutual <-> <--> <=> <> -- \u2194",
        NEITHER: "closed neither",
    }.items()
    for each in words.split()
}
_NUMBERS = {"1": FORTH, "-1": BACK, "0": BOTH, "2": BOTH}
_ONE_WAY = {each: FORTH if flag else BOTH for each, flag in FLAGS.items()}
_DIRECTED = {each: ways for each, ways in _ONE_WAY.items() if each}
_TWO_WAY = {each: BOTH if flag else FORTH for each, flag in FLAGS.items()}
#: What a heading adds to the words that mean the same under any.
_DIALECTS: Mapping[str, Mapping[str, Ways]] = {
    **dict.fromkeys(("oneway", "isoneway"), _ONE_WAY | {"-1": BACK, "reversible": BOTH, "alternating": BOTH}),
    **dict.fromkeys(("directed", "isdirected"), _DIRECTED),
    **dict.fromkeys(("twoway", "bidirectional", "undirected", "bothways"), _TWO_WAY),
}


def _word(cell: str) -> str:
    plain = cell.lower().removesuffix(".0")
    return heading(plain) if plain[:1].isalpha() else plain


def with_gephi_type(edges: Columns) -> Columns:
    """Gephi heads the direction "Type", which in other tables is the kind of road."""
    for at in [] if "direction" in edges or edges.chosen("direction") else find(edges.table, "type"):
        if set(map(word, edges.table.columns[at])) <= {"directed", "undirected"}:
            return edges.with_roles(direction=at)
    return edges


def read(edges: Columns, blank: Ways | None = None) -> list[Ways] | None:
    """Each row's ways, or None if the table does not tell. `blank` is what an empty cell means, if that is known."""
    if "direction" not in edges:
        return None
    name, cells = edges.name("direction"), edges.texts("direction")
    words = list(map(_word, cells))
    if not (used := set(words) - {""}):
        return None
    meanings = _meanings(edges, used) | ({} if blank is None else {"": blank})
    if not edges.chosen("direction") and not used & meanings.keys():
        edges.warn(f"column {name!r} does not say which ways an arc goes, and is left out")
        return None
    for each, line, cell in zip(words, edges.lines, cells, strict=True):
        if each not in meanings:
            raise edges.origin.error(
                line,
                f"the direction ({name}) must be forward, backward or both, not {cell[:30]!r}; "
                "--column direction= leaves the column out",
            )
    ways = [meanings[each] for each in words]
    if "oneway" in heading(name) and _lists_both_ways(edges, ways):
        return [FORTH if each == BOTH else each for each in ways]
    return ways


def _meanings(edges: Columns, used: set[str]) -> dict[str, Ways]:
    name = edges.name("direction")
    meanings = _WORDS | dict(_DIALECTS.get(heading(name), _NUMBERS))
    if heading(name) not in _DIALECTS and used <= _NUMBERS.keys():
        edges.warn(f"in column {name!r}, 1 is taken for forward, -1 for backward, and 0 or 2 for both ways")
    if used & {"ft", "tf"}:
        meanings |= {"n": NEITHER, "": BOTH}
    elif "b" in used:
        meanings |= {"f": FORTH, "t": BACK}
    elif "oneway" in heading(name) and used <= {"f", "t"}:
        edges.warn(f"in column {name!r}, T and F are taken for true and false, not for backward and forward")
    return meanings


def _lists_both_ways(edges: Columns, ways: list[Ways]) -> bool:
    """Whether each two-way street already has a row for each way, as OSMnx writes them."""
    ends = zip(edges.labels("source"), edges.labels("target"), strict=True)
    streets = {pair for pair, each in zip(ends, ways, strict=True) if each == BOTH}
    return all((target, source) in streets for source, target in streets)
