"""What the columns of an edge list mean."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from orientree._base import checks
from orientree._base.checks import Floats
from orientree._formats.table import Table
from orientree._roles import confidences, conversion, directions, existing, headings, tidy, units
from orientree._roles.columns import Columns, assign, find, report
from orientree._roles.headings import EDGES, heading
from orientree._roles.numerals import is_numeral
from orientree._roles.units import Unit

#: Headings of numbers that nobody would take for a cost.
_IDENTIFIERS = {"id", "key", "edgeid", "osmid", "fid", "name", "label"}
#: Headings of numbers that are the higher, the better an edge is.
_CONFIDENCE = re.compile(r"score|confidence|probab|likelihood|evidence|reliab")

Caveats = Mapping[str, tuple[int | None, str]]


@dataclass(frozen=True)
class Links:
    """The rows of an edge list."""

    sources: list[str]
    targets: list[str]
    #: Each row's cost either way, infinite where it does not go.
    forth: Floats
    back: Floats
    #: Each row's "length", "priority", "capacity", "existing" and "edge_prize", where the table has them.
    values: dict[str, list[float]]
    units: dict[str, Unit]
    #: Warnings, with their lines, that are due only if the problem uses the fact that they are listed under.
    caveats: Caveats


def spelling(label: str) -> str:
    """A label without what programs do to it unasked: a whole number made a float, or an accent set apart."""
    whole = re.fullmatch(r"(-?\d+)\.0", label)
    return whole[1] if whole else unicodedata.normalize("NFC", label)


def read(table: Table, undirected: bool) -> Links:
    """An edge list as people type it. `undirected` says that the user has chosen the arcs' direction."""
    edges = tidy.tidied(with_roles(table))
    sources, targets = _one_spelling(edges)
    _name_lookalikes(edges, sources, targets)
    unordered = heading(edges.name("source")).startswith(("protein", "gene", "interactor"))
    found = replace(links(edges), sources=sources, targets=targets)
    if unordered and not (undirected or edges.chosen("source") or "direction" in edges or "reverse_cost" in edges):
        ends = f"from {edges.name('source')} to {edges.name('target')}"
        edges.warn(f"arcs lead only {ends}; give --undirected if an interaction goes both ways")
    return found


def with_roles(table: Table, schema: headings.Schema = EDGES) -> Columns:
    """Finds each role's column. The cost of the way back is headed like the cost."""
    edges = directions.with_gephi_type(assign(table, schema))
    if "cost_per_metre" in edges and "cost" in edges:
        edges = edges.without_roles("cost" if edges.chosen("cost_per_metre") else "cost_per_metre")
    forth = next((role for role in ("cost", "length") if role in edges), None)
    if edges.chosen("reverse_cost") or forth is None:
        return edges
    own, usual = heading(edges.name(forth)), [name for cost in ("cost", "weight") for name in headings.way_back(cost)]
    edges = edges.with_roles(
        **assign(table, headings.Schema({"reverse_cost": [headings.way_back(own), usual]}, ())).roles
    )
    if "reverse_cost" in edges and "cost" in edges and edges.chosen("cost"):
        back = edges.name("reverse_cost")
        if heading(back) not in headings.way_back(own) and find(table, "cost") not in ([], [edges.roles["cost"]]):
            raise edges.error(
                f"column {back!r} does not go with the cost {edges.name('cost')!r}; "
                "name the cost of the way back with --column reverse_cost=NAME, or none with --column reverse_cost="
            )
    return edges


def links(edges: Columns, undirected: Sequence[bool] | None = None) -> Links:
    """`undirected` marks rows that are known to go both ways."""
    edges, caveats = _vetted(confidences.settled(existing.settled(edges)))
    report(edges)
    values = {role: edges.complete(role, signed=role == "priority") for role in ("length", "priority") if role in edges}
    if "capacity" in edges:
        values["capacity"] = [math.inf if most is None else most for most in edges.numbers("capacity", infinite=True)]
    if (built := existing.flows(edges)) is not None:
        values["existing"] = built.tolist()
    if "edge_prize" in edges:
        values["edge_prize"] = [prize or 0.0 for prize in edges.numbers("edge_prize", signed=True)]
    ways = None
    if undirected is None or not all(undirected):
        ways = directions.read(edges, None if undirected is None else directions.FORTH)
    if undirected is not None and any(undirected):
        others = ways or [directions.FORTH] * len(undirected)
        ways = [directions.BOTH if both else other for both, other in zip(undirected, others, strict=True)]
    forth, back = _costs(edges, values.get("length"), ways)
    if not (edges.roles.keys() & {"cost", "cost_per_metre", "confidence", "length"} or edges.chosen("cost")):
        caveats = {**caveats, "unpriced": (edges.table.header_line, "there is no cost column, so every arc costs 1")}
    stated = {role: edges.unit(role) for role in ("length", "capacity", "edge_prize")}
    stated["existing"] = edges.unit(existing.flow_role(edges))
    stated["cost"] = next((edges.unit(role) for role in ("cost", "cost_per_metre") if role in edges), Unit())
    return Links(edges.labels("source"), edges.labels("target"), forth, back, values, stated, caveats)


def _vetted(edges: Columns) -> tuple[Columns, Caveats]:
    """Without the role of a column that only shares a synonym's name."""
    caveats, idle = {}, []
    if "priority" in edges and not edges.chosen("priority") and heading(name := edges.name("priority")) != "priority":
        if not all(map(is_numeral, edges.column("priority"))):
            idle.append("priority")
        elif heading(name) == "level":
            cause = f"column {name!r} is taken for the arcs' priority; --column priority={name} says so"
            caveats["priority"] = edges.table.header_line, cause
    timed = "length" in edges and not edges.chosen("length") and heading(edges.name("length")) == "time"
    if timed and "cost" in edges and not any(map(is_numeral, edges.column("length"))):
        idle.append("length")
    guessed = [role for role in ("edge_prize", "capacity") if role in edges and not edges.chosen(role)]
    idle += [role for role in guessed if not edges.holds_numbers(edges.roles[role])]
    return edges.without_roles(*idle), caveats


def _costs(edges: Columns, lengths: list[float] | None, ways: list[directions.Ways] | None) -> tuple[Floats, Floats]:
    paired = "reverse_cost" in edges
    if role := next((role for role in ("cost", "cost_per_metre") if role in edges), None):
        if _CONFIDENCE.search(heading(edges.name(role))):
            cause = f"{edges.name(role)!r} looks like a confidence; as a cost, it favours the least trusted edges"
            edges.warn(f"{cause}; see --column confidence={edges.name(role)}")
        forth = _totals(edges, role, _either_way(edges, role) if paired else np.array(edges.complete(role)), lengths)
    elif "confidence" in edges:
        forth = confidences.costs(edges)
    elif lengths is not None:
        edges.origin.note("cost", "each arc's length", "--column cost=NAME")
        forth = np.array(lengths)
    else:
        _refuse_unnamed_costs(edges)
        forth = np.ones(len(edges.lines))
    back = np.full_like(forth, math.nan)
    if paired:
        back = _totals(edges, "reverse_cost", _either_way(edges, "reverse_cost"), lengths)
        back *= conversion.factor(
            edges.origin, "reverse_cost", edges.unit("reverse_cost"), edges.unit(role or "length")
        )
    if ways is None:
        missing = np.isnan(forth)
        goes = ~np.isnan(np.column_stack([forth, back]))
    else:
        goes, back = np.array(ways), np.where(np.isnan(back), forth, back)
        missing = (goes & np.isnan(np.column_stack([forth, back]))).any(axis=1)
    if missing.any():
        raise edges.origin.error(edges.lines[int(missing.argmax())], "the cost is missing")
    return np.where(goes[:, 0], forth, math.inf), np.where(goes[:, 1], back, math.inf)


def _totals(edges: Columns, role: str, prices: Floats, lengths: list[float] | None) -> Floats:
    """Each row's cost, where its price may be for a unit of length."""
    if not edges.unit(role).per_metres:
        return prices
    if lengths is None:
        cause = f"{edges.name(role)!r} is for a unit of length, and no column gives lengths"
        raise edges.error(f"{cause}; name one with --column length=NAME")
    spans = np.multiply(lengths, per_length(edges, role, edges.unit("length")))
    return prices * np.where(np.isinf(prices), 1, spans)


def per_length(columns: Columns, role: str, length: Unit) -> float:
    """What turns a column of prices into prices for a unit of the network's lengths."""
    if not (per_metres := columns.unit(role).per_metres):
        return 1.0
    if length.base == units.METRE.base:
        return length.size / per_metres
    if length.base:
        raise columns.error(f"{columns.name(role)!r} is for a distance, but lengths are in {length.written}")
    if per_metres != 1:
        cause = f"the network's lengths have no unit, and are taken to be in that of {columns.name(role)!r}"
        columns.warn(f"{cause}; --unit length=m says that they are metres")
    return 1.0


def _refuse_unnamed_costs(edges: Columns) -> None:
    if edges.chosen("cost"):
        return
    others = [edges.table.header[at] for at in edges.unassigned() if edges.holds_numbers(at)]
    others = [name for name in others if heading(name) not in _IDENTIFIERS]
    if scores := [name for name in others if _CONFIDENCE.search(heading(name))]:
        raise edges.error(
            f"no column is called cost, and {scores[-1]!r} looks like a confidence, of which more is better; "
            f"say so with --column confidence={scores[-1]}, or count each edge as 1 with --column cost="
        )
    if others:
        cause = f"no column is called cost; name one, as in --column cost={others[0]}"
        raise edges.error(f"{cause}, or count each arc as 1 with --column cost=")


def _either_way(edges: Columns, role: str) -> Floats:
    """NaN for an empty cell. As in pgRouting, a negative cost closes that way."""
    costs = np.array(edges.numbers(role, signed=True, infinite=True), dtype=np.float64)
    return np.where(costs < 0, math.inf, costs)


def _one_spelling(edges: Columns) -> tuple[list[str], list[str]]:
    """The ends. A gap makes pandas write a whole column of ids as floats, and so "2" and "2.0" would be two nodes."""
    sources, targets = edges.labels("source"), edges.labels("target")
    columns = [set(sources), set(targets)]
    labels = columns[0] | columns[1]
    twins = {label: plain for label in sorted(labels) if (plain := spelling(label)) != label and plain in labels}
    if not twins:
        return sources, targets
    line = next(line for line, *ends in zip(edges.lines, sources, targets, strict=True) if twins.keys() & set(ends))
    pairs = f"{checks.listing(twins)} and {checks.listing(twins.values())}"
    # Where one column has both spellings of a number, they may be meant to differ.
    if any(label.isascii() and {label, plain} <= column for label, plain in twins.items() for column in columns):
        edges.origin.warn(line, f"{pairs} are different nodes")
        return sources, targets
    edges.origin.warn(line, f"{pairs} are taken for the same nodes")
    return [twins.get(end, end) for end in sources], [twins.get(end, end) for end in targets]


def _name_lookalikes(edges: Columns, sources: list[str], targets: list[str]) -> None:
    """A name typed in two ways makes two nodes, and cuts the network there."""
    first: dict[str, str] = {}
    for line, *ends in zip(edges.lines, sources, targets, strict=True):
        for label in ends:
            folded = " ".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".")
            if len(folded) > 2 and first.setdefault(folded, label) != label:
                edges.origin.warn(line, f"{label!r} and {first[folded]!r} look alike, but are different nodes")
                return
