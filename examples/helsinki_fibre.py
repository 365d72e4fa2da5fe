"""Which streets of central Helsinki should get fibre, to pass the most buildings on a budget?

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
OTHER_STREETS = 90
EXCHANGE = (24.9445, 60.1700)
BUDGET = 500_000


def main(folder: Path) -> None:
    osm = pyrosm.OSM(pyrosm.get_data("helsinki_pbf"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        crossings, streets = osm.get_network("walking", nodes=True)
        buildings = osm.get_buildings().geometry.representative_point()

    number = {node: at for at, node in enumerate(crossings["id"])}
    places = crossings[["lon", "lat"]].to_numpy()
    price = streets["highway"].map(EUROS_PER_METRE).fillna(OTHER_STREETS)
    graph = ot.Graph(
        streets["u"].map(number),
        streets["v"].map(number),
        (streets["length"] * price).round(),
        directed=False,
        labels=number,
        coordinates=places,
    )

    def nearest(lon: float, lat: float) -> int:
        # At this latitude a degree of longitude is half as long as one of latitude.
        return int(np.argmin(np.hypot(0.5 * (places[:, 0] - lon), places[:, 1] - lat)))

    passed = np.bincount([nearest(point.x, point.y) for point in buildings], minlength=graph.num_nodes)
    problem = ot.Orienteering(graph, graph.labels[nearest(*EXCHANGE)], BUDGET, passed)
    result = ot.solve(problem, time_limit=3)
    print(f"{result.cost:,.0f} euros pass {result.objective:.0f} of {passed.sum()} buildings.")
    print(f"No plan within the budget passes more than {result.bound:.0f}.")

    result.save(folder / "helsinki.geojson")
    ax = result.plot()
    ax.set_title(
        f"Fibre past {result.objective:.0f} buildings; no plan passes more than {result.bound:.0f}",
        loc="left",
    )
    ax.text(1, 0, "© OpenStreetMap contributors", transform=ax.transAxes, ha="right", fontsize=7, color="gray")
    ax.figure.savefig(folder / "helsinki.png", dpi=110, bbox_inches="tight")  # type: ignore[union-attr]

    curve = ot.sweep(problem, np.linspace(0.25, 2, 8) * BUDGET, time_limit=3)
    print(curve)
    curve.plot().figure.savefig(folder / "helsinki-budgets.png", dpi=110)  # type: ignore[union-attr]


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
