"""Fibre in two tiers, in a made-up town: cabinets among candidates, and then a feeder that shares their trenches.

python examples/two_tiers.py
"""

import geopandas as gpd
import numpy as np
import pandas as pd

import orientree as ot

roads, homes, exchange = ot.datasets.district(8)
places = gpd.GeoDataFrame(pd.concat([homes, exchange]).set_index("name"))
town = ot.Graph.from_lines(roads, places, cost_per_metre=40, spur_cost=40)  # the cost is that of digging
degrees = np.bincount(np.concatenate([town.tails, town.heads]))
corners = [label for label, degree in zip(town.labels, degrees, strict=True) if degree == 4]

drops = [ot.Cable(2, 0, "12 fibres", capacity=12), ot.Cable(5, 0, "96 fibres", capacity=96)]
cabinets = ot.ChooseRoots(corners, cost=15_000, at_most=None)
problem = ot.BuyAtBulk(town, cabinets, list(homes["name"]), cables=drops, trench=town.cost, supply=96, deadlines=700)
access = ot.solve(problem, time_limit=3)
print(access.summary(currency="EUR"), end="\n\n")

trunks = [ot.Cable(4, 0, "feeder", capacity=4), ot.Cable(7, 0, "main feeder")]
feeder = ot.solve(ot.BuyAtBulk(town, "Plant", access.roots, cables=trunks, trench=access.left_to_dig()), time_limit=3)
print(feeder.summary(currency="EUR"))
