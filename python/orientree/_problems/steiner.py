"""The cheapest tree that reaches given terminals."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

from orientree._checks import Floats, Indices, Mask
from orientree._model import Model
from orientree._problems.base import Appraisal, Problem, Tree, distinct, mask
from orientree._problems.levels import read_levels, underserved, with_levels


class Connecting(Problem):
    """A problem with terminals, all of which the tree must reach."""

    _terminals: Indices

    @property
    def terminals(self) -> list[Hashable]:
        return self.graph._named(self._terminals)

    def _appraise(self, tree: Tree) -> Appraisal:
        self._require_reached(tree, self._terminals, "terminal")
        return Appraisal(tree.cost, tree.cost)

    def _lower(self, network: Model) -> Model:
        return replace(network, required=mask(network.nodes, self._terminals))

    def _infeasibility(self, reachable: Mask) -> str | None:
        return self._unreachable(reachable, self._terminals, "terminal")

    def _marked(self) -> Mapping[str, Indices]:
        return {"terminal": self._terminals}


class SteinerTree(Connecting):
    """The cheapest tree that reaches every one of `terminals`."""

    def __init__(self, graph: Any, root: Any, terminals: Any) -> None:
        super().__init__(graph, root)
        self._set(_terminals=distinct(self.graph._nodes(terminals, "terminals")))


class PrioritySteinerTree(Connecting):
    """The cheapest tree in which each terminal's path has only arcs of at least the terminal's priority.

    `priorities` maps terminals to priorities; in a sequence, None marks a node that is no terminal.
    """

    _levels: Floats

    def __init__(self, graph: Any, root: Any, priorities: Any) -> None:
        super().__init__(graph, root)
        self._column("priority", "PrioritySteinerTree")
        terminals, levels = read_levels(self.graph, priorities)
        self._set(_terminals=terminals, _levels=levels)

    def _appraise(self, tree: Tree) -> Appraisal:
        if len(short := underserved(tree, self._column("priority", "priorities"), self._levels)):
            raise ValueError(f"the path to terminal {self._listing(short)} has an arc below the terminal's priority")
        return super()._appraise(tree)

    def _lower(self, network: Model) -> Model:
        return with_levels(super()._lower(network), self._column("priority", "priorities"), self._levels)

    def _infeasibility(self, reachable: Mask) -> str | None:
        missed = self._terminals[~reachable[self._terminals]]
        if not len(missed):
            return None
        level = self._levels[missed[0]]
        cause = self._unreachable(reachable, missed[self._levels[missed] == level], "terminal")
        return f"{cause} on arcs of priority {level:g} or more"
