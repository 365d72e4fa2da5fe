"""The arguments of `read`, checked."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from orientree._base import checks
from orientree._base.checks import Floats
from orientree._base.types import Integer, Nodes, Number, Roots
from orientree._formats.opening import is_source
from orientree._formats.overrides import Overrides, PerFile
from orientree._problems.roots import ChooseRoots
from orientree._roles import units as known_units
from orientree._roles.headings import ROLES
from orientree._sources.base import file_and_part

#: The options that only one kind of network takes, and that kind.
LINE_OPTIONS = (("snap", "spur_cost", "stray"), "a layer of lines")
GROUND_OPTIONS = (("within", "avoid", "max_span"), "a layer or a table of points")


@dataclass(frozen=True)
class Options:
    """As `read` describes them."""

    nodes: Any = None
    problem: str | None = None
    root: Roots = None
    terminals: Nodes | None = None
    leaves: Nodes | None = None
    budget: Number | None = None
    hop_limit: Integer | None = None
    max_total_length: Number | None = None
    group_quota: Integer | None = None
    cables: Any = None
    directed: bool | None = None
    reverse: bool = False
    columns: Mapping[str, str] | None = None
    units: Mapping[str, str] | None = None
    header: Any = None
    separator: Any = None
    decimal: Any = None
    encoding: Any = None
    keep_rows: bool = False
    radius: Number | None = None
    targets: Any = None
    detection: Number | None = None
    max_children: Integer | None = None
    feeders: Integer | None = None
    root_at: Any = None
    snap: Number | None = None
    spur_cost: Number | None = None
    stray: Number | None = None
    crs: Any = None
    existing: Any = None
    dug: Any = None
    trench_cost: Number | None = None
    supply: Number | None = None
    max_distance: Number | None = None
    confidence_scale: Number | None = None
    hub_penalty: Number | None = None
    within: Any = None
    avoid: Any = None
    max_span: Number | None = None
    crossings: bool = True

    @property
    def span(self) -> float:
        return math.inf if self.max_span is None else checks.number(self.max_span, "max_span", infinite=True)

    @property
    def choice(self) -> ChooseRoots | None:
        return self.root if isinstance(self.root, ChooseRoots) else None

    @property
    def weighted(self) -> bool:
        return self.problem == "connected-subgraph"

    @cached_property
    def listed(self) -> dict[str, list[Hashable]]:
        """The "roots", "candidates", "terminals" and "leaves" that are given, as the user spells them."""
        root = self.root
        lists: dict[str, Any] = {"roots": root if root is None or isinstance(root, list | set) else [root]}
        lists |= {"roots": [], "candidates": self.choice.among} if self.choice else {}
        lists |= {"terminals": self.terminals, "leaves": self.leaves}
        return {name: checks.collection(names, name) for name, names in lists.items() if names is not None}

    @property
    def mentioned(self) -> set[str]:
        return {str(name) for names in self.listed.values() for name in names}

    def overrides(self, version_2: bool) -> Overrides:
        columns, units = dict(self.columns or {}), dict(self.units or {})
        for name, roles in ("columns", columns), ("units", units):
            if unknown := roles.keys() - set(ROLES):
                raise ValueError(f"{name}: {min(unknown)!r} is not one of {', '.join(ROLES)}")
        for unit in map(known_units.parse, filter(None, units.values())):
            if not (unit.base or unit.per_metres):
                raise ValueError(f"units: {unit.written!r} is not known; some that are: km, ft, kW, kEUR, EUR/m")
        header, separator, decimal = map(_per_file, (self.header, self.separator, self.decimal))
        for line in header.values.values():
            checks.whole(line or 0, "header")
        if odd := [each for each in separator.values.values() if each is not None and not _is_separator(each)]:
            raise ValueError(f"separator must be one character, not {odd[0]!r}")
        if odd := [mark for mark in decimal.values.values() if mark not in (None, ".", ",")]:
            raise ValueError(f"decimal must be '.' or ',', not {odd[0]!r}")
        # pyproj takes a mapping for one projection.
        by_file = isinstance(self.crs, Mapping) and all(file is None or _exists(file) for file in self.crs)
        crs = PerFile.of(self.crs) if by_file else PerFile({None: self.crs})
        scale = None if self.confidence_scale is None else checks.number(self.confidence_scale, "confidence_scale")
        if scale == 0:
            raise ValueError("confidence_scale must be over 0")
        encoding = _per_file(self.encoding)
        return Overrides(columns, units, header, separator, decimal, encoding, crs, self.keep_rows, version_2, scale)


def _is_separator(value: Any) -> bool:
    return isinstance(value, str) and len(value) == 1 and value not in '"\r\n'


def _exists(file: Any) -> bool:
    return isinstance(file, str | os.PathLike) and os.path.isfile(file_and_part(file)[0])


def _per_file(value: Any) -> PerFile:
    setting = PerFile.of(value)
    for file in (file for file in setting.values if file is not None):
        os.stat(file_and_part(file)[0])
    return setting


def refuse(options: Options, names: Iterable[str], network: str) -> None:
    """Raises ValueError if an option is given that is only for another kind of network."""
    if given := [name for name in names if getattr(options, name) is not None]:
        raise ValueError(f"{given[0]} needs {network} as the network")


def root_places(root_at: Any) -> tuple[list[Any], Floats]:
    """The files and frames that say where roots are, and the points that are given as an x and a y."""
    given, points = several(root_at), []
    given = [given] if given and all(isinstance(each, numbers.Number) for each in given) else given
    for pair in (each for each in given if not is_source(each)):
        try:
            points.append(np.array(pair, dtype=np.float64).reshape(2))
        except (TypeError, ValueError):
            raise TypeError(f"root_at must be a layer, or an x and a y, not {pair!r}") from None
    return list(filter(is_source, given)), np.reshape(points, (-1, 2))


def several(sources: Any) -> list[Any]:
    """None, one file or a list of them, as a list."""
    if sources is None or is_source(sources) or not isinstance(sources, Iterable) or hasattr(sources, "columns"):
        return [] if sources is None else [sources]
    return list(sources)
