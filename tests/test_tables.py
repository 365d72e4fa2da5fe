"""Edge lists and node tables: directions, odd rows and cells, and headings that may mean something else."""

import csv

import pytest
from reading import objective, read, ways

import orientree as ot

CLEAN = [("p", "q", 3), ("q", "r", 4)]
ROADS = "from,to,cost\np,q,3\nq,r,4\n"


def network(content, **options):
    return read(content, root="p", terminals=["q"], **options).graph


@pytest.mark.parametrize(
    ("heading", "forth", "back", "both"),
    [
        ("direction", "forward", "Backward", "BOTH"),
        ("Dir", "FT", "TF", ""),
        ("direction", "->", "<-", "<->"),
        ("oneway", "yes", "-1", "no"),
        ("One-way", "True", "reverse", ""),
        ("oneway", "F", "T", "B"),
        ("bidirectional", "0", "backward", "1"),
        ("is_directed", "1.0", "backward", "0.0"),
    ],
)
def test_a_direction_column_is_honoured(heading, forth, back, both):
    graph = network(f"from,to,cost,{heading}\np,q,1,{forth}\nq,r,2,{back}\nr,s,3,{both}\n")
    assert ways(graph) == [("p", "q", 1), ("r", "q", 2), ("r", "s", 3), ("s", "r", 3)]
    assert graph.cost.tolist() == [1, 2, 3, 3]


@pytest.mark.parametrize(("heading", "word"), [("Type", "Undirected"), ("direction", "U"), ("reverse_cost", "3")])
def test_rows_that_all_go_both_ways_make_an_undirected_graph(heading, word):
    graph = network(f"Source,Target,Weight,{heading}\nq,p,3,{word}\n", directed=True)
    assert (graph.directed, graph.num_arcs) == (False, 1)


def test_a_street_that_has_a_row_for_each_way_gets_no_more():
    graph = network("u,v,cost,oneway\np,q,5,False\nq,p,1,False\nq,r,2,True\n")
    assert ways(graph) == [("p", "q", 5), ("q", "p", 1), ("q", "r", 2)]


def test_the_way_back_has_its_own_cost_and_a_negative_one_closes_it():
    content = "source,target,cost,reverse_cost\nx,y,-1,-1\nq,p,-1,2\nq,r,1,5\nr,s,7,\n"
    assert ways(network(content)) == [("p", "q", 2), ("q", "r", 1), ("r", "q", 5), ("r", "s", 7)]
    assert ot.solve(read(content, root="p", terminals=["s"])).arcs == [1, 2, 3]


def test_the_way_back_is_headed_like_the_cost():
    content = "source,target,cost,reverse_cost,toll,toll_back,km\np,q,1,2,3,4,5\n"
    assert ways(network(content, columns={"cost": "toll"})) == [("p", "q", 3), ("q", "p", 4)]
    assert ways(network(content, columns={"cost": "km", "reverse_cost": ""})) == [("p", "q", 5)]
    with pytest.raises(ValueError, match="line 1: column 'reverse_cost' does not go with the cost 'km'"):
        network(content, columns={"cost": "km"})


@pytest.mark.parametrize(
    "content",
    [
        'from,to,"cost\n[k$]",note\np,q,3,"two\nlines"\nq,r,4,"ends in a break\n"\n',
        'note,from,to,cost\n"Main Street,\nSpringfield" ,p,q,3\n"' + "long\n" * 30 + '",q,r,4\n',
        'from,to,cost,note\np,q,3,12" pipe\nq,r,4,8" pipe\n',
        "Roads from the depot to the town\n" + ROADS,
        "# source target cost\np q 3\n# a remark\nq r 4\n",
        "from,to,cost\np,q,3\nfrom,to,cost\nq,r,4\n",
        "from,to,cost,level,time\np,q,3,0;1,noon\nq,r,4,,dusk\n",
        "from,to,cost,protein1,protein2\np,q,3,a,b\nq,r,4,a,b\n",
    ],
)
def test_odd_but_sound_cells_change_nothing(content):
    assert ways(network(content)) == CLEAN


def test_a_cell_may_hold_a_long_geometry():
    limit = csv.field_size_limit()
    shape = "LINESTRING (" + ", ".join(["24.9384 60.1699"] * 20_000) + ")"
    assert ways(network(f'from,to,cost,wkt\np,q,3,"{shape}"\nq,r,4,\n')) == CLEAN
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("p\tq\t3\nq\tr\t4\n", "line 1: there is no header"),
        ("# made by hand\np q 3\nq r 4\n", "line 2: there is no header"),
        ("p;q;3,0;D\nq;r;4,0;D\n", "taken for source, target, cost, direction"),
        ("from,to,cost\n,,EUR\np,q,3\nq,r,4\n", "line 2: this row is taken for units"),
        ("from,to,cost\n[id],[id],[m]\np,q,3\nq,r,4\n", "line 2: this row is taken for units"),
        (ROADS + "Total,,7\n", "line 4: this row is taken for totals"),
        (ROADS + "-,Grand total:,7\n", "line 4: this row is taken for totals"),
        (ROADS + ",,7\n", "line 4: this row is taken for totals"),
        ("from,to,cost,direction\np,q,3,north\nq,r,4,east\n", "'direction' does not say which ways"),
        ("from,to,cost,direction\np,q,3,1\nr,q,4,-1\n", "1 is taken for forward"),
        ("from,to,cost,required\np,q,3,\nq,r,4,yes\n", "'required' is left out"),
        ("protein1 protein2 cost\np q 3\nq r 4\n", "give --undirected"),
    ],
)
def test_an_assumption_is_made_aloud(content, warning):
    with pytest.warns(ot.FileWarning, match=warning):
        assert ways(network(content)) == CLEAN


def test_nodes_that_are_called_like_headings_or_totals_stay():
    with pytest.warns(ot.FileWarning, match="no header"):
        assert objective("start,end,2\nend,total,3\ntotal,sum,5\n", root="start", terminals=["sum"]) == 10


def test_quotation_marks_that_pair_up_across_rows_give_a_warning():
    with pytest.warns(ot.FileWarning, match="line 2: quotation marks make one row of lines 2 to 3"):
        network('from,to,cost,note\np,q,3,"old\nq,r,4,pipe of 12"\n')


@pytest.mark.parametrize(
    ("cells", "costs"),
    [
        (["$1,200.50", "$3"], [1200.5, 3]),
        (["£1,200", "950"], [1200, 950]),
        (["1.200,50 €", "3 €"], [1200.5, 3]),
        (["CHF 1'200.50", "CHF 3"], [1200.5, 3]),
    ],
)
def test_money_is_a_number(cells, costs):
    assert network('from,to,cost\np,q,"{}"\nq,r,"{}"\n'.format(*cells)).cost.tolist() == costs


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('from,to,cost,note\np,q,9,"a\nq,r,1,b\nr,s,1,"c\n', "line 2: a quotation mark is not closed"),
        ('from,to,cost,note\np,q,9,a\nq,r,1,"b\nr,s,1,c', "line 3: a quotation mark is not closed"),
        ("from,to,cost\np,q,$3\nq,r,€4\n", r"line 3: the cost '€4' is not in \$"),
        ("from,to,cost\np,q,-$3\n", "line 2: the cost must not be negative"),
        ("from,to,cost\np,q,n/a\nq,r,4\n", "line 2: the cost must be a number"),
        (ROADS + ",,8\n", "line 4: the source is missing"),
        ("from,to,cost,direction\np,q,3,both\nq,r,4,up\n", "line 3: the direction .* not 'up'"),
        ("from,to,cost,reverse_cost\np,q,,4\n", "line 2: the cost is missing"),
        ("from,to,cost (EUR),cost (USD)\np,q,1,2\n", "line 1: .* could each be the cost"),
        ("from,to,label,euros\np,q,x,2\n", "line 1: .* --column cost=euros"),
        ("p,q,1,2,3\n", "line 1: no header"),
        ("left,right\np,q\n", "line 1: no header"),
    ],
)
def test_what_cannot_be_honoured_is_refused(content, cause):
    with pytest.raises(ValueError, match=cause):
        network(content)


def test_a_unit_tells_two_columns_apart():
    content = "from,to,cost (day),Cost (night)\np,q,1,2\n"
    assert [network(content, columns={"cost": name}).cost[0] for name in ("cost (day)", "cost(night)")] == [1, 2]


def test_ids_that_became_floats_are_the_same_nodes():
    with pytest.warns(ot.FileWarning, match="line 2: '8.0' and '8' are taken for the same"):
        assert objective("u,v,cost\n7,8.0,1\n8,9.0,1\n7,9.0,5\n", root="7.0", terminals=[9]) == 2
    with pytest.warns(ot.FileWarning, match="'1.0' and '1' are different nodes"):
        assert objective("u,v,cost\n1,1.0,1\n1.0,1.1,1\n", root="1", terminals=["1.1"]) == 2
    assert objective("u,v,cost\n7,8,1\n", "node,prize\n8.0,5\n", root=7) == 1


@pytest.mark.parametrize("header", ["node,prize", ",prize", "gene,Prize"])
def test_prizes_on_absent_nodes_are_named_and_left_out(header):
    with pytest.warns(ot.FileWarning, match="line 3: the network lacks 2 nodes, whose prizes .*: 'y', 'z'"):
        assert objective(ROADS, f"{header}\nq,5\ny,2\nz,2\n", root="p") == 3


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        ("node,terminal\nq,1\nz,1\n", "line 3: node 'z' is on no arc"),
        ("node,demand\nq,1\nz,2\n", "line 3: node 'z' is on no arc"),
        ("node,prize\nq,\nz,2\n", "line 3: no node with a prize is in the network"),
    ],
)
def test_an_absent_node_that_matters_is_refused(nodes, cause):
    with pytest.raises(ValueError, match=cause):
        read(ROADS, nodes, root="p")


@pytest.mark.parametrize(
    ("nodes", "warning"),
    [
        ("node,prize\nq,5\nr,1\nTOTAL,6\n", "line 4: this row is taken for totals"),
        ("node,prize\n-,EUR\nq,5\nr,1\n", "line 2: this row is taken for units"),
        ("node,prize\nq,5\nr,1\nr,1\n", "line 4: node 'r' has its prize on several rows"),
        ("node,value\nq,5\nr,1\n", "'value' is taken for their prize"),
    ],
)
def test_a_node_table_is_tidied_aloud(nodes, warning):
    with pytest.warns(ot.FileWarning, match=warning):
        assert objective(ROADS, nodes, root="p") == 4


def test_a_storey_is_no_priority_unless_nothing_else_is_asked():
    edges, nodes = "u,v,cost,level\np,q,1,0\np,q,6,2\n", "node,level\nq,2\n"
    with pytest.warns(ot.FileWarning, match="'level' is left out"):
        assert objective(edges, nodes, root="p", terminals=["q"]) == 1
    with pytest.warns(ot.FileWarning, match="'level' is taken for"):
        assert objective(edges, nodes, root="p") == 6
    with pytest.warns(ot.FileWarning, match="'level' is taken for the arcs' priority"):
        assert objective(edges, nodes.replace("level", "priority"), root="p") == 6
    assert objective(edges, nodes, root="p", columns={"priority": "level", "node_priority": "level"}) == 6
    assert objective(edges.replace("level", "priority"), nodes, root="p", terminals=["q"]) == 6


def test_a_capacity_limits_the_flow_or_is_named():
    edges, demand = "u,v,cost,length,capacity\np,q,1,1,1\np,q,5,1,{}\n", "node,demand\nq,2\n"
    with pytest.warns(ot.FileWarning, match="a steiner problem has no flows, so the arcs' capacities do not count"):
        assert objective(edges.format(""), root="p", terminals=["q"]) == 1
    assert objective(edges.format(""), demand, root="p") == 7
    with pytest.warns(ot.FileWarning, match="line 1: 'capacity' is left out"):
        assert objective(edges.format("wide"), demand, root="p") == 3


@pytest.mark.parametrize("other", ["MILL", "Mill.", "\uff2dill"])
def test_a_name_typed_in_two_ways_gives_a_warning(other):
    with pytest.warns(ot.FileWarning, match="line 3: .* and 'Mill' look alike"):
        assert network(f"u,v,cost\np,Mill,1\n{other},q,1\n").num_nodes == 4
