"""SteinLib's STP format, with the dialects of PACE 2018 and the 11th DIMACS Challenge."""

from __future__ import annotations

import re
from array import array
from collections.abc import Callable, Hashable

import numpy as np

from orientree._checks import MAX_ARCS, MAX_NODES
from orientree._files.instance import Instance
from orientree._files.text import Text
from orientree._graph import Graph

#: Sections that are read. Any other is skipped.
_READ = {"graph", "terminals", "profitablevertices", "coordinates"}
#: Sections that say nothing of the problem, and so are skipped without a warning.
_IDLE = {"comment", "comments", "treedecomposition", "drawing"}


def recognises(text: Text) -> bool:
    return bool(re.search(r"^\s*(33d3294|section\s+(graph|comment)\b)", text.content[:5000], re.I | re.M))


def read(text: Text) -> Instance:
    return _Parser(text).parse()


class _Parser:
    def __init__(self, text: Text) -> None:
        self.text, self.line = text, 0
        self.nodes = 0
        self.tails, self.heads, self.costs, self.two_way = array("I"), array("I"), array("d"), array("b")
        self.roots: list[Hashable] = []
        self.terminals: list[Hashable] | None = None
        self.prizes: dict[Hashable, float] = {}
        self.places: dict[int, tuple[float, float]] = {}
        self.budget: float | None = None
        self.hop_limit: int | None = None
        #: What the headers announce, with their lines.
        self.counts: dict[str, tuple[int, int]] = {}
        #: For each keyword: its handler, and the least and the most fields after it.
        self.keywords: dict[str, tuple[Callable[..., None], int, int]] = {
            "e": (self._arc, 3, 3),
            "a": (self._arc, 3, 4),
            "nodes": (self._nodes, 1, 1),
            **dict.fromkeys(("edges", "arcs", "terminals", "profitablevertices"), (self._count, 1, 1)),
            **dict.fromkeys(("root", "rootp"), (self._root, 1, 1)),
            **dict.fromkeys(("tp", "pv"), (self._prize, 2, 2)),
            **dict.fromkeys(("budget", "hoplimit"), (self._limit, 1, 1)),
            "t": (self._terminal, 1, 1),
            "d": (self._place, 2, 2),
            **{"d" * axes: (self._place, axes + 1, axes + 1) for axes in range(2, 9)},
        }

    def parse(self) -> Instance:
        section, opened, skipped, ended = None, 0, [], False
        for number, line in self.text.lines():
            self.line = number
            if not (fields := line.partition("#")[0].split()):
                continue
            keyword = fields[0].lower()
            if keyword == "section":
                if ended or section in _READ:
                    raise self._error("a section follows EOF" if ended else f"the section of line {opened} has no END")
                section, opened = "".join(fields[1:]).lower(), self.line
                if section not in _READ | _IDLE:
                    skipped.append(" ".join(fields[1:]))
            elif keyword == "end":
                section = None
            elif keyword == "eof" and section not in _READ:
                ended = True
            elif section in _READ:
                self._take(keyword, fields)
            elif section is None and keyword in self.keywords and all(field[:1].isdigit() for field in fields[1:]):
                raise self._error(f"{fields[0]} stands outside any section")
        if section in _READ:
            raise self._error(f"the file ends inside the section of line {opened}, so it may be cut short")
        if not self.nodes:
            raise self.text.error(None, "there is no Graph section with a Nodes line")
        if self.terminals is None and not self.prizes and not ended:
            raise self._error("the file ends with no terminals and no EOF, so it may be cut short")
        if skipped:
            self.text.warn(None, f"these sections are not understood, and are left out: {', '.join(skipped)}")
        self._compare_counts()
        values = {"prize": self.prizes}
        return Instance(self._graph(), self.roots, self.terminals, values, budget=self.budget, hop_limit=self.hop_limit)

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

    def _arc(self, keyword: str, tail: str, head: str, cost: str, *_: str) -> None:
        self.tails.append(self._node(tail) - 1)
        self.heads.append(self._node(head) - 1)
        self.costs.append(self.text.number(self.line, cost, "a cost"))
        self.two_way.append(keyword == "e")

    def _root(self, _: str, field: str) -> None:
        if self.roots not in ([], [node := self._node(field)]):
            raise self._error(f"the root is {node} here, but {self.roots[0]} above")
        self.roots = [node]

    def _terminal(self, _: str, node: str) -> None:
        self.terminals = self.terminals or []
        self.terminals.append(self._node(node))

    def _prize(self, _: str, field: str, prize: str) -> None:
        node, value = self._node(field), self.text.number(self.line, prize, "a prize")
        if self.prizes.setdefault(node, value) != value:
            raise self._error(f"node {node} has a second, different prize")

    def _limit(self, keyword: str, value: str) -> None:
        if keyword == "budget":
            self.budget = self.text.number(self.line, value, "the budget")
        else:
            self.hop_limit = self.text.whole(self.line, value, "the hop limit", 0, MAX_ARCS)

    def _place(self, _: str, node: str, x: str, y: str = "0", *_more: str) -> None:
        east, north = (self.text.number(self.line, field, "a coordinate", signed=True) for field in (x, y))
        self.places[self._node(node) - 1] = east, north

    def _compare_counts(self) -> None:
        listed = len(self.terminals or []) + len(self.prizes)
        # Some files count their root among the terminals, and some list arcs under "Edges".
        for keywords, found in [
            (("edges", "arcs"), [len(self.costs)]),
            (("terminals", "profitablevertices"), [listed, listed + len(self.roots)]),
        ]:
            headers = [keyword for keyword in keywords if keyword in self.counts]
            if headers and (announced := sum(self.counts[header][0] for header in headers)) not in found:
                cause = f"the header announces {announced:,} {headers[0]}, but {found[0]:,} follow; those are used"
                self.text.warn(self.counts[headers[0]][1], cause)

    def _graph(self) -> Graph:
        """Among arcs, an edge is its own arc and one more, after all others, for the way back."""
        tails, heads, costs = np.array(self.tails), np.array(self.heads), np.array(self.costs)
        back = np.array(self.two_way, dtype=bool)
        if directed := not back.all():
            tails, heads, costs = np.r_[tails, heads[back]], np.r_[heads, tails[back]], np.r_[costs, costs[back]]
        places = None
        if self.places:
            places = np.full((self.nodes, 2), np.nan)
            places[list(self.places)] = list(self.places.values())
        return Graph(tails, heads, costs, directed=directed, labels=range(1, self.nodes + 1), coordinates=places)
