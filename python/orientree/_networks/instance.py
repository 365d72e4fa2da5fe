"""A network and what is said of its nodes, before it is known which problem that makes."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from orientree._base.checks import Floats, Mask
from orientree._base.types import Number
from orientree._roles.units import Unit
from orientree._sources.base import Source


@dataclass(frozen=True)
class Instance:
    """Nodes are given by their labels. Each step of reading returns a new one."""

    network: Source
    roots: Sequence[Hashable] = ()
    candidates: Sequence[Hashable] = ()
    #: The terminals that a file or the user states.
    terminals: Sequence[Hashable] | None = None
    #: The places of a map that have no other role, and so are terminals too.
    plain_places: Sequence[Hashable] = ()
    #: The terminals to take if nothing else is asked for, where the format says.
    everywhere: Sequence[Hashable] | None = None
    #: The kind of problem, where the file states it.
    kind: str | None = None
    #: Each arc's prize or weight.
    edge_prizes: Floats | None = None
    #: What digging each arc costs, on top of its cable; and whether that is done already.
    trench: Floats | None = None
    dug: Mask | None = None
    #: Numbers for nodes, under "prize", "deadline", "demand", "priority", "cost", "root_cost", "supply" and
    #: "max_children".
    #: Under "degree", a limit counts the arc into the node too.
    values: Mapping[str, Mapping[Hashable, float]] = field(default_factory=dict)
    groups: Mapping[Hashable, Sequence[Hashable]] = field(default_factory=dict)
    leaves: Sequence[Hashable] = ()
    budget: Number | None = None
    #: The most arcs on a path, and the most in the whole tree.
    hop_limit: int | None = None
    arc_limit: int | None = None
    #: The units of the network's "length", "cost", "capacity" and "existing", where it states them.
    units: Mapping[str, Unit] = field(default_factory=dict)
    #: Other names for nodes: on a raster, those of the cells that a place holds.
    aliases: Mapping[str, Hashable] = field(default_factory=dict)
    #: Nodes that may have more children than their limit says, as so many of their arcs are no cables.
    links: Mapping[Hashable, int] = field(default_factory=dict)
    #: Where the network's file states a fact, by the fact's name.
    lines: Mapping[str, int] = field(default_factory=dict)
    #: Warnings, with their lines, that are due only if the problem uses the fact that they are listed under.
    caveats: Mapping[str, tuple[int | None, str]] = field(default_factory=dict)

    @property
    def labels(self) -> Sequence[Hashable]:
        labels: Sequence[Hashable] = self.network.options["labels"]
        return labels

    @property
    def directed(self) -> bool:
        return bool(self.network.options["directed"])
