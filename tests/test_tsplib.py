"""TSPLIB and its relatives."""

import pytest
from reading import objective, read, ways

import orientree as ot

LINE = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n3 0 30\n1 0 0\n2 0 4\n"


@pytest.mark.parametrize(
    ("kind", "first", "second", "distance"),
    [
        ("EUC_2D", "0 0", "1.5 2", 3),
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("MAN_2D", "0 0", "-3 4.4", 7),
        ("MAN_3D", "0 0 0", "1 2 3", 6),
        ("MAX_2D", "0 0", "-3 2", 3),
        ("MAX_3D", "0 0 0", "1 2 5", 5),
        # The root of 250 is 15.8, and that of 10 is 3.2.
        ("ATT", "0 0", "30 40", 16),
        ("ATT", "0 0", "0 10", 4),
        # A degree is 111.3 km, and .30 is half of one.
        ("GEO", "0.00 0.00", "0.00 1.00", 112),
        ("GEO", "-0.50 7.00", "0.40 7.00", 167),
        ("GEO", "60.00 0.00", "60.00 0.30", 28),
    ],
)
def test_each_distance_is_as_specified(kind, first, second, distance):
    content = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {first}\n2 {second}\nEOF\n"
    assert objective(content) == distance


def test_nodes_go_by_their_numbers():
    graph = read(LINE).graph
    assert (graph.coordinates[:, 1].tolist(), objective(LINE, terminals=[2])) == ([0, 4, 30], 4)
    assert objective(LINE.replace("\n3 0", "\n0 0"), terminals=[2]) == 26


@pytest.mark.parametrize(
    ("more", "best"),
    [
        ("EDGE_DATA_FORMAT: EDGE_LIST\nEDGE_DATA_SECTION\n3 1\n2 3\n-1", 56),
        ("EDGE_DATA_FORMAT: ADJ_LIST\nEDGE_DATA_SECTION\n1 2 3 -1\n-1", 34),
        ("COST_LIMIT : 20\nNODE_SCORE_SECTION\n3 9\n2 5\n1 1\nDEPOT_SECTION\n1\n-1", 6),
        ("COST_LIMIT : 20\nNODE_SCORE_SECTION\n3 9\n2 5\n1 1\nDEPOT_SECTION\n3\n-1", 9),
        ("DEPOT_SECTION\n1\n3\n-1", 4),
        ("GTSP_SETS: 2\nGTSP_SET_SECTION:\n1 1 2 -1\n2 3 -1", 26),
        ("DEMAND_SECTION\n1 0\n2 2\n3 0", 12),
        ("TOUR_SECTION\n1 3 2 -1", 30),
    ],
)
def test_each_section_is_honoured(more, best):
    assert objective(LINE + more) == best


def test_edges_without_weights_cost_one():
    content = "TYPE: HCP\nDIMENSION: 3\nEDGE_DATA_FORMAT: EDGE_LIST\nEDGE_DATA_SECTION\n1 3\n-1\n"
    assert ways(read(content).graph) == [(1, 3, 1), (3, 1, 1)]


def test_an_unknown_keyword_gives_a_warning():
    with pytest.warns(ot.FileWarning, match="line 1: BEST_KNOWN is not understood"):
        assert objective("BEST_KNOWN: 60\n" + LINE) == 30


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (LINE + "CAPACITY : 10", "line 7: CAPACITY limits"),
        (LINE + "FIXED_EDGES_SECTION\n1 3\n-1", "line 7: FIXED_EDGES_SECTION forces"),
        (LINE + "TIME_WINDOW_SECTION\n1 0 9", "line 7: TIME_WINDOW_SECTION"),
        ("TYPE: SOP\n" + LINE, "line 1: TYPE SOP"),
        (LINE.replace("EUC_2D", "XRAY1"), "line 2: EDGE_WEIGHT_TYPE must be"),
        (LINE.replace("\n2 0", "\n1 0"), "line 6: node 1 is listed twice"),
        (LINE + "DEPOT_SECTION\n7\n-1", "line 8: there is no node 7"),
        (LINE + "EDGE_DATA_SECTION\n1 2\n-1", "line 7: EDGE_DATA_FORMAT must be"),
        (LINE + "GTSP_SETS: 2\nGTSP_SET_SECTION\n1 1 -1", "line 7: GTSP_SETS is 2"),
        ("DIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n-1 1\n-1 -1", "line 5: .* negative"),
    ],
)
def test_what_cannot_be_honoured_is_refused(content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)
