"""A network from lines, cut where they meet, with spurs to the sites."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from orientree._base import checks
from orientree._base.checks import Floats, Mask, counted
from orientree._base.types import Number
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.projections import require, transformed
from orientree._networks import joining, noding
from orientree._networks import spurs as spur_finding
from orientree._networks.instance import Instance
from orientree._networks.joining import Streets
from orientree._networks.laid import Laid, Overlay
from orientree._networks.plane import Plane
from orientree._networks.segments import Cuts, Lines, cross, rows
from orientree._networks.sites import Sites, attributes, labels, marked, outlines
from orientree._networks.spurs import Spurs
from orientree._roles.lines import LineValues
from orientree._roles.units import METRE
from orientree._sources.base import Metadata, Source
from orientree._sources.rows import Positions, Rows, Shapes, ranges

SNAP = 0.5
#: A shorter segment is as straight in one projection as in any other, to a few millimetres.
_LONG_SEGMENT = 300.0
#: A stated length gives a warning if it differs from the drawn one by both this share and so many metres.
_ODD_SHARE, _ODD_METRES = 0.2, 10.0


@dataclass(frozen=True)
class Options:
    """As `Graph.from_lines` describes them."""

    spur_cost: Number = 1.0
    snap: Number = SNAP
    stray: Number | None = None


@dataclass(frozen=True)
class _Edges:
    """The parts of the lines, then the gaps that are closed, and then the spurs."""

    ends: Positions
    lengths: Floats
    #: Each one's line, or -1 for a spur, and whether it is a part of that line.
    line: Positions
    drawn: Mask
    places: Floats
    shapes: Shapes


def network(
    layer: Layer,
    values: LineValues,
    sites: Sequence[Sites],
    options: Options,
    roots: Collection[Hashable] = (),
    laid: Sequence[Laid] = (),
) -> Instance:
    """`roots` has the labels of the sites that are known to be roots, or candidates for one."""
    snap, spur_cost = checks.number(options.snap, "snap"), checks.number(options.spur_cost, "spur_cost")
    stray = None if options.stray is None else checks.number(options.stray, "stray", infinite=True)
    points, line, features = _taken_apart(layer)
    plane = Plane(points, layer.crs, layer.origin.name)
    overlay = Overlay(laid, layer, plane, snap) if laid else None
    if overlay is not None:
        # The laid lines that follow no street have no feature, and are priced as spurs are.
        more, owners = require("shapely").get_coordinates(overlay.off_street(), return_index=True)
        points, line = np.r_[points, transformed(more, plane.crs, layer.crs)], np.r_[line, len(features) + owners]
        features = np.pad(features, (0, line[-1] + 1 - len(features)), constant_values=-1)
    flat = transformed(points, layer.crs, plane.crs)
    lines = Lines(flat, line, np.append(values.levels, 0)[features], _sags(layer, plane, points, flat, line))
    junctions = noding.junctions(lines, snap, bends=not layer.origin.overrides.version_2)
    ground = (lines.levels == 0) | (lines.levels != 0).all() | np.append(values.merged, False)[features]
    if overlay is not None and len(ends := overlay.ends()):
        feet = spur_finding.nearest(lines, ends, features >= 0)
        junctions = replace(junctions, cuts=junctions.cuts.adding(feet.segments, feet.shares)[0])
    streets = Streets(layer, plane, lines, junctions, ground, snap, stray)
    _report(streets, points, (values.levels != 0) & values.merged)
    is_root = marked(sites, roots)
    edges = _edges(streets, points, len(is_root), *joining.joined(streets, sites, is_root))
    served = np.bincount(edges.ends[1, edges.line < 0], minlength=len(is_root))
    if sites:
        spurs = edges.lengths[edges.line < 0]
        counts = f"{counted(len(is_root), 'place')}, by {counted(len(spurs), 'spur')} of up to {spurs.max():,.1f} m"
        layer.origin.note("joined", counts, "--spur-cost, --stray")

    feature = np.where(edges.line >= 0, features[edges.line], -1)
    whole = np.bincount(features + 1, lines.along[lines.last] - lines.along[lines.first], 1 + len(layer.frame))[1:]
    arguments = _arguments(values, whole.astype(np.float64), feature, edges.lengths, spur_cost)
    if values.stated_lengths is not None:
        _compare_lengths(layer, *values.stated_lengths, whole.astype(np.float64))
    dug = np.zeros(len(feature), dtype=bool)
    if overlay is not None:
        drawn = transformed(edges.shapes.points, layer.crs, plane.crs)
        owners = np.repeat(np.arange(len(feature)), edges.shapes.counts)
        existing, dug = overlay.on(require("shapely").linestrings(drawn, indices=owners))
        arguments["existing"] = np.maximum(existing, arguments.get("existing", 0))
        metres = (
            f"{edges.lengths[existing > 0].sum():,.0f} m are laid already, and {edges.lengths[dug].sum():,.0f} m dug"
        )
        layer.origin.note("existing", metres, "--snap")
    arcs, ends = np.arange(len(feature)), edges.ends
    if values.ways is not None:
        forth, back = (np.r_[values.ways, [[True, True]]][feature] | ~edges.drawn[:, None]).T
        arcs, ends = np.r_[arcs[forth], arcs[back]], np.hstack([ends[:, forth], ends[::-1, back]])
    shapes = Shapes(edges.shapes.points, edges.shapes.starts[arcs], edges.shapes.counts[arcs])
    arguments = {name: column[arcs] for name, column in arguments.items()}
    names = labels(sites, (f"j{number}" for number in range(1, 1 + len(edges.places) - len(is_root))))
    metadata = Metadata(
        arc_data=Rows(layer.attributes, feature[arcs], shapes),
        node_data=attributes(sites, len(names)),
        graph_data={"crs": layer.crs},
        shapes=shapes,
        on_ground=True,
        leaves=np.flatnonzero(served > 1).tolist(),
        outlines=outlines(sites, layer.crs),
    )
    others = {"directed": values.ways is not None, "labels": names, "coordinates": edges.places}
    source = Source(ends[0], ends[1], arguments.pop("cost"), arguments | others, metadata)
    return Instance(source, dug=dug[arcs] if dug.any() else None, units={"length": METRE} | values.units)


def _arguments(
    values: LineValues, whole: Floats, feature: Positions, lengths: Floats, spur_cost: float
) -> dict[str, Floats]:
    """The numbers for each edge, from its feature, which is -1 for a spur. `whole` has each feature's length."""
    rates = np.ones(len(whole)) if values.cost_per_metre is None else values.cost_per_metre
    if values.cost is not None:
        rates = values.cost / np.where(whole > 0, whole, 1)
    arguments = {"cost": lengths * np.append(rates, spur_cost)[feature], "length": lengths}
    if values.capacity is not None:
        arguments["capacity"] = np.append(values.capacity, math.inf)[feature]
    if values.existing is not None:
        arguments["existing"] = np.append(values.existing, 0)[feature]
    if values.priority is not None:
        arguments["priority"] = np.append(values.priority, values.priority.max())[feature]
    return arguments


def _compare_lengths(layer: Layer, name: str, stated: Floats, drawn: Floats) -> None:
    """Warns if a column's lengths, in whatever unit, are out of proportion to the drawn ones, as in a sketch."""
    known = np.isfinite(stated) & (stated > 0) & (drawn > 0)
    if not known.any():
        return
    metres = stated * np.median(drawn[known] / stated[known])
    if (odd := known & (np.abs(metres - drawn) > np.maximum(_ODD_SHARE * drawn, _ODD_METRES))).any():
        layer.warn(
            f"{layer.features(odd)} has a {name!r} that is out of proportion to its drawn length, which is the one "
            f"that counts; --column cost={name} prices the lines by it"
        )


def _taken_apart(layer: Layer) -> tuple[Floats, Positions, Positions]:
    """The points of all single lines, none twice in a row; each one's line; and each line's feature."""
    shapely = require("shapely")
    parts, features = layer.shapes, np.arange(len(layer.frame))
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts, owners = shapely.get_parts(parts, return_index=True)
        features = features[owners]
    points, part = shapely.get_coordinates(parts, return_index=True)
    kept = np.r_[True, (part[1:] != part[:-1]) | (points[1:] != points[:-1]).any(axis=1)]
    long = np.bincount(part[kept], minlength=len(parts)) > 1
    kept &= long[part]
    if not long.any():
        raise layer.error("no line has a length")
    dots = np.bincount(features[part], minlength=len(layer.frame)) > 0
    dots[features[long]] = False
    if dots.any():
        layer.warn(f"{layer.features(dots)} is an invalid line of no length, and is left out")
    return points[kept], (np.cumsum(long) - 1)[part[kept]], features[long]


def _sags(layer: Layer, plane: Plane, points: Floats, flat: Floats, line: Positions) -> Floats:
    """For `Lines`. `flat` has the points in the plane."""
    steps, sags = np.diff(flat, axis=0), np.zeros(len(points))
    spans = np.hypot(*steps.T)
    long = np.flatnonzero((spans > _LONG_SEGMENT) & (line[1:] == line[:-1]))
    if len(long) and not layer.origin.overrides.version_2:
        middles = transformed((points[long] + points[long + 1]) / 2, layer.crs, plane.crs)
        left = cross(steps[long], middles - flat[long]) / spans[long]
        # A segment that seems to bend further goes round the world, and is meant to cross the antimeridian.
        sags[long] = np.where((np.abs(left) > 0.001) & (np.abs(left) < 0.1 * spans[long]), left, 0)
    return sags


def _report(streets: Streets, points: Floats, merged: Mask) -> None:
    """`merged` marks the features that may be a bridge or tunnel only in part."""
    layer, lines, pieces, cuts = streets.layer, streets.lines, streets.junctions.pieces, streets.junctions.cuts
    origin, snap = layer.origin, streets.snap
    total = noding.piece_lengths(lines, pieces).sum()
    origin.note(
        "joined", f"{counted(len(lines.first), 'line')} of {total:,.0f} m, in {counted(int(pieces.max()) + 1, 'piece')}"
    )
    origin.note("snapped", f"{counted(cuts.gaps.shape[1], 'gap')} of up to {snap:g} m", "--snap")
    if merged.any():
        layer.warn(
            f"{layer.features(merged)} was merged from several ways, so it may be a bridge or tunnel only in part; "
            "it takes spurs, but joins other lines only at its ends"
        )

    def advice(gap: float, point: int) -> str:
        x, y = points[point]
        return f"at {x:.10g}, {y:.10g}, and a snap of {math.ceil(100 * gap + 0.01) / 100:g} m would close it"

    if pieces.any():
        cause, gap = f"the lines fall into {pieces.max() + 1:,} pieces", noding.narrowest_gap(lines, pieces)
        layer.warn(cause + (f"; the narrowest gap to the largest is {advice(*gap)}" if gap else ""))
        leading = np.zeros(pieces.max() + 1, dtype=np.intp)
        leading[pieces] = lines.first
        lengths = noding.piece_lengths(lines, pieces)
        apart = np.flatnonzero(np.arange(len(lengths)) != lengths.argmax())
        origin.mark(points[leading[apart]].tolist(), (f"a piece of {each:,.0f} m, apart" for each in lengths[apart]))
    misses = streets.junctions.near_misses
    origin.mark(points[misses.points].tolist(), (f"a near miss of {gap:.2f} m" for gap in misses.metres))
    misses = misses.only(pieces[lines.line[misses.points]] == pieces[lines.line[misses.segments]])
    if len(misses.points):
        at = misses.metres.argmin()
        layer.warn(
            f"a line just misses another, and the way round is long, at {counted(len(misses.points), 'point')}; "
            f"the narrowest gap is {advice(misses.metres[at], misses.points[at])}"
        )


def _edges(streets: Streets, points: Floats, sites: int, cuts: Cuts, spurs: Spurs, feet: Positions) -> _Edges:
    """`points` are in the layer's projection. `feet` has each spur's cut."""
    segments, shares = cuts.segments, cuts.shares
    node, pairs, lengths = cuts.split(streets.lines)
    # Of a site's spurs to one node, the first stays.
    keys = spurs.owners * len(node) + node[feet]
    order = np.argsort(keys, kind="stable")
    kept = np.sort(order[np.diff(keys[order], prepend=-1) > 0])
    spurs, feet = spurs.only(kept), feet[kept]
    tips = transformed(spurs.tips, streets.plane.crs, streets.layer.crs)

    # Of the cuts that make a node, the first gives its place. That is a line's end if there is one.
    first = np.full(node.max() + 1, len(node))
    np.minimum.at(first, node, np.arange(len(node)))
    share = shares[first, None]
    places = np.r_[
        tips[:sites], (1 - share) * rows(points, segments[first]) + share * rows(points, segments[first] + 1)
    ]
    ends = np.hstack([sites + node[pairs], [sites + node[feet], spurs.owners]])

    start, stop = pairs[:, : pairs.shape[1] - cuts.gaps.shape[1]]
    inner = segments[start] + 1 + (shares[start] == 1)
    bends = np.zeros(ends.shape[1], dtype=np.intp)
    bends[: len(start)] = np.maximum(segments[stop] + (shares[stop] > 0) - inner, 0)
    starts, drawing = np.cumsum(bends + 2) - bends - 2, np.empty((bends.sum() + 2 * len(bends), 2))
    drawing[starts], drawing[starts + bends + 1] = rows(places, ends)
    drawing[starts[pairs.shape[1] :] + 1] = tips
    drawing[ranges(starts + 1, bends)] = points[ranges(inner, bends[: len(start)])]
    owners, drawn = (
        np.r_[streets.lines.line[segments[pairs[0]]], np.full(len(feet), -1)],
        np.arange(len(bends)) < len(start),
    )
    return _Edges(ends, np.r_[lengths, spurs.lengths], owners, drawn, places, Shapes(drawing, starts, bends + 2))
