"""What a file says, before it is known which problem that makes."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

from orientree._checks import Floats
from orientree._graph import Graph
from orientree._problems.roots import ChooseRoots
from orientree._types import Number
from orientree.rewards import Reward


@dataclass
class Instance:
    """Nodes are given by their labels."""

    graph: Graph
    roots: list[Hashable] = field(default_factory=list)
    #: The candidates for a root, and the choice that stands in for `roots`.
    candidates: list[Hashable] = field(default_factory=list)
    choice: ChooseRoots | None = None
    terminals: list[Hashable] | None = None
    #: The kind of problem, where the file states it.
    kind: str | None = None
    #: Each arc's prize or weight.
    edge_prizes: Floats | None = None
    #: Numbers for nodes, under "prize", "deadline", "demand", "priority", "cost", "root_cost" and "max_children".
    #: Under "degree", a limit counts the arc into the node too.
    values: dict[str, dict[Hashable, float]] = field(default_factory=dict)
    groups: dict[Hashable, list[Hashable]] = field(default_factory=dict)
    leaves: list[Hashable] = field(default_factory=list)
    #: Under a sensing radius, the reward that stands in for the prizes.
    sensing: Reward | None = None
    budget: Number | None = None
    #: The most arcs on a path, and the most in the whole tree.
    hop_limit: int | None = None
    arc_limit: int | None = None
    #: For a format that holds only a network: the terminals to take if nothing else is asked for.
    everywhere: list[Hashable] | None = None
    #: Where the network's file states a fact, by the fact's name.
    lines: dict[str, int] = field(default_factory=dict)
    #: Warnings, with their lines, that are due only if the problem uses the fact that they are listed under.
    caveats: dict[str, tuple[int | None, str]] = field(default_factory=dict)

    def label(self, name: Hashable) -> Hashable:
        """The label that a name stands for, such as 7 for "7" or "7.0". Else the name itself."""
        if isinstance(self.graph.labels[0], str):
            return str(name) if self.has(str(name)) else self._spellings.get(spelling(str(name)), str(name))
        plain = spelling(name) if isinstance(name, str) else ""
        return int(plain) if plain.isascii() and plain.isdigit() and len(plain) < 30 else name

    def has(self, label: Hashable) -> bool:
        labels = self.graph.labels
        return isinstance(label, int) and label in labels if isinstance(labels, range) else label in self.graph._numbers

    @cached_property
    def _spellings(self) -> dict[str, Hashable]:
        return {spelling(str(label)): label for label in self.graph.labels}


def spelling(label: str) -> str:
    """A label without what programs do to it unasked: a whole number made a float, or an accent set apart."""
    whole = re.fullmatch(r"(-?\d+)\.0", label)
    return whole[1] if whole else unicodedata.normalize("NFC", label)
