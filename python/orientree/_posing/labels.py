"""Matching the names in tables and flags with the network's labels."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property

from orientree._networks.instance import Instance
from orientree._roles.edges import spelling


class Labels:
    def __init__(self, instance: Instance) -> None:
        self.labels, self.aliases = instance.labels, instance.aliases
        self.known = self.labels if isinstance(self.labels, range) else set(self.labels)

    def of(self, name: Hashable) -> Hashable:
        """The label that a name stands for, such as 7 for "7" or "7.0". Else the name itself."""
        if isinstance(self.labels[0], str):
            text = str(name)
            return text if text in self.known else self.aliases.get(text) or self._spellings.get(spelling(text), text)
        plain = spelling(name) if isinstance(name, str) else ""
        return int(plain) if plain.isascii() and plain.isdigit() and len(plain) < 30 else name

    def has(self, name: Hashable) -> bool:
        label = self.of(name)
        return (isinstance(label, int) or not isinstance(self.known, range)) and label in self.known

    @cached_property
    def _spellings(self) -> dict[str, Hashable]:
        return {spelling(str(label)): label for label in self.labels}
