"""Reading back a tree that was saved in any of the formats, and verifying it."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from orientree._base.checks import MAX_ARCS, Indices, listing
from orientree._base.sets import ascending, without
from orientree._base.tolerance import RELATIVE
from orientree._base.types import File
from orientree._formats import graphml, opening, workbook
from orientree._formats.origin import Origin
from orientree._formats.table import Sheet
from orientree._formats.text import Text, decoded, escape_controls
from orientree._graph import Graph
from orientree._output import excel, geopackage
from orientree._output.writers import as_text
from orientree._problems.base import Problem, Tree
from orientree._result_data import FORMAT_VERSION, plain
from orientree._roles import columns, header
from orientree._roles.edges import spelling
from orientree._roles.headings import Schema


@dataclass(frozen=True)
class Saved:
    arcs: list[int]
    #: Each arc's ends, and each one's cost, where the file has them.
    ends: list[tuple[Any, Any]] | None
    objective: float | None
    costs: list[float] | None = None
    #: Roots that the file names. The others are the nodes that arcs only leave.
    named_roots: list[Any] = field(default_factory=list)

    def on(self, problem: Problem) -> Saved:
        """This tree with its arcs numbered as the problem's are.

        Version 1 of the format also allows a GraphML network's arcs to be numbered in networkx's order. That numbering
        is taken if it fits what the file says of the arcs better.
        """
        order = problem.graph._metadata.networkx_order
        if order is None or not all(isinstance(arc, int) and 0 <= arc < len(order) for arc in self.arcs):
            return self
        return max(self, replace(self, arcs=[order[arc] for arc in self.arcs]), key=lambda tree: tree._fit(problem))

    def verify(self, problem: Problem) -> float:
        """The tree's objective. Raises ValueError if it is infeasible, or differs from what the file claims."""
        objective = problem._evaluate(self.tree(problem)).objective
        self.verify_ends(problem)
        if self.objective is not None and not math.isclose(self.objective, objective, rel_tol=RELATIVE):
            raise ValueError(f"the file claims objective {self.objective:.12g}, but the tree has {objective:.12g}")
        return objective

    def tree(self, problem: Problem) -> Tree:
        """Raises ValueError unless it is a tree of the problem's network, from roots that the problem allows."""
        graph = problem.graph
        if not problem._choice:
            return problem._tree(self.arcs)
        arcs, roots = graph._arcs(self.arcs, "arcs"), self._named_nodes(graph)
        if self.ends is None:
            return problem._tree(arcs, roots if len(roots) else None)
        self.verify_ends(problem)
        ends = zip(graph._named(graph.tails[arcs]), self.ends, strict=True)
        forward = np.array([_bare(str(source)) in _spellings(tail) for tail, (source, _) in ends], dtype=bool)
        parents = np.where(forward, graph.tails[arcs], graph.heads[arcs])
        tops = without(parents, np.where(forward, graph.heads[arcs], graph.tails[arcs]))
        return problem._tree(arcs, ascending(roots, tops))

    def _named_nodes(self, graph: Graph) -> Indices:
        nodes, wanted = [], {_bare(str(name)): name for name in self.named_roots}
        exact = {str(name) for name in self.named_roots}
        # Labels may differ only in what a format loses, so one that is spelt just so goes first.
        for node in sorted(range(graph.num_nodes) if wanted else [], key=lambda v: str(graph.labels[v]) not in exact):
            if wanted and (found := _spellings(graph.labels[node]) & wanted.keys()):
                nodes.append(node)
                del wanted[min(found, key=len)]
        if wanted:
            raise ValueError(f"the tree has root {listing(wanted.values())}, which is not a node of the network")
        return np.array(nodes, dtype=np.uint32)

    def verify_ends(self, problem: Problem) -> None:
        graph = problem.graph
        for arc, ends in zip(self.arcs, self.ends or [], strict=False):
            tail, head = map(_spellings, graph._named([graph.tails[arc], graph.heads[arc]]))
            ways = [ends] if graph.directed else [ends, ends[::-1]]
            if not any(_bare(str(u)) in tail and _bare(str(v)) in head for u, v in ways):
                raise ValueError(
                    f"the network has {graph._arc_name(arc)}, but the tree has it from {ends[0]!r} to {ends[1]!r}"
                )

    def _fit(self, problem: Problem) -> int:
        """How many of the tests of its ends, its costs and its objective the tree passes, one after the other."""
        passed = 0
        with suppress(ValueError, IndexError):
            self.verify_ends(problem)
            passed += 1 + (self.costs == problem.graph.cost[self.arcs].tolist())
            self.verify(problem)
            passed += 1
        return passed


def _spellings(label: Hashable) -> set[str]:
    return {_bare(text) for text in (str(label), as_text(label), str(plain(label)))}


def _bare(label: str) -> str:
    """What every format keeps of a label. A table loses blanks around it, and line breaks change their kind."""
    return spelling("".join(escape_controls(label).split()).strip("\u200b\ufeff"))


def load_tree(path: File) -> Saved:
    name = os.fsdecode(path) if isinstance(path, str | os.PathLike) else ""
    if reader := {".gpkg": geopackage.read, ".xlsx": excel.read}.get(os.path.splitext(name)[1].lower()):
        return _from_rows(Origin(name), *reader(name))
    name, data = opening.contents(path, "path")
    if isinstance(data, bytes) and workbook.recognises(data):
        return _from_table(workbook.read(Origin(name, "row"), data, None))
    text = decoded(Origin(name), data)
    is_json = text.content.lstrip().startswith(("{", "["))
    if not is_json and (text.suffix == ".csv" or not graphml.recognises(text)):
        return _from_table(text)
    try:
        rows: list[dict[str, Any]] | None
        if is_json:
            facts = json.loads(text.content)
            facts = {"arcs": facts} if isinstance(facts, list) else facts
            rows = [feature["properties"] for feature in facts["features"]] if "features" in facts else None
            roots = list(facts.get("roots", [])) if rows is None else [row["root"] for row in rows if "root" in row]
            rows = rows and [row for row in rows if "root" not in row]
        else:
            tree = graphml.parse(text)
            facts, rows = tree.data, [edge.data | {"source": edge.source, "target": edge.target} for edge in tree.edges]
            roots = list(tree.nodes.keys() - {edge.target for edge in tree.edges})
        _check_version(text, facts.get("format_version", 1))
        objective = float(facts["objective"]) if "objective" in facts else None
        if rows is not None:
            ends = [(row["source"], row["target"]) for row in rows]
            costs = [row.get("cost", math.nan) for row in rows]
            return Saved([row["arc"] for row in rows], ends, objective, costs, roots)
        pairs = [(u, v) for u, v in facts["edges"]] if "edges" in facts else None
        return Saved(list(facts["arcs"]), pairs, objective, None, roots)
    except json.JSONDecodeError as error:
        raise text.error(error.lineno, f"the JSON is broken: {error.msg}") from None
    except (KeyError, TypeError, AttributeError, RecursionError) as error:
        raise text.error(None, f"this is not a saved tree ({type(error).__name__}: {error})") from None


def _check_version(text: Origin, version: float) -> None:
    if version > FORMAT_VERSION:
        raise text.error(None, f"format version {version:g} needs a later orientree")


def _from_rows(text: Origin, facts: dict[str, Any], arcs: list[dict[str, Any]], nodes: list[dict[str, Any]]) -> Saved:
    try:
        version, objective = (
            float(facts.get("format_version", 1)),
            float(facts["objective"]) if "objective" in facts else None,
        )
        numbers, ends = [int(row["arc"]) for row in arcs], [(row["source"], row["target"]) for row in arcs]
        roots = [row["node"] for row in nodes if row["role"] == "root"]
    except (KeyError, TypeError, ValueError) as error:
        raise text.error(None, f"this is not a saved tree ({type(error).__name__}: {error})") from None
    _check_version(text, version)
    return Saved(numbers, ends, objective, None, roots)


def _from_table(source: Text | Sheet) -> Saved:
    if isinstance(source, Text) and source.content.strip() == "source,target,arc,cost":
        return Saved([], [], None)
    schema = Schema({role: [[role]] for role in ("source", "target", "arc", "cost")}, ("source", "target", "arc"))
    table = columns.assign(header.table(source, schema), schema)
    filled = (sum(cell is not None for cell in row) for row in zip(*table.table.columns, strict=True))
    lone = {
        at: root
        for at, (root, count) in enumerate(zip(table.texts("source"), filled, strict=True))
        if root and count == 1
    }
    table = table.without_rows(lone)
    numbers = zip(table.lines, table.texts("arc"), strict=True)
    arcs, costs = [table.origin.whole(line, cell, "an arc", 0, MAX_ARCS) for line, cell in numbers], None
    # The costs only help to tell arcs apart, so it is no fault if a spreadsheet has rewritten them.
    with suppress(KeyError, ValueError):
        costs = list(map(float, table.texts("cost")))
    ends = list(zip(table.texts("source"), table.texts("target"), strict=True))
    return Saved(arcs, ends, None, costs, list(lone.values()))
