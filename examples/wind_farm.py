"""The array cables of a made-up offshore wind farm, inside its lease and around a wreck, with no two crossing.

python examples/wind_farm.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import shapely

import orientree as ot

#: Euros for each metre, laid, and the turbines that each type carries.
CABLES = [
    ot.Cable(370, 0, "150 mm²", capacity=3),
    ot.Cable(430, 0, "400 mm²", capacity=6),
    ot.Cable(520, 0, "800 mm²", capacity=9),
]

lease = shapely.Polygon(
    [(-500, -500), (7000, -500), (8400, 6000), (5400, 6000), (4600, 3700), (3600, 6000), (900, 6000)]
)
wreck = shapely.Polygon([(1750, 900), (2550, 700), (2700, 2500), (2050, 2750)])
rows, columns = np.divmod(np.arange(48), 8)
grid = np.column_stack([900.0 * columns + 300 * rows, 1100.0 * rows]) + np.random.default_rng(0).normal(0, 60, (48, 2))
places = np.vstack([[3800, 1650], grid[shapely.contains_xy(lease - wreck, *grid.T)]])
farm = ot.Graph.from_points(places, within=lease, avoid=wreck, roots=[0])

# The substation has six bays, and a turbine's switchgear takes two cables from further out.
bays = [6] + [2] * (len(places) - 1)
problem = ot.BuyAtBulk(farm, 0, range(1, len(places)), cables=CABLES, max_children=bays, crossings=False)
result = ot.solve(problem, time_limit=3)
print(result.summary(currency="EUR", unit_names={"length": "m"}))
folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
result.explore("Array cables", currency="EUR", unit_names={"length": "m"}).save(folder / "wind_farm.html")
result.plot().figure.savefig(folder / "wind_farm.png", dpi=100, bbox_inches="tight")  # type: ignore[union-attr]
