"""Pipes with capacities as the textbook model for HiGHS: one flow, and a choice of pipe on each arc."""

from __future__ import annotations

import math

import numpy as np
from cases import Case
from flow_model import Program


class PipeModel(Program):
    """Its first columns say which pipe each arc has, if any. It minimises the objective, times -1 for a reward."""

    def __init__(self, case: Case) -> None:
        super().__init__()
        ways, kinds = 1 if case["directed"] else 2, len(case["cables"])
        ends = np.array([case["tail"] + case["head"], case["head"] + case["tail"]])[:, : ways * len(case["cost"])]
        (tails, heads), nodes, root = ends, case["nodes"], case["root"]
        arcs, demands, prizes = np.repeat(np.arange(len(tails)), kinds), np.zeros(nodes), np.zeros(nodes)
        self.origins = arcs % len(case["cost"])
        demands[case["terminals"]] = case["demands"]
        prizes[case["terminals"]] = case["demands"] if "budget" in case else case.get("prizes", 0)
        capacities, prices = np.tile(np.array(case["cables"], float).T, len(tails))
        costs = np.array(case["cost"], float)[self.origins] * prices
        laid = self.choices(costs * ("budget" not in case) - prizes[heads[arcs]], heads[arcs] != root)
        flows = self.columns(np.zeros(len(tails)), np.full(len(tails), math.inf))
        required = (demands > 0) * ("budget" not in case and "prizes" not in case) * (np.arange(nodes) != root)
        self.rows(nodes, heads[arcs], laid, 1, required, 1)
        # What a node keeps of the flow is its demand, if a pipe leads to it.
        kept = np.r_[np.ones(len(flows)), -np.ones(len(flows)), -demands[heads[arcs]]]
        supply = np.where(np.arange(nodes) == root, -math.inf, 0)
        self.rows(nodes, np.r_[heads, tails, heads[arcs]], np.r_[flows, flows, laid], kept, supply, 0)
        room = np.r_[np.minimum(capacities, demands.sum()), -np.ones(len(flows))]
        self.rows(len(flows), np.r_[arcs, np.arange(len(flows))], np.r_[laid, flows], room, 0, math.inf)
        if "budget" in case:
            self.rows(1, 0, laid, costs, 0, case["budget"])
        if "max_feeders" in case:
            self.rows(1, 0, laid[tails[arcs] == root], 1, 0, case["max_feeders"])
        self.highs.changeObjectiveOffset(float(sum(case.get("prizes", []))))
