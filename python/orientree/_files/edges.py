"""What the columns of an edge list mean."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from orientree import _checks, _sources
from orientree._checks import Floats
from orientree._files import directions, links, records, roles
from orientree._files.instance import Instance, spelling
from orientree._files.roles import EDGES, heading
from orientree._files.table import Table, is_numeral
from orientree._files.text import Text

#: Headings of numbers that nobody would take for a cost.
_IDENTIFIERS = {"id", "key", "edgeid", "osmid", "fid", "name", "label"}
#: Headings of what would change the answer, but has no place in any problem.
_UNSUPPORTED = {"required", "mandatory", "forbidden", "closed", "blocked"}


def read(text: Text, named: Mapping[str, str], directed: bool | None, decimal: str | None) -> Instance:
    edges = records.parse(text, EDGES, named, decimal)
    assign(edges, named)
    edges.drop_units_and_totals()
    _join_spellings(edges)
    _name_lookalikes(edges)
    instance, _ = network(edges, named)
    unordered = heading(edges.name("source")).startswith(("protein", "gene", "interactor"))
    if (
        unordered
        and directed is None
        and "source" not in named
        and not edges.roles.keys() & {"direction", "reverse_cost"}
    ):
        ends = f"from {edges.name('source')} to {edges.name('target')}"
        edges.warn(f"arcs lead only {ends}; give --undirected if an interaction goes both ways")
    return instance


def assign(edges: Table, named: Mapping[str, str]) -> None:
    """Finds each role's column. The cost of the way back is headed like the cost."""
    edges.assign(EDGES, named)
    forth = next((role for role in ("cost", "length") if role in edges.roles), None)
    if "reverse_cost" in named or forth is None:
        return
    own, usual = heading(edges.name(forth)), [name for cost in ("cost", "weight") for name in roles.way_back(cost)]
    edges.assign({"reverse_cost": [roles.way_back(own), usual]}, {})
    if "reverse_cost" in edges.roles and "cost" in named:
        back = edges.name("reverse_cost")
        if heading(back) not in roles.way_back(own) and edges.find("cost") not in ([], [edges.roles["cost"]]):
            raise edges.error(
                f"column {back!r} does not go with the cost {named['cost']!r}; "
                "name the cost of the way back with --column reverse_cost=NAME, or none with --column reverse_cost="
            )


def network(
    edges: Table, named: Mapping[str, str], labels: Sequence[str] = (), undirected: Sequence[bool] | None = None
) -> tuple[Instance, NDArray[np.intp]]:
    """The network of an edge list whose roles are assigned, and the row of each arc.

    Its nodes are `labels`, and then others that it mentions. `undirected` marks rows that are known to go both ways.
    """
    caveats = _vet_columns(edges, named)
    edges.settle_decimal(("cost", "reverse_cost", "length", "priority", "edge_prize", "capacity"))
    columns: dict[str, list[float]] = {
        role: _complete(edges, role) for role in ("length", "priority") if role in edges.roles
    }
    if "capacity" in edges.roles:
        columns["capacity"] = [math.inf if most is None else most for most in edges.numbers("capacity", infinite=True)]
    ways = None
    if undirected is None or not all(undirected):
        ways = directions.read(
            edges, named="direction" in named, blank=None if undirected is None else directions.FORTH
        )
    if undirected is not None and any(undirected):
        others = ways or [directions.FORTH] * len(undirected)
        ways = [directions.BOTH if both else other for both, other in zip(undirected, others, strict=True)]
    forth, back = _costs(edges, columns.get("length"), ways)
    tails, heads, names = _sources.numbered(edges.labels("source"), edges.labels("target"), labels)
    graph, rows = links.graph(tails, heads, forth, back, names, **columns)
    instance = Instance(graph, caveats=caveats)
    if "edge_prize" in edges.roles:
        prizes = np.array([prize or 0.0 for prize in edges.numbers("edge_prize", signed=True)])
        instance.edge_prizes = prizes[rows] if prizes.any() else None
    return instance, rows


def _vet_columns(edges: Table, named: Mapping[str, str]) -> dict[str, tuple[int | None, str]]:
    """Takes its role from a column that only shares a synonym's name. Returns `Instance.caveats`."""
    caveats = {}
    if "priority" in edges.roles and "priority" not in named and heading(name := edges.name("priority")) != "priority":
        if not all(is_numeral(cell) for _, cell in edges.cells("priority")):
            del edges.roles["priority"]
        elif heading(name) == "level":
            cause = f"column {name!r} is taken for the arcs' priority; --column priority={name} says so"
            caveats["priority"] = edges.header_line, cause
    timed = "length" in edges.roles and "length" not in named and heading(edges.name("length")) == "time"
    if timed and "cost" in edges.roles and not any(is_numeral(cell) for _, cell in edges.cells("length")):
        del edges.roles["length"]
    for role in "edge_prize", "capacity":
        if role in edges.roles and role not in named and not edges.holds_numbers(edges.roles[role]):
            del edges.roles[role]
    for at in edges.unassigned():
        if heading(name := edges.header[at]) == "capacity" and "capacity" not in named and any(edges.column(at)):
            caveats["demand"] = (
                edges.header_line,
                f"column {name!r} holds more than numbers and is left out, so no arc's flow is limited",
            )
        elif heading(name) in _UNSUPPORTED and any(edges.column(at)):
            edges.warn(f"column {name!r} is left out, as no problem takes that for an arc")
    return caveats


def _complete(edges: Table, role: str) -> list[float]:
    numbers = edges.numbers(role, signed=role == "priority")
    if None in numbers:
        raise edges.text.error(edges.lines[numbers.index(None)], f"the {role} is missing")
    return [number or 0.0 for number in numbers]


def _costs(edges: Table, lengths: list[float] | None, ways: list[directions.Ways] | None) -> tuple[Floats, Floats]:
    """Each row's cost either way, infinite where it does not go."""
    paired = "reverse_cost" in edges.roles
    if "cost" in edges.roles:
        forth = _either_way(edges, "cost") if paired else np.array(_complete(edges, "cost"))
    elif lengths is not None:
        forth = np.array(lengths)
    else:
        others = [edges.header[at] for at in edges.unassigned() if edges.holds_numbers(at)]
        if others := [name for name in others if heading(name) not in _IDENTIFIERS]:
            raise edges.error(f"no column is called cost; name one, as in --column cost={others[0]}")
        edges.warn("there is no cost column, so every arc costs 1")
        forth = np.ones(len(edges.rows))
    back = _either_way(edges, "reverse_cost") if paired else np.full_like(forth, math.nan)
    if ways is None:
        missing = np.isnan(forth)
        goes = ~np.isnan(np.column_stack([forth, back]))
    else:
        goes, back = np.array(ways), np.where(np.isnan(back), forth, back)
        missing = (goes & np.isnan(np.column_stack([forth, back]))).any(axis=1)
    if missing.any():
        raise edges.text.error(edges.lines[missing.argmax()], "the cost is missing")
    return np.where(goes[:, 0], forth, math.inf), np.where(goes[:, 1], back, math.inf)


def _either_way(edges: Table, role: str) -> Floats:
    """NaN for an empty cell. As in pgRouting, a negative cost closes that way."""
    costs = np.array(edges.numbers(role, signed=True, infinite=True), dtype=np.float64)
    return np.where(costs < 0, math.inf, costs)


def _join_spellings(edges: Table) -> None:
    """A gap makes pandas write a whole column of ids as floats, and so "2" and "2.0" would be two nodes."""
    ends = [edges.roles["source"], edges.roles["target"]]
    columns = [set(edges.column(at)) for at in ends]
    labels = columns[0] | columns[1]
    twins = {label: plain for label in sorted(labels) if (plain := spelling(label)) != label and plain in labels}
    if not twins:
        return
    line = next(line for line, row in zip(edges.lines, edges.rows, strict=True) if any(row[at] in twins for at in ends))
    # Where one column has both spellings of a number, they may be meant to differ.
    if any(label.isascii() and {label, plain} <= column for label, plain in twins.items() for column in columns):
        edges.text.warn(line, f"{_checks.listing(twins)} and {_checks.listing(twins.values())} are different nodes")
        return
    edges.text.warn(
        line, f"{_checks.listing(twins)} and {_checks.listing(twins.values())} are taken for the same nodes"
    )
    for row in edges.rows:
        for at in ends:
            row[at] = twins.get(row[at], row[at])


def _name_lookalikes(edges: Table) -> None:
    """A name typed in two ways makes two nodes, and cuts the network there."""
    first: dict[str, str] = {}
    for line, *ends in zip(edges.lines, edges.labels("source"), edges.labels("target"), strict=True):
        for label in ends:
            folded = " ".join(unicodedata.normalize("NFKC", str(label)).casefold().split()).rstrip(".")
            if len(folded) > 2 and first.setdefault(folded, label) != label:
                edges.text.warn(line, f"{label!r} and {first[folded]!r} look alike, but are different nodes")
                return
