"""orientree and its peers behind one interface. Only the solving is timed, not the building of each one's input."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import cases
import flow_model
import numpy as np
from cases import Case
from pipe_model import PipeModel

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
    sized = case["problem"] == "capacitated"
    model = PipeModel(case) if sized else flow_model.FlowModel(case, flow_model.commodities(case))
    for option, value in ("time_limit", limit), ("threads", 1), ("mip_rel_gap", 0.0):
        model.highs.setOptionValue(option, value)
    _, seconds = timed(model.highs.run)
    chosen = np.array(model.highs.getSolution().col_value[: len(model.origins)]) > 0.5
    bound = model.highs.getInfo().mip_dual_bound * (-1 if "budget" in case else 1)
    proven = model.highs.getModelStatus().name == "kOptimal"
    return Answer(model.origins[chosen].tolist(), seconds, bound if math.isfinite(bound) else None, proven)


def is_steiner(case: Case, directed: bool) -> bool:
    return bool(case["problem"] == "steiner" and case["directed"] == directed)


def _is_plain_prize_collecting(case: Case) -> bool:
    return bool(case["problem"] == "prize_collecting" and not case["directed"])


def _fits_flow_model(case: Case) -> bool:
    if case["root"] is None:
        return False
    copies = len(case["cables"] if case["problem"] == "capacitated" else flow_model.commodities(case))
    return copies * len(case["cost"]) * (1 if case["directed"] else 2) <= flow_model.MOST_FLOWS


PEERS = [
    Solver("networkx", "networkx", lambda case: is_steiner(case, False), _networkx),
    Solver("rustworkx", "rustworkx", lambda case: is_steiner(case, False), _rustworkx),
    Solver("SteinerPy", "steinerpy", lambda case: is_steiner(case, True) and case["nodes"] <= 3000, _steinerpy),
    Solver("pcst_fast", "pcst_fast", _is_plain_prize_collecting, _pcst_fast),
    Solver("HiGHS", "highspy", _fits_flow_model, _highs),
]
