"""A problem and its result in a few lines for the terminal."""

from __future__ import annotations

from collections.abc import Mapping

from orientree._base.checks import counted
from orientree._problems.base import Problem
from orientree._result import Result
from orientree._result_data import as_rows

#: A tree of more arcs is for a file, as is any on a map, whose junctions have no names that a person knows.
SHOWN_ARCS = 12


def describe(problem: Problem) -> str:
    graph = problem.graph
    network = (
        f"{counted(graph.num_nodes, 'node')}, {counted(graph.num_arcs, 'arc' if graph.directed else 'undirected edge')}"
    )
    return as_rows({"Problem": f"{type(problem).__name__}: {', '.join(problem._facts())}", "Network": network})


def summary(result: Result, currency: str | None, unit_names: Mapping[str, str] | None) -> str:
    text = result.summary(currency=currency, unit_names=unit_names)
    if result.problem.graph._metadata.on_ground or len(result.edges) > SHOWN_ARCS:
        return text
    shown = ", ".join(f"{parent} to {child}" for parent, child in result.edges) or "the root alone"
    return f"{text}\n{as_rows({'Arcs': shown})}"


def solver_log(result: Result) -> str:
    """The strategy, the counts of the work, and a row for each part of the solver that ran."""
    stats = result.stats
    rows = {heading.capitalize(): ", ".join(names) for heading, names in stats.get("strategy", {}).items() if names}
    counts = (f"{name.replace('_', ' ')} {count:,}" for name, count in stats.items() if type(count) is int)
    lines = [as_rows(rows | {"Work": ", ".join(counts)})]
    if "parts" in stats:
        lines += ["", f"{'Part':18}{'Seconds':>9}{'Trees':>8}{'Bound gained':>16}"]
        lines += (
            f"{part:18}{tally['seconds']:9.3f}{tally['trees']:8,}{tally['bound_gained']:16,.6g}"
            for part, tally in stats["parts"].items()
        )
    return "\n".join(lines)
