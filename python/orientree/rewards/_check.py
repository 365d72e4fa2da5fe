"""A sampled test of what the solvers assume of a callable reward."""

from __future__ import annotations

import math
import random
from collections.abc import Hashable

from orientree._base import checks
from orientree._base.tolerance import RELATIVE
from orientree._base.types import Integer, Nodes, SetFunction
from orientree._graph import Graph


def check(function: SetFunction, nodes: Graph | Nodes, *, samples: Integer = 500, seed: Integer = 0) -> None:
    """Samples for a proof that a function is not monotone and submodular. Passing is evidence, not proof.

    Each sample draws nested sets A and B and a node v outside both, and calls the function four times.

    Args:
        function: A function from a frozenset of labels to a number.
        nodes: A `Graph`, or the labels to draw from.
        samples: How many samples to draw.
        seed: The seed of the draws.

    Raises:
        TypeError: If `function` is not callable, or gives something other than a number.
        ValueError: If a sample is a counterexample, or a value is negative or not finite. The message shows the sets.

    Examples:
        >>> ot.rewards.check(lambda nodes: len(nodes) ** 0.5, range(9))
        >>> ot.rewards.check(lambda nodes: len(nodes) ** 2, range(9))
        Traceback (most recent call last):
        ValueError: the reward is not submodular: ...
    """
    if not callable(function):
        raise TypeError(f"function must be callable, not {type(function).__name__}")
    labels = list(nodes.labels) if isinstance(nodes, Graph) else checks.collection(nodes, "nodes")
    rng = random.Random(checks.whole(seed, "seed"))

    def show(members: list[Hashable]) -> str:
        return "{" + checks.listing(members, checks.SHOWN_OF_A_SET) + "}"

    def value(members: list[Hashable]) -> float:
        return checks.number(function(frozenset(members)), f"the reward of {show(members)}")

    for _ in range(checks.whole(samples, "samples", least=1) if labels else 0):
        # Sizes are spread evenly on a log scale: most rewards saturate on large sets.
        node, *larger = rng.sample(labels, min(len(labels), int(math.exp(rng.uniform(0, math.log(len(labels) + 1))))))
        smaller = larger[: rng.randint(0, len(larger))]
        sets = [smaller, [*smaller, node], larger, [*larger, node]]
        values = [value(members) for members in sets]
        noise = RELATIVE * max(values)
        for low, high in ((0, 1), (2, 3), (0, 2)):
            if values[high] < values[low] - noise:
                raise ValueError(
                    f"the reward is not monotone: it drops from {values[low]:g} on {show(sets[low])} "
                    f"to {values[high]:g} on {show(sets[high])}"
                )
        if values[3] - values[2] > values[1] - values[0] + noise:
            raise ValueError(
                f"the reward is not submodular: {node!r} adds {values[1] - values[0]:g} to {show(smaller)}, "
                f"but {values[3] - values[2]:g} to {show(larger)}"
            )
