"""The array cables of a made-up offshore wind farm: which turbines share a string, and which cable each link needs.

The tree may have cables that cross.

    python examples/wind_farm.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np

import orientree as ot

#: Euros for each metre, laid, and the turbines that each type carries.
CABLES = [
    ot.Cable(370, 0, "150 mm²", capacity=3),
    ot.Cable(430, 0, "400 mm²", capacity=6),
    ot.Cable(520, 0, "800 mm²", capacity=9),
]

rows, columns = np.divmod(np.arange(48), 8)
turbines = np.column_stack([900.0 * columns + 300 * rows, 1100.0 * rows]) + np.random.default_rng(0).normal(
    0, 60, (48, 2)
)
places = np.vstack([[3400, 1650], turbines])
tails, heads = np.triu_indices(len(places), 1)
farm = ot.Graph(tails, heads, np.linalg.norm(places[tails] - places[heads], axis=1), directed=False, coordinates=places)

# The substation has six bays, and a turbine's switchgear takes two cables from further out.
problem = ot.BuyAtBulk(farm, 0, range(1, 49), cables=CABLES, max_children=[6] + [2] * 48)
result = ot.solve(problem, time_limit=3)
print(f"The cables cost {result.objective:,.0f} euros, proven within {result.gap:.1%} of the least.")
for row in result.bill_of_materials or []:
    print(f"{row['cable']}: {row['arcs']} links, {row['length']:,.0f} m, {row['cost']:,.0f} euros")
picture = Path(sys.argv[1] if len(sys.argv) > 1 else ".") / "wind_farm.png"
result.plot().figure.savefig(picture, dpi=100, bbox_inches="tight")  # type: ignore[union-attr]
