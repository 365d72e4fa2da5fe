"""A network from a cost raster: a node for each cell with data, joined to its eight neighbours.

A place takes the cells that it holds as its own node, so the arcs that meet it are real steps over the ground.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from typing import Any

import numpy as np

from orientree._base import checks, optional
from orientree._base.checks import Floats, counted
from orientree._base.sets import among, ascending, mask
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.projections import DEGREES, require, transformed
from orientree._formats.maps.raster import Raster
from orientree._networks.instance import Instance
from orientree._networks.laid import Laid
from orientree._networks.plane import Plane, metres
from orientree._networks.sites import Sites, attributes, labels, marked, outlines
from orientree._roles.units import METRE
from orientree._sources.base import Metadata, Source
from orientree._sources.rows import Positions, Shapes, ranges

#: Beyond so many metres from the middle of a raster, its plane is too coarse, and steps are measured on the globe.
_FLAT = 1_000_000
#: An area does not hold a cell that it enters by less than this share of its side, as at a border that they share.
_BORDER = 1e-4


def network(
    raster: Raster,
    sites: Sequence[Sites],
    roots: Collection[Hashable],
    passable: Collection[Hashable],
    candidates: Collection[Hashable],
    laid: Sequence[Laid] = (),
) -> Instance:
    """A step costs its metres times the mean of its two cells.

    A `passable` site is one that a tree may want to pass without reaching it. It takes no cell, but has a free link to
    each. So has a site to the cells that another has taken; `roots` take theirs first. An area among the
    `candidates` for a root is passable too, and a leaf, as it is no way across unless it is chosen.
    """
    version_2, (rows, columns) = raster.origin.overrides.version_2, np.nonzero(np.isfinite(raster.costs))
    cell = np.full(raster.costs.shape, -1)
    cell[rows, columns] = np.arange(len(rows))
    centres = np.column_stack([columns + 0.5, rows + 0.5, np.ones(len(rows))]) @ raster.transform.T
    steps = _steps(cell, rows, columns, _wraps(raster) and not version_2)
    lengths = _lengths(raster, centres, steps)
    costs = lengths * raster.costs[rows, columns][steps].mean(axis=0)

    held = [cells for each in sites for cells in _cells(each.layer, raster, cell)]
    count, owner = len(held), np.full(len(rows), -1)
    unbuilt = marked(sites, candidates) & np.array([len(own) > 1 and not version_2 for own in held], dtype=bool)
    taking = np.flatnonzero(~marked(sites, passable) & ~unbuilt) if not version_2 else np.zeros(0, dtype=np.intp)
    for site in sorted(taking.tolist(), key=(~marked(sites, roots)).__getitem__):
        owner[held[site][owner[held[site]] < 0]] = site
    free = owner < 0
    node = np.where(free, count + np.cumsum(free) - 1, owner)
    # Each link is drawn as a point, at a cell that both its ends hold.
    links = [
        (site, each)
        for site, cells in enumerate(held)
        for each in {node[at]: at for at in cells[owner[cells] != site]}.values()
    ]
    linked, at = np.array(links, dtype=np.intp).reshape(-1, 2).T
    kept = node[steps[0]] != node[steps[1]]
    cells = np.hstack([steps[:, kept], [at, at]])
    tails, heads = np.r_[node[steps[0, kept]], linked], node[cells[1]]

    cell_names = list(map("r{}c{}".format, rows.tolist(), columns.tolist()))
    names = labels(sites, (cell_names[each] for each in np.flatnonzero(free).tolist()))
    middles = [own[np.square(centres[own] - centres[own].mean(axis=0)).sum(axis=1).argmin()] for own in held]
    options = {
        "length": np.r_[lengths[kept], np.zeros(len(at))],
        "directed": False,
        "labels": names,
        "coordinates": np.r_[centres[np.array(middles, dtype=np.intp)], centres[free]],
    }
    existing, dug = _laid_steps(laid, raster, cell, cells)
    options |= {"existing": existing} if existing.any() else {}
    patches = mask(len(names), np.flatnonzero([len(own) > 1 for own in held]))
    metadata = Metadata(
        node_data=attributes(sites, len(names)),
        graph_data={"crs": raster.crs},
        shapes=_shapes(centres, cells, patches[tails] | patches[heads]),
        on_ground=True,
        leaves=np.flatnonzero(unbuilt).tolist(),
        outlines=outlines(sites, raster.crs),
        surface=(raster.costs.astype(np.float32), raster.transform),
    )
    barriers = raster.costs.size - len(rows)
    raster.origin.note("joined", f"{counted(len(rows), 'cell')} with data, and {counted(barriers, 'barrier')}")
    raster.origin.note("joined", f"{counted(count, 'place')}, on {counted(sum(map(len, held)), 'cell')}")
    return Instance(
        Source(tails, heads, np.r_[costs[kept], np.zeros(len(at))], options, metadata),
        units={"length": METRE},
        dug=dug if dug.any() else None,
        aliases={cell_names[each]: names[owner[each]] for each in np.flatnonzero(~free).tolist()},
        links=Counter(names[each] for each in node[at[~marked(sites, roots)[linked]]].tolist()),
    )


def _laid_steps(laid: Sequence[Laid], raster: Raster, cell: Positions, steps: Positions) -> tuple[Floats, checks.Mask]:
    """The flow that each step can carry already, and whether it is dug. A line holds the steps between its cells."""
    existing, dug = np.zeros(steps.shape[1]), np.zeros(steps.shape[1], dtype=bool)
    if not laid:
        return existing, dug
    order = np.argsort(steps[0], kind="stable")
    firsts = steps[0, order]
    for each in laid:
        for at, held in enumerate(_cells(each.layer, raster, cell)):
            low, high = np.searchsorted(firsts, [held, held + 1])
            own = order[ranges(low, high - low)]
            own = own[among(steps[1, own], held)]
            if each.flows is None:
                dug[own] = True
            else:
                existing[own] = np.maximum(existing[own], each.flows[at])
    return existing, dug


def _wraps(raster: Raster) -> bool:
    """Whether it goes all round the world, so that its last column lies beside its first."""
    width = abs(raster.transform[0, 0])
    return bool(raster.crs.is_geographic and abs(width * raster.costs.shape[1] - 360) < width / 2 < 60)


def _steps(cell: Positions, rows: Positions, columns: Positions, wraps: bool) -> Positions:
    """Two rows of cells, for the pairs of neighbours."""
    # The border of barriers gives every cell eight neighbours.
    padded, steps = np.pad(cell, 1, constant_values=-1), []
    if wraps:
        padded[1:-1, 0], padded[1:-1, -1] = cell[:, -1], cell[:, 0]
    for down, across in (0, 1), (1, 0), (1, 1), (1, -1):
        other = padded[rows + 1 + down, columns + 1 + across]
        # No step slips between two barriers that touch at a corner.
        passable = (padded[rows + 1 + down, columns + 1] >= 0) | (padded[rows + 1, columns + 1 + across] >= 0)
        steps.append(np.array([np.arange(len(rows)), other])[:, (other >= 0) & passable])
    return np.hstack(steps)


def _lengths(raster: Raster, centres: Floats, steps: Positions) -> Floats:
    flat = transformed(centres, raster.crs, Plane(centres, raster.crs, raster.origin.name).crs)
    if np.abs(flat).max() < _FLAT or raster.origin.overrides.version_2:
        return metres(*flat[steps])
    starts, ends = transformed(centres, raster.crs, DEGREES)[steps]
    if not (np.isfinite(starts).all() and np.isfinite(ends).all()):
        raise raster.origin.error(None, "a cell with data lies outside its projection")
    return np.asarray(require("pyproj").Geod(ellps="WGS84").inv(*starts.T, *ends.T)[2], dtype=np.float64)


def _shapes(centres: Floats, cells: Positions, drawn: checks.Mask) -> Shapes | None:
    """An arc that meets a patch runs between its two cells, and not to the patch's middle."""
    if not drawn.any():
        return None
    counts = 2 * drawn.astype(np.int8)
    return Shapes(centres[cells[:, drawn].T.ravel()], np.cumsum(counts, dtype=np.int32) - counts, counts)  # type: ignore[arg-type]


def _cells(layer: Layer, raster: Raster, cell: Positions) -> list[Positions]:
    """For each site, the cells with data that it touches."""
    shapely, version_2 = require("shapely"), raster.origin.overrides.version_2

    def in_cells(points: Floats) -> Floats:
        offsets = transformed(points, layer.crs, raster.crs) - raster.corner
        return np.asarray(offsets @ np.linalg.inv(raster.transform[:, :2]).T, dtype=np.float64)

    shapes = layer.shapes
    if layer.crs != raster.crs and not version_2:
        # A long side is bent in another projection.
        shapes = shapely.segmentize(shapes, np.where(shapely.length(shapes) > 0, shapely.length(shapes) / 64, 1))
    # A raster's longitudes may run from 0 to 360, and a layer's from -180 to 180.
    turn = 360 / abs(raster.transform[0, 0]) if raster.crs.is_geographic and not version_2 else 0
    found = []
    for at, shape in enumerate(shapely.transform(shapes, in_cells)):
        copies = [shapely.transform(shape, lambda points, x=x: points + np.array([x, 0])) for x in {-turn, turn} - {0}]
        touched = np.concatenate([(_centred if version_2 else _touched)(each, cell) for each in [shape, *copies]])
        if not len(touched):
            cause = f"feature {at + 1} lies outside {raster.origin.name}; are its axes or its projection wrong?"
            raise layer.error(cause)
        found.append(ascending(touched[touched >= 0]))
    if barred := [at + 1 for at, held in enumerate(found) if not len(held)]:
        cause = f"lies on a cell of {raster.origin.name} with no data, a barrier"
        raise layer.error(f"feature {checks.listing(barred)} {cause}")
    return found


def _window(shape: Any, cell: Positions) -> tuple[int, int, Positions]:
    """The left and the top of the cells around a shape, and those cells."""
    (left, top), (right, bottom) = np.clip(np.nan_to_num(shape.bounds).reshape(2, 2), -1, cell.shape[::-1]) // 1
    left, top = max(int(left), 0), max(int(top), 0)
    return left, top, cell[top : int(bottom) + 1, left : int(right) + 1]


def _touched(shape: Any, cell: Positions) -> Positions:
    """The cells that a shape enters, with -1 for each barrier. Its coordinates count cells."""
    rasterio, features = (
        optional.require(name, "reading a raster", "raster") for name in ("rasterio", "rasterio.features")
    )
    shapely, (left, top, window) = require("shapely"), _window(shape, cell)
    if not window.size or shape.geom_type == "Point":
        return window.ravel()
    parts = shapely.get_parts(shape)
    shrunk = shapely.buffer(parts, -_BORDER, join_style="mitre")
    drawn = [each for each in np.where(shapely.is_empty(shrunk), parts, shrunk) if not each.is_empty]
    marks = features.rasterize(drawn, window.shape, transform=rasterio.Affine.translation(left, top), all_touched=True)
    return np.asarray(window[marks > 0])


def _centred(shape: Any, cell: Positions) -> Positions:
    """The rule of format version 2: the cells whose centres a shape covers, or else the one that it lies in."""
    shapely, (left, top, window) = require("shapely"), _window(shape, cell)
    rows, columns = np.indices(window.shape)
    held: Positions = window[shapely.intersects_xy(shape, left + columns + 0.5, top + rows + 0.5)]
    return held if (held >= 0).any() else _window(shapely.point_on_surface(shape), cell)[2].ravel()
