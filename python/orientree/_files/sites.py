"""A table of places with no network, as a wind farm is given. Its candidate edges are straight lines."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from orientree import _checks, _geometry
from orientree._checks import Floats
from orientree._files import records, roles
from orientree._files.instance import Instance
from orientree._files.nodes import NodeTable
from orientree._files.roles import heading
from orientree._files.text import Text
from orientree._graph import Graph
from orientree._sets import ascending

#: Up to so many places are all joined. Of more, each is joined to so many of its nearest, and to the roots.
ALL_JOINED, NEAREST = 300, 20
#: Finding those takes time with the square of the places.
MOST_PLACES = 30_000


def recognises(text: Text, named: Mapping[str, str]) -> bool:
    places = records.has_header(text, roles.NODES, named, ("x", "y"))
    return places and not records.has_header(text, roles.EDGES, named, ("source", "target"))


def read(text: Text, named: Mapping[str, str], decimal: str | None, weighted: bool) -> tuple[Instance, NodeTable]:
    """The places, with no edge yet. Without names they are numbered from 1."""
    nodes = NodeTable(records.parse(text, roles.NODES, named, decimal, ("x", "y")), named, weighted=weighted)
    table = nodes.table
    table.drop_units_and_totals()
    if "node" not in table.roles:
        table.roles["node"] = len(table.header)
        table.header.append("node")
        table.rows = [[*row, str(number)] for number, row in enumerate(table.rows, 1)]
    labels = list(dict.fromkeys(table.labels("node")))
    if len(labels) > MOST_PLACES:
        raise table.error(f"there are {len(labels):,} places, and over {MOST_PLACES:,} need an edge list")
    return Instance(Graph([], [], [], labels=labels, directed=False), everywhere=[*labels]), nodes


def join(instance: Instance, nodes: NodeTable) -> None:
    """Adds the edges, once the roots are known. Each costs its length."""
    graph, table = instance.graph, nodes.table
    assert graph.coordinates is not None
    if len(unplaced := np.flatnonzero(np.isnan(graph.coordinates).any(axis=1))):
        raise table.error(f"node {_checks.listing(graph._named(unplaced))} has no coordinates, so no edge can reach it")
    places, count = graph.coordinates, graph.num_nodes
    if heading(table.name("x")) in roles.LONGITUDES:
        if (np.abs(places) > (360, 90)).any():
            raise table.error("a longitude or latitude is out of range; are they swapped, or not in degrees?")
        places = _geometry.in_space(places)
    elif _geometry.is_geographic(graph):
        table.warn("the coordinates are taken for a plane; if they are degrees, head them lon and lat")
    if count <= ALL_JOINED:
        tails, heads = np.triu_indices(count, 1)
    else:
        hubs = instance.roots or (instance.choice and instance.choice.among) or []
        tails, heads = _near_pairs(places, graph._nodes(hubs[:NEAREST], "root"))
        table.warn(f"each place is joined to its {NEAREST} nearest and to the roots, and the bound is for those edges")
    lengths = np.linalg.norm(places[tails] - places[heads], axis=1)
    instance.graph = Graph(
        tails, heads, lengths, length=lengths, labels=graph.labels, coordinates=graph.coordinates, directed=False
    )


def _near_pairs(places: Floats, hubs: _checks.Indices) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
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
