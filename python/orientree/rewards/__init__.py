"""Monotone submodular rewards and matroid ranks, evaluated in Rust.

Data for nodes is a sequence in node order or a mapping from labels. Rewards add, and scale by non-negative numbers:
`Coverage(sets) + 0.5 * Modular(prizes)`. A plain callable from a frozenset of labels to a number serves too.
"""

from orientree._base import public
from orientree.rewards._base import Modular, Reward, Sum
from orientree.rewards._check import check
from orientree.rewards._custom import Custom
from orientree.rewards._matroids import GraphicMatroid, LinearMatroid, PartitionMatroid, UniformMatroid
from orientree.rewards._sensing import Concave, InformationGain, ProbabilisticCoverage
from orientree.rewards._service import Coverage, FacilityLocation

__all__ = [
    "Concave",
    "Coverage",
    "Custom",
    "FacilityLocation",
    "GraphicMatroid",
    "InformationGain",
    "LinearMatroid",
    "Modular",
    "PartitionMatroid",
    "ProbabilisticCoverage",
    "Reward",
    "Sum",
    "UniformMatroid",
    "check",
]

public.adopt_classes(globals())
