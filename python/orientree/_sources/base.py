"""What each converter returns."""

from __future__ import annotations

import inspect
import os
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from orientree._sources.rows import Shapes


@dataclass(frozen=True)
class Metadata:
    """The source's edge keys and attributes, which no solver reads but a result gives back with its tree."""

    keys: Sequence[Hashable] | None = None
    arc_data: Sequence[Mapping[Any, Any]] | None = None
    node_data: Sequence[Mapping[Any, Any]] | None = None
    graph_data: Mapping[Any, Any] = field(default_factory=dict)
    #: For a GraphML file, its arcs in the order in which networkx lists them.
    networkx_order: Sequence[int] | None = None
    shapes: Shapes | None = None
    #: Whether it is from a map layer or a raster, whose lengths are metres on the ground.
    on_ground: bool = False
    #: Places that meet a map's lines more than once. No problem lets a path pass through them.
    leaves: Sequence[int] = ()
    #: For pages: the shapes of the first nodes, in the network's projection; and a raster's cells with their transform.
    outlines: Any = None
    surface: tuple[Any, Any] | None = None
    #: On open ground: the rings of the site's border, and those of its obstacles.
    site: tuple[list[Any], list[Any]] | None = None


@dataclass(frozen=True)
class Source:
    """The arguments of `Graph`, and the metadata to keep with it."""

    tails: Any
    heads: Any
    cost: Any
    options: dict[str, Any]
    metadata: Metadata = field(default_factory=Metadata)

    def with_options(self, **options: Any) -> Source:
        return replace(self, options=self.options | options)


def numbered(
    sources: Sequence[Hashable], targets: Sequence[Hashable], known: Iterable[Hashable] = ()
) -> tuple[list[int], list[int], list[Hashable]]:
    """Tails, heads and labels, with the `known` nodes first and the others in order of first mention."""
    number = {label: at for at, label in enumerate(known)}
    ends = [number.setdefault(label, len(number)) for arc in zip(sources, targets, strict=True) for label in arc]
    return ends[::2], ends[1::2], list(number)


def file_and_part(path: str | os.PathLike[str]) -> tuple[str, str | None]:
    """`town.gpkg:roads` is the layer or sheet `roads` in `town.gpkg`, unless a file has that whole name."""
    name = os.fsdecode(path)
    after_drive = len(os.path.splitdrive(name)[0])
    for at in (at for at in range(after_drive, len(name)) if name[at] == ":" and not os.path.exists(name)):
        if os.path.isfile(name[:at]):
            return name[:at], name[at + 1 :]
    return name, None


def warn(cause: str, kind: type[Warning] = UserWarning) -> None:
    """A warning that points at the user's own line."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("orientree."):
        frame, level = frame.f_back, level + 1
    warnings.warn(cause, kind, stacklevel=level)
