"""Reading back a tree that was saved in any of the formats, and verifying it."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from typing import Any

from orientree._checks import MAX_ARCS
from orientree._files import columns, graphml
from orientree._files.text import Source, Text, load
from orientree._files.writers import as_text
from orientree._problems.base import Problem
from orientree._result import FORMAT_VERSION, plain


@dataclass(frozen=True)
class Saved:
    arcs: list[int]
    #: Each arc's ends, where the file has them.
    ends: list[tuple[Any, Any]] | None
    objective: float | None

    def verify(self, problem: Problem) -> float:
        """The tree's objective. Raises ValueError if it is infeasible, or differs from what the file claims."""
        objective, graph = problem.evaluate(self.arcs), problem.graph
        for arc, ends in zip(self.arcs, self.ends or [], strict=False):
            own = graph._named([graph.tails[arc], graph.heads[arc]])
            spellings = [{str(label), as_text(label), str(plain(label))} for label in own]
            ways = [ends] if graph.directed else [ends, ends[::-1]]
            if not any(str(u) in spellings[0] and str(v) in spellings[1] for u, v in ways):
                raise ValueError(
                    f"the network has {graph._arc_name(arc)}, but the tree has it from {ends[0]!r} to {ends[1]!r}"
                )
        if self.objective is not None and not math.isclose(self.objective, objective, rel_tol=1e-9):
            raise ValueError(f"the file claims objective {self.objective:.12g}, but the tree has {objective:.12g}")
        return objective


def load_tree(path: Source) -> Saved:
    text = load(path)
    if not text.content.lstrip().startswith(("{", "[")) and not graphml.recognises(text):
        return _from_table(text)
    try:
        if graphml.recognises(text):
            tree = graphml.parse(text)
            facts, rows = tree.graph, [{**data, "source": u, "target": v} for u, v, data in tree.edges(data=True)]
        else:
            facts = json.loads(text.content)
            facts = {"arcs": facts} if isinstance(facts, list) else facts
            rows = [feature["properties"] for feature in facts.get("features", [])]
        if facts.get("format_version", 1) > FORMAT_VERSION:
            raise text.error(None, f"format version {facts['format_version']} needs a later orientree")
        if "features" in facts or graphml.recognises(text):
            facts = {
                **facts,
                "arcs": [row["arc"] for row in rows],
                "edges": [(row["source"], row["target"]) for row in rows],
            }
        ends = [(u, v) for u, v in facts["edges"]] if "edges" in facts else None
        return Saved(list(facts["arcs"]), ends, float(facts["objective"]) if "objective" in facts else None)
    except json.JSONDecodeError as error:
        raise text.error(error.lineno, f"the JSON is broken: {error.msg}") from None
    except (KeyError, TypeError, AttributeError, RecursionError) as error:
        raise text.error(None, f"this is not a saved tree ({type(error).__name__}: {error})") from None


def _from_table(text: Text) -> Saved:
    if text.content.strip() == "source,target,arc,cost":
        return Saved([], [], None)
    roles = {"source": ["source"], "target": ["target"], "arc": ["arc"]}
    table = columns.parse(text, roles, {}, None)
    table.assign(roles, {"arc": "arc"})
    arcs = [text.whole(line, cell, "an arc", 0, MAX_ARCS) for line, cell in table.cells("arc")]
    return Saved(arcs, list(zip(table.labels("source"), table.labels("target"), strict=True)), None)
