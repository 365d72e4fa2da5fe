"""Which streets of central Helsinki should get fibre, to connect the most buildings on a budget?

The streets and buildings are the sample that the pyrosm package ships: (c) OpenStreetMap contributors, under the Open
Database License. The prices of digging are made up.

    python examples/helsinki_fibre.py [FOLDER]
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pyrosm

import orientree as ot

EUROS_PER_METRE = {"primary": 160, "secondary": 130, "tertiary": 110, "footway": 60, "cycleway": 60}
OTHER_STREETS, SPUR = 90, 40
EXCHANGE = (24.9445, 60.1700)
BUDGET = 500_000


def main(folder: Path) -> None:
    osm = pyrosm.OSM(pyrosm.get_data("helsinki_pbf"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        streets, buildings = osm.get_network("walking"), osm.get_buildings()

    streets["cost_per_metre"] = streets["highway"].map(EUROS_PER_METRE).fillna(OTHER_STREETS)
    problem = ot.read(streets, nodes=buildings.geometry, root_at=EXCHANGE, snap=3, spur_cost=SPUR, budget=BUDGET)
    assert isinstance(problem, ot.Orienteering)
    result = ot.solve(problem, time_limit=3)
    print(f"{result.cost:,.0f} euros connect {result.objective:.0f} of {len(buildings)} buildings.")
    print(f"No plan within the budget connects more than {result.bound:.0f}.")

    result.save(folder / "helsinki.geojson")
    ax = result.plot()
    ax.set_title(
        f"Fibre to {result.objective:.0f} buildings; no plan connects more than {result.bound:.0f}",
        loc="left",
    )
    ax.text(1, 0, "© OpenStreetMap contributors", transform=ax.transAxes, ha="right", fontsize=7, color="gray")
    ax.figure.savefig(folder / "helsinki.png", dpi=110, bbox_inches="tight")  # type: ignore[union-attr]

    curve = ot.sweep(problem, np.linspace(0.25, 2, 8) * BUDGET, time_limit=3)
    print(curve)
    curve.explore("Fibre in Helsinki, on map data © OpenStreetMap contributors").save(folder / "helsinki.html")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
