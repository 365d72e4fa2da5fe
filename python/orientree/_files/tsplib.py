"""TSPLIB files with an explicit matrix, or with points in the plane."""

from __future__ import annotations

import math
import re

import numpy as np

from orientree._checks import MAX_ARCS, Floats
from orientree._files.instance import Instance
from orientree._files.text import Text
from orientree._graph import Graph

#: For each layout of a symmetric matrix: the triangle that it fills row by row, and whether that has the diagonal.
_TRIANGLES = {
    f"{side}_{diagonal}{way}": ((side == "UPPER") == (way == "ROW"), bool(diagonal))
    for side in ("UPPER", "LOWER")
    for diagonal in ("", "DIAG_")
    for way in ("ROW", "COL")
}

Fields = list[tuple[int, str]]


def recognises(text: Text) -> bool:
    return all(
        re.search(rf"^\s*{key}\s*:", text.content[:5000], re.I | re.M) for key in ("DIMENSION", "EDGE_WEIGHT_TYPE")
    )


def read(text: Text) -> Instance:
    facts: dict[str, tuple[int | None, str]] = {}
    sections: dict[str, Fields] = {}
    current = None
    for line, content in text.lines():
        key, colon, value = (part.strip() for part in content.upper().partition(":"))
        if key.endswith("_SECTION"):
            current = sections.setdefault(key, [])
        elif colon or key == "EOF":
            facts[key], current = (line, value), None
        elif current is None:
            raise text.error(line, f"{content[:30]!r} stands outside any section")
        else:
            current += [(line, field) for field in content.split()]
    (at, size), (kind_at, kind) = (facts.get(key, (None, "")) for key in ("DIMENSION", "EDGE_WEIGHT_TYPE"))
    count = text.whole(at, size, "DIMENSION", 1, math.isqrt(MAX_ARCS))
    points = sections.get("NODE_COORD_SECTION") or sections.get("DISPLAY_DATA_SECTION")
    places = _numbers(text, points, 3 * count, "coordinate").reshape(count, 3)[:, 1:] if points else None
    if kind == "EXPLICIT":
        layout = facts.get("EDGE_WEIGHT_FORMAT", (None, "FULL_MATRIX"))
        matrix = _matrix(text, sections.get("EDGE_WEIGHT_SECTION", []), count, *layout)
    elif kind in ("EUC_2D", "CEIL_2D") and places is not None:
        distances = np.hypot(*(np.subtract.outer(axis, axis) for axis in places.T))
        matrix = np.floor(distances + 0.5) if kind == "EUC_2D" else np.ceil(distances)
    else:
        raise text.error(
            kind_at, f"EDGE_WEIGHT_TYPE must be EXPLICIT, or EUC_2D or CEIL_2D with points, not {kind[:30]!r}"
        )
    np.fill_diagonal(matrix, 0)
    if (matrix < 0).any():
        raise text.error(None, f"a weight must not be negative, but one is {matrix.min():g}")
    directed = facts.get("TYPE", (None, ""))[1] == "ATSP" or not np.array_equal(matrix, matrix.T)
    graph = Graph.from_matrix(matrix, labels=range(1, count + 1), directed=directed)
    graph._set(coordinates=None if places is None else graph._places(places))
    return Instance(graph, [1], everywhere=list(graph.labels))


def _numbers(text: Text, fields: Fields, count: int, noun: str) -> Floats:
    if len(fields) != count:
        line = fields[min(count, len(fields) - 1)][0] if fields else None
        raise text.error(line, f"DIMENSION calls for {count:,} {noun} values, but there are {len(fields):,}")
    return np.array([text.number(line, field, f"a {noun}", signed=True) for line, field in fields])


def _matrix(text: Text, fields: Fields, count: int, line: int | None, layout: str) -> Floats:
    if layout == "FULL_MATRIX":
        return _numbers(text, fields, count * count, "weight").reshape(count, count)
    if layout not in _TRIANGLES:
        raise text.error(line, f"EDGE_WEIGHT_FORMAT {layout[:30]!r} is not known")
    upper, diagonal = _TRIANGLES[layout]
    weights = _numbers(text, fields, count * (count + (1 if diagonal else -1)) // 2, "weight")
    matrix = np.zeros((count, count))
    matrix[np.triu_indices(count, 1 - diagonal) if upper else np.tril_indices(count, diagonal - 1)] = weights
    return matrix + matrix.T
