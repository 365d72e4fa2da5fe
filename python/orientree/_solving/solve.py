"""`solve`: check the options, run a method, and return its result."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Any

from orientree import _checks
from orientree._problems.base import Problem
from orientree._progress import LiveLine, Progress
from orientree._result import Result
from orientree._shutdown import guarded
from orientree._solving import anytime, covering, multistart, recursion
from orientree._solving.interrupted import Interrupted
from orientree._solving.methods import Anytime, RecursiveGreedy
from orientree._solving.state import SolveOptions, SolveState

#: Each thread reserves a stack and its own copy of the search, so a larger request is cut to this.
MAX_THREADS = 256


def solve(
    problem: Problem,
    method: Anytime | RecursiveGreedy | None = None,
    *,
    time_limit: float | None = None,
    gap: float = 0.0,
    seed: int = 0,
    threads: int | None = None,
    initial: Result | Iterable[int] | None = None,
    progress: bool | Callable[[Progress], object] = False,
    executor: Executor | None = None,
) -> Result:
    """Find a good tree, and prove how good it is.

    `method` is the anytime solver by default, or `RecursiveGreedy(...)` for the paper's algorithm alone. With a
    `time_limit`, in seconds, the anytime solver works until then, or until it has proven the tree to be within `gap`,
    a share such as 0.01; `gap=math.inf` takes the first valid tree. Without a limit it does a fixed amount of work, and
    one `seed` gives one tree on any number of `threads`.

    `initial` is a feasible tree to start from, as a result or as arcs. `progress` is True for a live line, or a
    callable that takes a `Progress`. Ctrl-C raises `Interrupted`, whose `result` is the best tree so far.

    `executor` spreads the work over a process pool or a Dask cluster. Each task then takes one thread, and `threads`
    is how many tasks run at once; by default, one for each worker.
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be one of orientree's problems, not {type(problem).__name__}")
    if not isinstance(method, Anytime | RecursiveGreedy | None):
        raise TypeError(f"method must be None, Anytime(...) or RecursiveGreedy(...), not {method!r}")
    if not (isinstance(progress, bool) or callable(progress)):
        raise TypeError(f"progress must be True, False or a callable, not {progress!r}")
    limit = math.inf if time_limit is None else _checks.number(time_limit, "time_limit", infinite=True)
    report = LiveLine() if progress is True else progress or None
    options = SolveOptions(
        time_limit=None if math.isinf(limit) else limit,
        gap=_checks.gap(gap),
        seed=_checks.whole(seed, "seed", least=-(2**63)) % 2**64,
        threads=min(_cores() if threads is None else _checks.whole(threads, "threads", least=1), MAX_THREADS),
        progress=report,
    )
    state = SolveState(problem, options, checked_executor(executor), threads and options.threads)
    try:
        with guarded(state.control):
            if initial is not None:
                _start_from(state, initial)
            if isinstance(method, RecursiveGreedy):
                (recursion.solve if problem.maximizes else covering.solve)(state, method)
            else:
                (anytime if executor is None else multistart).solve(state, method or Anytime())
    except KeyboardInterrupt as interrupt:
        raise Interrupted(state.result()) from interrupt
    finally:
        if isinstance(report, LiveLine):
            report.close()
    result = state.result()
    assert result is not None, "a method returns only once it has a tree"
    return result


def checked_executor(executor: Any) -> Executor | None:
    """An executor; a Dask client gives its own."""
    executor = executor.get_executor() if hasattr(executor, "get_executor") else executor
    if not isinstance(executor, Executor | None):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}")
    return executor


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_from(state: SolveState, initial: Any) -> None:
    arcs = state.problem.graph._arcs(initial.arcs if isinstance(initial, Result) else initial, "initial")
    try:
        state.offer(arcs)
    except ValueError as error:
        error.args = (f"initial: {error}",)
        raise
