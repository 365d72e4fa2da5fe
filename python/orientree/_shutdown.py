"""Ending the solves of daemon threads before the interpreter ends.

Python kills a daemon thread the next time that it wants the GIL. Inside a callback from the core, that aborts the
process. So at exit such solves are stopped and waited for, and their threads end with a quiet `SystemExit`.
"""

from __future__ import annotations

import atexit
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from orientree import _core

#: The longest wait, in seconds, for a user's function that does not return.
LONGEST_WAIT = 10.0
#: The pause that lets the solving threads take the GIL and end; short, as it delays the exit.
POLL_SECONDS = 0.002

_running: list[_core.Control] = []
_exiting = threading.Event()


@contextmanager
def guarded(control: _core.Control) -> Iterator[None]:
    """Wraps work in which the core may call back into Python."""
    if not threading.current_thread().daemon:
        yield
        return
    _running.append(control)
    try:
        if _exiting.is_set():
            raise SystemExit
        yield
    finally:
        if control in _running:
            _running.remove(control)


@atexit.register
def _stop_all() -> None:
    _exiting.set()
    deadline = time.monotonic() + LONGEST_WAIT
    while _running and time.monotonic() < deadline:
        for control in list(_running):
            control.fail(SystemExit())
        time.sleep(POLL_SECONDS)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_running.clear)
