"""The trees that one round of a greedy loop chooses among."""

from __future__ import annotations

from dataclasses import dataclass

from orientree import _core
from orientree._base.checks import Indices
from orientree._model import Model


@dataclass(frozen=True)
class PartialTree:
    """A tree that one round may buy: its cost, and the rank that it adds."""

    arcs: Indices
    cost: float
    gain: float
    #: The nodes that it reaches on time.
    nodes: Indices

    @property
    def density(self) -> float:
        return self.cost / self.gain


def gaining(core: _core.Problem, reward: _core.Reward, model: Model, trees: list[Indices]) -> list[PartialTree]:
    """Those of the recursion's trees that add to the reward."""
    partial_trees = []
    for arcs in map(core.extract, trees):
        cost, nodes = core.measure(arcs)
        if (gain := reward.gain(model.given, nodes[nodes < reward.items])) > 0:
            partial_trees.append(PartialTree(arcs, cost, gain, nodes))
    return partial_trees


def by_density(partial: PartialTree) -> tuple[float, float]:
    return partial.density, -partial.gain
