"""`sweep`: the best reward at each of many budgets."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from orientree._base import checks
from orientree._base.errors import InfeasibleError
from orientree._base.types import ExecutorLike, Integer, Number
from orientree._problems.base import Problem
from orientree._problems.bulk import BuyAtBulk
from orientree._problems.orienteering import Orienteering, PriorityOrienteering
from orientree._problems.subgraph import ConnectedSubgraph
from orientree._result import Curve, Result
from orientree._solving.interrupted import Interrupted
from orientree._solving.methods import Anytime, RecursiveGreedy
from orientree._solving.pool import WORKING_SHARE, Pool
from orientree._solving.solve import checked_executor, solve
from orientree._solving.state import bound_fields

#: Enough budgets to show a curve's shape.
DEFAULT_STEPS = 10
#: Each step is a solve, so more than this is a slip, such as a budget given as `steps`.
MAX_STEPS = 100_000


def sweep(
    problem: Orienteering | PriorityOrienteering | ConnectedSubgraph | BuyAtBulk,
    budgets: Iterable[Number] | None = None,
    method: Anytime | RecursiveGreedy | None = None,
    *,
    steps: Integer | None = None,
    time_limit: Number | None = None,
    gap: Number = 0.0,
    seed: Integer = 0,
    threads: Integer | None = None,
    executor: ExecutorLike | None = None,
) -> Curve:
    """Solves a budgeted problem at many budgets.

    Args:
        problem: What to solve.
        budgets: The budgets. By default, even steps up to the problem's own; if that is infinite, up to the cost of
            earning everything.
        method: The anytime solver by default, or `RecursiveGreedy(...)` for the paper's algorithm alone.
        steps: How many even steps to take without `budgets`; by default, 10.
        time_limit: Seconds for the whole sweep.
        gap: As in `solve`, for each budget.
        seed: As in `solve`.
        threads: As in `solve`.
        executor: A process pool or a Dask client, to solve several budgets at once.

    Returns:
        A result for each budget, in rising order.

    Raises:
        InfeasibleError: If even the largest budget cannot reach the required nodes.
        TimeoutError: If no tree was found for the largest budget, and none is ruled out.
        Interrupted: On Ctrl-C. Its `curve` has the budgets so far.
        TypeError: If the problem has no budget, or both `budgets` and `steps` are given.
        ValueError: If a number is out of range.

    Warns:
        RuntimeWarning: If a budget is left out, as no tree within it reaches the required nodes.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> curve = ot.sweep(ot.Orienteering(graph, 0, 3, {1: 10, 2: 30}), [2, 3])
        >>> curve.rewards
        [10.0, 40.0]
    """
    if not (
        isinstance(problem, Problem)
        and (problem.maximizes or (isinstance(problem, BuyAtBulk) and problem.prizes is not None))
    ):
        raise TypeError(f"problem must have a budget to sweep, but is {type(problem).__name__}")
    limit = math.inf if time_limit is None else checks.number(time_limit, "time_limit", infinite=True)
    deadline = time.perf_counter() + limit
    amounts = _budgets(problem, budgets, steps)
    limited = [problem._with_budget(budget) for budget in amounts]
    options: dict[str, Any] = {"method": method, "gap": gap, "seed": seed}
    found: dict[int, Result] = {}
    try:
        if (executor := checked_executor(executor)) is not None:
            concurrency = checks.whole(threads, "threads", least=1) if threads else None
            pool = Pool(executor, problem._portable(), concurrency)
            seconds = WORKING_SHARE * limit / math.ceil(len(limited) / pool.concurrency or 1)
            calls = [(budget, seconds, options) for budget in amounts]
            for at, fields in pool.run(_solve_at, calls, lambda: time.perf_counter() > deadline):
                if fields is not None:
                    found[at] = Result(problem=limited[at], **fields)
        previous = None
        for at, each in enumerate(limited):
            try:
                if at not in found:
                    seconds = max(deadline - time.perf_counter(), 0) / (len(limited) - at)
                    found[at] = solve(each, time_limit=seconds, threads=threads, initial=previous, **options)
                previous = found[at]
            except (InfeasibleError, TimeoutError):
                if each is limited[-1]:
                    raise
    except KeyboardInterrupt as interrupt:
        raise Interrupted(getattr(interrupt, "result", None), _curve(amounts, found)) from interrupt
    if short := [budget for at, budget in enumerate(amounts) if at not in found]:
        cause = f"budget {checks.listing(short)} is left out, as no tree was found that reaches the required nodes"
        warnings.warn(cause, RuntimeWarning, stacklevel=2)
    return _curve(amounts, found)


def _solve_at(
    problem: Problem, _: Any, budget: float, seconds: float, options: dict[str, Any]
) -> dict[str, Any] | None:
    """On a worker: a result's fields, but for the problem. None if there is no tree."""
    try:
        result = solve(problem._with_budget(budget), time_limit=seconds, threads=1, **options)
    except (InfeasibleError, TimeoutError):
        return None
    return {name: value for name, value in vars(result).items() if name != "problem"}


def _budgets(problem: Problem, budgets: Any, steps: Any) -> list[float]:
    if budgets is not None:
        if steps is not None or not isinstance(budgets, Iterable):
            raise TypeError("give either budgets, as a list, or steps, as their number")
        return sorted(set(checks.reals(budgets, "budgets", infinite=True).tolist()))
    count = DEFAULT_STEPS if steps is None else checks.whole(steps, "steps", least=1, most=MAX_STEPS)
    top = math.inf if problem._budget is None else problem._budget
    if not math.isfinite(top):
        # Under capacities, the first valid tree may be the empty one.
        unlimited = problem._with_budget(top)
        top = solve(unlimited, Anytime(effort=0.1), gap=0 if unlimited._model().cables else math.inf).cost
    return sorted(set(np.linspace(0, top, count + 1)[1:].tolist()))


def _curve(budgets: Sequence[float], found: Mapping[int, Result]) -> Curve:
    """Each budget gets a smaller one's tree, and a larger one's bound, where that is better."""
    results = [found[at] for at in sorted(found)]
    for at, result in enumerate(results[1:], 1):
        if results[at - 1].objective > result.objective:
            results[at] = replace(
                results[at - 1], problem=result.problem, bound=result.bound, guarantee=result.guarantee
            )
    bound = math.inf
    for at, result in reversed(list(enumerate(results))):
        bound = max(min(bound, result.bound), result.objective)
        results[at] = replace(result, **bound_fields(result.objective, bound, result.guarantee))
    return Curve([budgets[at] for at in sorted(found)], results)
