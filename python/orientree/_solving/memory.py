"""Refusing a solve that would run out of memory, before it starts, and sizing one that has little to spare."""

from __future__ import annotations

import functools
import math
import os
import re
import sys
from pathlib import Path, PurePosixPath

if sys.platform == "linux":
    import resource

#: Bytes for each arc and for each node of the model: to the first tree, and to search and prove on two threads.
FIRST_TREE, WHOLE_SOLVE = (90, 110), (300, 400)
#: Below this many bytes, the machine is not asked what it has free. The process's own limits always count.
SMALL = 2**28
#: A limit on address space also counts what is reserved and never touched: the spare half of a growing array, and
#: each thread's stack and allocator arena.
RESERVED_FACTOR, RESERVED_BY_A_THREAD = 1.5, 2**27
#: The share of the address space that counts as usable however many threads there are.
LEAST_USABLE_SHARE = 0.25
#: A cgroup of version 1 shows that it has no limit by a number above this.
UNLIMITED = 2**60
PROC = Path("/proc")


def require(arcs: int, nodes: int, first_tree_only: bool, threads: int) -> float:
    """Raises MemoryError if a solve does not fit. Returns the bytes that are left for stores that grow with time."""
    per_arc, per_node = FIRST_TREE if first_tree_only else WHOLE_SOLVE
    needed = per_arc * arcs + per_node * nodes
    free = min(_cgroup_room(), _address_room(0 if first_tree_only else threads - 1))
    if needed > SMALL:
        free = min(free, 1024 * (_number(PROC / "meminfo", r"MemAvailable:\s*(\d+)") or math.inf))
    if needed > free:
        advice = "" if first_tree_only else "; gap=math.inf, for the first tree alone, needs under a third of that"
        size = f"{nodes:,} nodes and {arcs:,} arcs"
        raise MemoryError(f"{size} need about {_size(needed)}, but {_size(max(free, 0))} is free{advice}")
    return free - needed


def _size(count: float) -> str:
    return f"{count / 1e9:.1f} GB" if count >= 1e8 else f"{count / 1e6:.0f} MB"


def _address_room(more_threads: int) -> float:
    """What `RLIMIT_AS` and `RLIMIT_DATA` leave, in bytes that are really used."""
    room = math.inf
    if sys.platform == "linux":
        for kind, field in (resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData"):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                left = limit - 1024 * (_number(PROC / "self/status", rf"^{field}:\s*(\d+)") or 0)
                # Where an arena does not fit, the allocator does without it.
                room = min(
                    room, max(left - more_threads * RESERVED_BY_A_THREAD, left * LEAST_USABLE_SHARE) / RESERVED_FACTOR
                )
    return room


def _cgroup_room() -> float:
    """What the tightest of this process's cgroup and its ancestors leaves. The page cache counts as free."""
    return min(
        (
            (_number(limit, r"(\d+)") or math.inf)
            - (_number(limit.with_name("memory.stat"), r"^(?:anon|total_rss) (\d+)") or 0)
            for limit in _cgroup_limits(PROC, os.getpid())
        ),
        default=math.inf,
    )


@functools.cache
def _cgroup_limits(proc: Path, _pid: int) -> list[Path]:
    """The files that hold a limit on this process's memory, in either version of cgroups(7)."""
    groups, limits = _text(proc / "self/cgroup"), []
    mounts = re.findall(r"^(?:\S+ ){3}(\S+) (\S+) .* - (cgroup2?) \S+ (\S+)", _text(proc / "self/mountinfo"), re.M)
    for top, mount, kind, options in mounts:
        if kind == "cgroup2":
            own, name = re.search(r"^0::(.*)", groups, re.M), "memory.max"
        elif "memory" in options.split(","):
            own, name = re.search(r"^\d+:(?:[^:]*,)?memory(?:,[^:]*)?:(.*)", groups, re.M), "memory.limit_in_bytes"
        else:
            continue
        # A container may see only its own part of the hierarchy, mounted as if it were the whole.
        inside = own and PurePosixPath(own[1]).is_relative_to(top)
        group = PurePosixPath(own[1]).relative_to(top) if own and inside else PurePosixPath()
        limits += [Path(mount, folder, name) for folder in (group, *group.parents)]
    return [limit for limit in limits if (_number(limit, r"(\d+)") or UNLIMITED) < UNLIMITED]


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def _number(path: Path, pattern: str) -> int | None:
    found = re.search(pattern, _text(path), re.M)
    return int(found[1]) if found else None
