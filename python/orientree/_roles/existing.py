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


def flow_role(columns: Columns) -> str:
    """The role of the column that says what the existing rows can carry."""
    return "existing_capacity" if "existing_capacity" in columns else "existing"


def flows(columns: Columns) -> Floats | None:
    """The flow that each row can carry already."""
    role = flow_role(columns)
    if role not in columns:
        return None
    values = stated(columns) if "existing" in columns else None
    if role != "existing":
        blank = 0.0 if values is None else math.inf
        limits = np.array([blank if flow is None else flow for flow in columns.numbers(role, infinite=True)])
        values = limits if values is None else np.where(values > 0, limits, 0.0)
    assert values is not None
    limit = "any flow" if np.isinf(values[values > 0]).all() else f"the flow in {columns.name(role)!r}"
    text = f"{counted(int(np.count_nonzero(values)), 'row')}, free for {limit}"
    columns.origin.note("existing", text, "--column existing_capacity=NAME")
    return values


def stated(columns: Columns) -> Floats:
    """The column `existing`, which holds flows, or yes for any flow and no for none."""
    if (marks := _marks(columns)) is not None:
        return np.where(marks, math.inf, 0.0)
    words = [text.lower() for text in columns.texts("existing")]
    worded = {at for at, word in enumerate(words) if word in FLAGS and not word[:1].isdigit()}
    numbers = iter(columns.without_rows(worded).numbers("existing", infinite=True))
    return np.array(
        [(math.inf if FLAGS[word] else 0) if at in worded else next(numbers) or 0 for at, word in enumerate(words)],
        dtype=np.float64,
    )


def _marks(columns: Columns) -> list[bool] | None:
    """The column `existing`, if it says only yes and no. Under a unit, 1 is a flow."""
    if "existing" not in columns or columns.unit("existing").base:
        return None
    words = [text.lower() for text in columns.texts("existing")]
    return [FLAGS[word] for word in words] if all(word in FLAGS for word in words) else None
