"""Rewards for sensing and surveying, where most nodes earn and their rewards overlap."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Literal

import numpy as np

from orientree import _functions, _sources
from orientree._base import checks
from orientree._base.checks import Floats
from orientree._base.tolerance import COVARIANCE
from orientree._base.types import Matrix, Nodes, Number
from orientree._graph import Graph
from orientree.rewards._base import Reward
from orientree.rewards._matrix import NodeMatrix


def _for_rows(values: Any, matrix: NodeMatrix, name: str, *, infinite: bool = False) -> Floats:
    """A number for each row of a matrix, from one for each or one for all."""
    if isinstance(values, numbers.Number):
        return np.full(matrix.height, checks.number(values, name, infinite=infinite))
    if isinstance(values, Mapping):
        raise TypeError(f"{name} must be a sequence with a number for each row, not a mapping")
    column = checks.reals(_sources.aligned(values, matrix.frame), name, infinite=infinite)
    if len(column) != matrix.height and matrix.width:
        raise ValueError(f"{name} has {len(column)} values, but {matrix.name} has {matrix.height} rows")
    return column[: matrix.height]


class ProbabilisticCoverage(Reward):
    """The expected weight of the targets that some node detects, if each node does so independently.

    The value of a set is the sum, over rows, of weight * (1 - the product over the set of (1 - p)).

    Args:
        probabilities: A dense or scipy sparse matrix with a row for each target and a column for each node, in node
            order; or a mapping from labels to columns, as a DataFrame is.
        weights: A weight for each row; by default, 1.

    Raises:
        TypeError: If an entry is not a number.
        ValueError: If a probability is not from 0 to 1, or a weight is negative or missing. It names the entry.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> reward = ot.rewards.ProbabilisticCoverage([[0, 0.5, 0.5]], weights=[8])
        >>> round(ot.Orienteering(graph, 0, 3, reward).evaluate([0, 1]), 9)
        6.0
    """

    _probabilities: NodeMatrix
    _weights: Floats

    def __init__(
        self, probabilities: Matrix | Mapping[Any, Iterable[Number]], weights: Iterable[Number] | None = None
    ) -> None:
        matrix = NodeMatrix(probabilities, "probabilities")
        if len(over := np.flatnonzero(matrix.values > 1)):
            raise ValueError(f"probabilities must be at most 1, but is {matrix.values[over[0]]}{matrix.where(over[0])}")
        self._set(_probabilities=matrix, _weights=_for_rows(1 if weights is None else weights, matrix, "weights"))

    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        return _functions.Detections(graph.num_nodes, self._probabilities.entries(graph, name), self._weights)


class Concave(Reward):
    """A sum of diminishing returns: over rows, weight * function(the sum over the set of the row's feature).

    Args:
        features: A dense or scipy sparse matrix with a row for each feature and a column for each node, in node order;
            or a mapping from labels to columns, as a DataFrame is.
        function: "sqrt", "log1p", or a cap on the sum: one for each row, or one for all.
        weights: A weight for each row; by default, 1.

    Raises:
        TypeError: If an entry is not a number.
        ValueError: If `function` is none of those, or a feature, cap or weight is negative or NaN. It names the entry.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> ot.Orienteering(graph, 0, 3, ot.rewards.Concave([[0, 9, 16]])).evaluate([0, 1])
        5.0
        >>> ot.Orienteering(graph, 0, 3, ot.rewards.Concave([[0, 9, 16]], [20])).evaluate([0, 1])
        20.0
    """

    _features: NodeMatrix
    _function: str
    _caps: Floats
    _weights: Floats

    def __init__(
        self,
        features: Matrix | Mapping[Any, Iterable[Number]],
        function: Literal["sqrt", "log1p"] | Number | Iterable[Number] = "sqrt",
        weights: Iterable[Number] | None = None,
    ) -> None:
        matrix = NodeMatrix(features, "features")
        if callable(function) or function is None or (isinstance(function, str) and function not in ("sqrt", "log1p")):
            raise ValueError(f'function must be "sqrt", "log1p" or a cap for each row, not {function!r}')
        if isinstance(function, str):
            self._set(_function=function, _caps=np.zeros(0))
        else:
            self._set(_function="cap", _caps=_for_rows(function, matrix, "function (the caps)", infinite=True))
        self._set(_features=matrix, _weights=_for_rows(1 if weights is None else weights, matrix, "weights"))

    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        entries = self._features.entries(graph, name)
        return _functions.Features(graph.num_nodes, entries, self._weights, self._function, self._caps)


class InformationGain(Reward):
    """What noisy readings at the nodes tell about a Gaussian field, in nats: log det(I + K[S, S] / noise) / 2.

    Args:
        covariance: The field's covariance K among the sites: symmetric and positive semidefinite. A DataFrame names
            the sites by its headings, and a mapping from labels to columns by its keys.
        noise: The variance of a reading's error.
        sites: The nodes that the matrix is about, in its order; by default, all. Other nodes add nothing.

    Raises:
        TypeError: If an entry is not a number.
        ValueError: If the covariance is not finite, square, symmetric and positive semidefinite, `noise` is not
            positive, or `sites` does not name a different node for each row.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> reward = ot.rewards.InformationGain([[1, 0.9], [0.9, 1]], noise=0.1, sites=[1, 2])
        >>> round(ot.Orienteering(graph, 0, 3, reward).evaluate([0, 1]), 3)
        1.844
    """

    _covariance: Floats
    _noise: float
    _sites: list[Hashable] | None

    def __init__(
        self, covariance: Matrix | Mapping[Any, Iterable[Number]], noise: Number, *, sites: Nodes | None = None
    ) -> None:
        named, matrix = _square(covariance, None if sites is None else checks.collection(sites, "sites"))
        self._set(_noise=checks.number(noise, "noise"), _sites=named)
        if self._noise == 0:
            raise ValueError("noise must be positive: a reading without error would tell infinitely much")
        if np.abs(matrix).max(initial=0) > checks.LARGEST * self._noise:
            raise ValueError(f"noise must be at least {1 / checks.LARGEST:g} of the covariance, but is {self._noise:g}")
        self._set(_covariance=checks.read_only(_semidefinite(matrix, self._noise)))

    def _bind(self, graph: Graph, name: str) -> _functions.Function:
        if self._sites is None and len(self._covariance) != graph.num_nodes:
            cause = f"covariance has {len(self._covariance)} rows, but the graph has {graph.num_nodes} nodes"
            raise ValueError(f"{name}: {cause}; say which it is about with sites=")
        every = np.arange(graph.num_nodes, dtype=np.uint32)
        sites = every if self._sites is None else graph._nodes(self._sites, f"{name} (sites)")
        return _functions.Readings(graph.num_nodes, sites, self._covariance, self._noise)


def _square(covariance: Any, sites: list[Hashable] | None) -> tuple[list[Hashable] | None, Floats]:
    """The sites, if any are named, and the covariance in their order."""
    if hasattr(covariance, "columns"):
        headings = list(covariance.columns)
        if sites is None and headings != list(range(len(headings))):
            sites = headings
        order = sites if sites is not None and set(sites) == set(headings) else headings
        covariance = covariance.loc[order, order] if set(covariance.index) == set(order) else covariance
    elif checks.is_mapping(covariance):
        columns = dict(_sources.pairs(covariance, "covariance"))
        if sites not in (None, list(columns)):
            raise ValueError("sites must be left out, as the keys of covariance name them")
        sites, covariance = list(columns), list(columns.values())
    dense = covariance.toarray() if hasattr(covariance, "toarray") else covariance
    matrix = checks.reals(dense, "covariance", ndim=2, signed=True)
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"covariance must be square, not of shape {matrix.shape}")
    if sites is not None and not len(sites) == len(set(sites)) == len(matrix):
        raise ValueError(f"sites must name {len(matrix)} different nodes, one for each row of covariance")
    return sites, matrix


def _semidefinite(matrix: Floats, noise: float) -> Floats:
    """A covariance made exactly symmetric. It may miss either property by what rounding explains, and no more."""
    scale = np.sqrt(np.abs(np.diag(matrix)))
    if len(negative := np.flatnonzero(np.diag(matrix) < 0)):
        at = negative[0]
        raise ValueError(f"covariance is not positive semidefinite: the variance at ({at}, {at}) is {matrix[at, at]:g}")
    if len(skew := np.argwhere(np.abs(matrix - matrix.T) > COVARIANCE * np.outer(scale, scale))):
        i, j = skew[0]
        raise ValueError(
            f"covariance is not symmetric: it is {matrix[i, j]:g} at ({i}, {j}), but {matrix[j, i]:g} across"
        )
    matrix = 0.5 * (matrix + matrix.T)
    # What is forgiven must be small beside the noise too, or gains could be far from those of a true covariance.
    forgiven = np.minimum(COVARIANCE * scale**2, np.maximum(COVARIANCE**0.5 * noise, COVARIANCE**2 * scale**2))
    try:
        np.linalg.cholesky(matrix + np.diag(forgiven + np.finfo(np.float64).tiny))
    except np.linalg.LinAlgError:
        cause = f"its least eigenvalue is {np.linalg.eigvalsh(matrix)[0]:g}"
        raise ValueError(f"covariance is not positive semidefinite: {cause}") from None
    return matrix
