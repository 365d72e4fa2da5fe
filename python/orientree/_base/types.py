"""The types of arguments. `orientree.typing` makes them public.

Other libraries' classes are described by the members that identify them, so none of those libraries is imported.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from concurrent.futures import Executor
from typing import IO, Any, Protocol, SupportsFloat, SupportsIndex, TypeAlias, TypeVar

from numpy.typing import ArrayLike, NDArray

_Value = TypeVar("_Value")
_Value_co = TypeVar("_Value_co", covariant=True)


class Keyed(Protocol[_Value_co]):
    """Values by key: any mapping, or a pandas Series. Unlike `Mapping[Hashable, ...]`, it takes keys of any type."""

    def items(self) -> Iterable[tuple[Hashable, _Value_co]]: ...


class NetworkXGraph(Protocol):
    """A networkx graph of any of the four classes, such as OSMnx makes."""

    @property
    def adj(self) -> object: ...
    def is_multigraph(self) -> bool: ...


class RustworkxGraph(Protocol):
    """A rustworkx `PyGraph` or `PyDiGraph`."""

    def node_indices(self) -> object: ...
    def weighted_edge_list(self) -> object: ...


class DataFrame(Protocol):
    """A pandas DataFrame, or a subclass such as a GeoDataFrame."""

    @property
    def columns(self) -> object: ...
    @property
    def iloc(self) -> object: ...


class Series(Protocol):
    """A pandas Series."""

    @property
    def dtype(self) -> object: ...
    @property
    def iloc(self) -> object: ...


class SupportsArray(Protocol):
    """A numpy array, or anything that converts itself to one."""

    def __array__(self) -> NDArray[Any]: ...


class Area(Protocol):
    """A shapely polygon or multipolygon."""

    @property
    def geom_type(self) -> str: ...


class SparseMatrix(Protocol):
    """A scipy sparse array or matrix, in any format."""

    def tocoo(self) -> object: ...


class DaskClient(Protocol):
    """A Dask client, or anything else that has an executor to give."""

    def get_executor(self) -> Executor: ...


Number: TypeAlias = SupportsFloat
"""A real number: Python's, numpy's, a `Decimal` or a `Fraction`."""

Integer: TypeAlias = SupportsIndex
"""An integer, Python's or numpy's."""

Nodes: TypeAlias = Iterable[Hashable]
"""Some nodes, by their labels."""

Roots: TypeAlias = Hashable | list[Any] | set[Any] | NDArray[Any]
"""One node's label; or a list, set or array of labels, for a tree from each. A tuple is one label.

None or a `ChooseRoots` leaves the choice to the solver.
"""

NodeData: TypeAlias = Mapping[Any, _Value] | Keyed[_Value] | Iterable[_Value]
"""A value for each node: by label, in a mapping or a Series, or else in node order."""

NodeValues: TypeAlias = NodeData[Number | None]
"""A number for each node. None, or a label that is left out, means that the node has none."""

Arcs: TypeAlias = Iterable[Integer]
"""Some arcs, by their positions in the graph's input."""

ArcValues: TypeAlias = ArrayLike | Iterable[Number]
"""A number for each arc, in order."""

ArcData: TypeAlias = ArcValues | Number | Mapping[Any, Number] | str
"""A number for each arc: in order; or one for all; or by `(tail, head)` labels, where an arc that is left out has zero;
or the name of an edge attribute of the networkx graph."""

Matrix: TypeAlias = Iterable[Iterable[Number]] | SupportsArray | DataFrame | SparseMatrix
"""A dense or sparse matrix."""

EdgeAttribute: TypeAlias = Hashable | Callable[[Any, Any, Any], Number | None]
"""In a networkx graph: the name of an edge attribute, or a function `(u, v, data)`."""

PayloadKey: TypeAlias = Hashable | Callable[[Any], Number]
"""In a rustworkx graph: a key into an edge's payload, or a function of the payload."""

Column: TypeAlias = Hashable | Series | Callable[[Any], ArcValues]
"""In a DataFrame: the name of a column or an index level, a Series, or a function of the frame."""

SetFunction: TypeAlias = Callable[[frozenset[Any]], Number]
"""A monotone submodular function from a frozenset of labels to a non-negative number."""

GainsFunction: TypeAlias = Callable[[frozenset[Any], list[Any]], ArrayLike | Iterable[Number]]
"""From a frozenset of labels and a list of others, what each of those would add to the set alone."""

CableLike: TypeAlias = Iterable[Number | str | None]
"""A `Cable`, or its fields in order: the fixed cost, the cost per unit, and perhaps a name."""

CostCurve: TypeAlias = Callable[[float], Number]
"""A monotone concave function from flow to cost."""

ExecutorLike: TypeAlias = Executor | DaskClient
"""Workers to spread a solve over."""

File: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]
"""A path, "-" for standard input, or a file that is open for reading."""

MapLayer: TypeAlias = str | os.PathLike[str] | DataFrame | Series
"""A GeoDataFrame or GeoSeries, or the path of a file of them. `"town.gpkg:roads"` picks one layer of several."""

FeatureValues: TypeAlias = str | Series | ArcValues | Number | Callable[[Any], Series | ArcValues] | None
"""A value for each feature of a layer: the name of a column, the values, one for all, or a function of the frame."""
