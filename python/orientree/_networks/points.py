"""A network from places alone, as a wind farm is given. Its candidate edges are straight lines."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from orientree._base import checks
from orientree._base.checks import Floats
from orientree._base.sets import ascending
from orientree._formats.maps.projections import in_space
from orientree._formats.origin import Origin
from orientree._sources.base import Source

#: Up to so many places are all joined. Of more, each is joined to so many of its nearest, and to the roots.
ALL_JOINED, NEAREST = 300, 20
#: Finding those takes time with the square of the places.
MOST_PLACES = 30_000


def joined(origin: Origin, bare: Source, hubs: list[int], degrees: bool) -> Source:
    """Adds edges to places with coordinates. Each costs its length. `hubs` has the roots, or the candidates for one."""
    places, labels = bare.options["coordinates"], bare.options["labels"]
    if len(unplaced := np.flatnonzero(np.isnan(places).any(axis=1))):
        names = checks.listing(labels[at] for at in unplaced)
        raise origin.error(None, f"node {names} has no coordinates, so no edge can reach it")
    if len(places) > MOST_PLACES:
        raise origin.error(None, f"there are {len(places):,} places, and over {MOST_PLACES:,} need an edge list")
    places = in_space(places) if degrees else places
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
