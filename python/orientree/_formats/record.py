"""The record of one reading: every guess, count and warning, and the doubtful spots on the map."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple


class Note(NamedTuple):
    file: str
    #: What was decided, such as "header". A warning has the topic "warning".
    topic: str
    text: str
    #: The flag that overrules the guess, if the text does not name it.
    flag: str = ""


class Spot(NamedTuple):
    """A doubtful place, in the network's coordinates."""

    x: float
    y: float
    cause: str


@dataclass(frozen=True)
class Record:
    """The stages only add to it, and none reads it."""

    notes: list[Note] = field(default_factory=list)
    spots: list[Spot] = field(default_factory=list)
    #: Whether warnings are only recorded, and not also issued.
    quiet: bool = False
