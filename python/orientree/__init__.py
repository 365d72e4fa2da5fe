"""Rooted trees in directed networks: a good one in seconds, with a proven bound on how good it is."""

from orientree import compat, datasets, plot, rewards

# Not in `__all__`, where `from orientree import *` would hide the standard library's module.
from orientree import typing as typing
from orientree._base import public
from orientree._base.errors import FileWarning, InfeasibleError
from orientree._core import __version__
from orientree._graph import Graph
from orientree._inspection import Inspection, inspect_input
from orientree._posing.read import read
from orientree._problems.base import Problem
from orientree._problems.bulk import BuyAtBulk
from orientree._problems.cables import Cable
from orientree._problems.orienteering import Orienteering, PriorityOrienteering
from orientree._problems.prize import PrizeCollecting
from orientree._problems.rank import GroupSteinerTree, PolymatroidSteinerTree
from orientree._problems.roots import ChooseRoots
from orientree._problems.steiner import PrioritySteinerTree, SteinerTree
from orientree._problems.subgraph import ConnectedSubgraph
from orientree._progress import Progress
from orientree._result import Curve, Map, Result
from orientree._solving.interrupted import Interrupted
from orientree._solving.methods import Anytime, RecursiveGreedy
from orientree._solving.solve import solve
from orientree._solving.sweep import sweep

__all__ = [
    "Anytime",
    "BuyAtBulk",
    "Cable",
    "ChooseRoots",
    "ConnectedSubgraph",
    "Curve",
    "FileWarning",
    "Graph",
    "GroupSteinerTree",
    "InfeasibleError",
    "Inspection",
    "Interrupted",
    "Map",
    "Orienteering",
    "PolymatroidSteinerTree",
    "PriorityOrienteering",
    "PrioritySteinerTree",
    "PrizeCollecting",
    "Problem",
    "Progress",
    "RecursiveGreedy",
    "Result",
    "SteinerTree",
    "__version__",
    "compat",
    "datasets",
    "inspect_input",
    "plot",
    "read",
    "rewards",
    "solve",
    "sweep",
]

public.adopt_classes(globals())
