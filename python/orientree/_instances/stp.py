"""SteinLib's STP format, with the dialects of PACE 2018 and the 11th DIMACS Challenge."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Callable, Hashable
from dataclasses import replace

import numpy as np

from orientree._base.checks import MAX_ARCS, MAX_NODES, Floats
from orientree._formats.origin import Origin
from orientree._formats.text import Text
from orientree._networks import links
from orientree._networks.instance import Instance
from orientree._sources.base import Source

#: Sections that are read. One that is in none of these lists is left out with a warning.
_READ = {"graph", "terminals", "profitablevertices", "nodeweights", "coordinates", "maximumdegrees"}
#: Sections that say nothing of the problem, but for the `Fixed` cost of a presolve.
_IDLE = {"comment", "comments", "treedecomposition", "drawing", "presolve", "solution", "tree"}
#: Sections that make a problem which the solver does not have.
_REFUSED = {
    "obstacles": "makes a problem of points in the plane",
    "hopconstraint": "limits the arcs of the whole tree",
}


def recognises(text: Text) -> bool:
    return bool(re.search(r"^\s*(33d3294|section\s+(graph|comment)\b)", text.head, re.I | re.M))


def read(text: Text) -> Instance:
    return _Parser(text).parse()


def with_roots(instance: Instance, text: Origin) -> Instance:
    """The format counts a root's weight, and `node_costs` do not. A degree counts a parent, which a root lacks."""
    if degrees := instance.values.get("degree"):
        if not instance.roots:
            raise text.error(instance.lines["degree"], "MaximumDegrees needs a given root; see --root")
        limits = {node: degree - (node not in instance.roots) for node, degree in degrees.items()}
        if barred := [node for node, limit in limits.items() if limit < 0]:
            raise text.error(instance.lines["degree"], f"node {barred[0]} has degree 0; leave its edges out instead")
        limits |= instance.values.get("max_children", {})
        instance = replace(instance, values={**instance.values, "max_children": limits})
    fees = instance.values.get("cost", {})
    if "cost" in instance.lines and (weight := sum(fees.get(root, 0.0) for root in instance.roots)):
        text.warn(instance.lines["cost"], f"the root's weight, {weight:.12g}, is in every tree and is not counted")
    return instance


class _Parser:
    def __init__(self, text: Text) -> None:
        self.text, self.line = text, 0
        self.nodes = 0
        self.tails, self.heads, self.costs, self.back = array("I"), array("I"), array("d"), array("d")
        self.roots: list[Hashable] = []
        self.terminals: list[Hashable] | None = None
        self.prizes: dict[Hashable, float] = {}
        self.groups: dict[Hashable, list[Hashable]] = {}
        self.weights: dict[Hashable, float] = {}
        self.degrees: dict[Hashable, float] = {}
        self.places: dict[int, tuple[float, float]] = {}
        self.limits: dict[str, float] = {}
        self.has_edges = False
        #: The first edge that only a connected-subgraph file may have: its line, and what is odd about it.
        self.weighted_edge: tuple[int, str] | None = None
        #: The first line of each kind of fact.
        self.lines: dict[str, int] = {}
        #: What the headers announce, with their lines.
        self.counts: dict[str, tuple[int, int]] = {}
        #: For each keyword: its handler, and the least and the most fields after it.
        self.keywords: dict[str, tuple[Callable[..., None], int, int]] = {
            "e": (self._arc, 2, 3),
            "a": (self._arc, 3, 4),
            "aa": (self._arc, 4, 4),
            "nodes": (self._nodes, 1, 1),
            **dict.fromkeys(("edges", "arcs", "terminals", "profitablevertices", "groups"), (self._count, 1, 1)),
            **dict.fromkeys(("root", "rootp"), (self._root, 1, 1)),
            **dict.fromkeys(("tp", "pv"), (self._prize, 2, 2)),
            **dict.fromkeys(("budget", "hoplimit"), (self._limit, 1, 1)),
            **dict.fromkeys(("t", "tr"), (self._terminal, 1, 2)),
            "tg": (self._group, 2, 2),
            "nw": (self._weight, 1, 2),
            "md": (self._degree, 1, 2),
            "obstacles": (self._obstacles, 1, 1),
            "grid": (lambda *_: None, 0, 8),
            "d": (self._place, 2, 2),
            **{"d" * axes: (self._place, axes + 1, axes + 1) for axes in range(2, 9)},
        }

    def parse(self) -> Instance:
        section, opened, skipped, ended = None, 0, dict[str, int](), False
        for number, line in self.text.lines():
            self.line = number
            if not (fields := line.partition("#")[0].split()):
                continue
            keyword = fields[0].lower()
            if keyword == "section":
                if ended or section in _READ:
                    raise self._error("a section follows EOF" if ended else f"the section of line {opened} has no END")
                section, opened = "".join(fields[1:]).lower(), self.line
                if section in _REFUSED:
                    raise self._error(f"section {' '.join(fields[1:])} {_REFUSED[section]}, which is not supported")
                if section not in _READ | _IDLE:
                    if len(fields) > 2 and fields[1].lower() in _READ | _REFUSED.keys():
                        raise self._error(f"section {fields[1]} is in another file; put its lines in its place")
                    skipped[" ".join(fields[1:])] = self.line
            elif keyword == "end":
                section = None
            elif keyword == "eof" and section not in _READ:
                ended = True
            elif section in _READ:
                self._take(keyword, fields)
            elif (section, keyword) == ("presolve", "fixed") and len(fields) == 2:
                if fixed := self.text.number(self.line, fields[1], "the fixed cost", signed=True):
                    self.text.warn(self.line, f"a presolve fixed a cost of {fixed:.12g}, which is not counted")
            elif section is None and keyword in (*self.keywords, "rr") and _all_numbers(fields[1:]):
                raise self._error(f"{fields[0]} stands outside any section")
        if section in _READ:
            raise self._error(f"the file ends inside the section of line {opened}, so it may be cut short")
        if not self.nodes:
            raise self.text.error(None, "there is no Graph section with a Nodes line")
        if self.terminals is None and not (self.prizes or self.groups or ended):
            raise self._error("the file ends with no terminals and no EOF, so it may be cut short")
        if self.places and not self.costs and self.nodes > 1:
            cause = "the file has points and no edges; rectilinear and Euclidean problems are not supported"
            raise self.text.error(self.lines["place"], cause)
        if self.weights and "listed weights" in self.lines and len(self.weights) != self.nodes:
            raise self.text.error(
                self.lines["cost"], f"there are {self.nodes:,} nodes, but {len(self.weights):,} weights"
            )
        if "listed degrees" in self.lines and len(self.degrees) != self.nodes:
            cause = f"there are {self.nodes:,} nodes, but {len(self.degrees):,} degrees"
            raise self.text.error(self.lines["listed degrees"], cause)
        if skipped:
            cause = f"these sections are not understood, and are left out: {', '.join(skipped)}"
            self.text.warn(min(skipped.values()), cause)
        self._compare_counts()
        return self._instance()

    def _error(self, cause: str) -> ValueError:
        return self.text.error(self.line, cause)

    def _take(self, keyword: str, fields: list[str]) -> None:
        if keyword not in self.keywords:
            raise self._error(f"{fields[0][:30]!r} is not a keyword of this section")
        handler, least, most = self.keywords[keyword]
        if not least < len(fields) <= most + 1:
            raise self._error(f"{fields[0]} takes {least} value{'s' * (least > 1)}, but has {len(fields) - 1}")
        handler(keyword, *fields[1:])

    def _node(self, field: str) -> int:
        if not self.nodes:
            raise self._error("a node is named before the Nodes line")
        return self.text.whole(self.line, field, "a node", 1, self.nodes)

    def _nodes(self, _: str, count: str) -> None:
        if self.nodes:
            raise self._error("there is a second Nodes line")
        self.nodes = self.text.whole(self.line, count, "the number of nodes", 1, MAX_NODES)

    def _count(self, keyword: str, count: str) -> None:
        self.counts[keyword] = self.text.whole(self.line, count, f"the number of {keyword}", 0, MAX_ARCS), self.line
        if keyword == "terminals":
            self.terminals = self.terminals or []

    def _arc(self, keyword: str, tail: str, head: str, cost: str | None = None, back: str | None = None) -> None:
        self.tails.append(self._node(tail) - 1)
        self.heads.append(self._node(head) - 1)
        self.costs.append(0.0 if cost is None else self.text.number(self.line, cost, "a cost", signed=keyword == "e"))
        if cost is None or self.costs[-1] < 0:
            self.weighted_edge = self.weighted_edge or (
                self.line,
                "E has no cost" if cost is None else "a cost is negative",
            )
        if back is None:
            self.back.append(self.costs[-1] if keyword == "e" else math.inf)
        else:
            self.back.append(self.text.number(self.line, back, "the cost of the way back", infinite=True))
        self.has_edges |= keyword == "e"

    def _root(self, _: str, field: str) -> None:
        if self.roots not in ([], [node := self._node(field)]):
            raise self._error(f"the root is {node} here, but {self.roots[0]} above")
        self.roots = [node]

    def _terminal(self, keyword: str, node: str, weight: str | None = None) -> None:
        """With a weight, the file is of a connected subgraph, and only TR makes the node required."""
        if weight is not None:
            self._prize("t", node, weight)
        if weight is None or keyword == "tr":
            self.terminals = self.terminals or []
            self.terminals.append(self._node(node))
            self.lines.setdefault("terminal", self.line)

    def _group(self, _: str, node: str, group: str) -> None:
        self.groups.setdefault(self.text.whole(self.line, group, "a group", 0, MAX_NODES), []).append(self._node(node))
        self.lines.setdefault("group", self.line)

    def _weight(self, _: str, *fields: str) -> None:
        """A weight alone is the next node's."""
        if len(fields) == 1:
            self.lines.setdefault("listed weights", self.line)
            if len(self.weights) == self.nodes:
                raise self._error(f"there are more weights than the {self.nodes:,} nodes")
        node = self._node(fields[0]) if len(fields) == 2 else len(self.weights) + 1
        weight = self.text.number(self.line, fields[-1], "a node's weight")
        if self.weights.setdefault(node, weight) != weight:
            raise self._error(f"node {node} has a second, different weight")
        self.lines.setdefault("cost", self.line)

    def _degree(self, _: str, *fields: str) -> None:
        """A degree alone is the next node's."""
        self.lines.setdefault("degree", self.line)
        if len(fields) == 1:
            self.lines.setdefault("listed degrees", self.line)
        node = self._node(fields[0]) if len(fields) == 2 else len(self.degrees) + 1
        degree = self.text.whole(self.line, fields[-1], "a degree", 0, MAX_ARCS)
        if self.degrees.setdefault(node, degree) != degree:
            raise self._error(f"node {node} has a second, different degree")

    def _obstacles(self, _: str, count: str) -> None:
        if self.text.whole(self.line, count, "the number of obstacles", 0, MAX_ARCS):
            raise self._error(f"Obstacles {_REFUSED['obstacles']}, which is not supported")

    def _prize(self, keyword: str, field: str, prize: str) -> None:
        node, value = self._node(field), self.text.number(self.line, prize, "a prize", signed=keyword == "t")
        self.lines.setdefault("weight" if keyword == "t" else "plain prize", self.line)
        if self.prizes.setdefault(node, value) != value:
            raise self._error(f"node {node} has a second, different prize")
        self.lines.setdefault("prize", self.line)

    def _limit(self, keyword: str, field: str) -> None:
        if keyword == "budget":
            fact, value = "budget", self.text.number(self.line, field, "the budget")
        else:
            fact, value = "hop limit", self.text.whole(self.line, field, "the hop limit", 0, MAX_ARCS)
        if self.limits.setdefault(fact, value) != value:
            raise self._error(f"there is a second, different {fact}")
        self.lines.setdefault(fact, self.line)

    def _place(self, _: str, node: str, x: str, y: str = "0", *_more: str) -> None:
        east, north = (self.text.number(self.line, field, "a coordinate", signed=True) for field in (x, y))
        self.places[self._node(node) - 1] = east, north
        self.lines.setdefault("place", self.line)

    def _compare_counts(self) -> None:
        listed = len(self.terminals or []) + len(self.prizes) + sum(map(len, self.groups.values()))
        listed -= len(self.prizes.keys() & set(self.terminals or [])) * ("weight" in self.lines)
        # Some files count their root among the terminals, and some list arcs under "Edges".
        for keywords, found in [
            (("edges", "arcs"), [len(self.costs)]),
            (("terminals", "profitablevertices"), [listed, listed + len(self.roots)]),
            (("groups",), [len(self.groups)]),
        ]:
            headers = [keyword for keyword in keywords if keyword in self.counts]
            if headers and (announced := sum(self.counts[header][0] for header in headers)) not in found:
                cause = f"the header announces {announced:,} {headers[0]}, but {found[0]:,} follow; those are used"
                self.text.warn(self.counts[headers[0]][1], cause)

    def _weighted_graph(self) -> tuple[Source, Floats]:
        """In a connected-subgraph file, an edge's number is its weight, and it costs nothing."""
        if fact := next((fact for fact in ("plain prize", "group", "cost", "budget") if fact in self.lines), None):
            cause = f"line {self.lines['weight']} makes this a connected-subgraph file, which has no {fact}"
            raise self.text.error(self.lines[fact], cause)
        ways = np.array([self.costs, self.back])
        forth, back = np.where(np.isinf(ways), math.inf, 0)
        graph, rows = links.network(self.tails, self.heads, forth, back, range(1, self.nodes + 1))
        return graph, np.concatenate([ways[0], ways[1, rows[len(self.costs) :]]])

    def _instance(self) -> Instance:
        if "weight" in self.lines:
            graph, edge_weights = self._weighted_graph()
        elif self.weighted_edge:
            line, cause = self.weighted_edge
            raise self.text.error(line, f"{cause}, as in a connected-subgraph file, but no T line has a weight")
        else:
            graph, _ = links.network(self.tails, self.heads, self.costs, self.back, range(1, self.nodes + 1))
        if self.places:
            places = np.full((self.nodes, 2), np.nan)
            places[list(self.places)] = list(self.places.values())
            graph = graph.with_options(coordinates=places)
        values = {"prize": self.prizes, "cost": self.weights, "degree": self.degrees}
        instance = Instance(graph, self.roots, terminals=self.terminals, values=values, groups=self.groups)
        instance = replace(instance, lines=self.lines, budget=self.limits.get("budget"))
        if "weight" in self.lines:
            instance = replace(
                instance, kind="connected-subgraph", edge_prizes=edge_weights if edge_weights.any() else None
            )
        if "hop limit" not in self.limits:
            return instance
        # In DIMACS files it limits each path where there are revenues, and the whole tree in directed Steiner files.
        hops, steiner = int(self.limits["hop limit"]), instance.budget is None and not self.prizes
        if steiner and not self.has_edges:
            return replace(instance, arc_limit=hops)
        cause = "HopLimit is taken to limit the arcs on each path, not those of the whole tree"
        return replace(
            instance, hop_limit=hops, caveats={"hop limit": (self.lines["hop limit"], cause)} if steiner else {}
        )


def _all_numbers(fields: list[str]) -> bool:
    return bool(fields) and all(field.lstrip("+-")[:1].isdigit() for field in fields)
