"""A result's arcs and nodes as columns, with the input's attributes. Layers, workbooks and maps are made from these."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from orientree._base.checks import Indices
from orientree._base.sets import among, without
from orientree._output import drawing
from orientree._problems.base import Problem
from orientree._result_data import ResultData
from orientree._sources.rows import Rows

Columns = dict[str, list[Any]]


def attributes(data: Sequence[Mapping[Any, Any]] | None, items: list[int]) -> Columns:
    if isinstance(data, Rows):
        found = data.columns(items)
    else:
        rows = [data[item] for item in items] if data else []
        found = {name: [row.get(name) for row in rows] for name in dict.fromkeys(name for row in rows for name in row)}
    return {str(name): cells for name, cells in found.items() if name != "geometry"}


def joined(own: Columns, theirs: Columns) -> Columns:
    """An attribute whose name is taken, in any case or by GeoPackage, gets "input_" before it."""
    columns, taken = dict(own), {"fid", "geom", "geometry", *map(str.lower, own)}
    for name, cells in theirs.items():
        if own.get(name) != cells:
            while name.lower() in taken:
                name = f"input_{name}"
            columns[name] = cells
            taken.add(name.lower())
    return columns


def arcs(result: ResultData) -> Columns:
    ends = {name: [edge[at] for edge in result.edges] for at, name in enumerate(("source", "target"))}
    return joined(ends | result._columns(), attributes(result.problem.graph._metadata.arc_data, result.arcs))


def node_values(problem: Problem, nodes: Indices) -> Columns:
    """What the problem and the input know of some nodes."""
    known = {"prize": drawing.prizes(problem), "demand": getattr(problem, "_demands", None)}
    own = {
        name: [value or None for value in values[nodes].tolist()]
        for name, values in known.items()
        if values is not None
    }
    theirs = attributes(problem.graph._metadata.node_data, nodes.tolist())
    # The problem has these numbers from the attributes of the same name.
    return {name: cells for name, cells in own.items() if name not in map(str.lower, theirs)} | theirs


def nodes(result: ResultData) -> tuple[Indices, Columns]:
    """The tree's nodes, and then the sites that it leaves out."""
    problem, graph = result.problem, result.problem.graph
    reached, wanted = graph._nodes(result.nodes, "nodes"), problem._sites()
    listed = np.concatenate([reached, without(wanted, reached)])
    roles = np.where(among(listed, wanted), next(iter(problem._marked()), "required"), "relay").tolist()
    roles[: len(result.roots)] = ["root"] * len(result.roots)
    own = {"node": graph._named(listed), "role": roles, "reached": (np.arange(len(listed)) < len(reached)).tolist()}
    return listed, joined(own, node_values(problem, listed))


def roots(result: ResultData) -> tuple[Indices, Columns]:
    """The roots, with what each serves as its demand. They can be the customers of the next tier."""
    listed = result.problem.graph._nodes(result.roots, "roots")
    return listed, {"node": result.roots, "demand": list(result.supplied or [])}
