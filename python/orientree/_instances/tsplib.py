"""TSPLIB files, and their relatives with scores (OPLib), sets (GTSP), depots and demands."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterator

import numpy as np

from orientree import _sources
from orientree._base.checks import MAX_ARCS, MAX_NODES, Floats, Mask
from orientree._formats.text import Text
from orientree._instances import distances
from orientree._networks.instance import Instance

#: For each layout of a symmetric matrix: the triangle that it fills row by row, and whether that has the diagonal.
_TRIANGLES = {
    f"{side}_{diagonal}{way}": ((side == "UPPER") == (way == "ROW"), bool(diagonal))
    for side in ("UPPER", "LOWER")
    for diagonal in ("", "DIAG_")
    for way in ("ROW", "COL")
}
#: Keywords that are read, and those that say nothing of the problem. Any other gives a warning.
_KEYWORDS = {
    *("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_DATA_FORMAT", "COST_LIMIT", "GTSP_SETS"),
    *("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "TSPSOL", "EOF"),
}
#: Sections with a number for each node, and what that is.
_VALUES = {"NODE_SCORE_SECTION": "prize", "PRIZE_SECTION": "prize", "DEMAND_SECTION": "demand"}
#: Sections that are read, and a tour, which is a solution. Any other is refused.
_SECTIONS = {
    *_VALUES,
    *(f"{name}_SECTION" for name in ("NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "EDGE_DATA", "DEPOT", "GTSP_SET")),
    "TOUR_SECTION",
}
#: What makes a problem that the solver does not have.
_REFUSED = {
    "CAPACITY": "limits each vehicle's load",
    "FIXED_EDGES_SECTION": "forces edges into the solution",
    **dict.fromkeys(("VEHICLES", "SALESMEN"), "sets the number of routes"),
    **dict.fromkeys(("DISTANCE", "TMAX", "SERVICE_TIME"), "is part of a limit on each route"),
    "SCALE": "changes the distances",
}
_REFUSED_TYPES = {"SOP": "orders the nodes", "TOUR": "holds a tour and no network"}

Fields = list[tuple[int, str]]


def recognises(text: Text) -> bool:
    keys = (r"DIMENSION\s*:", r"(EDGE_WEIGHT_TYPE|EDGE_DATA_FORMAT)\s*:|(NODE_COORD|TOUR)_SECTION")
    return all(re.search(rf"^\s*({key})", text.head, re.I | re.M) for key in keys)


def read(text: Text) -> Instance:
    return _Reader(text).instance()


class _Reader:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.facts: dict[str, str] = {}
        self.sections: dict[str, Fields] = {}
        #: The line of each keyword and section.
        self.lines: dict[str, int] = {}
        self._parse()
        size = self.facts.get("DIMENSION", "")
        self.count = text.whole(self.lines.get("DIMENSION"), size, "DIMENSION", 1, math.isqrt(MAX_ARCS))
        #: Each node's position, by its number in the file.
        self.positions = {number + 1: number for number in range(self.count)}

    def _parse(self) -> None:
        current = None
        for line, content in self.text.lines():
            entry = re.fullmatch(r"([A-Z][\w ]*?)\s*:\s*(.*)|([A-Z]\w*)\s*(.*)", content.upper())
            key, value = (entry[1] or entry[3], entry[2] or entry[4] or "") if entry else ("", "")
            if key in _REFUSED or (key.endswith("_SECTION") and key not in _SECTIONS):
                raise self.text.error(line, f"{key} {_REFUSED.get(key, 'adds to the problem')}, which is not supported")
            if key in _SECTIONS:
                if key in self.sections:
                    raise self.text.error(line, f"there is a second {key}")
                current = self.sections[key] = [(line, field) for field in value.split()]
                self.lines[key] = line
            elif key in _KEYWORDS or (entry and entry[1]):
                self._take(line, key, value)
                current = None
            elif current is None:
                raise self.text.error(line, f"{content[:30]!r} stands outside any section")
            else:
                current += [(line, field) for field in content.split()]

    def _take(self, line: int, key: str, value: str) -> None:
        if key not in _KEYWORDS:
            self.text.warn(line, f"{key} is not understood, and is left out")
        elif key == "TYPE" and value in _REFUSED_TYPES:
            raise self.text.error(line, f"TYPE {value} {_REFUSED_TYPES[value]}, which is not supported")
        elif self.facts.setdefault(key, value) != value and key not in ("NAME", "COMMENT"):
            raise self.text.error(line, f"there is a second, different {key}")
        self.lines.setdefault(key, line)

    def _error(self, key: str, cause: str) -> ValueError:
        return self.text.error(self.lines.get(key), cause)

    def instance(self) -> Instance:
        network, values, lines, budget = self._network(), dict[str, dict[Hashable, float]](), {}, None
        for section, fact in _VALUES.items():
            if section in self.sections:
                rows = self._by_node(section, 1, fact, signed=False)
                values[fact] = {self._node(line, node): numbers[0] for line, node, numbers in rows}
                lines[fact] = self.lines[section]
        if "demand" in values:
            network = network.with_options(length=network.cost)
        if "COST_LIMIT" in self.facts:
            lines["budget"] = self.lines["COST_LIMIT"]
            budget = self.text.number(lines["budget"], self.facts["COST_LIMIT"], "COST_LIMIT")
        groups, labels = self._sets(), network.options["labels"]
        depots = [self._node(*field) for run in self._runs("DEPOT_SECTION") for field in run]
        # Sets alone single out no node.
        roots = depots if depots or groups else [labels[0]]
        return Instance(network, roots, everywhere=labels, values=values, groups=groups, budget=budget, lines=lines)

    def _network(self) -> _sources.Source:
        kind, places = self.facts.get("EDGE_WEIGHT_TYPE", ""), None
        if kind in distances.FUNCTIONS and "NODE_COORD_SECTION" in self.sections:
            if "EDGE_WEIGHT_SECTION" in self.sections:
                raise self._error("EDGE_WEIGHT_SECTION", f"there are weights, but EDGE_WEIGHT_TYPE is {kind}")
            axes, function = distances.FUNCTIONS[kind]
            numbers, points = self._points("NODE_COORD_SECTION", axes)
            self.positions = {number: at for at, number in enumerate(numbers)}
            matrix, places = function(points), distances.degrees(points)[:, ::-1] if kind == "GEO" else points[:, :2]
        elif kind == "EXPLICIT":
            matrix = self._matrix()
        elif not kind and "EDGE_DATA_SECTION" in self.sections:
            matrix = np.ones((self.count, self.count))
        else:
            known = ", ".join(distances.FUNCTIONS)
            cause = f"EDGE_WEIGHT_TYPE must be EXPLICIT, or with a NODE_COORD_SECTION one of {known}; not {kind[:30]!r}"
            raise self._error("EDGE_WEIGHT_TYPE", cause)
        for section in "NODE_COORD_SECTION", "DISPLAY_DATA_SECTION":
            if places is None and self.sections.get(section):
                places = self._points(section, 3 if len(self.sections[section]) == 4 * self.count else 2)[1][:, :2]
        np.fill_diagonal(matrix, 0)
        directed = self.facts.get("TYPE") in ("ATSP", "AGTSP") or not np.array_equal(matrix, matrix.T)
        if "EDGE_DATA_SECTION" in self.sections:
            listed = self._edges()
            matrix[~(listed if directed else listed | listed.T)] = math.inf
        first, last = min(self.positions), max(self.positions)
        labels = range(first, last + 1) if last - first < self.count else list(self.positions)
        return _sources.from_matrix(matrix, labels, directed, math.inf).with_options(coordinates=places)

    def _node(self, line: int, field: str) -> int:
        if (number := self.text.whole(line, field, "a node", 0, MAX_NODES)) not in self.positions:
            raise self.text.error(line, f"there is no node {number}")
        return number

    def _require(self, section: str, count: int, noun: str) -> Fields:
        fields = self.sections.get(section, [])
        if len(fields) != count:
            line = fields[min(count, len(fields) - 1)][0] if fields else self.lines.get(section)
            raise self.text.error(line, f"DIMENSION calls for {count:,} {noun} values, but there are {len(fields):,}")
        return fields

    def _by_node(self, section: str, width: int, noun: str, *, signed: bool) -> Iterator[tuple[int, str, list[float]]]:
        """A section in which each node has its number and then `width` values: the line, the number and those."""
        fields, seen = self._require(section, (width + 1) * self.count, noun), set()
        for start in range(0, len(fields), width + 1):
            (line, node), *values = fields[start : start + width + 1]
            if node.lstrip("0") in seen:
                raise self.text.error(line, f"node {node[:30]} is listed twice")
            seen.add(node.lstrip("0"))
            yield line, node, [self.text.number(*value, f"a {noun}", signed=signed) for value in values]

    def _points(self, section: str, axes: int) -> tuple[list[int], Floats]:
        """The nodes' numbers in rising order, and their coordinates."""
        rows = self._by_node(section, axes, "coordinate", signed=True)
        points = {self.text.whole(line, node, "a node", 0, MAX_NODES): point for line, node, point in rows}
        return sorted(points), np.array([points[number] for number in sorted(points)])

    def _matrix(self) -> Floats:
        count, layout = self.count, self.facts.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
        if layout == "FULL_MATRIX":
            rows, columns = np.divmod(np.arange(len(self._require("EDGE_WEIGHT_SECTION", count**2, "weight"))), count)
        elif layout in _TRIANGLES:
            upper, diagonal = _TRIANGLES[layout]
            self._require("EDGE_WEIGHT_SECTION", count * (count + (1 if diagonal else -1)) // 2, "weight")
            rows, columns = np.triu_indices(count, 1 - diagonal) if upper else np.tril_indices(count, diagonal - 1)
        else:
            raise self._error("EDGE_WEIGHT_FORMAT", f"EDGE_WEIGHT_FORMAT {layout[:30]!r} is not known")
        matrix, fields = np.zeros((count, count)), self.sections.get("EDGE_WEIGHT_SECTION", [])
        # The diagonal is filler, and may be negative.
        matrix[rows, columns] = [
            self.text.number(*field, "a weight", signed=filler)
            for field, filler in zip(fields, (rows == columns).tolist(), strict=True)
        ]
        return matrix if layout == "FULL_MATRIX" else matrix + matrix.T

    def _runs(self, section: str) -> list[Fields]:
        """A section's lists, each of which -1 ends."""
        runs: list[Fields] = [[]]
        for line, field in self.sections.get(section, []):
            if field == "-1":
                runs.append([])
            else:
                runs[-1].append((line, field))
        return [run for run in runs if run]

    def _edges(self) -> Mask:
        """Which entries of the matrix are edges."""
        layout, listed = self.facts.get("EDGE_DATA_FORMAT", ""), np.zeros((self.count, self.count), dtype=bool)
        if layout not in ("EDGE_LIST", "ADJ_LIST"):
            key = "EDGE_DATA_FORMAT" if layout else "EDGE_DATA_SECTION"
            raise self._error(key, f"EDGE_DATA_FORMAT must be EDGE_LIST or ADJ_LIST, not {layout[:30]!r}")
        for run in self._runs("EDGE_DATA_SECTION"):
            nodes = [self.positions[self._node(*field)] for field in run]
            if layout == "ADJ_LIST":
                listed[nodes[0], nodes[1:]] = True
            elif len(nodes) % 2 or any(tail[0] != head[0] for tail, head in zip(run[::2], run[1::2], strict=True)):
                raise self.text.error(run[-1][0], "each edge of an EDGE_LIST is two nodes on one line")
            else:
                listed[nodes[::2], nodes[1::2]] = True
        return listed

    def _sets(self) -> dict[Hashable, list[Hashable]]:
        sets: dict[Hashable, list[Hashable]] = {}
        for (line, field), *members in self._runs("GTSP_SET_SECTION"):
            if (number := self.text.whole(line, field, "a set", 0, MAX_NODES)) in sets or not members:
                raise self.text.error(line, f"set {number} is {'listed twice' if members else 'empty'}")
            sets[number] = [self._node(*member) for member in members]
        if (announced := self.facts.get("GTSP_SETS", str(len(sets)))) != str(len(sets)):
            raise self._error("GTSP_SETS", f"GTSP_SETS is {announced[:30]}, but GTSP_SET_SECTION has {len(sets):,}")
        return sets
