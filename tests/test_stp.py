"""SteinLib's format, and the variants of the 11th DIMACS Challenge."""

import pytest
from reading import objective, read, ways

import orientree as ot

EDGES = "E 1 2 2\nE 2 3 2\nE 1 4 3\nE 4 3 3"
ARCS = EDGES.replace("E", "A")


def stp(graph=EDGES, terminals="T 1\nT 3", **sections):
    """The lines of `graph` start at line 3."""
    sections = {"Graph": f"Nodes 4\n{graph}", "Terminals": terminals, **sections}
    return "".join(f"SECTION {name}\n{body}\nEND\n" for name, body in sections.items()) + "EOF\n"


@pytest.mark.parametrize(
    ("content", "best"),
    [
        (stp(NodeWeights="NW 0\nNW 9\nNW 0.5\nNW 1"), 7.5),
        (stp(NodeWeights="NW 2 9"), 6),
        (stp(terminals="Groups 2\nTerminals 3\nTG 3 1\nTG 4 1\nTG 1 2"), 3),
        (stp(terminals="Root 2\nTG 3 1\nTG 4 1\nT 1"), 4),
        (stp(MaximumDegrees="MD 1\nMD 1\nMD 1\nMD 2"), 6),
        (stp(terminals="TP 3 9\nTP 1 5"), 4),
        (stp(terminals="TG 1 1\nTG 2 1\nTG 3 2\nTG 4 2"), 2),
        (stp("E 1 2\nE 2 3\nE 3 4", "Terminals 4\nT 1 4\nT 2 -1\nT 3 2.5\nT 4 -3"), 5.5),
        (stp("E 1 2\nE 2 3\nE 3 4", "Terminals 4\nT 1 4\nT 2 -1\nT 3 2.5\nTR 4 -3"), 2.5),
        (stp("E 1 2 -2\nE 2 3 0\nE 3 4 4", "T 1 4\nT 2 -1\nT 3 2.5\nT 4 -3"), 4.5),
        (stp(ARCS + "\nHopLimit 3", "Root 1\nT 3"), 4),
        (stp(EDGES + "\nObstacles 0", Presolve="Fixed 0\nLower 1\nEA 1 2 3 4", Solution="Value 4\nS 2"), 4),
    ],
)
def test_what_changes_the_problem_is_honoured(content, best):
    assert objective(content) == best


@pytest.mark.parametrize("keyword", ["A", "AA"])
def test_an_arcs_last_field_is_the_way_back(keyword):
    graph = read(stp(f"{keyword} 2 1 1 7\nA 2 3 4\nE 3 4 5", "Root 1\nT 3")).graph
    assert ways(graph) == [(1, 2, 7), (2, 1, 1), (2, 3, 4), (3, 4, 5), (4, 3, 5)]
    assert graph.cost.tolist() == [1, 4, 5, 7, 5]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (stp(NodeWeights="NW 5\nNW 0\nNW 0\nNW 0"), "line 13: the root's weight, 5,"),
        (stp(Presolve="Fixed 12"), "line 13: a presolve fixed a cost of 12"),
        (stp(Weather="Wind 3"), "line 12: these sections are not understood.* Weather"),
        (stp(EDGES + "\nHopLimit 2"), "line 7: HopLimit is taken to limit the arcs on each path"),
    ],
)
def test_an_assumption_is_made_aloud(content, warning):
    with pytest.warns(ot.FileWarning, match=warning):
        assert objective(content) == 4


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (stp(MaximumDegrees="MD 1\nMD 2"), "line 13: there are 4 nodes, but 2 degrees"),
        (stp(terminals="TP 3 9", MaximumDegrees="MD 2 1"), "line 12: MaximumDegrees needs a given root"),
        (stp(Obstacles="RR 0 0 1 1"), "line 12: section Obstacles"),
        (stp("Obstacles 2"), "line 3: Obstacles"),
        (stp("Edges 0", Coordinates="DD 1 0 0"), "line 10: the file has points and no edges"),
        (stp(ARCS + "\nHopLimit 2", "Root 1\nT 3"), "line 7: HopLimit .* the whole tree.* --hop-limit 2"),
        (stp("E 1 2"), "line 3: E has no cost, as in a connected-subgraph file"),
        (stp("E 1 2 -1"), "line 3: a cost is negative"),
        (stp(terminals="T 1 -2.5\nTP 2 1"), "line 10: line 9 makes this a connected-subgraph file"),
        (stp(ARCS), "line 9: the file has no root; give --root, or --choose-roots"),
        (stp(NodeWeights="NW 1\nNW 2"), "line 13: there are 4 nodes, but 2 weights"),
        (stp(EDGES + "\nBudget 1\nBudget 2"), "line 8: there is a second, different budget"),
        (stp(**{"NodeWeights other.nwg": ""}), "line 12: section NodeWeights is in another file"),
    ],
)
def test_what_cannot_be_honoured_is_refused(content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_a_flag_supplies_what_a_refusal_asks_for():
    assert objective(stp(terminals="TP 3 9"), root=1) == 4
    assert objective(stp(ARCS + "\nA 1 3 8\nHopLimit 2", "Root 1\nT 3"), hop_limit=1) == 8
