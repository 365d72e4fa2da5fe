"""A user's program, with the kinds of data that users have. It passes `mypy --strict`, and runs."""

import io
import math
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import rustworkx as rx
from dask.distributed import Client
from scipy import sparse

import orientree as ot
from orientree.typing import GraphLike, NodeValues, RewardLike


def plan(network: GraphLike, reward: RewardLike, fees: NodeValues | None = None) -> ot.Result:
    return ot.solve(ot.Orienteering(network, "depot", 6, reward, node_costs=fees), time_limit=1)


def on_a_cluster(problem: ot.Problem, client: Client) -> float:
    return ot.solve(problem, executor=client).objective


def spread(nodes: frozenset[str]) -> float:
    return math.sqrt(len(nodes))


G: "nx.DiGraph[str]" = nx.DiGraph()
G.add_edge("depot", "square", weight=4, length=2, priority=2)
G.add_edge("square", "school", weight=1, length=1, priority=1)
homes: dict[str, int] = {"school": 40}
result = plan(G, homes, {"square": 0.5, "school": None})
objective: float = result.objective + result.gap + result.problem.evaluate(result.arcs)
result.save(Path("tree.json"))
ot.plot.tree(result, result.plot()).set_title("Plan")
plan(G, spread)
plan(G, lambda nodes: len(nodes))
plan(G, pd.Series({"school": 40.0}))
plan(G, np.array([0, 1, 2]), [0, Decimal("0.5"), Fraction(1, 2)])
plan(ot.Graph.from_networkx(G, cost=lambda u, v, data: data["weight"], length="length"), {"school": 1})

edges = pd.DataFrame({"source": ["depot"], "target": ["school"], "km": [3.0]})
plan(ot.Graph.from_pandas(edges, cost="km", length=edges["km"], priority=lambda frame: frame["km"] * 2), homes)
R: "rx.PyDiGraph[None, float]" = rx.PyDiGraph()
R.extend_from_weighted_edge_list([(0, 1, 2.5)])
ot.SteinerTree(R, 0, [1])
ot.Graph.from_rustworkx(R, cost=float)
ot.Graph.from_scipy(sparse.csr_array(np.eye(2)), labels=["a", "b"])
ot.Graph.from_matrix([[0, 1.5], [2, 0]], no_arc=0)
ot.Graph.from_matrix(pd.DataFrame([[0, 1], [2, 0]]))
ot.Graph([0], [1], [Decimal(1)], coordinates=[[0, 1.5], [2, 0]])
ot.Graph([0], [1], (cost for cost in [1.5]), coordinates=zip([0, 1], [0.5, 2], strict=True))
ot.Graph([0], [1], True, coordinates=pd.DataFrame({"x": [0, 1], "y": [2, 3]}))
ot.rewards.FacilityLocation([[0, 1.5], [2, 0]]) + ot.rewards.FacilityLocation(np.eye(2))
ot.rewards.LinearMatroid({"a": [0, 1.5], "b": (2, 0)}) + ot.rewards.Coverage(pd.Series({"a": [1], "b": [2]}))
ot.rewards.Coverage([{1}, [2, "c"], None]) + ot.rewards.Modular({(0, 1): 2, "b": 0.5})
ot.Graph(pd.Series([0]), pd.Series([1]), 1, coordinates={0: (0.0, 1.0)})
graph = ot.Graph(np.array([0, 1]), range(1, 3), [1, 2.5], length=np.float32(1), priority=(2, 1), num_nodes=np.int64(3))

sets: dict[int, set[str]] = {1: {"a"}, 2: {"a", "b"}}
reward = ot.rewards.Coverage(sets, {"a": 1, "b": 2.5}) + 0.5 * ot.rewards.Modular([0, 1, 2]) + {1: 2}
reward += ot.rewards.FacilityLocation(sparse.coo_matrix(np.eye(3))) + ot.rewards.FacilityLocation({1: [0.5, 1]})
reward += ot.rewards.Sum([ot.rewards.LinearMatroid(np.eye(3)), len], weights=np.ones(2))
reward += ot.rewards.PartitionMatroid({1: "x", 2: None}, {"x": 1}) + ot.rewards.GraphicMatroid([None, (0, 1), (1, 2)])
ot.rewards.check(spread, G)

budgeted = ot.Orienteering(graph, np.int64(0), np.int64(4), reward, deadlines=5, required={1}, leaves=np.array([2]))
problems: list[ot.Problem] = [
    budgeted,
    ot.SteinerTree(G, ["depot"], (node for node in G if node != "depot"), deadlines={"school": 9}),
    ot.PrioritySteinerTree(graph, {0}, [None, 2, 1]),
    ot.PriorityOrienteering(G, "depot", math.inf, {"school": 1}, reward=homes),
    ot.GroupSteinerTree(G, "depot", {"schools": ["school"]}),
    ot.GroupSteinerTree(graph, 0, [[1], {1, 2}]),
    ot.PolymatroidSteinerTree(graph, 0, ot.rewards.UniformMatroid(2)),
    ot.PrizeCollecting(G, "depot", homes),
    ot.BuyAtBulk(G, "depot", ["school"], cables=[ot.Cable(1, 2, "thin"), (5, 0.5)]),
    ot.BuyAtBulk(G, "depot", homes, curves=math.sqrt),
    ot.read(io.StringIO("source,target,cost\na,b,1"), root="a", terminals=["b"], columns={"cost": "cost"}),
]
for problem in problems:
    first = ot.solve(problem, ot.Anytime(effort=0.1), seed=np.int64(1), progress=lambda now: now.gap)
    ot.solve(problem, ot.RecursiveGreedy(2), initial=first.arcs)
with ThreadPoolExecutor(1) as pool:
    curve = ot.sweep(budgeted, np.linspace(1, 4, 2), executor=pool)
ot.plot.curve(curve)
best: ot.Result = curve[-1]
rewards: list[float] = [each.objective for each in curve]
