"""Problems from files."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from orientree._graph import Graph
from orientree._problems.base import Problem
from orientree._problems.orienteering import Orienteering
from orientree._problems.prize import PrizeCollecting
from orientree._problems.steiner import SteinerTree
from orientree._readers import stp
from orientree._readers.text import Source, load


def read(
    path: Source,
    *,
    root: Hashable | None = None,
    terminals: Iterable[Hashable] | None = None,
    budget: float | None = None,
) -> Problem:
    """The problem in an STP file. The keywords override what the file says."""
    text = load(path)
    instance = stp.read(text)
    graph = instance.graph
    terminals = list(terminals or instance.terminals or [])
    budget = instance.budget if budget is None else budget
    if root is None:
        if not (known := instance.roots or ([] if graph.directed else terminals)):
            raise text.error(None, "the file has no root; give one with --root")
        root = known[0]
    if budget is not None:
        prizes = instance.prizes or dict.fromkeys(terminals, 1.0)
        hops = Graph(graph.tails, graph.heads, graph.cost, length=1, directed=graph.directed, labels=graph.labels)
        return Orienteering(hops, root, budget, prizes, deadlines=instance.hop_limit)
    return PrizeCollecting(graph, root, instance.prizes) if instance.prizes else SteinerTree(graph, root, terminals)
