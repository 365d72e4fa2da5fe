"""The paper's algorithms on any problem. They need their roots, so a limited choice of roots is guessed."""

from __future__ import annotations

import copy
import itertools
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from orientree._base.checks import NONE, Indices
from orientree._base.errors import InfeasibleError
from orientree._base.sets import ascending, without
from orientree._base.tolerance import REORDERING, exceeds
from orientree._model import Model
from orientree._problems.base import Problem
from orientree._problems.bulk import BuyAtBulk
from orientree._solving import covering, recursion
from orientree._solving.methods import RecursiveGreedy
from orientree._solving.state import SolveState

#: Without a time limit, more sets of roots than this are refused: each is a solve of its own.
MOST_GUESSES = 100_000


def solve(state: SolveState, method: RecursiveGreedy) -> None:
    model, choice = state.problem._model(), state.problem._choice
    refusals = {
        "a budget with edge weights or negative ones, which are not monotone": model.expenses is not None,
        "capacities, a supply or existing lines": model.cables is not None,
        "deadlines in BuyAtBulk": model.due is not None and isinstance(state.problem, BuyAtBulk),
        "max_children": model.parents is not None,
        "crossings=False": model.conflicts is not None,
        "prizes or a budget in BuyAtBulk": model.goal != "connect" and isinstance(state.problem, BuyAtBulk),
    }
    if refused := [name for name, holds in refusals.items() if holds]:
        raise ValueError(f"RecursiveGreedy cannot honour {' or '.join(refused)}; use the default method")
    if choice is None or model.opens is None or 1 < np.count_nonzero(model.opens != NONE) <= choice.most:
        _run(state, method, model)
        return
    candidates, core = ascending(model.opens[model.opens != NONE]), state.core(model)
    state.require_feasible(model, core)
    arcs, loss = core.fallback()
    state.accept(model, arcs if loss < math.inf else None, core.simple_bound())
    state.stats.update(method="recursive greedy", depth=0, calls=0, guesses=0)
    most = int(min(choice.most, len(candidates)))
    if most > 1 and _any_number_serves(state, method, most):
        return
    sizes = range(1, most + 1)
    if state.options.time_limit is None and sum(math.comb(len(candidates), size) for size in sizes) > MOST_GUESSES:
        raise ValueError(
            f"RecursiveGreedy guesses the roots, and there are over {MOST_GUESSES:,} ways to choose {choice}; "
            "give a time limit or fewer candidates, or use the default method"
        )
    _guess(state, method, (np.array(roots) for size in sizes for roots in itertools.combinations(candidates, size)))


def _run(state: SolveState, method: RecursiveGreedy, model: Model) -> None:
    (recursion if model.goal == "earn" else covering).solve(state, method, replace(model, relaxed=True))


def _any_number_serves(state: SolveState, method: RecursiveGreedy, most: int) -> bool:
    """Solves with no limit on the roots, which bounds the problem. Says whether that tree keeps the limit."""
    assert state.problem._choice is not None
    problem = copy.copy(state.problem)
    problem._set(_choice=replace(state.problem._choice, most=math.inf))
    part = state.part(problem)
    with suppress(TimeoutError):
        _run(part, method, problem._model())
    state.raise_lower_bound(part.lower_bound)
    if part.incumbent is None or len(part.incumbent[0].roots) > most:
        return False
    state.offer(part.incumbent[0].arcs, part.incumbent[0].roots)
    state.stats.update(part.stats)
    state.factor = part.factor
    return True


def _guess(state: SolveState, method: RecursiveGreedy, guesses: Iterator[Indices]) -> None:
    """Solves from each set of roots. Only all of them together prove a bound."""
    least, depths = math.inf, []
    for roots in guesses:
        if state.satisfied() or state.stopped():
            least = -math.inf
            break
        if (problem := _rooted(state.problem, roots)) is None:
            continue
        part = state.part(problem)
        try:
            with suppress(TimeoutError):
                solve(part, method)
        except InfeasibleError:
            continue
        finally:
            if part.incumbent:
                state.offer(part.incumbent[0].arcs, roots)
        least = min(least, part.lower_bound + _in_loss(state.problem, roots))
        depths.append(part.stats["depth"])
        calls, count = state.stats["calls"] + part.stats["calls"], state.stats["guesses"] + 1
        state.stats.update(part.stats, calls=calls, guesses=count, depth=min(depths))
    if state.incumbent is None:
        state.raise_no_tree(proven=least == math.inf)
    state.raise_lower_bound(min(least - REORDERING * abs(least) * (least != state.loss), state.loss))


def _in_loss(problem: Problem, roots: Indices) -> float:
    """What roots add to the loss: nothing where they come out of a budget."""
    assert problem._choice is not None
    if problem._budget is not None:
        return 0.0
    return math.fsum(problem._choice.costs[roots] if problem.maximizes else problem._root_costs(roots))


def _rooted(problem: Problem, roots: Indices) -> Problem | None:
    """The problem from given roots, with the budget that they leave. None if they are over it."""
    other, spent = copy.copy(problem), math.fsum(problem._root_costs(roots))
    other._set(root=problem.graph.labels[roots[0]], _roots=roots, _choice=None)
    other._set(_leaves=without(problem._leaves, roots), _required=without(problem._required, roots), _prepaid=spent)
    return None if problem._budget is not None and exceeds(spent, problem._budget) else other
