"""Deadlines: limits on the length of the path from the root to a node."""

from __future__ import annotations

import math
import numbers
from dataclasses import replace
from typing import Any

import numpy as np

from orientree._base import checks
from orientree._base.checks import Floats, Indices
from orientree._base.tolerance import exceeds, widened
from orientree._model import Model
from orientree._problems.base import Problem, Tree


def read_deadlines(problem: Problem, deadlines: Any) -> Floats | None:
    """Every node's deadline, infinite for none, from one number or from data for nodes."""
    if deadlines is None:
        return None
    if isinstance(deadlines, numbers.Real):
        deadlines = np.full(problem.graph.num_nodes, checks.number(deadlines, "deadlines", infinite=True))
    values = problem.graph._node_values(deadlines, "deadlines", math.inf, infinite=True)
    problem._column("length", "deadlines")
    return values


def with_deadlines(problem: Problem, model: Model, deadlines: Floats | None) -> Model:
    if deadlines is None or not np.isfinite(deadlines).any():
        return model
    lengths = problem._column("length", "deadlines")[model.origins]
    return replace(model, track="length", lengths=lengths, due=widened(deadlines))


def arrivals(problem: Problem, tree: Tree) -> Floats:
    """The length of the path to each arc's head."""
    return tree.walk.path_sums(problem._column("length", "a path's length")[tree.arcs])


def late(problem: Problem, tree: Tree, deadlines: Floats) -> Indices:
    return tree.heads[exceeds(arrivals(problem, tree), deadlines[tree.heads])]


def deadline_facts(deadlines: Floats | None) -> list[str]:
    if deadlines is None or not np.isfinite(deadlines).any():
        return []
    return [f"paths at most {deadlines[0]:,.10g} long" if (deadlines == deadlines[0]).all() else "deadlines"]
