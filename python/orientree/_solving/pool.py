"""Tasks that share one large value, on workers that may come and go."""

from __future__ import annotations

import importlib
import importlib.util
import itertools
import math
import os
import pickle
import secrets
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any

#: A module-level function of the shared value, a cache dict that lasts as long on its worker, and its own arguments.
Task = Callable[..., Any]

#: The share of the remaining time that tasks are given. The rest is for sending them and their answers.
WORKING_SHARE = 0.9
#: How long to wait for an answer before looking at the clock and for Ctrl-C: too short for a person to notice.
_POLL_SECONDS = 0.04

#: On a worker: the shared values of the latest solves, with their cache dicts.
_KEPT: dict[str, tuple[Any, dict[Any, Any]]] = {}
#: A few solves may share a worker without evicting each other, and old problems do not fill its memory.
_MOST_KEPT = 4
_UNPICKLABLE = "the problem cannot be sent to the executor, as its reward or one of its curves or labels cannot be"


class Pool:
    """A task names the shared value by a token. Only a worker that does not know the token is sent the value."""

    def __init__(self, executor: Executor, shared: Any, concurrency: int | None) -> None:
        self.executor, self.shared = executor, shared
        #: How many tasks run at once. Unless the user set it, the executor is left to queue the rest.
        self.concurrency, self.most_pending = concurrency or _concurrency(executor), concurrency or math.inf
        self.token, self.serial, self.broken = secrets.token_hex(16), itertools.count(), False
        self.cache: dict[Any, Any] = {}
        # cloudpickle, which comes with Dask, can also send lambdas.
        pickler = importlib.import_module("cloudpickle") if importlib.util.find_spec("cloudpickle") else pickle
        try:
            self.payload: bytes = pickler.dumps(shared)
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            raise TypeError(f"{_UNPICKLABLE} pickled ({error}); use a module-level function of plain data") from error

    def run(self, task: Task, calls: Sequence[tuple[Any, ...]], stop: Callable[[], bool]) -> Iterator[tuple[int, Any]]:
        """Each call's position and answer, as they come, until `stop()`. A call that the executor loses runs here."""
        #: For each future: its call, whether it carries the value, and how many had delivered it when it was sent.
        pending: dict[Future[tuple[str, Any]], tuple[int, bool, int]] = {}
        delivered = 0
        lost: list[int] = []
        waiting = deque(range(len(calls)))

        def submit(at: int, payload: bytes | None) -> None:
            try:
                # The serial number keeps Dask from taking two calls for one.
                future = self.executor.submit(_serve, self.token, payload, task, calls[at], next(self.serial))
                pending[future] = at, payload is not None, delivered
            except Exception as error:
                # Each kind of executor has an exception of its own for being closed or broken.
                lose(at, error)

        def lose(at: int, error: BaseException | None) -> None:
            if not self.broken:
                warnings.warn(f"the executor lost a task ({error!r}), so it runs here", RuntimeWarning, stacklevel=2)
            self.broken = True
            lost.append(at)

        try:
            while (waiting or pending or lost) and not stop():
                while waiting and len(pending) + len(lost) < self.most_pending:
                    submit(waiting.popleft(), None)
                if lost:
                    at = lost.pop(0)
                    yield at, task(self.shared, self.cache, *calls[at])
                done = wait(pending, 0 if lost else _POLL_SECONDS, FIRST_COMPLETED).done if pending else set()
                if not done and _is_closed(self.executor):
                    for future in pending:
                        future.cancel()
                for future in done | {future for future in pending if future.cancelled()}:
                    at, carried, known = pending.pop(future)
                    delivered += carried
                    if future.cancelled() or future.exception():
                        lose(at, None if future.cancelled() else future.exception())
                        continue
                    status, answer = future.result()
                    if status == "raised":
                        raise answer
                    if status == "unknown":
                        on_the_way = (
                            known < delivered or sum(entry[1] for entry in pending.values()) >= self.concurrency
                        )
                        submit(at, None if on_the_way else self.payload)
                    else:
                        yield at, answer
        finally:
            for future in pending:
                future.cancel()


def _serve(token: str, payload: bytes | None, task: Task, arguments: tuple[Any, ...], _serial: int) -> tuple[str, Any]:
    """Runs on a worker. It returns what the task raises, so that an exception can only mean a lost task."""
    if (kept := _KEPT.get(token)) is None:
        if payload is None:
            return "unknown", None
        try:
            kept = _KEPT.setdefault(token, (pickle.loads(payload), {}))
        except Exception as error:
            return "raised", TypeError(f"{_UNPICKLABLE} unpickled on a worker ({error!r})")
        for old in list(_KEPT)[:-_MOST_KEPT]:
            _KEPT.pop(old, None)
    try:
        return "done", task(*kept, *arguments)
    except Exception as error:
        return "raised", error


def _is_closed(executor: Any) -> bool:
    """Whether it belongs to a Dask client that is closed, whose futures may never end."""
    return hasattr(executor, "_client") and executor._client.status in ("closing", "closed")


def _concurrency(executor: Any) -> int:
    """`Executor` has no public size, so this reads those of the standard pools and of Dask, or guesses."""
    if hasattr(executor, "_client"):
        return 1 if _is_closed(executor) else max(sum(executor._client.nthreads().values()), 1)
    return int(getattr(executor, "_max_workers", None) or os.cpu_count() or 1)
