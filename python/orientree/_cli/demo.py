"""The made-up problems of `orientree demo`."""

from __future__ import annotations

import numpy as np

import orientree as ot
from orientree._base import optional
from orientree._output import page

#: Euros for each metre, and the kilowatts that each pipe carries.
PIPES = [
    ot.Cable(400, 0, "DN 25", capacity=80),
    ot.Cable(470, 0, "DN 40", capacity=250),
    ot.Cable(550, 0, "DN 65", capacity=700),
    ot.Cable(800, 0, "DN 150", capacity=7000),
]


def district() -> ot.Problem | None:
    """Heat for some blocks of houses, from map layers. None without the libraries for those and for the page."""
    try:
        optional.require(*page.NEEDS)
        roads, homes, plant = ot.datasets.district(3)
    except ImportError:
        return None
    return ot.read(roads, nodes=homes, root_at=plant, cables=PIPES)


def plain_district() -> ot.Problem:
    """The same with numpy alone, and so with the houses at the crossings."""
    town, rng = ot.datasets.street_network(7, 8), np.random.default_rng(0)
    assert town.length is not None
    streets = ot.Graph(
        town.tails, town.heads, town.length, length=town.length, directed=False, coordinates=town.coordinates
    )
    houses = rng.choice(np.arange(1, town.num_nodes), 30, replace=False).tolist()
    return ot.BuyAtBulk(streets, 0, dict(zip(houses, rng.integers(10, 90, 30).tolist(), strict=True)), cables=PIPES)


def fibre() -> ot.Problem:
    """A problem for the paper's recursion, which takes no pipe sizes."""
    graph, rng = ot.datasets.street_network(), np.random.default_rng(0)
    homes = np.where(rng.random(graph.num_nodes) < 0.25, rng.integers(5, 60, graph.num_nodes), 0)
    return ot.Orienteering(graph, root=104, budget=5000, reward=homes)
