"""The values of `solve`'s `method`: which algorithm runs, and its parameters."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from orientree import _core
from orientree._base import checks


@dataclass(frozen=True, kw_only=True)
class Anytime:
    """The default solver: a search for trees beside a proof of how good they are.

    Args:
        effort: A factor on the fixed work that it does without a time limit.
        repairs: The share of its moves that the paper's recursion makes, in problems without lengths or priorities.

    Raises:
        TypeError: If an argument is not a number.
        ValueError: If one is negative or not finite, or `repairs` is over 1.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> ot.solve(ot.SteinerTree(graph, 0, [2]), ot.Anytime(effort=10)).status
        'optimal'
    """

    effort: float = 1.0
    repairs: float = 0.0

    def __post_init__(self) -> None:
        checks.number(self.effort, "effort")
        if checks.number(self.repairs, "repairs") > 1:
            raise ValueError(f"repairs must be a share from 0 to 1, not {self.repairs}")


@dataclass(frozen=True)
class RecursiveGreedy:
    """Ghuge and Nagarajan's algorithm alone. It is deterministic, on any number of threads.

    Depth `d` earns at least `1 / ceil(d / levels_per_step)` of the best tree of 1, 2, 4, 7, 11, 17, ... paths. No run
    goes deeper than an optimal tree provably needs.

    Args:
        depth: The deepest recursion to run. With None it deepens as far as is needed or until the time limit; with no
            time limit either, as far as takes seconds.
        levels_per_step: How many levels one greedy step guesses at once. More give a better factor, and take longer.
        split: How a step divides the budget: "frontier" (tuned, for any real numbers), "budgets" (Algorithm 1, for
            integer costs) or "values" (Algorithm 2, for integer costs and rewards).
        epsilon: Sets `levels_per_step` to `ceil(epsilon * log log k)`.
        memory_limit: The most bytes in the memo.
        max_paths: The most Pareto-best paths kept between two nodes. A run that meets this cap does not claim the
            theorem's factor.
        repeat: Whether to contract the tree into the root and run again on the budget that is left, until nothing more
            fits. The guarantee stays. A problem without a budget always repeats until it is covered.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If one is out of range, or both `epsilon` and `levels_per_step` are given.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> problem = ot.Orienteering(graph, 0, 3, {1: 10, 2: 30})
        >>> ot.solve(problem, ot.RecursiveGreedy(depth=2)).objective
        40.0
    """

    depth: int | None = None
    levels_per_step: int = 1
    split: Literal["frontier", "budgets", "values"] = "frontier"
    _: KW_ONLY
    epsilon: float | None = None
    memory_limit: int = 2**30
    max_paths: int = 64
    repeat: bool = False

    def __post_init__(self) -> None:
        if self.depth is not None:
            checks.whole(self.depth, "depth", least=1, most=_core.MAX_DEPTH)
        for name in ("levels_per_step", "memory_limit", "max_paths"):
            checks.whole(getattr(self, name), name, least=1, most=2**62)
        if not isinstance(self.repeat, bool):
            raise TypeError(f"repeat must be True or False, not {self.repeat!r}")
        if self.split not in ("frontier", "budgets", "values"):
            raise ValueError(f'split must be "frontier", "budgets" or "values", not {self.split!r}')
        if self.epsilon is not None and checks.number(self.epsilon, "epsilon") == 0:
            raise ValueError("epsilon must be positive")
        if self.epsilon is not None and self.levels_per_step != 1:
            raise ValueError("give epsilon or levels_per_step, not both")
