"""Which lines each place is joined to: not to a bridge, and not to a stray fragment. What is doubtful is reported."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from orientree._base.checks import Floats, Mask
from orientree._base.sets import among, mask
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.projections import require, transformed
from orientree._networks import noding, spurs
from orientree._networks.noding import Junctions
from orientree._networks.plane import Plane
from orientree._networks.segments import Cuts, Lines
from orientree._networks.sites import Sites, by_layer
from orientree._networks.spurs import Spurs
from orientree._sources.rows import Positions

#: A longer spur gives a warning. One that is also longer than the network is wide, and ten times this, is an error.
_LONG_SPUR = 500.0
#: By default, a piece is a stray fragment if its length is under this share of the largest piece's.
_STRAY_SHARE = 0.2
#: A bridge that is nearer than a place's line by so many metres gives a warning.
_NEARER_BRIDGE = 5.0


@dataclass(frozen=True)
class Streets:
    """The lines, ready for places."""

    layer: Layer
    plane: Plane
    lines: Lines
    junctions: Junctions
    #: For each line, whether it may take a spur.
    ground: Mask
    snap: float
    #: The most metres of a stray fragment, if the user says.
    stray: float | None


def joined(streets: Streets, sites: Sequence[Sites], roots: Mask) -> tuple[Cuts, Spurs, Positions]:
    """The cuts with the spurs' feet, the spurs, and the cut of each. Spur `i` is site `i`'s first."""
    lines, ground, cuts = streets.lines, streets.ground, streets.junctions.cuts
    shapes = np.concatenate([np.zeros(0, dtype=object), *(streets.plane.shapes(each.layer) for each in sites)])
    if streets.layer.origin.overrides.version_2 or not len(shapes):
        found = spurs.nearest(lines, shapes, ground)
        cuts, feet = cuts.adding(found.segments, found.shares)
        return cuts, found, feet

    parts, owners = _parts(shapes, roots)
    # A root that is a line or an area meets the lines as another line would.
    least = streets.snap * (roots[owners] & (require("shapely").get_dimensions(parts) > 0))
    first = spurs.nearest(lines, parts, ground)
    _check_distances(streets, sites, first.only(slice(len(shapes))))
    more, shared = spurs.others(lines, parts, first, spurs.reaches(first, least), ground)
    moved, targets = _strays(streets, (first + more).renumbered(owners), roots)
    if len(lost := np.flatnonzero(moved[owners])):
        again = spurs.nearest(lines, parts[lost], ground & targets)
        near = again.lengths <= first.lengths[lost] + _LONG_SPUR
        lost, again = lost[near], again.only(near)
        order = np.arange(len(parts))
        order[lost] = len(parts) + np.arange(len(lost))
        extra, shared[lost] = spurs.others(
            lines, parts[lost], again, spurs.reaches(again, least[lost]), ground & targets
        )
        first = replace((first + again).only(order), owners=first.owners)
        more = more.only(~mask(len(parts), lost)[more.owners]) + extra.renumbered(lost)
    own, moved = first.only(slice(len(shapes))), mask(len(shapes), owners[lost])
    cause = "is nearest to a stray fragment of the lines, and is joined to the rest of them instead; see --stray"
    _warn(streets, sites, own, moved, cause, "joined past a stray fragment")
    _report(streets, sites, shapes, own, moved)
    _report_apart(streets, sites, own, (first + more).renumbered(owners), roots)

    found = first + more
    with_feet, _ = cuts.adding(found.segments, found.shares)
    found += spurs.at_cuts(lines, parts, spurs.reaches(first, least), found, with_feet)
    cuts, feet = cuts.adding(found.segments, found.shares)
    doubtful = np.r_[feet[: len(parts)][shared], feet[len(parts) :]]
    return spurs.on_coincident_lines(lines, cuts, doubtful), found.renumbered(owners), feet


def _parts(shapes: Any, roots: Mask) -> tuple[Any, Positions]:
    """Each part of a root gets spurs of its own. The first parts stand for their sites, and the others follow."""
    shapely, several = require("shapely"), np.flatnonzero(roots & (require("shapely").get_num_geometries(shapes) > 1))
    parts, owners = shapely.get_parts(shapes[several], return_index=True)
    parts, owners = parts[~shapely.is_empty(parts)], several[owners[~shapely.is_empty(parts)]]
    leading, shapes = np.diff(owners, prepend=-1) > 0, shapes.copy()
    shapes[owners[leading]] = parts[leading]
    return np.concatenate([shapes, parts[~leading]]), np.r_[np.arange(len(shapes)), owners[~leading]]


def _strays(streets: Streets, found: Spurs, roots: Mask) -> tuple[Mask, Mask]:
    """The sites whose spurs all lead to stray fragments, and the lines that they should join instead."""
    pieces = streets.junctions.pieces
    lengths, met = noding.piece_lengths(streets.lines, pieces), pieces[streets.lines.line[found.segments]]
    limit = _STRAY_SHARE * lengths.max() if streets.stray is None else streets.stray
    real = (lengths > limit) | (lengths == lengths.max())
    fed, served = (mask(len(lengths), met[chosen[found.owners]]) for chosen in (roots, ~roots))
    # A small piece with a root and customers is a network of its own, unless the other customers need that root.
    if (fed & real).any() or not (served & real).any():
        real = real | (fed & served)
    if (met == met[0]).all():
        real[met[0]] = True
    targets = (real & fed if (real & fed).any() else real & served if (real & served).any() else real)[pieces]
    moved = ~mask(len(roots), found.owners[real[met]])
    return moved & (targets & streets.ground).any(), targets


def _check_distances(streets: Streets, sites: Sequence[Sites], first: Spurs) -> None:
    limit = max(10 * _LONG_SPUR, float(np.hypot(*np.ptp(streets.lines.points, axis=0))))
    for layer, lost in by_layer(sites, first.lengths > limit):
        swapped = require("shapely").get_coordinates(layer.shapes[lost])[:1, ::-1]
        near = np.hypot(*transformed(swapped, layer.crs, streets.plane.crs)[0]) < limit
        cause = "its axes are swapped" if near else "is its place or its projection wrong?"
        distance = first.lengths[first.lengths > limit][: lost.sum()].min()
        raise layer.error(f"{layer.features(lost)} is {distance / 1000:,.0f} km from every line: {cause}")


def _report(streets: Streets, sites: Sequence[Sites], shapes: Any, first: Spurs, moved: Mask) -> None:
    lines, far = streets.lines, first.lengths > _LONG_SPUR
    longest = f"is far from every line, and gets a spur of up to {first.lengths.max():,.0f} m"
    _warn(streets, sites, first, far, longest, "far from every line")
    if not streets.ground.all() and len(distant := np.flatnonzero((first.lengths > _NEARER_BRIDGE) & ~moved)):
        saved = first.lengths[distant] - spurs.nearest(lines, shapes[distant], ~streets.ground).lengths
        bridge = "is nearer to a bridge or tunnel, which takes no spur; --column bridge= puts bridges on the ground"
        passed = mask(len(shapes), distant[saved > _NEARER_BRIDGE])
        _warn(streets, sites, first, passed, bridge, "nearer to a bridge or tunnel")


def _report_apart(streets: Streets, sites: Sequence[Sites], first: Spurs, found: Spurs, roots: Mask) -> None:
    """Warns of the sites on a piece that has no root, or on any but the largest while no root is known."""
    lines, pieces = streets.lines, streets.junctions.pieces
    met = pieces[lines.line[found.segments]]
    if roots.any():
        joined, rest = among(met, met[roots[found.owners]]), "every root"
    else:
        joined, rest = met == noding.piece_lengths(lines, pieces).argmax(), "the largest of the pieces"
    apart = ~mask(len(roots), found.owners[joined])
    _warn(streets, sites, first, apart, f"is nearest to lines apart from {rest}", "on a piece apart")


def _warn(streets: Streets, sites: Sequence[Sites], first: Spurs, marks: Mask, cause: str, what: str) -> None:
    """`cause` is for the warning, and `what` for the spots on the map."""
    for layer, own in by_layer(sites, marks):
        layer.warn(f"{layer.features(own)} {cause}")
    if marks.any():
        labels = [label for each in sites for label in each.labels]
        places: Floats = transformed(first.tips[marks], streets.plane.crs, streets.layer.crs)
        streets.layer.origin.mark(places.tolist(), (f"{labels[at]}: {what}" for at in np.flatnonzero(marks)))
