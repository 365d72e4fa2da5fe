"""What all rewards share: binding to a graph, and sums."""

from __future__ import annotations

import numbers
import reprlib
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np

from orientree import _checks, _functions, _sources
from orientree._checks import Frozen
from orientree._graph import Graph


class Reward(Frozen, ABC):
    """The base of the native rewards. To bring your own, pass a callable."""

    # Keeps numpy from broadcasting `numpy.float64(2) * reward`.
    __array_ufunc__ = None

    @abstractmethod
    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        """This reward over a graph's node numbers. `name` is the argument that errors blame."""

    def __add__(self, other: Any) -> Reward:
        # The built-in sum() starts from 0.
        return self if isinstance(other, numbers.Real) and other == 0 else Sum([self, other])

    __radd__ = __add__

    def __mul__(self, weight: float) -> Reward:
        return Sum([self], [weight])

    __rmul__ = __mul__

    def __repr__(self) -> str:
        return f"<{type(self).__name__} reward>"


def snapshot(data: Any, name: str) -> Any:
    """A copy of data for nodes, so that later changes to it change no reward."""
    if _checks.is_mapping(data):
        return dict(_sources.pairs(data, name))
    if isinstance(data, set | frozenset):
        raise TypeError(f"{name} must be a mapping from nodes or a sequence in node order, not a set")
    return data.copy() if isinstance(data, np.ndarray) and data.ndim > 0 else _checks.collection(data, name)


def entries(data: Any) -> list[tuple[Any, Any]]:
    """The (key, value) pairs of a snapshot."""
    return list(data.items() if isinstance(data, dict) else enumerate(data))


class Modular(Reward):
    """The sum of a prize for each node. A node that a mapping leaves out has none."""

    _prizes: Any

    def __init__(self, prizes: Any) -> None:
        self._set(_prizes=snapshot(prizes, "prizes"))
        if isinstance(self._prizes, np.ndarray) and self._prizes.dtype != object:
            _checks.reals(self._prizes, "prizes")
        else:
            given = [entry for entry in entries(self._prizes) if entry[1] is not None]
            _checks.reals([prize for _, prize in given], "prizes", where=lambda at: f" at node {given[at][0]!r}")

    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        return _functions.Prizes(graph._node_values(self._prizes, f"{name} (prizes)", 0.0))


class Sum(Reward):
    """A non-negative combination of rewards, which `+` and `*` also make."""

    _terms: tuple[tuple[float, Any], ...]

    def __init__(self, terms: Iterable[Any], weights: Iterable[float] | None = None) -> None:
        terms = [term if callable(term) else as_reward(term, "terms") for term in _checks.collection(terms, "terms")]
        factors = np.ones(len(terms)) if weights is None else _checks.reals(weights, "weights")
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
