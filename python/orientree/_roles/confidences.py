"""Costs from confidences. An edge costs minus the logarithm of its own, so the cheapest tree is the likeliest."""

from __future__ import annotations

import numpy as np

from orientree._base.checks import Floats
from orientree._roles.columns import Columns

#: STRING's scale, and that of a probability.
_SCALES = (1.0, 1000.0)


def settled(edges: Columns) -> Columns:
    """A confidence that the user has not named gives way to a cost or a length."""
    scaled = edges.origin.overrides.confidence_scale is not None
    if "confidence" not in edges:
        if scaled:
            raise edges.error("confidence_scale needs a column of confidences; name it with --column confidence=NAME")
        return edges
    prices = [role for role in ("cost", "cost_per_metre", "reverse_cost") if role in edges]
    if not (edges.chosen("confidence") or scaled):
        gives_way = prices or "length" in edges or edges.chosen("cost")
        if prices and not any(map(edges.chosen, prices)):
            name = edges.name("confidence")
            cause = f"{name!r} is left out, as {edges.name(prices[0])!r} is the cost"
            edges.warn(f"{cause}; --column confidence={name} takes it instead")
        return edges.without_roles("confidence") if gives_way else edges
    if any(map(edges.chosen, prices)):
        raise edges.error("a confidence stands in place of a cost, so name only one of them")
    return edges.without_roles(*prices)


def costs(edges: Columns) -> Floats:
    """Infinite where the confidence is 0."""
    values, name = np.array(edges.complete("confidence")), edges.name("confidence")
    given = edges.origin.overrides.confidence_scale
    scale = given or _SCALES[bool(values.max() > 1)]
    if (over := values > scale).any():
        cause = f"the confidence is {values[over][0]:g}, which is over the scale of {scale:,g}; see --confidence-scale"
        raise edges.origin.error(edges.lines[int(over.argmax())], cause)
    if not given and 1 < values.max() <= 100:
        edges.warn(f"{name!r} is taken to be out of 1,000, though none is over 100; see --confidence-scale")
    edges.origin.note("cost", f"-ln({name} / {scale:,g}), so a higher confidence is cheaper", "--confidence-scale")
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(scale) - np.log(values), dtype=np.float64)
