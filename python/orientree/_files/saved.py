"""Reading back a tree that was saved in any of the formats, and verifying it."""

from __future__ import annotations

import json
import math
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from orientree._checks import MAX_ARCS
from orientree._files import graphml, graphml_document, records
from orientree._files.instance import spelling
from orientree._files.text import Text, escape_controls, load
from orientree._files.writers import as_text
from orientree._problems.base import Problem
from orientree._result_data import FORMAT_VERSION, plain
from orientree._tolerance import RELATIVE
from orientree._types import File


@dataclass(frozen=True)
class Saved:
    arcs: list[int]
    #: Each arc's ends, and each one's cost, where the file has them.
    ends: list[tuple[Any, Any]] | None
    objective: float | None
    costs: list[float] | None = None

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
        objective = problem.evaluate(self.arcs)
        self._verify_ends(problem)
        if self.objective is not None and not math.isclose(self.objective, objective, rel_tol=RELATIVE):
            raise ValueError(f"the file claims objective {self.objective:.12g}, but the tree has {objective:.12g}")
        return objective

    def _verify_ends(self, problem: Problem) -> None:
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
            self._verify_ends(problem)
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
    text = load(path)
    is_json = text.content.lstrip().startswith(("{", "["))
    if not is_json and (text.suffix == ".csv" or not graphml.recognises(text)):
        return _from_table(text)
    try:
        rows: list[dict[str, Any]] | None
        if is_json:
            facts = json.loads(text.content)
            facts = {"arcs": facts} if isinstance(facts, list) else facts
            rows = [feature["properties"] for feature in facts["features"]] if "features" in facts else None
        else:
            tree = graphml_document.parse(text)
            facts, rows = tree.data, [edge.data | {"source": edge.source, "target": edge.target} for edge in tree.edges]
        if facts.get("format_version", 1) > FORMAT_VERSION:
            raise text.error(None, f"format version {facts['format_version']} needs a later orientree")
        objective = float(facts["objective"]) if "objective" in facts else None
        if rows is not None:
            ends = [(row["source"], row["target"]) for row in rows]
            return Saved([row["arc"] for row in rows], ends, objective, [row.get("cost", math.nan) for row in rows])
        return Saved(list(facts["arcs"]), [(u, v) for u, v in facts["edges"]] if "edges" in facts else None, objective)
    except json.JSONDecodeError as error:
        raise text.error(error.lineno, f"the JSON is broken: {error.msg}") from None
    except (KeyError, TypeError, AttributeError, RecursionError) as error:
        raise text.error(None, f"this is not a saved tree ({type(error).__name__}: {error})") from None


def _from_table(text: Text) -> Saved:
    if text.content.strip() == "source,target,arc,cost":
        return Saved([], [], None)
    roles = {role: [[role]] for role in ("source", "target", "arc", "cost")}
    table = records.parse(text, roles, {"arc": "arc"}, ".")
    table.assign(roles, {"arc": "arc"})
    arcs = [text.whole(line, cell, "an arc", 0, MAX_ARCS) for line, cell in table.cells("arc")]
    sources, targets = (table.column(table.roles[end]) for end in ("source", "target"))
    costs = None
    # The costs only help to tell arcs apart, so it is no fault if a spreadsheet has rewritten them.
    with suppress(KeyError, ValueError):
        costs = [float(cell) for _, cell in table.cells("cost")]
    return Saved(arcs, list(zip(sources, targets, strict=True)), None, costs)
