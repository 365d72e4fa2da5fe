"""orientree and its peers behind one interface. Only the solving is timed, not the building of each one's input."""

from __future__ import annotations

import math
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import cases
import flow_model
import numpy as np
from cases import Case

import orientree as ot


class Answer(NamedTuple):
    arcs: list[int]
    seconds: float
    bound: float | None = None
    proven: bool = False
    #: Seconds and objective, each time that the tree improved.
    history: list[tuple[float, float]] | None = None
    #: Where the case has none.
    root: Any = None


class Solver(NamedTuple):
    name: str
    #: The module that it needs.
    module: str
    accepts: Callable[[Case], bool]
    solve: Callable[[Case, float], Answer]
    threads: int = 1


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return call(), time.perf_counter() - start


def orientree(threads: int) -> Solver:
    def solve(case: Case, limit: float) -> Answer:
        problem = cases.problem(case)
        result, seconds = timed(lambda: ot.solve(problem, time_limit=limit, threads=threads))
        history = [(moment.seconds, moment.objective) for moment in result.stats["history"]]
        return Answer(result.arcs, seconds, result.bound, result.status == "optimal", history, result.roots[0])

    return Solver(f"orientree, {threads} thread{'s' * (threads > 1)}", "orientree", lambda _: True, solve, threads)


def _networkx_graph(case: Case) -> tuple[Any, dict[tuple[int, int], int]]:
    import networkx as nx

    pairs = cases.cheapest_arcs(case)
    graph: Any = nx.DiGraph() if case["directed"] else nx.Graph()
    graph.add_weighted_edges_from((u, v, case["cost"][arc]) for (u, v), arc in pairs.items())
    return graph, pairs


def _networkx(case: Case, _: float) -> Answer:
    from networkx.algorithms.approximation import steiner_tree

    graph, pairs = _networkx_graph(case)
    tree, seconds = timed(lambda: steiner_tree(graph, [case["root"], *case["terminals"]], method="mehlhorn"))
    return Answer([pairs[edge] for edge in tree.edges], seconds)


def _rustworkx(case: Case, _: float) -> Answer:
    import rustworkx as rx

    graph: Any = rx.PyGraph()
    pairs = cases.cheapest_arcs(case)
    graph.add_nodes_from(range(case["nodes"]))
    graph.add_edges_from([(u, v, float(case["cost"][arc])) for (u, v), arc in pairs.items() if u < v])
    tree, seconds = timed(lambda: rx.steiner_tree(graph, [case["root"], *case["terminals"]], float))
    return Answer([pairs[edge] for edge in tree.edge_list()], seconds)


def _steinerpy(case: Case, limit: float) -> Answer:
    from steinerpy import DirectedSteinerProblem

    graph, pairs = _networkx_graph(case)
    problem = DirectedSteinerProblem(graph, case["root"], case["terminals"])
    solution, seconds = timed(lambda: problem.get_solution(limit, exact=False, threads=1))
    bound = solution.objective * (1 - solution.gap)
    return Answer([pairs[edge] for edge in solution.original_selected_edges], seconds, bound, solution.gap == 0)


def _pcst_fast(case: Case, _: float) -> Answer:
    from pcst_fast import pcst_fast

    edges, prizes, costs = (
        np.column_stack([case["tail"], case["head"]]),
        np.array(case["prizes"], float),
        np.array(case["cost"], float),
    )
    root = -1 if case["root"] is None else case["root"]
    (nodes, arcs), seconds = timed(lambda: pcst_fast(edges, prizes, costs, root, 1, "strong", 0))
    return Answer(arcs.tolist(), seconds, root=int(nodes[0]))


def _highs(case: Case, limit: float) -> Answer:
    model = flow_model.FlowModel(case, flow_model.commodities(case))
    for option, value in ("time_limit", limit), ("threads", 1), ("mip_rel_gap", 0.0):
        model.highs.setOptionValue(option, value)
    _, seconds = timed(model.highs.run)
    chosen = np.array(model.highs.getSolution().col_value[: len(model.origins)]) > 0.5
    bound = model.highs.getInfo().mip_dual_bound * (-1 if "budget" in case else 1)
    proven = model.highs.getModelStatus().name == "kOptimal"
    return Answer(model.origins[chosen].tolist(), seconds, bound if math.isfinite(bound) else None, proven)


def dapcstp(binary: Path) -> Solver:
    def solve(case: Case, limit: float) -> Answer:
        pairs = cases.cheapest_arcs(case)
        # It takes integers, so fractional costs are scaled.
        scale = 1 if all(float(x).is_integer() for x in case["cost"] + case.get("prizes", [])) else 10**6
        with tempfile.TemporaryDirectory() as folder:
            problem, solution = Path(folder, "case.stp"), Path(folder, "case.sol")
            problem.write_text(_stp(case, pairs, scale))
            kind = "stp" if _steiner(case, False) else "pcstp"
            command = [str(binary), str(problem), "--type", kind, "-t", f"{limit:g}", "-o", str(solution)]
            log = subprocess.run(command, capture_output=True, text=True, check=True, timeout=3 * limit).stdout
            edges = [(int(u) - 1, int(v) - 1) for u, v in re.findall(r"^[EA] (\d+) (\d+)", solution.read_text(), re.M)]
        lower, upper, seconds = map(float, log.rpartition("STAT;")[2].split(";")[5:8])
        return Answer([pairs[edge] for edge in edges if edge in pairs], seconds, lower / scale, lower >= upper)

    kinds = ("steiner", "group", "prize_collecting")
    return Solver("dapcstp", "subprocess", lambda case: case["problem"] in kinds and case["root"] is not None, solve)


def _stp(case: Case, pairs: dict[tuple[int, int], int], scale: int) -> str:
    """A group becomes a terminal behind its members. Arcs go only with prizes, so there a terminal has a huge one."""
    sinks = dict(enumerate(case.get("groups", []), case["nodes"]))
    directed = case["directed"] or bool(sinks)
    arcs = [(u, v, case["cost"][arc]) for (u, v), arc in pairs.items() if directed or u < v]
    arcs += [(member, sink, 0) for sink, group in sinks.items() for member in group]
    marks = [f"T {node + 1}" for node in dict.fromkeys([case["root"], *case.get("terminals", sinks)])] * (
        "prizes" not in case
    )
    if directed:
        marks = [f"TP {mark[2:]} {round(sum(case['cost']) * scale) + 1}" for mark in marks]
    marks += [f"TP {node + 1} {round(prize * scale)}" for node, prize in enumerate(case.get("prizes", [])) if prize]
    lines = [
        "33D32945",
        "SECTION Graph",
        f"Nodes {case['nodes'] + len(sinks)}",
        f"{'Arcs' if directed else 'Edges'} {len(arcs)}",
    ]
    lines += [f"{'A' if directed else 'E'} {u + 1} {v + 1} {round(cost * scale)}" for u, v, cost in arcs]
    root = [f"RootP {case['root'] + 1}"] * (directed or "prizes" in case)
    return "\n".join([*lines, "END", "SECTION Terminals", f"Terminals {len(marks)}", *root, *marks, "END", "EOF", ""])


def _steiner(case: Case, directed: bool) -> bool:
    return bool(case["problem"] == "steiner" and case["directed"] == directed)


def _fits_flow_model(case: Case) -> bool:
    if case["root"] is None or case["problem"] == "capacitated":
        return False
    arcs = len(case["cost"]) * (1 if case["directed"] else 2)
    return len(flow_model.commodities(case)) * arcs <= flow_model.MOST_FLOWS


PEERS = [
    Solver("networkx", "networkx", lambda case: _steiner(case, False), _networkx),
    Solver("rustworkx", "rustworkx", lambda case: _steiner(case, False), _rustworkx),
    Solver("SteinerPy", "steinerpy", lambda case: _steiner(case, True) and case["nodes"] <= 3000, _steinerpy),
    Solver("pcst_fast", "pcst_fast", lambda case: "prizes" in case and not case["directed"], _pcst_fast),
    Solver("HiGHS", "highspy", _fits_flow_model, _highs),
]
