"""Concave costs as parallel arcs, each with a fixed cost and a cost for each unit of flow (Section 4.3)."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from orientree._base import checks
from orientree._base.checks import Floats, Indices
from orientree._base.sets import ascending
from orientree._base.tolerance import RELATIVE, REORDERING, exceeds
from orientree._base.types import CostCurve

#: A curve is sampled at every flow that can occur, or else at this many. Each sample can add a copy of every arc.
SAMPLES = 96
#: Evenly spaced flows at which a curve is also tested, so that one with few possible flows still shows its shape.
SHAPE_CHECKS = 9
#: Chords whose slopes differ by less than this share are one line: the difference is rounding.
SAME_SLOPE = 0.1 * REORDERING


class _Prices(NamedTuple):
    fixed: float
    per_unit: float
    name: str | None = None


class Cable(_Prices):
    """A cable type for `BuyAtBulk`. For each unit of length it costs `fixed + per_unit * flow`.

    It is a tuple of its first three attributes, and unpacks as those.

    Attributes:
        fixed: The cost of laying it, whatever it carries.
        per_unit: The cost of each unit of flow.
        name: What results and saved files call it.
        capacity: The most flow that it carries.

    Examples:
        >>> fixed, per_unit, name = cable = ot.Cable(5, 0.5, "thick", capacity=40)
        >>> fixed + per_unit * cable.capacity
        25.0
    """

    capacity: float

    def __new__(cls, fixed: float, per_unit: float, name: str | None = None, *, capacity: float = math.inf) -> Cable:
        cable = super().__new__(cls, fixed, per_unit, name)
        cable.__dict__["capacity"] = capacity
        return cable

    @classmethod
    def _make(cls, iterable: Iterable[Any]) -> Cable:  # type: ignore[override]
        return cls(*iterable)

    def _replace(self, **changes: Any) -> Cable:
        return Cable(**{**self._asdict(), **changes})

    def _asdict(self) -> dict[str, Any]:
        return super()._asdict() | ({} if self.capacity == math.inf else {"capacity": self.capacity})

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Cable is immutable")

    def __eq__(self, other: object) -> bool:
        return (
            tuple(self) == other[:] and self.capacity == getattr(other, "capacity", math.inf)
            if isinstance(other, tuple)
            else NotImplemented
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return super().__hash__()

    def __repr__(self) -> str:
        return f"Cable({', '.join(f'{name}={value!r}' for name, value in self._asdict().items())})"

    @property
    def _label(self) -> str:
        """Its name, or else its figures."""
        limit = "" if self.capacity == math.inf else f" to {self.capacity:g}"
        return str(self.name or "") or f"{self.fixed:g}+{self.per_unit:g}x{limit}"


class Lines(NamedTuple):
    """Linear costs. An arc's cost at any flow is that of the cheapest of its lines."""

    arcs: Indices
    fixed: Floats
    per_unit: Floats


class ArcCosts(ABC):
    """What each arc costs at each flow."""

    #: A factor by which a true cost can exceed that of the lines.
    error = 1.0

    @abstractmethod
    def lines(self) -> Lines: ...

    @abstractmethod
    def price(self, arcs: Indices, flows: Floats) -> tuple[Floats, list[Cable] | None]:
        """The true cost of each arc at its flow, and the cable that it gets."""


def _scaled(spans: Floats, fixed: Floats, per_unit: Floats) -> Lines:
    arcs = np.repeat(np.arange(len(spans), dtype=np.uint32), len(fixed))
    return Lines(arcs, np.outer(spans, fixed).ravel(), np.outer(spans, per_unit).ravel())


class Catalogue(ArcCosts):
    """Each arc gets the cheapest cable for its flow. `spans` holds the length of cable that each arc takes."""

    def __init__(self, cables: Any, spans: Floats) -> None:
        self.cables = []
        for index, cable in enumerate(checks.collection(cables, "cables")):
            name = f"cables[{index}]"
            fields = checks.collection(cable, name)
            if len(fields) not in (2, 3):
                raise ValueError(f"{name} must be a fixed cost, a cost per unit and perhaps a name, not {cable!r}")
            fixed, per_unit = checks.number(fields[0], f"{name}.fixed"), checks.number(fields[1], f"{name}.per_unit")
            capacity = checks.number(getattr(cable, "capacity", math.inf), f"{name}.capacity", infinite=True)
            self.cables.append(Cable(fixed, per_unit, *fields[2:], capacity=capacity))
        if not self.cables:
            raise ValueError("cables must list at least one cable type")
        self.fixed, self.per_unit = np.array([cable[:2] for cable in self.cables]).T
        self.capacities = np.array([cable.capacity for cable in self.cables])
        self.spans, self.labels = spans, [cable._label for cable in self.cables]

    def rates(self, flows: Floats) -> Floats:
        """For each flow and cable, the price of a unit of length; infinite if the cable cannot carry the flow."""
        return np.where(exceeds(flows[:, None], self.capacities), math.inf, self.fixed + np.outer(flows, self.per_unit))

    def lines(self) -> Lines:
        return _scaled(self.spans, self.fixed, self.per_unit)

    def price(self, arcs: Indices, flows: Floats) -> tuple[Floats, list[Cable]]:
        rates = self.rates(flows)
        return self.spans[arcs] * rates.min(axis=1), [self.cables[best] for best in rates.argmin(axis=1)]


class Curves(ArcCosts):
    """Chords between samples of a concave curve meet it there, and lie below it between. So bounds stay valid."""

    def __init__(self, curves: Any, spans: Floats, demands: Floats) -> None:
        self.shared = callable(curves)
        self.curves: Sequence[CostCurve] = [curves] if self.shared else checks.collection(curves, "curves")
        self.spans = spans
        if not self.shared and len(self.curves) != len(spans):
            raise ValueError(f"curves has {len(self.curves)} functions, but there are {len(spans)} arcs")
        flows, self.error = _possible_flows(demands)
        names = ["curves"] if self.shared else [f"curves[{arc}]" for arc in range(len(spans))]
        self.chords = [_chords(curve, flows, name) for curve, name in zip(self.curves, names, strict=True)]

    def lines(self) -> Lines:
        if self.shared:
            return _scaled(self.spans, *self.chords[0])
        arcs = np.repeat(np.arange(len(self.chords), dtype=np.uint32), [chord.shape[1] for chord in self.chords] or 0)
        return Lines(arcs, *np.hstack([np.zeros((2, 0)), *self.chords]))

    def price(self, arcs: Indices, flows: Floats) -> tuple[Floats, None]:
        pairs = zip(arcs.tolist(), flows.tolist(), strict=True)
        values = checks.reals([self.curves[0 if self.shared else arc](flow) for arc, flow in pairs], "curves")
        return (values * self.spans[arcs] if self.shared else values), None


def _possible_flows(demands: Floats) -> tuple[Floats, float]:
    """Every flow that an arc can carry or, if there are too many, a geometric grid over them and its error."""
    sums = np.zeros(1)
    for demand in demands:
        sums = ascending(sums, sums + demand)
        # Sums that differ only by rounding would give chords of any slope.
        sums = sums[np.diff(sums, prepend=-math.inf) > REORDERING * sums]
        if len(sums) > SAMPLES + 1:
            grid = np.geomspace(demands[demands > 0].min(), demands.sum(), SAMPLES)
            # A monotone concave curve grows by at most the grid's ratio from one sample to the next.
            return np.concatenate([demands[demands == 0][:1], grid]), float(grid[1] / grid[0])
    return (sums if len(sums) == 1 or not demands.all() else sums[1:]), 1.0


def _chords(curve: Any, flows: Floats, name: str) -> Floats:
    """The fixed costs and the costs per unit of a curve's chords between these flows, as two rows."""
    if not callable(curve):
        raise TypeError(f"{name} must be a function from flow to cost, not {type(curve).__name__}")
    points = ascending(flows, np.linspace(0, flows[-1] or 1, SHAPE_CHECKS))
    values = checks.reals([curve(flow) for flow in points.tolist()], name, where=lambda at: f" at flow {points[at]:g}")
    noise = RELATIVE * values.max()
    if len(drops := np.flatnonzero(np.diff(values) < -noise)):
        (a, b), (high, low) = points[drops[0] :][:2], values[drops[0] :][:2]
        raise ValueError(f"{name} is not monotone: it falls from {high:g} at flow {a:g} to {low:g} at flow {b:g}")
    between = values[:-2] + (values[2:] - values[:-2]) * (points[1:-1] - points[:-2]) / (points[2:] - points[:-2])
    if len(dents := np.flatnonzero(values[1:-1] < between - noise)):
        a, b, c = points[dents[0] :][:3]
        raise ValueError(f"{name} is not concave: at flow {b:g} it lies below its chord from {a:g} to {c:g}")
    values = values[np.searchsorted(points, flows)]
    if len(flows) == 1:
        return np.array([values, [0.0]])
    slopes = np.maximum(np.diff(values) / np.diff(flows), 0)
    bends = np.abs(np.diff(slopes, prepend=math.inf)) > SAME_SLOPE * slopes
    return np.array([np.maximum(values[:-1] - slopes * flows[:-1], 0)[bends], slopes[bends]])
