"""What a file says, before it is known which problem that makes."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field

from orientree._graph import Graph


@dataclass
class Instance:
    """Nodes are given by their labels."""

    graph: Graph
    roots: list[Hashable] = field(default_factory=list)
    terminals: list[Hashable] | None = None
    prizes: dict[Hashable, float] = field(default_factory=dict)
    budget: float | None = None
    hop_limit: int | None = None
