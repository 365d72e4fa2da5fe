"""A network from places alone, as a wind farm is given: on open ground, or by straight edges, which need only numpy."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orientree._base import checks
from orientree._base.checks import Floats, Mask
from orientree._base.sets import among, ascending, mask
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.projections import DEGREES, EARTH, in_space, projection, require, transformed
from orientree._formats.origin import Origin
from orientree._networks import candidates
from orientree._networks.candidates import ALL_JOINED
from orientree._networks.segments import TOUCH
from orientree._networks.sites import Sites, attributes, labels, outlines
from orientree._networks.visibility import Site
from orientree._sources.base import Metadata, Source
from orientree._sources.rows import Positions, Shapes

#: Of too many places to join all by straight edges, each is joined to so many of its nearest, and to the roots.
NEAREST = 20
#: Finding those takes time with the square of the places.
MOST_PLACES = 30_000
#: A root that is so many widths of the other places away from them is probably misplaced.
_FAR = 30
#: Without a projection, a place may lie outside the site by this share of the network's width.
_TOUCH = 1e-7


@dataclass(frozen=True)
class Ground:
    """Where cables may run. The areas are shapes in the places' coordinates."""

    within: Any = None
    avoid: Any = None
    max_span: float = math.inf


def area(layers: Sequence[Layer], crs: Any) -> Any:
    """All the areas of some layers as one shape, or None if there is no layer. A closed line is an area too.

    A layer without a projection is in the places' own coordinates.
    """
    shapely, found = require("shapely"), []
    for layer in layers:
        if layer.crs is not None and crs is None:
            raise layer.error("it has a projection, but the places have none; name theirs with crs")
        frame = layer.frame if layer.crs is None else layer.frame.to_crs(crs)
        shapes = shapely.force_2d(np.asarray(frame.geometry.array, dtype=object))
        parts, owners = shapely.get_parts(shapes, return_index=True)
        lines = shapely.get_dimensions(parts) == 1
        parts[lines] = shapely.build_area(parts[lines])
        parts = shapely.make_valid(parts)
        if (flat := mask(len(shapes), owners[shapely.area(parts) == 0])).any():
            raise layer.error(f"{layer.features(flat)} is no area; give a line or a point a width by buffering it")
        if len(inner := shapely.STRtree(parts[lines]).query(parts[lines], "contains_properly")[1]):
            ringed = layer.features(mask(len(shapes), owners[lines][inner]))
            layer.warn(f"{ringed} lies inside another closed line, and makes no hole in it; only an area has holes")
        found += list(parts)
    return shapely.union_all(found) if found else None


def of_layers(sites: Sequence[Sites], hubs: set[Hashable], ground: Ground) -> Source:
    """The network on open ground between some layers' places, in the first one's projection."""
    shapely, first, places = require("shapely"), sites[0].layer, []
    for layer in (each.layer for each in sites):
        if (lines := shapely.get_dimensions(layer.shapes) == 1).any():
            raise layer.error(f"{layer.features(lines)} is a line, but on open ground each place is a point or an area")
        if (
            several := (shapely.get_dimensions(layer.shapes) == 0) & (shapely.get_num_coordinates(layer.shapes) > 1)
        ).any():
            raise layer.error(
                f"{layer.features(several)} has several points; on open ground, give each its own feature"
            )
        places.append(
            transformed(shapely.get_coordinates(shapely.point_on_surface(layer.shapes)), layer.crs, first.crs)
        )
    names = labels(sites, [])
    metadata = Metadata(node_data=attributes(sites, len(names)), outlines=outlines(sites, first.crs), on_ground=True)
    metadata = replace(metadata, graph_data={"crs": first.crs})
    bare = Source([], [], [], {"labels": names, "directed": False, "coordinates": np.concatenate(places)}, metadata)
    return on_open_ground(first.origin, bare, [at for at, name in enumerate(names) if name in hubs], ground)


def on_open_ground(origin: Origin, bare: Source, hubs: list[int], ground: Ground) -> Source:
    """Adds the candidate edges to places with coordinates. `hubs` has the roots, or the candidates for one."""
    shapely, places, crs = require("shapely"), _placed(origin, bare), bare.metadata.graph_data.get("crs")
    middle, scale = np.median(places, axis=0), np.ones(2)
    if crs is not None and projection(crs).is_geographic:
        # Only stretched, a line that is straight here is straight on the user's map too.
        if (np.abs(places) > (360, 90)).any():
            raise origin.error(None, "a longitude or latitude is out of range; are they swapped, or not in degrees?")
        scale = math.radians(EARTH) * np.array([math.cos(math.radians(middle[1])), 1])
    points, site, parts = (places - middle) * scale, None, np.zeros(len(places), dtype=np.intp)
    _check_distant_roots(origin, bare, points, hubs)
    if ground.within is not None or ground.avoid is not None:
        within, avoid = (
            shapely.transform(each, lambda xy: (xy - middle) * scale) for each in (ground.within, ground.avoid)
        )
        width = float(np.ptp(points, axis=0).max()) or 1.0
        if avoid is not None and shapely.distance(shapely.envelope(shapely.multipoints(points)), avoid) > 2 * width:
            origin.warn(None, "every obstacle lies far from the places; is its projection wrong?")
        if within is None:
            within = shapely.buffer(
                shapely.envelope(shapely.GeometryCollection([shapely.multipoints(points), avoid])), width
            )
        tolerance = _TOUCH * width if crs is None else TOUCH
        site = Site(within if avoid is None else within - _thickened(avoid, tolerance), tolerance)
        parts = site.parts(points)
        covered = np.zeros(len(points), dtype=bool) if avoid is None else shapely.intersects_xy(avoid, *points.T)
        _refuse_cut_off(origin, bare.options["labels"], parts, covered, hubs)
    arcs = candidates.between(points, np.array(hubs, dtype=np.intp), site, parts)
    shapes = _shapes(places, arcs, {arc: way / scale + middle for arc, way in arcs.bends.items()})
    lengths = _lengths(shapes, crs)
    kept = lengths <= ground.max_span
    counts = f"{checks.counted(len(places), 'place')}, by {checks.counted(int(kept.sum()), 'candidate edge')}"
    origin.note("joined", f"{counts}; the bound is for those")
    rings = [
        list(map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(each))))
        for each in (ground.within, ground.avoid)
    ]
    drawn = Shapes(shapes.points, shapes.starts[kept], shapes.counts[kept]) if arcs.bends else None
    metadata = replace(bare.metadata, shapes=drawn, site=(rings[0], rings[1]))
    return Source(arcs.tails[kept], arcs.heads[kept], lengths[kept], bare.options | {"length": lengths[kept]}, metadata)


def _thickened(obstacles: Any, tolerance: float) -> Any:
    """A way may cut an edge by the tolerance, and so would pass through a fence that was not made thicker than that."""
    shapely = require("shapely")
    parts = shapely.get_parts(obstacles)
    thin = parts[shapely.is_empty(shapely.buffer(parts, -2 * tolerance))]
    return (
        shapely.union_all([obstacles, *shapely.buffer(thin, 2 * tolerance, join_style="mitre")])
        if len(thin)
        else obstacles
    )


def _placed(origin: Origin, bare: Source) -> Floats:
    places: Floats = bare.options["coordinates"]
    if len(unplaced := np.flatnonzero(~np.isfinite(places).all(axis=1))):
        names = checks.listing(bare.options["labels"][at] for at in unplaced)
        raise origin.error(None, f"node {names} has no coordinates, so no edge can reach it")
    return places


def _check_distant_roots(origin: Origin, bare: Source, points: Floats, hubs: list[int]) -> None:
    others = np.delete(points, hubs, axis=0)
    if len(others) > 2 and (width := np.ptp(others, axis=0).max()):
        gaps = np.linalg.norm(points[hubs] - others.mean(axis=0), axis=1)
        if far := [bare.options["labels"][hub] for hub, gap in zip(hubs, gaps, strict=True) if gap > _FAR * width]:
            cause = f"root {checks.listing(far)} is over {_FAR} times as far from the places as those are wide"
            origin.warn(None, f"{cause}; are its axes swapped, or is its projection another?")


def _refuse_cut_off(
    origin: Origin, names: Sequence[Hashable], parts: Positions, covered: Mask, hubs: list[int]
) -> None:
    for where, marks in ("outside the site", ~covered), ("in an obstacle", covered):
        if lost := [names[at] for at in np.flatnonzero(marks & (parts < 0)).tolist()]:
            raise origin.error(None, f"place {checks.listing(lost, 20)} lies {where}")
    if len(apart := np.flatnonzero(~among(parts, parts[hubs] if hubs else np.array([np.bincount(parts).argmax()])))):
        walled = checks.listing([names[at] for at in apart.tolist()], 20)
        raise origin.error(
            None, f"place {walled} is walled in: no way in the site leads to {'a root' if hubs else 'the others'}"
        )


def _shapes(places: Floats, arcs: candidates.Arcs, bends: dict[int, Floats]) -> Shapes:
    counts = np.full(len(arcs.tails), 2)
    counts[list(bends)] += np.array([len(way) for way in bends.values()], dtype=np.intp)
    starts, points = np.cumsum(counts) - counts, np.zeros((counts.sum(), 2))
    points[starts], points[starts + counts - 1] = places[arcs.tails], places[arcs.heads]
    for arc, way in bends.items():
        points[starts[arc] + 1 :][: len(way)] = way
    return Shapes(points, starts, counts)


def _lengths(shapes: Shapes, crs: Any) -> Floats:
    """In metres on the ground if there is a projection, and else in the coordinates' unit."""
    if not len(shapes.starts):
        return np.zeros(0)
    if crs is None:
        steps = np.append(np.hypot(*np.diff(shapes.points, axis=0).T), 0)
    else:
        degrees = transformed(shapes.points, crs, DEGREES)
        steps = np.append(require("pyproj").Geod(ellps="WGS84").line_lengths(*degrees.T), 0)
    steps[shapes.starts + shapes.counts - 1] = 0
    return np.add.reduceat(steps, shapes.starts)


def joined(origin: Origin, bare: Source, hubs: list[int], degrees: bool) -> Source:
    """Adds straight edges to places with coordinates. Each costs its length."""
    places = _placed(origin, bare)
    places = in_space(places) if degrees else places
    _check_distant_roots(origin, bare, places, hubs)
    if len(places) <= ALL_JOINED:
        tails, heads = np.triu_indices(len(places), 1)
    else:
        tails, heads = _near_pairs(places, np.array(hubs[:NEAREST], dtype=np.intp))
        cause = f"each place is joined to its {NEAREST} nearest and to the roots, and the bound is for those edges"
        origin.warn(None, cause)
    lengths = np.linalg.norm(places[tails] - places[heads], axis=1)
    origin.note("joined", f"{checks.counted(len(places), 'place')}, by {checks.counted(len(tails), 'straight edge')}")
    return Source(tails, heads, lengths, bare.options | {"length": lengths}, bare.metadata)


def _near_pairs(places: Floats, hubs: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each place with its nearest and with the hubs, and a minimum spanning tree (Prim), which joins far clusters."""
    count, pairs = len(places), []
    gaps, nearest, node = np.full(count, np.inf), np.zeros(count, dtype=np.intp), 0
    outside = np.ones(count, dtype=bool)
    for _ in range(count):
        outside[node], gaps[node] = False, np.inf
        distances = np.square(places - places[node]).sum(axis=1)
        others = np.concatenate([np.argpartition(distances, NEAREST)[: NEAREST + 1], hubs, nearest[node : node + 1]])
        pairs.append((np.minimum(others, node) * count + np.maximum(others, node))[others != node])
        closer = outside & (distances < gaps)
        gaps[closer], nearest[closer] = distances[closer], node
        node = int(np.argmin(gaps))
    tails, heads = np.divmod(ascending(*pairs), count)
    return tails, heads
