"""What the columns of a network say is built already."""

from __future__ import annotations

import math

import numpy as np

from orientree._base.checks import Floats, counted
from orientree._roles.columns import Columns
from orientree._roles.numerals import FLAGS


def settled(columns: Columns) -> Columns:
    """A capacity that only the existing rows have is theirs, and no limit on the others."""
    if columns.origin.overrides.version_2:
        return columns.without_roles("existing", "existing_capacity")
    if "existing_capacity" in columns or "capacity" not in columns or columns.chosen("capacity"):
        return columns
    if (marks := _marks(columns)) is None or not columns.holds_numbers(columns.roles["capacity"]):
        return columns
    limits = columns.numbers("capacity", infinite=True)
    if all(marks) or any(limit for limit, mark in zip(limits, marks, strict=True) if not mark):
        return columns
    return columns.with_roles(existing_capacity=columns.roles["capacity"]).without_roles("capacity")


def flows(columns: Columns) -> Floats | None:
    """The flow that each row can carry already. `existing` may hold that, or say yes or no."""
    marks, role = _marks(columns), "existing_capacity" if "existing_capacity" in columns else "existing"
    if role not in columns:
        return None
    if role == "existing" and marks is not None:
        values = np.where(marks, math.inf, 0.0)
    else:
        if role != "existing" and "existing" in columns:
            marks = columns.flags("existing")
        blank = 0.0 if marks is None else math.inf
        values = np.array([blank if flow is None else flow for flow in columns.numbers(role, infinite=True)])
        values = values if marks is None else np.where(marks, values, 0.0)
    limit = "any flow" if np.isinf(values[values > 0]).all() else f"the flow in {columns.name(role)!r}"
    text = f"{counted(int(np.count_nonzero(values)), 'row')}, free for {limit}"
    columns.origin.note("existing", text, "--column existing_capacity=NAME")
    return values


def _marks(columns: Columns) -> list[bool] | None:
    words = [text.lower() for text in columns.texts("existing")] if "existing" in columns else None
    return [FLAGS[word] for word in words] if words is not None and all(word in FLAGS for word in words) else None
