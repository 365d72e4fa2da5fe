"""Where data came from. Errors, warnings and recorded guesses all point there."""

from __future__ import annotations

import math
import re
import reprlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from orientree._base.checks import LARGEST
from orientree._base.errors import FileWarning
from orientree._formats.overrides import Overrides
from orientree._formats.record import Note, Record, Spot
from orientree._sources.base import warn

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|[+-]?inf(inity)?", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True)
class Origin:
    """A file's name, with the overrides and the record that all files of one reading share."""

    name: str
    #: What the number in a message counts.
    unit: str = "line"
    overrides: Overrides = field(default_factory=Overrides)
    record: Record = field(default_factory=Record)

    def beside(self, name: str, unit: str = "line") -> Origin:
        """Another file of the same reading."""
        return Origin(name, unit, self.overrides, self.record)

    def error(self, line: int | None, cause: str) -> ValueError:
        return ValueError(self._at(line, cause))

    def warn(self, line: int | None, cause: str) -> None:
        self.note("warning", cause if not line else f"{self.unit} {line}: {cause}")
        if not self.record.quiet:
            warn(self._at(line, cause), FileWarning)

    def note(self, topic: str, text: str, flag: str = "") -> None:
        """Records a guess or a count that needs no warning."""
        self.record.notes.append(Note(self.name, topic, text, flag))

    def mark(self, places: Iterable[Sequence[float]], causes: Iterable[str]) -> None:
        """Records doubtful spots, in the network's coordinates."""
        self.record.spots.extend(Spot(float(x), float(y), cause) for (x, y), cause in zip(places, causes, strict=False))

    def _at(self, line: int | None, cause: str) -> str:
        return f"{self.name}: {cause}" if not line else f"{self.name}, {self.unit} {line}: {cause}"

    def number(
        self, line: int | None, value: str | float, what: str, *, signed: bool = False, infinite: bool = False
    ) -> float:
        """A number, or a field that spells one: finite and non-negative, unless told otherwise."""
        if isinstance(value, str) and not _NUMBER.fullmatch(value):
            raise self.error(line, f"{what} must be a number, not {reprlib.repr(value)}")
        number = float(value)
        if number < 0 and not signed:
            raise self.error(line, f"{what} must not be negative, but is {value}")
        if abs(number) > LARGEST and not (infinite and math.isinf(number)):
            raise self.error(line, f"{what} must be finite and at most {LARGEST:g}, but is {reprlib.repr(value)}")
        return number

    def whole(self, line: int | None, field: str, what: str, least: int, most: int) -> int:
        if not (field.isascii() and field.isdigit()):
            raise self.error(line, f"{what} must be a whole number, not {reprlib.repr(field)}")
        if len(field) > 30 or not least <= int(field) <= most:
            raise self.error(line, f"{what} must be from {least:,} to {most:,}, but is {field[:30]}")
        return int(field)
