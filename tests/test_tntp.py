"""TNTP road networks."""

import pytest
from reading import objective, read

import orientree as ot

METADATA = "<NUMBER OF ZONES> 2\n<END OF METADATA>\n"


@pytest.mark.parametrize(
    "links",
    [
        "1 2 900 5 7 ;",
        "~ roads from the survey, by length and capacity\n1 2 900 5 7 ;",
        "~ init_node term_node length capacity free_flow_time ;\n1 2 5 900 7 ;",
        "~ Init node Term node Free Flow Time (min) Length (ft) Capacity (veh/h) ;\n1 2 7 5 900; ~ a bridge",
        "~\tHead\tTail\tNumber of lanes\tfftt(min)\tLength\t;\n~ checked twice\n\t2\t1\t3\t7\t5\t;",
        "~\tfrom\tto\tcapacity\tlength\tfftt\ttoll\t;\n\t1\t2\t\t5\t7\t0\t;",
    ],
)
def test_fields_go_by_the_header(links):
    graph = read(METADATA + links).graph
    assert (graph.labels[graph.tails[0]], graph.cost[0], graph.length[0]) == (1, 5, 7)


def test_any_field_of_the_header_can_be_the_cost():
    assert objective(METADATA + "~ from to length lanes\n1 2 5 3 ;", columns={"cost": "Lanes"}) == 3


@pytest.mark.parametrize(
    ("links", "cause"),
    [
        ("~ from to capacity toll\n1 2 9 1 ;", "line 3: a link has no field 'length'"),
        ("~ from to lane count capacity length\n1 2 2 900 5 ;", "line 3: .* the place of 'lane' is in doubt"),
        ("~ fields: from to capacity length\n1 2 900 5 ;", "line 3: .* the place of 'fields' is in doubt"),
        ("1 2 9 5 7 ; 2 1 9 5 7 ;", "line 3: a link ends at its semicolon"),
        ("<TOTAL OD FLOW> 3.0\nOrigin 1", "line 3: this is a table of trips"),
    ],
)
def test_a_fault_is_named(links, cause):
    with pytest.raises(ValueError, match=cause):
        read(METADATA + links)


def test_a_zone_without_a_link_is_still_a_terminal():
    with pytest.warns(ot.FileWarning, match="line 1: zone 2 is on no link"):
        problem = read(METADATA + "1 5 9 1 1 ;")
    with pytest.raises(ot.InfeasibleError, match="terminal 2"):
        ot.solve(problem)


def test_every_node_is_a_zone_if_the_counts_say_so():
    assert read("<NUMBER OF NODES> 2\n" + METADATA + "2 700 9 1 1 ;").terminals == [2, 700]


def test_coordinates_go_by_their_header(tmp_path):
    (tmp_path / "a_net.tntp").write_text(METADATA + "1 2 9 1 1 ;")
    (tmp_path / "a_node.tntp").write_text("Node Lat Lon ;\n1 60 24 ;\n2 61 25 ;")
    assert ot.read(tmp_path / "a_net.tntp").graph.coordinates.tolist() == [[24, 60], [25, 61]]


def test_an_empty_time_is_infinite_and_named_where_it_counts():
    content = METADATA + "\t1\t2\t9\t5\t\t0.15\t4\t50\t0\t1\t;"
    assert objective(content) == 5
    with pytest.warns(ot.FileWarning, match="line 3: the link has no freeflowtime"):
        assert objective(content, "node,prize,deadline\n2,1,60", budget=9) == 0
