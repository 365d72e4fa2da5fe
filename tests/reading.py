"""What the readers' tests share."""

import io

import orientree as ot


def read(content, nodes=None, **options):
    return ot.read(io.StringIO(content), nodes=nodes and io.StringIO(nodes), **options)


def objective(content, nodes=None, **options):
    return ot.solve(read(content, nodes, **options), threads=1).objective


def ways(graph):
    """Each way that a tree may go, as (from, to, cost), in sorted order."""
    arcs = zip(graph._named(graph.tails), graph._named(graph.heads), graph.cost.tolist(), strict=True)
    forth = [(u, v, cost) for u, v, cost in arcs if u != v]
    return sorted(forth if graph.directed else forth + [(v, u, cost) for u, v, cost in forth])
