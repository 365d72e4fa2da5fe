"""Wired sensors in a made-up town: each must be cabled to the gateway, and watches the spots around it.

python examples/sensors.py
"""

import numpy as np

import orientree as ot

town = ot.datasets.street_network(10, 12, seed=3)
assert town.coordinates is not None
spots = np.random.default_rng(0).uniform(0, [1100, 900], (80, 2))
distances = np.linalg.norm(town.coordinates[:, None] - spots, axis=2)
GATEWAY, BUDGET, SENSOR_PRICE = 66, 3000, np.full(town.num_nodes, 25)

# A spot counts once, however many sensors see it.
seen = ot.rewards.Coverage([np.flatnonzero(row < 140) for row in distances])
covering = ot.solve(ot.Orienteering(town, GATEWAY, BUDGET, seen, node_costs=SENSOR_PRICE), time_limit=2)
print(f"Coverage: {len(covering.nodes)} sensors see {covering.objective:.0f} spots; the bound is {covering.bound:.0f}.")

miss = 1 - np.exp(-((distances / 120) ** 2))


def detected(sensors: frozenset[int]) -> float:
    """The expected number of spots at which some sensor detects an event."""
    return float(np.sum(1 - miss[sorted(sensors)].prod(axis=0)))


ot.rewards.check(detected, town)
problem = ot.Orienteering(town, GATEWAY, BUDGET, detected, node_costs=SENSOR_PRICE)
detecting = ot.solve(problem, time_limit=2, initial=covering)
print(f"Detection: {detecting.objective:.1f} spots, against {problem.evaluate(covering.arcs):.1f} for the first plan.")
