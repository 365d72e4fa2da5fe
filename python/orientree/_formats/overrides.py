"""What the user says about how files are to be read, in place of a guess."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from orientree._sources.base import file_and_part


@dataclass(frozen=True)
class PerFile:
    """A setting for all files, under the key None, and exceptions for some, by their paths."""

    values: Mapping[str | None, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, value: Any) -> PerFile:
        """From one value for all files, or a mapping from files to values."""
        if not isinstance(value, Mapping):
            return cls({None: value})
        return cls({None if file is None else os.fsdecode(file): each for file, each in value.items()})

    def own(self, name: str) -> Any:
        """The value that names this file, or sheet or layer of it."""
        path, part = file_and_part(name)
        named = {file_and_part(file): value for file, value in self.values.items() if file is not None}
        same = {sheet: value for (file, sheet), value in named.items() if _same_file(file, path)}
        return same.get(part, same.get(None))

    def get(self, name: str) -> Any:
        own = self.own(name)
        return self.values.get(None) if own is None else own


def _same_file(one: str, other: str) -> bool:
    return os.path.realpath(one) == os.path.realpath(other)


@dataclass(frozen=True)
class Overrides:
    """The arguments of `orientree.read` that have these names."""

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    header: PerFile = field(default_factory=PerFile)
    separator: PerFile = field(default_factory=PerFile)
    decimal: PerFile = field(default_factory=PerFile)
    encoding: PerFile = field(default_factory=PerFile)
    crs: PerFile = field(default_factory=PerFile)
    keep_rows: bool = False
    #: Whether to read by the rules of format version 2. Trees that were saved under them need its arcs and costs.
    version_2: bool = False
    confidence_scale: float | None = None
