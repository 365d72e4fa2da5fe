"""A network from lines, cut where they meet, with a spur to each site."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from orientree import _checks
from orientree._checks import Floats
from orientree._maps import columns, noding
from orientree._maps.layers import Layer, require
from orientree._maps.noding import TOUCH, Junctions, Lines
from orientree._maps.plane import Plane, metres, transformed
from orientree._maps.sites import Sites, attributes, labels
from orientree._sources.base import Metadata, Source
from orientree._sources.rows import Positions, Rows, Shapes, ranges

SNAP = 0.5
#: A longer spur gives a warning. One that is also longer than the network is wide, and ten times this, is an error.
_LONG_SPUR = 500.0


@dataclass(frozen=True)
class Options:
    """As `Graph.from_lines` describes them."""

    cost: Any = None
    cost_per_metre: Any = None
    spur_cost: Any = 1.0
    snap: Any = SNAP
    oneway: Any = None
    capacity: Any = None
    priority: Any = None


@dataclass(frozen=True)
class _Edges:
    """The pieces of the lines, then the gaps that are closed, and then the spurs."""

    ends: Positions
    lengths: Floats
    #: Each one's line, or -1 for a spur, and whether it is a part of that line.
    line: Positions
    drawn: _checks.Mask
    places: Floats
    shapes: Shapes


def network(layer: Layer, sites: Sequence[Sites], options: Options) -> Source:
    snap, spur_cost = _checks.number(options.snap, "snap"), _checks.number(options.spur_cost, "spur_cost")
    if options.cost is not None and options.cost_per_metre is not None:
        raise ValueError("give the lines a cost or a cost_per_metre, not both")
    points, line, features = _taken_apart(layer)
    plane = Plane(points, layer.crs, layer.name)
    lines = Lines(transformed(points, layer.crs, plane.crs), line, columns.levels(layer)[features])
    junctions = noding.junctions(lines, snap)
    _name_pieces(layer, lines, junctions, points)
    spurs = [_spurs(each.layer, plane, lines) for each in sites] or [(line[:0], points[:0])]
    for places, (feet, _) in zip(sites, spurs, strict=False):
        if (apart := junctions.pieces[line[feet]] != np.bincount(junctions.pieces).argmax()).any():
            places.layer.warn(
                f"{places.layer.features(apart)} is nearest to lines apart from the largest of the pieces"
            )
    segments, tips = np.concatenate([spur[0] for spur in spurs]), np.concatenate([spur[1] for spur in spurs])
    edges = _cut(lines, points, junctions, (segments, tips, transformed(tips, plane.crs, layer.crs)))
    rows = np.where(edges.line >= 0, features[edges.line], -1)

    def each(values: Any, on_spurs: Any) -> Any:
        return np.concatenate([values, [on_spurs]])[rows]

    rates = np.ones(len(layer.frame))
    if options.cost_per_metre is not None:
        rates = columns.numbers(layer, options.cost_per_metre, "cost per metre")
    elif options.cost is not None:
        whole = np.bincount(features, lines.along[lines.last] - lines.along[lines.first], len(layer.frame))
        rates = columns.numbers(layer, options.cost, "cost") / np.where(whole > 0, whole, 1)
    values = {"cost": edges.lengths * each(rates, spur_cost), "length": edges.lengths}
    if options.capacity is not None:
        values["capacity"] = each(columns.numbers(layer, options.capacity, "capacity", math.inf), math.inf)
    if options.priority is not None:
        priorities = columns.numbers(layer, options.priority, "priority")
        values["priority"] = each(priorities, priorities.max())
    arcs, ends = np.arange(len(rows)), edges.ends
    if options.oneway is not None:
        forth, back = (each(columns.ways(layer, options.oneway), (True, True)) | ~edges.drawn[:, None]).T
        arcs, ends = np.r_[arcs[forth], arcs[back]], np.hstack([ends[:, forth], ends[::-1, back]])
    shapes = Shapes(edges.shapes.points, edges.shapes.starts[arcs], edges.shapes.counts[arcs])
    arguments = {name: column[arcs] for name, column in values.items()}
    names = labels(sites, (f"j{number}" for number in range(1, 1 + len(edges.places) - len(tips))))
    metadata = Metadata(
        arc_data=Rows(require("pandas").DataFrame(layer.attributes), rows[arcs], shapes),
        node_data=attributes(sites, len(names)),
        graph_data={"crs": layer.crs},
        shapes=shapes,
        on_ground=True,
    )
    others = {"directed": options.oneway is not None, "labels": names, "coordinates": edges.places}
    return Source(ends[0], ends[1], arguments.pop("cost"), arguments | others, metadata)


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


def _name_pieces(layer: Layer, lines: Lines, junctions: Junctions, points: Floats) -> None:
    if not junctions.pieces.any():
        return
    cause = f"the lines fall into {junctions.pieces.max() + 1:,} pieces"
    if gap := noding.narrowest_gap(lines, junctions.pieces):
        (x, y), enough = points[gap[1]], math.ceil(100 * gap[0] + 0.01) / 100
        cause += (
            f"; the narrowest gap to the largest is at {x:.10g}, {y:.10g}, and a snap of {enough:g} m would close it"
        )
    layer.warn(cause)


def _spurs(layer: Layer, plane: Plane, lines: Lines) -> tuple[Positions, Floats]:
    """For each site, the nearest segment that is on the ground, and the site's nearest point to that."""
    shapely, shapes = require("shapely"), plane.shapes(layer)
    ground = (lines.levels == 0) | (lines.levels != 0).all()
    segments = lines.nearest(shapes, ground)
    nearest = lines.shapes[np.searchsorted(lines.segments, segments)]
    tips = shapely.get_coordinates(shapely.shortest_line(shapes, nearest))[::2]
    lengths = lines.feet(tips, segments)[1]
    limit = max(10 * _LONG_SPUR, float(np.hypot(*np.ptp(lines.points, axis=0))))
    if (lost := lengths > limit).any():
        swapped = transformed(shapely.get_coordinates(layer.shapes[lost])[:1, ::-1], layer.crs, plane.crs)
        cause = "its axes are swapped" if np.hypot(*swapped[0]) < limit else "is its place or its projection wrong?"
        raise layer.error(f"{layer.features(lost)} is {lengths[lost].min() / 1000:,.0f} km from every line: {cause}")
    if (far := lengths > _LONG_SPUR).any():
        layer.warn(f"{layer.features(far)} is far from every line, and gets a spur of up to {lengths.max():,.0f} m")
    return segments, tips


def _cut(lines: Lines, points: Floats, junctions: Junctions, spurs: tuple[Positions, Floats, Floats]) -> _Edges:
    """`points` are in the layer's projection. A spur has a segment, and its tip in the plane and in that projection."""
    shares, spur_lengths = lines.feet(spurs[1], spurs[0])
    sites, feet = np.arange(len(shares)), len(junctions.shares) + np.arange(len(shares))
    segments, shares = np.r_[junctions.segments, spurs[0]], np.r_[junctions.shares, shares]
    position, line = lines.position(segments, shares), lines.line[segments]
    order = np.argsort(position, kind="stable")
    pairs = np.array([order[:-1], order[1:]])[:, np.diff(line[order]) == 0]
    same = position[pairs[1]] - position[pairs[0]] <= TOUCH
    node = len(sites) + noding.components(len(order), *np.hstack([junctions.links, pairs[:, same]]))

    def at(coordinates: Floats, cuts: Positions) -> Floats:
        share = shares[cuts, None]
        return np.asarray((1 - share) * coordinates[segments[cuts]] + share * coordinates[segments[cuts] + 1])

    # Of the cuts that make a node, the first gives its place. That is a line's end if there is one.
    first = np.full(node.max() + 1, len(node))
    np.minimum.at(first, node, np.arange(len(node)))
    places = np.r_[spurs[2], at(points, first[len(sites) :])]
    (start, stop), gaps = pairs[:, ~same & (node[pairs[0]] != node[pairs[1]])], junctions.gaps
    ends = np.hstack([[node[start], node[stop]], node[gaps], [node[feet], sites]])
    closed = metres(at(lines.points, gaps[0]), at(lines.points, gaps[1]))
    lengths = np.r_[position[stop] - position[start], closed, spur_lengths]

    inner = segments[start] + 1 + (shares[start] == 1)
    bends = np.zeros(len(lengths), dtype=np.intp)
    bends[: len(start)] = np.maximum(segments[stop] + (shares[stop] > 0) - inner, 0)
    starts, drawing = np.cumsum(bends + 2) - bends - 2, np.empty((bends.sum() + 2 * len(bends), 2))
    drawing[starts], drawing[starts + bends + 1] = places[ends]
    drawing[ranges(starts + 1, bends)] = points[ranges(inner, bends[: len(start)])]
    owners, drawn = np.r_[line[start], line[gaps[0]], np.full(len(sites), -1)], np.arange(len(bends)) < len(start)
    return _Edges(ends, lengths, owners, drawn, places, Shapes(drawing, starts, bends + 2))
