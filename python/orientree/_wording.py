"""A result in a person's words: sensible digits, units, and a proof that is true as a reader takes it."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from orientree._base.checks import counted
from orientree._base.sets import among, without
from orientree._problems.base import Problem
from orientree._problems.bills import WORK
from orientree._problems.bulk import BuyAtBulk

UNITS = ("length", "demand", "prize")
#: A row of the bill is not shown if it has under this share of the length and of the cost.
_NEGLIGIBLE = 1e-7
#: So many roots are named, each with what it serves, and so many sites that are left out.
_SHOWN_NAMES = 8
#: What a client calls each problem, and the nodes that it is about.
_NAMES = {
    "BuyAtBulk": ("Network with cable sizes", "customer"),
    "SteinerTree": ("Network to all sites", "site"),
    "PrioritySteinerTree": ("Network with grades of service", "site"),
    "GroupSteinerTree": ("Network to one site of each group", "site"),
    "PolymatroidSteinerTree": ("Network that covers every need", "site"),
    "PrizeCollecting": ("Network of the sites that pay for their connection", "site"),
    "ConnectedSubgraph": ("Connected network of most weight", "site"),
    "Orienteering": ("Network within a budget", "site"),
    "PriorityOrienteering": ("Network within a budget, with grades of service", "site"),
}


class Plan(Protocol):
    """What is read of a result."""

    @property
    def problem(self) -> Problem: ...
    @property
    def arcs(self) -> list[int]: ...
    @property
    def nodes(self) -> list[Hashable]: ...
    @property
    def roots(self) -> list[Hashable]: ...
    @property
    def objective(self) -> float: ...
    @property
    def cost(self) -> float: ...
    @property
    def bound(self) -> float: ...
    @property
    def status(self) -> str: ...
    @property
    def work(self) -> list[str] | None: ...
    @property
    def supplied(self) -> list[float] | None: ...
    @property
    def bill_of_materials(self) -> list[dict[str, Any]] | None: ...


def figure(value: float, rounding: Any = round) -> str:
    """Whole from a thousand on, and else to four digits."""
    if not math.isfinite(value) or value == 0:
        return "unlimited" if value else "0"
    if not 1e-4 <= abs(value) < 1e16:
        return f"{value:.4g}"
    decimals = max(3 - math.floor(math.log10(abs(value))), 0)
    # A figure that is whole but for its last bits is not rounded past that.
    text = f"{rounding(round(value * 10**decimals, 6)) / 10**decimals:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def _percent(share: float) -> str:
    """Rounded up, to two digits."""
    if share < 1e-4:
        return "0.01%"
    decimals = max(1 - math.floor(math.log10(100 * share)), 0)
    return f"{math.ceil(round(100 * share * 10**decimals, 6)) / 10**decimals:,.{decimals}f}%"


@dataclass(frozen=True)
class Wording:
    """The names of the units of "cost" and of `UNITS`, where they are known."""

    units: Mapping[str, str]

    @classmethod
    def of(cls, problem: Problem, currency: str | None = None, unit_names: Mapping[str, str] | None = None) -> Wording:
        """Those that are given, and else those that the problem's files state."""
        given = dict(unit_names or {})
        if unknown := given.keys() - set(UNITS):
            raise ValueError(f"unit_names: {min(unknown)!r} is not one of {', '.join(UNITS)}")
        given |= {} if currency is None else {"cost": currency}
        if odd := [name for name in given.values() if not isinstance(name, str)]:
            raise TypeError(f"a currency or a unit's name must be text, not {odd[0]!r}")
        metres = problem.graph._metadata.on_ground and problem._inputs is None
        units = {"length": "m"} if metres else {}
        units |= {**problem._unit_names, **given}
        if isinstance(problem, BuyAtBulk) and problem.prizes is problem._demands:
            units.setdefault("prize", units.get("demand", ""))
        return cls(units)

    def amount(self, value: float, of: str, rounding: Any = round) -> str:
        return f"{figure(value, rounding)} {self.units.get(of, '')}".strip()

    def figures(self, plan: Plan) -> dict[str, str]:
        """What a tree reaches, builds and costs, by heading."""
        problem, graph, facts = plan.problem, plan.problem.graph, dict[str, str]()
        held = graph._nodes(plan.nodes, "nodes")
        wanted = without(problem._sites(), problem._roots)
        if len(wanted):
            facts["Reached"] = f"{int(among(wanted, held).sum()):,} of {counted(len(wanted), noun(problem))}"
            if 0 < len(missed := without(wanted, held)) <= _SHOWN_NAMES:
                facts["Left out"] = ", ".join(map(str, graph._named(missed)))
        if isinstance(problem, BuyAtBulk) and not np.array_equal(problem._demands, problem._demands > 0):
            served, total = math.fsum(problem._demands[held]), math.fsum(problem._demands)
            facts["Demand"] = f"{figure(served)} of " * (served < total) + self.amount(total, "demand")
        if problem._choice or (len(plan.roots) > 1 and plan.supplied is not None):
            facts["Roots" if len(plan.roots) > 1 else "Root"] = self._roots(plan)
        if graph.length is not None:
            facts["Length"] = self.amount(math.fsum(graph.length[plan.arcs]), "length")
        if plan.work is not None:
            lengths = np.ones(len(plan.arcs)) if graph.length is None else graph.length[plan.arcs]
            for work in (work for work in WORK if work in plan.work):
                total = math.fsum(lengths[np.equal(plan.work, work)])
                facts[work.capitalize()] = (
                    counted(int(total), "arc") if graph.length is None else self.amount(total, "length")
                )
        facts["Cost"] = self.amount(plan.cost, "cost")
        if problem.maximizes:
            facts["Reward"] = self.amount(plan.objective, "prize")
        elif plan.objective != plan.cost:
            facts["Objective"] = self.amount(plan.objective, "cost")
        return facts

    def _roots(self, plan: Plan) -> str:
        names, problem = list(map(str, plan.roots[:_SHOWN_NAMES])), plan.problem
        if plan.supplied is not None and isinstance(problem, BuyAtBulk):
            nodes = problem.graph._nodes(plan.roots, "roots")
            limits = np.full(len(nodes), math.inf) if problem.supply is None else problem.supply[nodes]
            for at, (served, limit) in enumerate(zip(plan.supplied[:_SHOWN_NAMES], limits.tolist(), strict=False)):
                whole = self.amount(limit if math.isfinite(limit) else served, "demand")
                names[at] += f" ({f'{figure(served)} of ' * math.isfinite(limit)}{whole})"
        more = len(plan.roots) - len(names)
        return ", ".join(names) + f" and {more:,} more" * (more > 0)

    def bill(self, plan: Plan) -> list[list[str]]:
        """The bill of materials, with a row of headings and one of totals. It is empty if there is none."""
        if not (rows := plan.bill_of_materials):
            return []
        # A plant that lies on its street has a spur of next to no length.
        least = {name: _NEGLIGIBLE * math.fsum(row[name] for row in rows) for name in ("length", "cost")}
        rows = [row for row in rows if any(row[name] > least[name] for name in least)] or rows
        names = [name for name in ("cable", "work") if name in rows[0]]
        total = dict.fromkeys(names, "") | {"cable": "All"}
        total |= {name: math.fsum(row[name] for row in rows) for name in ("length", "cost")}  # type: ignore[misc]
        lines = [
            [*(row[name] for name in names), *(self.amount(row[name], name) for name in ("length", "cost"))]
            for row in [*rows, *[total] * (len(rows) > 1)]
        ]
        return [[name.capitalize() for name in (*names, "length", "cost")], *lines]

    def proof(self, plan: Plan) -> str:
        if plan.status == "optimal":
            return "Proven optimal: no plan on this network is better."
        if plan.problem.maximizes:
            most = f"No plan on this network earns more than {self.amount(plan.bound, 'prize', math.ceil)}"
            return f"{most}, which is {excess(plan)} more than this one." if plan.objective > 0 else f"{most}."
        verb = "costs less than" if plan.objective == plan.cost else "has an objective under"
        least = f"No plan on this network {verb} {self.amount(plan.bound, 'cost', math.floor)}"
        return f"{least}, so this one is at most {excess(plan)} above the best." if plan.bound > 0 else f"{least}."


def excess(plan: Plan) -> str:
    """By how much the larger of the objective and the bound is over the smaller, which must be positive."""
    low, high = sorted((plan.objective, plan.bound))
    return _percent(high / low - 1) if math.isfinite(high) else "any amount"


def brief_proof(plan: Plan) -> str:
    if plan.status == "optimal":
        return "proven optimal"
    if min(plan.objective, plan.bound) <= 0:
        return f"bound {figure(plan.bound)}"
    return (
        f"the best earns at most {excess(plan)} more"
        if plan.problem.maximizes
        else f"at most {excess(plan)} above the best"
    )


def _names(problem: Problem) -> tuple[str, str]:
    return next(
        (_NAMES[kind.__name__] for kind in type(problem).__mro__ if kind.__name__ in _NAMES), ("Network", "site")
    )


def kind(problem: Problem) -> str:
    return _names(problem)[0]


def noun(problem: Problem) -> str:
    return _names(problem)[1]


def as_table(rows: list[list[str]], numbers: int = 2) -> list[str]:
    """Lines whose last columns are set to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if at < len(row) - numbers else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    ]
