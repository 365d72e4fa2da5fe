"""The headings that stand for each role in an edge list and in a node table."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

#: For each role, its headings in ranks. A table's column is the one of the first rank that the table has.
Synonyms = Mapping[str, Sequence[Sequence[str]]]


def heading(name: str) -> str:
    """A heading without case, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?s)[(\[].*[)\]]", "", name).casefold())


def _ranked(**roles: str) -> Synonyms:
    return {role: [rank.split() for rank in ranks.split("|")] for role, ranks in roles.items()}


def way_back(name: str) -> list[str]:
    """The headings for the same quantity on the way back."""
    words = ("reverse", "rev", "back", "backward", "return")
    return [*(word + name for word in (*words, "r")), *(name + word for word in (*words, "ba"))]


EDGES = _ranked(
    source="source | from tail u src start origin fromnode sourcenode initnode node1 fromid sourceid"
    "| fromnodeid startnode nodea protein1 proteina gene1 genea interactor1 interactora",
    target="target | to head v dst dest end destination tonode targetnode termnode node2 toid targetid"
    "| tonodeid endnode nodeb protein2 proteinb gene2 geneb interactor2 interactorb",
    cost="cost | weight price costs w",
    length="length | distance dist len delay time",
    priority="priority | quality | level",
    direction="oneway isoneway | directed isdirected | twoway bidirectional undirected bothways | direction dir",
    capacity="capacity | maxflow",
    edge_prize="edgeprize | prize reward profit",
    # Its headings follow from the cost's.
    reverse_cost="",
)
NODES = _ranked(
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
    priority="priority | level",
    cost="cost | nodecost",
    x="x | lon lng long longitude easting",
    y="y | lat latitude northing",
)
#: A connected subgraph's weights stand where other problems' prizes do.
WEIGHTED_NODES = {**NODES, "prize": [["weight", "score"], *NODES["prize"]]}
#: What the user calls a node table's role, where an edge list has one of the same name.
QUALIFIED = {role: f"node_{role}" if role in EDGES else role for role in NODES}
TARGETS = {
    "x": NODES["x"],
    "y": NODES["y"],
    **_ranked(weight="weight | prize reward value importance population", name="target id name label"),
}
TARGET_FLAGS = {role: f"target_{role}" for role in TARGETS}
CABLES = _ranked(
    name="name | cable type id label",
    fixed="fixed | fixedcost cost price costpermetre costpermeter costperm",
    per_unit="perunit | costperunit variable variablecost",
    capacity="capacity | maxflow rating",
)
CABLE_FLAGS = {role: f"cable_{role}" for role in CABLES}
LINES = {
    **_ranked(cost="cost | price costs", cost_per_metre="costpermetre costpermeter costperm costm pricepermetre"),
    **_ranked(capacity="capacity | maxflow", priority="priority", direction=""),
}
LONGITUDES = ("lon", "lng", "long", "longitude")
ROLES = [*EDGES, "cost_per_metre", *QUALIFIED.values(), *TARGET_FLAGS.values(), *CABLE_FLAGS.values()]


def headings(synonyms: Synonyms, *roles: str) -> list[str]:
    """All that stand for any of these roles."""
    return [name for role in roles for rank in synonyms[role] for name in rank]
