"""A reward of the user's own."""

from __future__ import annotations

import reprlib

from orientree import _functions
from orientree._base.types import GainsFunction, SetFunction
from orientree._graph import Graph
from orientree.rewards._base import Reward


class Custom(Reward):
    """A monotone submodular function of your own, perhaps with a vectorised one for its gains.

    Args:
        value: The value of a frozenset of labels.
        gains: Given a frozenset and a list of other nodes, what each of those would add to the set alone, in order.
            The solver then asks for many gains in one call, and checks some of them against `value`.

    Raises:
        TypeError: If `value`, or a `gains` that is given, is not callable. A solve raises `ValueError` if the gains
            have the wrong shape, are negative, or disagree with `value`.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> reward = ot.rewards.Custom(sum, gains=lambda nodes, candidates: candidates)
        >>> ot.solve(ot.Orienteering(graph, 0, 3, reward)).objective
        3.0
    """

    _value: SetFunction
    _gains: GainsFunction | None

    def __init__(self, value: SetFunction, *, gains: GainsFunction | None = None) -> None:
        for name, function in {"value": value, **({} if gains is None else {"gains": gains})}.items():
            if not callable(function):
                raise TypeError(f"{name} must be callable, not {reprlib.repr(function)}")
        self._set(_value=value, _gains=gains)

    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        return _functions.Oracle(self._value, graph.labels, self._gains)
