"""District heating in a made-up town: where to lay pipe, and of which size.

python examples/cable_sizing.py
"""

import numpy as np

import orientree as ot

town = ot.datasets.street_network(14, 18, seed=1)
rng = np.random.default_rng(1)
demands = {int(node): int(rng.integers(1, 6)) for node in rng.choice(town.num_nodes, 30, replace=False)}
# For each metre: a price for the pipe, and one for each unit of heat that it carries.
pipes = [ot.Cable(10, 4, "small"), ot.Cable(30, 1.5, "medium"), ot.Cable(70, 0.4, "large")]

result = ot.solve(ot.BuyAtBulk(town, 120, demands, cables=pipes), time_limit=3)
print(f"The network costs {result.objective:,.0f}, proven within {result.gap:.1%} of the least.")
for row in result.bill_of_materials or []:
    print(f"{row['cable']:>8}: {row['length']:,.0f} m")
