"""Refusing a solve that would run out of memory, before it starts."""

from __future__ import annotations

import re
from pathlib import Path

#: Bytes for each arc and for each node of the model: to the first tree, and to search and prove on two threads.
FIRST_TREE, WHOLE_SOLVE = (90, 110), (300, 400)
#: Below this many bytes, the system is not asked.
SMALL = 2**28


def require(arcs: int, nodes: int, first_tree_only: bool) -> None:
    per_arc, per_node = FIRST_TREE if first_tree_only else WHOLE_SOLVE
    needed = per_arc * arcs + per_node * nodes
    if needed > SMALL and (free := available()) is not None and needed > free:
        advice = "" if first_tree_only else "; gap=math.inf, for the first tree alone, needs under a third of that"
        size = f"{nodes:,} nodes and {arcs:,} arcs"
        raise MemoryError(f"{size} need about {needed / 1e9:.1f} GB, but {free / 1e9:.1f} GB is free{advice}")


def available() -> int | None:
    """The bytes that Linux and this process's container can spare; None elsewhere."""
    system = _number("/proc/meminfo", r"MemAvailable:\s*(\d+)")
    limit = _number("/sys/fs/cgroup/memory.max", r"(\d+)")
    used = _number("/sys/fs/cgroup/memory.stat", r"^anon (\d+)") or 0
    return min([*([] if system is None else [1024 * system]), *([] if limit is None else [limit - used])], default=None)


def _number(path: str, pattern: str) -> int | None:
    try:
        found = re.search(pattern, Path(path).read_text(), re.M)
    except OSError:
        return None
    return int(found[1]) if found else None
