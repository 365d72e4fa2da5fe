"""Limits on flows: their model, and what plainly cannot fit them."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from orientree._base.checks import Floats, Indices, counted, listing
from orientree._base.sets import among, ascending, mask
from orientree._base.tolerance import exceeds, widened
from orientree._graph import Graph
from orientree._model import Model
from orientree._problems.cables import Catalogue

#: The whole demand in a maximum flow, which scipy counts in 32 bits.
_FLOW_UNITS = 2**29
#: On more arcs, that flow would overrun a time limit by seconds.
_MOST_FLOW_ARCS = 200_000


def with_steps(
    model: Model, catalogue: Catalogue, demands: Floats, flows: tuple[float, float], existing: Floats | None
) -> Model:
    """One arc for all cables. A line under their prices adds to its cost and gives the load; the core adds the rest.

    `flows` are the least and the most that an arc of a tree can carry. An existing arc costs only if renewed.
    """
    fixed, per_unit = _line_below(catalogue, flows, demands)
    if existing is not None:
        # The load cannot tell an existing arc from another.
        fixed, per_unit = _line_below(catalogue, (flows[0], flows[0]), demands)[0], 0.0
    spans = catalogue.spans[model.origins]
    rest = zip(catalogue.fixed - fixed, catalogue.per_unit - per_unit, widened(catalogue.capacities), strict=True)
    costs = model.costs + fixed * spans
    model = replace(model, costs=costs, lengths=spans, weights=per_unit * demands, cables=list(rest))
    if existing is None:
        return model
    built = existing[model.origins] > 0
    free = np.where(built, widened(existing)[model.origins], -math.inf)
    return replace(model, costs=np.where(built, 0.0, costs), existing=free, renewals=np.where(built, costs, 0.0))


def _line_below(catalogue: Catalogue, flows: tuple[float, float], demands: Floats) -> tuple[float, float]:
    """A line with no negative coefficient that is nowhere above the cheapest cable, and is highest at a typical flow.

    The price is concave between two capacities, and steps up after each. So it is enough to be below it at those.
    """
    least, most = flows
    corners = ascending(
        np.array(flows), catalogue.capacities[(least < catalogue.capacities) & (catalogue.capacities < most)]
    )
    prices = catalogue.rates(corners).min(axis=1)
    if not np.isfinite(prices).all():
        return 0.0, 0.0
    slopes = np.append(np.diff(prices) / np.diff(corners), [0.0, (prices[-1] - prices[0]) / (most - least or 1)])
    slopes = np.clip(slopes, 0, np.min(prices[corners > 0] / corners[corners > 0], initial=slopes.max()))
    intercepts = np.maximum((prices - np.outer(slopes, corners)).min(axis=1), 0)
    # In a tree of n customers in the plane, the mean metre carries about the square root of n of them.
    typical = min(demands.sum() / math.sqrt(int(np.count_nonzero(demands)) or 1), (least + most) / 2)
    best = np.argmax(intercepts + slopes * typical)
    return float(intercepts[best]), float(slopes[best])


def _directed(graph: Graph, capacities: Floats) -> tuple[Indices, Indices, Floats]:
    """The tails, heads and capacities of the arcs, of which an undirected edge is two."""
    if graph.directed:
        return graph.tails, graph.heads, capacities
    return np.r_[graph.tails, graph.heads], np.r_[graph.heads, graph.tails], np.tile(capacities, 2)


def overload(
    graph: Graph, capacities: Floats, roots: Indices, customers: Indices, demands: Floats, max_children: Floats | None
) -> tuple[str, Indices] | None:
    """Why no tree can carry these customers' demands, and which those are, if that shows at them or at the roots."""
    tails, heads, capacities = _directed(graph, capacities)
    widest = np.zeros(graph.num_nodes)
    np.maximum.at(widest, heads, capacities)
    if len(large := customers[exceeds(demands[customers], widest[customers])]):
        node = large[0]
        cause = f"node {graph.labels[node]!r} has demand {demands[node]:.12g}, but no cable or arc into it carries more"
        return f"{cause} than {widest[node]:.12g}, and a tree cannot split a flow", large
    feeders: list[float] = []
    for root in roots:
        # Of parallel arcs, a tree has one.
        leaving, widest = (tails == root) & ~among(heads, roots), np.zeros(graph.num_nodes)
        np.maximum.at(widest, heads[leaving], capacities[leaving])
        most = len(widest) if max_children is None else int(min(max_children[root], len(widest)))
        feeders += np.sort(widest[widest > 0])[::-1][:most].tolist()
    if len(roots) and exceeds(total := math.fsum(demands[customers]), math.fsum(feeders)):
        carried = f"{counted(len(feeders), 'feeder')} can carry {math.fsum(feeders):.12g}"
        return (
            f"the total demand is {total:.12g}, but at the root {carried}, and a tree cannot split a flow",
            customers[:0],
        )
    return None


def bottleneck(
    graph: Graph, capacities: Floats, roots: Indices, customers: Indices, demands: Floats
) -> tuple[str, Indices] | None:
    """A cut that cannot carry the demand behind it, and those customers. None if none is found, as without scipy."""
    try:
        from scipy.sparse import csgraph, csr_array
    except ImportError:
        return None
    if not (total := math.fsum(demands[customers])) or graph.num_arcs > _MOST_FLOW_ARCS:
        return None
    tails, heads, capacities = _directed(graph, capacities)
    source, sink = graph.num_nodes, graph.num_nodes + 1
    ends = np.r_[tails, np.full(len(roots), source), customers], np.r_[heads, roots, np.full(len(customers), sink)]
    limits = np.minimum(np.r_[capacities, np.full(len(roots), math.inf), demands[customers]], total)
    network = csr_array((limits / total, ends), shape=(sink + 1, sink + 1))
    network.data = np.ceil(np.minimum(network.data, 1) * _FLOW_UNITS).astype(np.int32)
    spare = network - csgraph.maximum_flow(network, source, sink).flow
    near = mask(sink + 1, csgraph.breadth_first_order(spare > 0, source, return_predecessors=False))
    cut, behind = np.flatnonzero(near[tails] & ~near[heads]), customers[~near[customers]]
    if not (len(cut) and exceeds(needed := math.fsum(demands[behind]), carried := math.fsum(capacities[cut]))):
        return None
    arcs = listing((graph.labels[tails[arc]], graph.labels[heads[arc]]) for arc in cut)
    cause = f"a demand of {needed:.12g} lies behind arc {arcs}, which can carry {carried:.12g}"
    if graph.coordinates is not None:
        x, y = graph.coordinates[tails[cut[0]]]
        cause += f"; look near {x:.10g}, {y:.10g}"
    return cause, behind


def short_supply(
    graph: Graph, supplies: Floats, most_roots: float, customers: Indices, demands: Floats
) -> tuple[str, Indices] | None:
    """Why at most so many roots with these supplies cannot serve the customers, if their figures show it."""
    largest = np.sort(supplies)[::-1][: int(min(most_roots, len(supplies)))]
    if exceeds(total := math.fsum(demands[customers]), supplied := math.fsum(largest)):
        roots = f"the {counted(len(largest), 'largest root')}" if len(largest) < len(supplies) else "the roots"
        return f"the total demand is {total:.12g}, but {roots} can supply {supplied:.12g}", customers[:0]
    if len(large := customers[exceeds(demands[customers], largest[:1])]):
        cause = f"node {graph.labels[large[0]]!r} has demand {demands[large[0]]:.12g}"
        return f"{cause}, but no root supplies more than {largest[0]:.12g}, and a tree cannot split a flow", large
    return None
