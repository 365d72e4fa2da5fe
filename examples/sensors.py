"""Where in central Helsinki should a cable of sensors run, to hear a fire alarm in the most buildings?

Each point of the cable has a sensor, which hears a building the less often the farther away it is. The streets and
buildings are the sample that the pyrosm package ships: (c) OpenStreetMap contributors, under the Open Database License.
The sensors' range is made up.

    python examples/sensors.py [FOLDER]
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pyrosm

import orientree as ot

GATEWAY = (24.9445, 60.1700)
METRES_PER_DEGREE = np.array([55_500, 111_400])
CABLE, RANGE, CHANCE = 4000, 60, 0.3


def main(folder: Path) -> None:
    osm = pyrosm.OSM(pyrosm.get_data("helsinki_pbf"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        crossings, streets = osm.get_network("walking", nodes=True)
        buildings = osm.get_buildings().geometry.representative_point().get_coordinates().to_numpy()

    number = {node: at for at, node in enumerate(crossings["id"])}
    places = crossings[["lon", "lat"]].to_numpy()
    tails, heads = streets["u"].map(number), streets["v"].map(number)
    graph = ot.Graph(tails, heads, streets["length"], directed=False, num_nodes=len(places), coordinates=places)
    gateway = int(np.argmin(np.linalg.norm((places - GATEWAY) * METRES_PER_DEGREE, axis=1)))

    # A row for each building, and a column for each node.
    metres = np.linalg.norm((buildings[:, None] - places) * METRES_PER_DEGREE, axis=2)
    chances = np.where(metres < 2 * RANGE, CHANCE * np.exp(-((metres / RANGE) ** 2)), 0)
    problem = ot.Orienteering(graph, gateway, CABLE, ot.rewards.ProbabilisticCoverage(chances))
    result = ot.solve(problem, time_limit=5)
    summary = f"{result.objective:.0f} of {len(buildings)} buildings; no cable hears more than {result.bound:.0f}"
    print(f"Detection with {result.cost:,.0f} m: {summary}.")

    ax = result.plot()
    heard = 1 - (1 - chances[:, np.array(result.nodes)]).prod(axis=1)
    x, y = buildings.T
    dots = ax.scatter(x, y, c=heard, cmap="YlOrRd", vmin=0, vmax=1, s=22, edgecolors="gray", linewidths=0.3)
    ax.figure.colorbar(dots, ax=ax, shrink=0.5, label="The chance that a building is heard")
    ax.set_title(summary, loc="left", fontsize=10)
    ax.text(1, 0, "© OpenStreetMap contributors", transform=ax.transAxes, ha="right", fontsize=7, color="gray")
    ax.figure.savefig(folder / "sensors.png", dpi=100, bbox_inches="tight")  # type: ignore[union-attr]


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
