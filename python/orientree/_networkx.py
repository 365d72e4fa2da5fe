"""The backend that networkx loads by its entry point, on the first call with `backend="orientree"`.

There is no `networkx.backend_info` entry point, since networkx would load that, and so this package, on every import.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Any

import networkx as nx

from orientree._base import checks
from orientree._base.errors import InfeasibleError
from orientree._graph import Graph
from orientree._problems.steiner import SteinerTree
from orientree._solving.solve import solve

#: Up to so many edges networkx's own tree takes no time to speak of, and it is returned where none is better.
OWN_TREE_EDGES = 500


def convert_from_nx(G: Any, **_: Any) -> Any:
    """The result is a view of the caller's graph, so that is passed on as it is."""
    return G


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result


def steiner_tree(
    G: Any, terminal_nodes: Iterable[Hashable], weight: Any = "weight", method: str | None = None, **options: Any
) -> Any:
    """networkx's function of this name. Other keywords, such as `time_limit`, are those of `orientree.solve`."""
    if method not in (None, "kou", "mehlhorn"):
        raise ValueError(f"{method} is not a valid choice for an algorithm.")
    # Nothing was converted, and networkx would warn the next call that the cache may be out of date.
    (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).pop("orientree", None)
    terminals = list(terminal_nodes)
    if absent := [node for node in terminals if node not in G]:
        raise nx.NodeNotFound(f"terminal {checks.listing(absent)} is not in the graph")
    if not terminals:
        raise ValueError("terminal_nodes must not be empty")
    number = {node: at for at, node in enumerate(G)}
    edges = list(G.edges(keys=True, data=True) if G.is_multigraph() else G.edges(data=True))
    if callable(weight):
        # As in networkx, it sees a multigraph's edge among its parallel ones, and hides an edge by giving None.
        costs = [weight(*edge[:2], {edge[2]: edge[3]} if G.is_multigraph() else edge[2]) for edge in edges]
        edges = [edge for edge, cost in zip(edges, costs, strict=True) if cost is not None]
        costs = [cost for cost in costs if cost is not None]
    else:
        costs = [edge[-1].get(weight, 1) for edge in edges]
    tails, heads = ([number[edge[end]] for edge in edges] for end in (0, 1))
    graph = Graph(tails, heads, costs, directed=False, labels=list(number))
    problem = SteinerTree(graph, terminals[:1], terminals)
    own = _own_arcs(G, problem, weight, method, edges) if len(edges) <= OWN_TREE_EDGES else None
    try:
        result = solve(problem, **{"initial": own, **options})
    except InfeasibleError as error:
        raise nx.NetworkXError(f"the terminals are not connected: {error}") from error
    return G.edge_subgraph(edges[arc][:-1] for arc in result.arcs)


def _own_arcs(G: Any, problem: SteinerTree, weight: Any, method: Any, edges: list[Any]) -> list[int] | None:
    """networkx's tree. It may have none for a graph in several parts, or a multigraph that lacks a weight."""
    own: Any = nx.approximation.steiner_tree
    with suppress(KeyError, TypeError, ValueError, nx.NetworkXException):
        tree = own(G, problem.terminals, weight, method, backend="networkx")
        arcs = [arc for arc, edge in enumerate(edges) if tree.has_edge(*edge[:-1])]
        problem.evaluate(arcs)
        return arcs
    return None
