"""What all rewards share: binding to a graph, and sums."""

from __future__ import annotations

import numbers
import reprlib
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

import numpy as np

from orientree import _functions, _sources
from orientree._base import checks
from orientree._base.checks import Frozen
from orientree._base.types import NodeValues, Number, SetFunction
from orientree._graph import Graph


class Reward(Frozen, ABC):
    """The base of the native rewards. To bring your own, pass a callable.

    Rewards are immutable. `a + b` and `weight * a` make a `Sum`. A reward's labels and sizes are checked against the
    graph when a problem is made with it.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> reward = ot.rewards.UniformMatroid(2) + 0.5 * ot.rewards.Modular({2: 3})
        >>> ot.Orienteering(graph, 0, 3, reward).evaluate([0, 1])
        3.5
    """

    # Keeps numpy from broadcasting `numpy.float64(2) * reward`.
    __array_ufunc__ = None

    @abstractmethod
    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        """This reward over a graph's node numbers. `name` is the argument that errors blame."""

    def __add__(self, other: RewardLike | Literal[0]) -> Reward:
        # The built-in sum() starts from 0.
        term: Any = other
        return self if isinstance(term, numbers.Real) and term == 0 else Sum([self, term])

    __radd__ = __add__

    def __mul__(self, weight: Number) -> Reward:
        return Sum([self], [weight])

    __rmul__ = __mul__

    def __repr__(self) -> str:
        return f"<{type(self).__name__} reward>"


RewardLike: TypeAlias = Reward | SetFunction | NodeValues
"""A reward of `orientree.rewards`, a function of your own, or a prize for each node."""


def snapshot(data: Any, name: str) -> Any:
    """A copy of data for nodes, so that later changes to it change no reward."""
    if checks.is_mapping(data):
        return dict(_sources.pairs(data, name))
    if isinstance(data, set | frozenset):
        raise TypeError(f"{name} must be a mapping from nodes or a sequence in node order, not a set")
    return data.copy() if isinstance(data, np.ndarray) and data.ndim > 0 else checks.collection(data, name)


def entries(data: Any) -> list[tuple[Any, Any]]:
    """The (key, value) pairs of a snapshot."""
    return list(data.items() if isinstance(data, dict) else enumerate(data))


class Modular(Reward):
    """The sum of a prize for each node.

    Args:
        prizes: Each node's prize. A node that a mapping leaves out has none.

    Raises:
        TypeError: If `prizes` is not a mapping or a sequence of numbers.
        ValueError: If a prize is negative or not finite.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> reward = ot.rewards.Modular({1: 10, 2: 30})
        >>> ot.Orienteering(graph, 0, 3, reward).evaluate([0, 1])
        40.0
    """

    _prizes: Any

    def __init__(self, prizes: NodeValues) -> None:
        self._set(_prizes=snapshot(prizes, "prizes"))
        if isinstance(self._prizes, np.ndarray) and self._prizes.dtype != object:
            checks.reals(self._prizes, "prizes")
        else:
            given = [entry for entry in entries(self._prizes) if entry[1] is not None]
            checks.reals([prize for _, prize in given], "prizes", where=lambda at: f" at node {given[at][0]!r}")

    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        return _functions.Prizes(graph._node_values(self._prizes, f"{name} (prizes)", 0.0))


class Sum(Reward):
    """A non-negative combination of rewards, which `+` and `*` also make.

    Args:
        terms: The rewards to add: native ones, callables, or prizes for nodes.
        weights: A factor for each term; by default, 1.

    Raises:
        TypeError: If a term is not a reward.
        ValueError: If a weight is negative or not finite, or there is not one for each term.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> reward = ot.rewards.Sum([{1: 10}, len], weights=[1, 2])
        >>> ot.Orienteering(graph, 0, 3, reward).evaluate([0, 1])
        16.0
    """

    _terms: tuple[tuple[float, Any], ...]

    def __init__(self, terms: Iterable[RewardLike], weights: Iterable[Number] | None = None) -> None:
        terms = [term if callable(term) else as_reward(term, "terms") for term in checks.collection(terms, "terms")]
        factors = np.ones(len(terms)) if weights is None else checks.reals(weights, "weights")
        if len(factors) != len(terms):
            raise ValueError(f"weights has {len(factors)} values, but there are {len(terms)} terms")
        flat = []
        for factor, term in zip(factors.tolist(), terms, strict=True):
            flat += [(factor * w, part) for w, part in (term._terms if isinstance(term, Sum) else [(1.0, term)])]
        self._set(_terms=tuple(flat))

    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        bound = [(weight, bind(term, graph, name)) for weight, term in self._terms]
        return _functions.Terms(graph.num_nodes, tuple(term for term in bound if term[0] > 0))


def as_reward(reward: Any, name: str) -> Reward:
    if isinstance(reward, Reward):
        return reward
    if isinstance(reward, str | bytes) or not isinstance(reward, Iterable):
        raise TypeError(f"{name} must be a reward, a callable, a mapping or an array, not {reprlib.repr(reward)}")
    try:
        return Modular(reward)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name}: {error}") from None


def bind(reward: Any, graph: Graph, name: str) -> _functions.Function:
    """Any reward argument, over a graph's node numbers."""
    if isinstance(reward, type):
        raise TypeError(f"{name} must be a reward, not the class {reward.__name__}")
    if callable(reward):
        return _functions.Oracle(reward, graph.labels)
    return as_reward(reward, name)._bind(graph, name)
