"""The headings that stand for each role, in each kind of table."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from orientree._formats.origin import Origin
from orientree._roles import units

#: For each role, its headings in ranks. A table's column is the one of the first rank that the table has.
Synonyms = Mapping[str, Sequence[Sequence[str]]]
_PRICES = ("cost", "costs", "price")


def heading(name: str) -> str:
    """A heading without case, punctuation, a unit in brackets, or the length that a price is for."""
    name = re.sub(r"(?s)[(\[].*[)\]]", "", name)
    if (priced := units.without_rate(name)) in _PRICES:
        return f"{priced}perlength"
    return re.sub(r"[\W_]+", "", name.casefold())


@dataclass(frozen=True)
class Schema:
    """A kind of table."""

    synonyms: Synonyms
    #: The roles that its header must have.
    keys: Sequence[str]
    #: What the user calls a role, where another kind of table has one of the same name.
    flags: Mapping[str, str] = field(default_factory=dict)
    #: Whether several such tables may be given, so that a column which the user names need not be in each.
    shared: bool = True

    def flag(self, role: str) -> str:
        return self.flags.get(role, role)

    def named(self, origin: Origin) -> dict[str, str]:
        """The headings that the user chose, by role. An empty one means that the role has no column."""
        chosen = origin.overrides.columns
        return {role: chosen[self.flag(role)] for role in self.synonyms if self.flag(role) in chosen}

    def headings(self, *roles: str) -> list[str]:
        """All that stand for any of these roles."""
        return [name for role in roles for rank in self.synonyms[role] for name in rank]

    def only(self, *roles: str) -> Schema:
        return replace(self, synonyms={role: self.synonyms[role] for role in roles})

    def without(self, *roles: str) -> Schema:
        return self.only(*(role for role in self.synonyms if role not in roles))

    def keyed(self, *keys: str) -> Schema:
        return replace(self, keys=keys)


def _ranked(**roles: str) -> dict[str, list[list[str]]]:
    return {role: [rank.split() for rank in ranks.split("|")] for role, ranks in roles.items()}


def way_back(name: str) -> list[str]:
    """The headings for the same quantity on the way back."""
    words = ("reverse", "rev", "back", "backward", "return")
    return [*(word + name for word in (*words, "r")), *(name + word for word in (*words, "ba"))]


_PER_METRE = "costperlength costsperlength priceperlength costpermetre costpermeter costperm costperkm pricepermetre"
_EXISTING = {"existing": "existing | isexisting", "existing_capacity": "existingcapacity existingflow"}
EDGES = Schema(
    _ranked(
        source="source | from tail u src start origin fromnode sourcenode initnode node1 fromid sourceid"
        "| fromnodeid startnode nodea protein1 proteina gene1 genea interactor1 interactora",
        target="target | to head v dst dest end destination tonode targetnode termnode node2 toid targetid"
        "| tonodeid endnode nodeb protein2 proteinb gene2 geneb interactor2 interactorb",
        cost="cost | weight price costs w",
        cost_per_metre=_PER_METRE,
        length="length | distance dist len delay time",
        priority="priority | quality | level",
        direction="oneway isoneway | directed isdirected | twoway bidirectional undirected bothways | direction dir",
        capacity="capacity | maxflow",
        edge_prize="edgeprize | prize reward profit",
        confidence="confidence | combinedscore",
        **_EXISTING,
        # Its headings follow from the cost's.
        reverse_cost="",
    ),
    ("source", "target"),
    shared=False,
)
NODES = Schema(
    _ranked(
        node="node | id name label nodeid vertex osmid | protein gene",
        prize="prize | reward profit revenue | prizes | value",
        terminal="terminal | isterminal required | terminals",
        root="root | isroot",
        candidate="candidate | iscandidate rootcandidate",
        root_cost="rootcost | openingcost",
        max_children="maxchildren | children feeders maxfeeders ports",
        leaf="leaf | isleaf",
        group="group | groups",
        deadline="deadline | due",
        demand="demand",
        supply="supply",
        priority="priority | level",
        cost="cost | nodecost",
        x="x | lon lng long longitude easting",
        y="y | lat latitude northing",
    ),
    ("node",),
    {"cost": "node_cost", "priority": "node_priority"},
)
#: A connected subgraph's weights stand where other problems' prizes do.
WEIGHTED_NODES = replace(NODES, synonyms={**NODES.synonyms, "prize": [["weight", "score"], *NODES.synonyms["prize"]]})
ROOTS = NODES.only("node", "root_cost", "supply", "max_children", "x", "y")
_TARGETS = {
    **NODES.only("x", "y").synonyms,
    **_ranked(weight="weight | prize reward value importance population", name="target | id | name | label"),
}
TARGETS = Schema(_TARGETS, ("x", "y"), {role: f"target_{role}" for role in _TARGETS})
_CABLES = _ranked(
    name="name | cable type id label",
    fixed=f"fixed | fixedcost cost price {_PER_METRE}",
    per_unit="perunit | costperunit variable variablecost",
    capacity="capacity | maxflow rating",
)
CABLES = Schema(_CABLES, ("fixed",), {role: f"cable_{role}" for role in _CABLES})
# Pipes and cables run both ways, whatever the traffic does, so only the user names a direction.
LINES = Schema(
    _ranked(cost="cost | price costs", cost_per_metre=f"{_PER_METRE} costm", capacity="capacity | maxflow")
    | _ranked(priority="priority", direction="", bridge="bridge", tunnel="tunnel", layer="layer", **_EXISTING),
    (),
    shared=False,
)
#: What is laid already. A saved plan says what its arcs can carry, or else their flow and utilisation.
BUILT = Schema(
    dict(EDGES.only("source", "target").synonyms)
    | _ranked(capacity="cancarry | existingcapacity | capacity | maxflow", flow="flow", utilisation="utilisation")
    | _ranked(arc="arc", unit="flowunit", existing=_EXISTING["existing"], size="cable | dn diameter size pipe"),
    ("source", "target"),
    {
        role: f"built_{role}"
        for role in ("source", "target", "capacity", "flow", "utilisation", "arc", "unit", "existing", "size")
    },
)
LONGITUDES = ("lon", "lng", "long", "longitude")
#: Every role by the name that the user gives it.
ROLES = list({each.flag(role): None for each in (EDGES, LINES, NODES, TARGETS, CABLES) for role in each.synonyms})
ROLES += map(BUILT.flag, ("source", "target", "capacity", "existing"))
