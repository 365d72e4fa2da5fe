"""Translating between the user's labels for nodes and the numbers that the arrays use."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from orientree import _sources
from orientree._base import checks
from orientree._base.checks import Floats, Frozen, Indices

#: How many labels are searched for one that prints like an unknown label, so that the error stays quick.
HINT_LABELS = 100_000


class LabelledNodes(Frozen):
    """The nodes of a `Graph`. In each method, `name` is the argument that an error blames."""

    num_nodes: int
    labels: Sequence[Hashable]

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        try:
            return {label: number for number, label in enumerate(self.labels)}
        except TypeError as error:
            raise TypeError(f"labels must be hashable: {error}") from None

    def _node(self, label: Any, name: str) -> int:
        """The number of the node that an argument names."""
        if not isinstance(self.labels, range):
            found = self._numbers.get(label) if isinstance(label, Hashable) else None
        elif isinstance(label, numbers.Real) and self.labels.start <= label < self.labels.stop and label % 1 == 0:  # type: ignore[operator]
            found = int(float(label)) - self.labels.start
        else:
            found = None
        if found is None:
            alike = next((known for known in self.labels[:HINT_LABELS] if str(known) == str(label)), None)
            hint = "" if alike is None else f"; did you mean {alike!r}?"
            raise ValueError(f"{name}: {label!r} is not a node of the graph{hint}")
        return found

    def _nodes(self, labels: Any, name: str) -> Indices:
        listed = checks.collection(labels, name)
        marks = list(labels.values()) if isinstance(labels, Mapping) else listed
        if marks and all(isinstance(mark, bool | np.bool_) for mark in marks) and not self._labelled_by_truth():
            raise TypeError(f"{name} must list nodes, not mark them; numpy.flatnonzero turns a mask into a list")
        return np.array([self._node(label, name) for label in listed], dtype=np.uint32)

    def _labelled_by_truth(self) -> bool:
        return not isinstance(self.labels, range) and any(isinstance(label, bool) for label in self.labels)

    def _named(self, nodes: Any) -> list[Hashable]:
        return list(map(self.labels.__getitem__, np.asarray(nodes).tolist()))

    def _node_items(self, data: Any, name: str) -> tuple[Indices, list[Any]]:
        """Data for nodes, as a mapping from labels or a sequence in node order: its nodes and their values."""
        if checks.is_mapping(data):
            pairs = _sources.pairs(data, name)
            return self._nodes([label for label, _ in pairs], name), [value for _, value in pairs]
        if isinstance(data, set | frozenset):
            raise TypeError(f"{name} must be a mapping from nodes or a sequence in node order, not a set")
        values = checks.collection(data, name)
        if len(values) != self.num_nodes:
            raise ValueError(f"{name} has {len(values)} values, but the graph has {self.num_nodes} nodes")
        return np.arange(self.num_nodes, dtype=np.uint32), values

    def _node_values(
        self, data: Any, name: str, default: float, *, signed: bool = False, infinite: bool = False
    ) -> Floats:
        """A number for each node; `default` where there is none, or None."""
        array = np.full(self.num_nodes, default, dtype=np.float64)
        if isinstance(data, np.ndarray) and data.dtype != object and data.shape == array.shape:
            nodes, values = np.arange(self.num_nodes, dtype=np.uint32), data
        else:
            nodes, listed = self._node_items(data, name)
            nodes = nodes[np.array([value is not None for value in listed], dtype=bool)]
            values = checks.floats([value for value in listed if value is not None], name)
        array[nodes] = checks.reals(
            values, name, signed=signed, infinite=infinite, where=lambda at: f" at node {self.labels[nodes[at]]!r}"
        )
        return checks.read_only(array)
