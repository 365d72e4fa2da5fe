"""pandas, whose data goes by label and not by position."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from orientree._base import checks
from orientree._sources.base import Source, numbered, warn


def is_frame(data: object) -> bool:
    return hasattr(data, "columns") and hasattr(data, "iloc")


def _is_series(data: object) -> bool:
    return hasattr(data, "iloc") and not is_frame(data)


def _require_unique(index: Any, name: str, advice: str = "") -> None:
    if repeated := [label for label, count in Counter(index).items() if count > 1]:
        raise ValueError(f"{name} has {checks.listing(repeated)} more than once{advice}")


def pairs(data: Any, name: str) -> list[tuple[Any, Any]]:
    """The items of a mapping, or of a Series, whose index must then hold each key once."""
    if not _is_series(data):
        return list(data.items())
    _require_unique(data.index, f"{name}: the index", "; combine its rows, as with .groupby(level=0).sum()")
    # Iterating would widen a float32, and so give it digits that it never had.
    narrow = data.dtype in (np.float16, np.float32)
    return list(zip(data.index, data.to_numpy(), strict=True) if narrow else data.items())


def aligned(values: Any, like: Any) -> Any:
    """A Series in the order of another Series or DataFrame that has the same labels. Anything else as it is."""
    if not (_is_series(values) and hasattr(like, "iloc")) or values.index.equals(like.index):
        return values
    same = len(values) == len(like) and values.index.is_unique and set(values.index) == set(like.index)
    return values.reindex(like.index) if same else values


def by_label(rows: Any, labels: Sequence[Hashable]) -> Any:
    """A row for each node, in node order, from a mapping or from a DataFrame whose index holds the labels."""
    if isinstance(rows, Mapping):
        return [rows.get(label, (np.nan, np.nan)) for label in labels]
    if is_frame(rows) and not _is_unlabelled(rows.index) and rows.index.is_unique and set(labels) <= set(rows.index):
        return rows.iloc[rows.index.get_indexer(list(labels))]
    return rows


def from_pandas(edges: Any, names: Mapping[str, Any], directed: bool) -> Source:
    if not is_frame(edges):
        raise TypeError(f"edges must be a pandas DataFrame, not {type(edges).__name__}")
    columns: dict[str, Any] = {}
    for argument, name in names.items():
        if name is None:
            continue
        column = _column(edges, argument, name)
        if (gaps := column.isna().to_numpy()).any():
            what = f"column {name!r}" if isinstance(name, str | int | tuple) else "it"
            raise ValueError(f"{argument}: {what} has no value in row {edges.index[gaps.argmax()]!r}")
        columns[argument] = column.tolist() if argument in ("source", "target") else column.to_numpy()
    tails, heads, labels = numbered(columns["source"], columns["target"])
    spelled = {label for label in labels if isinstance(label, str)}
    if twins := [label for label in labels if not isinstance(label, str) and str(label) in spelled]:
        warn(f"{twins[0]!r} and {str(twins[0])!r} are different nodes; give source and target one dtype to join them")
    options = {name: columns.get(name) for name in ("length", "priority", "capacity")} | {"labels": labels}
    return Source(tails, heads, columns.get("cost", 1.0), options | {"directed": directed})


def _column(edges: Any, argument: str, name: Any) -> Any:
    """A column or a level of the index by its name, or a Series or a function of the frame, as `assign` takes them."""
    if callable(name) or _is_series(name):
        return edges[[]].assign(value=name(edges) if callable(name) else name)["value"]
    if name not in edges.columns and list(edges.index.names).count(name) == 1:
        return edges.index.get_level_values(name).to_series()
    if list(edges.columns).count(name) != 1:
        raise ValueError(f"{argument}: edges needs one column {name!r}, and has {checks.listing(edges.columns, 20)}")
    return edges[name]


def _is_unlabelled(axis: Any) -> bool:
    """Whether pandas numbered this axis itself."""
    return getattr(axis, "start", None) == 0 and axis.step == 1 and axis.name is None


def square(frame: Any, labels: Any) -> tuple[checks.Floats, Any]:
    """A DataFrame as a matrix with a row and a column for each label of either axis, and the nodes' labels."""
    rows, columns = list(frame.index), list(frame.columns)
    _require_unique(rows, "matrix: the index")
    _require_unique(columns, "matrix: the header")
    values = frame.to_numpy()
    if values.dtype == object:
        values = np.where(frame.isna().to_numpy(), np.nan, values)
    values = checks.floats(values, "matrix", ndim=2)
    # A file's header is read as text, even where its index is read as numbers.
    spelled = {str(label): label for label in rows}
    columns = [spelled.get(label, label) if isinstance(label, str) else label for label in columns]
    unlabelled = _is_unlabelled(frame.index) or _is_unlabelled(frame.columns)
    if unlabelled and set(rows) != set(columns):
        return values, rows if labels is None else labels
    nodes = list(dict.fromkeys(rows + columns))
    if len(rows) == len(columns) and len(nodes) == 2 * len(rows):
        warn("matrix: no label is in both the index and the header, so rows and columns are different nodes")
    if labels is not None:
        labels = checks.collection(labels, "labels")
        nodes = labels if set(labels) == set(nodes) and not unlabelled else nodes
    number = {label: at for at, label in enumerate(nodes)}
    matrix = np.full((len(nodes), len(nodes)), np.nan)
    matrix[np.ix_([number[label] for label in rows], [number[label] for label in columns])] = values
    return matrix, nodes if labels is None else labels
