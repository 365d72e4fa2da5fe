"""Every problem as a multi-commodity flow model for HiGHS."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import highspy
import numpy as np
from cases import Case

#: Larger models take longer to presolve than a benchmark's time limit.
MOST_FLOWS = 400_000


class Commodity(NamedTuple):
    """One unit that may flow from the root to any one of `sinks`, which each have a value."""

    sinks: dict[int, float]
    required: bool = False
    demand: float = 0.0
    level: float = -math.inf


def commodities(case: Case) -> list[Commodity]:
    spec = case.get("reward") or case.get("rank") or {"kind": "modular", "prizes": case.get("prizes", [])}
    if "groups" in case:
        return [Commodity(dict.fromkeys(group, 0.0), True) for group in case["groups"]]
    if "terminals" in case:
        count = len(case["terminals"])
        columns = case["terminals"], case.get("demands", [0] * count), case.get("levels", [-math.inf] * count)
        return [Commodity({node: 0.0}, True, demand, level) for node, demand, level in zip(*columns, strict=True)]
    if spec["kind"] == "modular":
        return [Commodity({v: prize}) for v, prize in enumerate(spec["prizes"]) if prize or "max_total_length" in case]
    if spec["kind"] == "coverage":
        members: list[dict[int, float]] = [{} for _ in spec["weights"]]
        for node, elements in enumerate(spec["sets"]):
            for element in elements:
                members[element][node] = spec["weights"][element]
        return [Commodity(sinks) for sinks in members]
    if spec["kind"] == "facility_location":
        return [Commodity({v: value for v, value in enumerate(row) if value}) for row in spec["similarity"]]
    return [Commodity({v: float("reward" in case)}) for v, block in enumerate(spec["blocks"]) if block >= 0]


class Program:
    """A mixed-integer program, whose first columns each stand for one of the case's arcs."""

    #: That arc, for each of those columns.
    origins: Any

    def __init__(self) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.setOptionValue("output_flag", False)

    def choices(self, costs: Any, allowed: Any) -> Any:
        columns = self.columns(costs, allowed)
        self.highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
        return columns

    def columns(self, costs: Any, upper: Any) -> Any:
        first = self.highs.getNumCol()
        self.highs.addCols(len(costs), costs.astype(float), np.zeros(len(costs)), upper.astype(float), 0, [], [], [])
        return np.arange(first, first + len(costs), dtype=np.int32)

    def rows(self, count: int, rows: Any, columns: Any, values: Any, lower: Any, upper: Any) -> None:
        from scipy.sparse import csr_array

        rows, values = (np.broadcast_to(column, len(columns)) for column in (rows, values))
        matrix = csr_array((values.astype(float), (rows, columns)), shape=(count, self.highs.getNumCol()))
        lower, upper = (np.broadcast_to(limit, count).astype(float) for limit in (lower, upper))
        self.highs.addRows(count, lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)


class FlowModel(Program):
    """Its first columns say which arcs the tree has. It minimises the objective, times -1 for a reward."""

    def __init__(self, case: Case, goods: list[Commodity]) -> None:
        super().__init__()
        ways = 1 if case["directed"] else 2
        tails, heads = np.array([case["tail"] + case["head"], case["head"] + case["tail"]])[
            :, : ways * len(case["cost"])
        ]
        self.origins = np.arange(len(tails)) % len(case["cost"])
        cost, length, priority = (
            np.array(case.get(name, case["cost"]), float)[self.origins] for name in ("cost", "length", "priority")
        )
        nodes, root, arcs = case["nodes"], case["root"], np.arange(len(tails))
        chosen = self.choices(0 * cost if "budget" in case else cost, (heads != root) & (heads != tails))
        self.rows(nodes, heads, chosen, 1, 0, 1)
        if "budget" in case:
            self.rows(1, 0, chosen, cost, 0, case["budget"])
        flows, served = [], []
        for good in goods:
            sinks = np.array(list(good.sinks), dtype=int)
            flow = self.columns(good.demand * length, priority >= good.level)
            ends = self.columns(-np.array(list(good.sinks.values())), np.ones(len(sinks)))
            supply = np.where(np.arange(nodes) == root, -math.inf, 0)
            self.rows(
                nodes,
                np.r_[heads, tails, sinks],
                np.r_[flow, flow, ends],
                np.r_[arcs * 0 + 1, arcs * 0 - 1, sinks * 0 - 1],
                supply,
                0,
            )
            self.rows(len(arcs), np.r_[arcs, arcs], np.r_[chosen, flow], np.r_[arcs * 0 + 1, arcs * 0 - 1], 0, math.inf)
            self.rows(1, 0, ends, 1, good.required, 1)
            if "deadlines" in case:
                self.rows(
                    1,
                    0,
                    np.r_[flow, ends],
                    np.r_[length, -np.minimum(np.array(case["deadlines"])[sinks], length.sum())],
                    -math.inf,
                    0,
                )
            if "max_total_length" in case and sinks[0] != root:
                entering = chosen[heads == sinks[0]]
                self.rows(1, 0, np.r_[entering, ends], np.r_[entering * 0 + 1, -1], 0, 0)
            flows.append(flow)
            served.append(ends)
        if "max_total_length" in case:
            self.rows(1, 0, np.concatenate(flows), np.tile(length, len(flows)), 0, case["max_total_length"])
        if "blocks" in (spec := case.get("reward") or case.get("rank") or {}):
            blocks = np.array([block for block in spec["blocks"] if block >= 0])
            room = np.minimum(spec["capacities"], np.bincount(blocks, minlength=len(spec["capacities"])))
            self.rows(len(room), blocks, np.concatenate(served), 1, room * ("rank" in case), room)
        self.highs.changeObjectiveOffset(float(sum(case.get("prizes", []))))
