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
    #: Numbers for nodes, under "prize", "deadline", "demand", "priority" and "cost".
    values: dict[str, dict[Hashable, float]] = field(default_factory=dict)
    groups: dict[Hashable, list[Hashable]] = field(default_factory=dict)
    leaves: list[Hashable] = field(default_factory=list)
    budget: float | None = None
    hop_limit: int | None = None
    #: For a format that holds only a network: the terminals to take if nothing else is asked for.
    everywhere: list[Hashable] | None = None

    def label(self, name: Hashable) -> Hashable:
        """The label that a name stands for: text for a number, or a number for its text. Else the name itself."""
        numbered = not isinstance(self.graph.labels[0], str)
        if numbered and isinstance(name, str) and name.isascii() and name.isdigit() and len(name) < 30:
            return int(name)
        return name if numbered else str(name)
