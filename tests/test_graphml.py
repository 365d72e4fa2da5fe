"""GraphML's data model, and trees saved on or as GraphML."""

import json
import random

import networkx as nx
import pytest
from reading import objective, read, ways

import orientree as ot
from orientree._cli import main
from orientree._output.saved import load_tree


def key(name, domain, kind="double", default=""):
    inside = f"<default>{default}</default>" if default else ""
    return f'<key id="{name}" for="{domain}" attr.name="{name}" attr.type="{kind}">{inside}</key>'


def data(values):
    return "".join(f'<data key="{name}">{value}</data>' for name, value in values.items())


def node(name, /, **values):
    return f'<node id="{name}">{data(values)}</node>'


def edge(source, target, more="", **values):
    return f'<edge source="{source}" target="{target}" {more}>{data(values)}</edge>'


WEIGHT = key("weight", "edge")


def graphml(*body, keys=WEIGHT, nodes="pqr", default="directed"):
    """The elements of `body` are on lines 3 and on."""
    head = f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}\n<graph edgedefault="{default}">'
    return "\n".join([head + "".join(map(node, nodes)), *body, "</graph></graphml>"])


def network(content, **options):
    return read(content, root="p", terminals=["q"], **options).graph


@pytest.mark.parametrize(("default", "first", "second"), [("directed", "", "0"), ("undirected", "true", "")])
def test_each_edge_has_its_own_direction(default, first, second):
    one, two = (f'directed="{word}"' if word else "" for word in (first, second))
    content = graphml(edge("p", "q", one, weight=1), edge("r", "q", two, weight=2), default=default)
    assert ways(network(content)) == [("p", "q", 1), ("q", "r", 2), ("r", "q", 2)]
    assert ot.solve(read(content, root="p", terminals=["r"])).to_networkx().edges["q", "r"]["weight"] == 2


def test_nested_graphs_join_the_outer_one_and_ports_are_their_nodes():
    inner = '<node id="q"><port name="west"/></node>' + node("r") + edge("r", "q", weight=2)
    cluster = f'<node id="cluster"><graph edgedefault="undirected">{inner}</graph></node>'
    graph = network(graphml(cluster, edge("p", "q", 'targetport="west"', weight=1), nodes="p"))
    assert (graph.labels, ways(graph)) == (("p", "q", "r"), [("p", "q", 1), ("q", "r", 2), ("r", "q", 2)])


@pytest.mark.parametrize(
    "keys",
    [key("weight", "all", default=6), key("weight", "edge", "int", 6), '<key id="weight"><default>6</default></key>'],
)
def test_a_default_stands_for_missing_data(keys):
    assert network(graphml(edge("p", "q"), edge("q", "r", weight=1), keys=keys)).cost.tolist() == [6, 1]


def test_edges_with_only_text_cost_one():
    with pytest.warns(ot.FileWarning, match="every arc costs 1"):
        assert network(graphml(edge("p", "q", road="High St"), keys=key("road", "edge", "string"))).cost[0] == 1


def test_arcs_are_in_the_order_of_the_file_even_if_they_share_an_id():
    content = graphml(edge("q", "r", weight=1), edge("p", "q", 'id="e"', weight=2), edge("p", "q", 'id="e"', weight=3))
    assert ot.solve(read(content, root="p", terminals=["r"])).arcs == [1, 0]


def test_a_group_is_a_colour_unless_nothing_else_is_asked():
    nodes = [node(name, group=group) for name, group in zip("pqr", (1, 1, 2), strict=True)]
    edges = edge("p", "q", weight=1), edge("p", "r", weight=8)
    content = graphml(*nodes, *edges, keys=WEIGHT + key("group", "node", "int"), nodes="")
    with pytest.warns(ot.FileWarning, match="'group' is left out"):
        assert objective(content, root="p", terminals=["q"]) == 1
    with pytest.warns(ot.FileWarning, match="'group' is taken for their group"):
        assert objective(content, root="p") == 8
    assert objective(content, root="p", problem="group") == 8
    assert objective(content, root="p", terminals=["q"], columns={"group": "group"}) == 9


YED = '<y:ShapeNode xmlns:y="http://www.yworks.com/xml/graphml"><y:NodeLabel>{}</y:NodeLabel></y:ShapeNode>'


@pytest.mark.parametrize("spelling", ["{}", YED])
def test_nodes_go_by_their_names_if_the_user_does(spelling):
    nodes = node("n0", name=spelling.format("mill")), node("n1", name=spelling.format("farm"))
    content = graphml(*nodes, edge("n0", "n1", weight=1), keys=WEIGHT + key("name", "node", "string"), nodes="")
    assert ot.solve(read(content, root="mill", terminals=["farm"])).nodes == ["mill", "farm"]
    assert ot.solve(read(content, root="n0", terminals=["n1"])).nodes == ["n0", "n1"]
    assert ot.solve(read(content, "id,root,gain\nmill,1,\nfarm,,5", columns={"prize": "gain"})).nodes == [
        "mill",
        "farm",
    ]
    with pytest.raises(ValueError, match="line 4: nodes 'n0' and 'n1' are both called 'mill'"):
        read(content.replace("farm", "mill"), root="mill")


def test_one_way_streets_are_named_with_the_way_to_lift_them():
    keys = key("length", "edge", "string") + key("oneway", "edge", "string") + key("crs", "graph", "string")
    content = graphml(data({"crs": "epsg:4326"}), edge("q", "p", length=70.5, oneway=True), keys=keys)
    with pytest.warns(ot.FileWarning, match="one-way streets .* --undirected"):
        assert ways(network(content)) == [("q", "p", 70.5)]
    assert objective(content, root="p", terminals=["q"], directed=False) == 70.5


@pytest.mark.parametrize(
    ("element", "cause"),
    [
        ('<hyperedge><endpoint node="p"/><endpoint node="q"/></hyperedge>', "a <hyperedge>"),
        ('<node id="s"><locator/></node>', "a <locator>"),
        ('</graph><graph edgedefault="directed">', "a second graph"),
        (edge("q", "r"), "the cost is missing"),
        (edge("q", "r", weight="heavy"), "the cost must be a number"),
        (edge("q", "r", toll=1), "no <key> declares 'toll'"),
        (edge("q", "r", 'directed="maybe"', weight=1), "directed must be true or false"),
        ('<edge source="p"/>', "the <edge> has no target"),
    ],
)
def test_what_cannot_be_honoured_is_refused(element, cause):
    with pytest.raises(ValueError, match=f"line 4: {cause}"):
        network(graphml(edge("p", "q", weight=1), element))


def test_entities_are_refused():
    with pytest.raises(ValueError, match="line 1: XML entities"):
        network('<!DOCTYPE graphml [<!ENTITY w "1">]>' + graphml(edge("p", "q", weight="&w;")))


@pytest.mark.parametrize("default", ["directed", "undirected"])
@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize("seed", range(4))
def test_a_tree_numbered_as_networkx_numbers_arcs_still_opens(default, suffix, seed, tmp_path, capsys):
    rng = random.Random(seed)
    pairs = rng.sample([(u, v) for u in "pqr" for v in "pqr" if u != v] * 2, 12)
    path, tree = tmp_path / "a.graphml", tmp_path / f"tree.{suffix}"
    path.write_text(graphml(*(edge(u, v, weight=rng.randrange(99)) for u, v in pairs), nodes="rpq", default=default))
    result = ot.solve(ot.SteinerTree(nx.read_graphml(path, force_multigraph=True), "p", ["q", "r"]))
    result.save(tree)
    flags = ["--root", "p", "--terminals", "q,r"]
    assert main(["check", str(path), str(tree), *flags]) == 0
    assert f"objective {result.objective:g}\n" in capsys.readouterr().out
    assert main(["solve", str(path), *flags, "--initial", str(tree), "--time-limit", "0", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == result.objective


@pytest.mark.parametrize("suffix", ["graphml", "csv", "json"])
@pytest.mark.parametrize("label", ["bell\x07", "nul\0", "two\r\nlines", " padded\t", "half\ud800", "end\uffff"])
def test_any_label_can_be_saved_and_read_back(label, suffix, tmp_path):
    graph = nx.DiGraph([("p", label, {"weight": 2, "note\x01": label})])
    problem = ot.SteinerTree(graph, "p", [label])
    ot.solve(problem).save(tmp_path / f"tree.{suffix}")
    assert load_tree(tmp_path / f"tree.{suffix}").verify(problem) == 2
    assert suffix != "graphml" or nx.read_graphml(tmp_path / "tree.graphml").number_of_edges() == 1
