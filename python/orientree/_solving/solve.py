"""`solve`: check the options, run a method, and return its result."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

from orientree._base import checks
from orientree._base.types import Arcs, ExecutorLike, Integer, Number
from orientree._problems.base import Problem, Tree
from orientree._progress import LiveLine, Progress
from orientree._result import Result
from orientree._shutdown import guarded
from orientree._solving import anytime, guessing, multistart
from orientree._solving.interrupted import Interrupted
from orientree._solving.methods import Anytime, RecursiveGreedy
from orientree._solving.state import SolveOptions, SolveState

#: Each thread reserves a stack and its own copy of the search, so a larger request is cut to this.
MAX_THREADS = 256


def solve(
    problem: Problem,
    method: Anytime | RecursiveGreedy | None = None,
    *,
    time_limit: Number | None = None,
    gap: Number = 0.0,
    seed: Integer = 0,
    threads: Integer | None = None,
    initial: Result | Arcs | None = None,
    progress: bool | Callable[[Progress], object] = False,
    executor: ExecutorLike | None = None,
) -> Result:
    """Finds a good tree, and proves how good it is.

    Args:
        problem: What to solve.
        method: The anytime solver by default, or `RecursiveGreedy(...)` for the paper's algorithm alone.
        time_limit: Seconds to work for, unless `gap` is proven sooner. Without a limit the solver does a fixed amount
            of work, and one `seed` gives one tree on any number of `threads`.
        gap: Stop once the tree is proven to be within this share of optimal, such as 0.01. `math.inf` takes the first
            valid tree.
        seed: The seed of the search's random choices.
        threads: By default, one for each core. With an executor, how many tasks run at once; by default, one for each
            worker.
        initial: A feasible tree to start from, as a result or as arcs. The answer is never worse.
        progress: True for a live line on standard error, or a callable that takes a `Progress`.
        executor: A process pool or a Dask client to spread the work over. Each task takes one thread.

    Returns:
        The best tree that was found, with a proven bound.

    Raises:
        InfeasibleError: If no tree meets the problem's requirements.
        TimeoutError: If no tree within the limits was found for the required nodes, and none is ruled out.
        Interrupted: On Ctrl-C. Its `result` is the best tree so far.
        MemoryError: If the solve would not fit in memory. On Linux this is checked before it starts.
        TypeError: If an argument is of the wrong kind, or the problem cannot be pickled for the executor.
        ValueError: If an argument is out of range, `initial` is not feasible, or a callable reward is seen not to be
            monotone and submodular.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> result = ot.solve(ot.SteinerTree(graph, 0, [2]), time_limit=5)
        >>> result.objective, result.bound, result.status
        (3.0, 3.0, 'optimal')
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be one of orientree's problems, not {type(problem).__name__}")
    if not isinstance(method, Anytime | RecursiveGreedy | None):
        raise TypeError(f"method must be None, Anytime(...) or RecursiveGreedy(...), not {method!r}")
    if not (isinstance(progress, bool) or callable(progress)):
        raise TypeError(f"progress must be True, False or a callable, not {progress!r}")
    limit = math.inf if time_limit is None else checks.number(time_limit, "time_limit", infinite=True)
    report = LiveLine() if progress is True else progress or None
    options = SolveOptions(
        time_limit=None if math.isinf(limit) else limit,
        gap=checks.gap(gap),
        seed=checks.whole(seed, "seed", least=-(2**63)) % 2**64,
        threads=min(_cores() if threads is None else checks.whole(threads, "threads", least=1), MAX_THREADS),
        progress=report,
    )
    state = SolveState(problem, options, checked_executor(executor), None if threads is None else options.threads)
    state.stats["options"] = {} if method is None else {"method": repr(method)}
    try:
        with guarded(state.control):
            if initial is not None:
                _start_from(state, initial)
            if isinstance(method, RecursiveGreedy):
                guessing.solve(state, method)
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
    graph = state.problem.graph
    arcs = graph._arcs(initial.arcs if isinstance(initial, Result | Tree) else initial, "initial")
    try:
        if state.problem._choice and isinstance(initial, Result | Tree):
            state.offer(arcs, initial.roots if isinstance(initial, Tree) else graph._nodes(initial.roots, "roots"))
        else:
            state.offer(arcs)
    except ValueError as error:
        error.args = (f"initial: {error}",)
        raise
