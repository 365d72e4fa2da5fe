"""A problem and its result in a few lines for the terminal."""

from __future__ import annotations

import textwrap

from orientree._base.checks import counted
from orientree._problems.base import Problem
from orientree._result import Result

#: A few lines of arcs; a larger tree is for a file.
SHOWN_ARCS = 60


def describe(problem: Problem) -> str:
    graph = problem.graph
    network = (
        f"{counted(graph.num_nodes, 'node')}, {counted(graph.num_arcs, 'arc' if graph.directed else 'undirected edge')}"
    )
    return _table({"Problem": f"{type(problem).__name__}: {', '.join(problem._facts())}", "Network": network})


def summary(result: Result) -> str:
    rows = dict(result._facts())
    shown = " ".join(f"{parent}>{child}" for parent, child in result.edges[:SHOWN_ARCS]) or "the root alone"
    if (more := len(result.edges) - SHOWN_ARCS) > 0:
        shown += f" and {more:,} more; --json or -o gives them all"
    return _table(rows | {"Arcs": shown})


def solver_log(result: Result) -> str:
    """The strategy, the counts of the work, and a row for each part of the solver that ran."""
    stats = result.stats
    rows = {heading.capitalize(): ", ".join(names) for heading, names in stats.get("strategy", {}).items() if names}
    counts = (f"{name.replace('_', ' ')} {count:,}" for name, count in stats.items() if type(count) is int)
    lines = [_table(rows | {"Work": ", ".join(counts)})]
    if "parts" in stats:
        lines += ["", f"{'Part':18}{'Seconds':>9}{'Trees':>8}{'Bound gained':>16}"]
        lines += (
            f"{part:18}{tally['seconds']:9.3f}{tally['trees']:8,}{tally['bound_gained']:16,.6g}"
            for part, tally in stats["parts"].items()
        )
    return "\n".join(lines)


def _table(rows: dict[str, str]) -> str:
    def row(name: str, text: str) -> str:
        return textwrap.fill(text, 100, initial_indent=f"{name:11}", subsequent_indent=" " * 11, break_on_hyphens=False)

    return "\n".join(row(name, text) for name, text in rows.items())
