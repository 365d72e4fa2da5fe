"""`sweep`: the best reward at each of many budgets."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from orientree import _checks
from orientree._methods import Anytime, RecursiveGreedy
from orientree._problems.orienteering import Budgeted
from orientree._remote.pool import Pool
from orientree._result import Result
from orientree._run import proof
from orientree._solve import checked_executor, solve

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class Curve(Sequence[Result]):
    """A `Result` for each of `budgets`, which rise. Neither the rewards nor the bounds ever fall."""

    budgets: list[float]
    results: list[Result]

    @property
    def costs(self) -> list[float]:
        return [result.cost for result in self.results]

    @property
    def rewards(self) -> list[float]:
        return [result.objective for result in self.results]

    @property
    def bounds(self) -> list[float]:
        return [result.bound for result in self.results]

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...
    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        return self.results[index]

    def __len__(self) -> int:
        return len(self.results)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the curve. See `orientree.plot`, which needs matplotlib."""
        from orientree import plot

        return plot.curve(self, ax)

    def __repr__(self) -> str:
        rows = zip(self.budgets, self.costs, self.rewards, self.bounds, strict=True)
        lines = ["".join(f"{value:>14,.8g}" for value in row) for row in rows]
        return "\n".join(["".join(f"{name:>14}" for name in ("budget", "cost", "reward", "bound")), *lines])


def sweep(
    problem: Budgeted,
    budgets: int | Iterable[float] = 10,
    method: Anytime | RecursiveGreedy | None = None,
    *,
    time_limit: float | None = None,
    gap: float = 0.0,
    seed: int = 0,
    threads: int | None = None,
    executor: Executor | None = None,
) -> Curve:
    """Solve a budgeted problem at many budgets, and return the cost-reward curve.

    `budgets` lists them, or is a count of even steps up to the problem's own; if that is infinite, up to the cost of
    earning everything. `time_limit` is for the whole sweep. The other arguments are those of `solve`; an
    `executor` solves several budgets at once.
    """
    if not isinstance(problem, Budgeted):
        raise TypeError(f"problem must have a budget to sweep, but is {type(problem).__name__}")
    limit = math.inf if time_limit is None else _checks.number(time_limit, "time_limit", infinite=True)
    deadline = time.perf_counter() + limit
    steps = _budgets(problem, budgets)
    options: dict[str, Any] = {"method": method, "gap": gap, "seed": seed}
    found: dict[int, dict[str, Any]] = {}
    if (executor := checked_executor(executor)) is not None:
        pool = Pool(executor, problem._portable(), threads and _checks.whole(threads, "threads", least=1))
        seconds = 0.9 * limit / math.ceil(len(steps) / pool.width or 1)
        calls = [(budget, seconds, options) for budget in steps]
        found = dict(pool.run(_solve_at, calls, lambda: time.perf_counter() > deadline))
    results: list[Result] = []
    for at, budget in enumerate(steps):
        limited, previous = problem._with_budget(budget), results[-1] if results else None
        if at in found:
            result = Result(problem=limited, **found[at])
            if previous is not None and previous.objective > result.objective:
                result = replace(previous, problem=limited, bound=result.bound, guarantee=result.guarantee)
        else:
            seconds = max(deadline - time.perf_counter(), 0) / (len(steps) - at)
            result = solve(limited, time_limit=seconds, threads=threads, initial=previous, **options)
        results.append(result)
    return Curve(steps, list(_tightened(results))[::-1])


def _solve_at(problem: Budgeted, _: Any, budget: float, seconds: float, options: dict[str, Any]) -> dict[str, Any]:
    """On a worker: a result's fields, but for the problem."""
    result = solve(problem._with_budget(budget), time_limit=seconds, threads=1, **options)
    return {name: value for name, value in vars(result).items() if name != "problem"}


def _budgets(problem: Budgeted, budgets: Any) -> list[float]:
    if isinstance(budgets, Iterable):
        return sorted(set(_checks.reals(budgets, "budgets", infinite=True).tolist()))
    count = _checks.whole(budgets, "budgets", least=1, most=100_000)
    top = problem.budget if math.isfinite(problem.budget) else solve(problem, gap=math.inf).cost
    return sorted(set(np.linspace(0, top, count + 1)[1:].tolist()))


def _tightened(results: list[Result]) -> Iterator[Result]:
    """From the largest budget down, each with the bound of a larger budget where that is lower."""
    bound = math.inf
    for result in reversed(results):
        bound = max(min(bound, result.bound), result.objective)
        yield replace(result, **proof(result.objective, bound, result.guarantee))
