"""The readers: every format, tables as people save them, and damaged files."""

import gzip
import io
import random
import warnings

import pytest

import orientree as ot
from orientree._formats import sizes

STP = "33D32945\nSECTION Graph\nNodes 4\nArcs 4\nA 1 2 3\nA 2 3 1\nA 2 4 1\nA 1 4 3\nEND\n"
STP += "SECTION Terminals\nTerminals 2\nRoot 1\nT 3\nT 4\nEND\nEOF\n"
TNTP = "<NUMBER OF ZONES> 3\n<FIRST THRU NODE> 4\n<NUMBER OF LINKS> 4\n<END OF METADATA>\n~ a b\n"
TNTP += "1 2 9 1 1 ;\n2 3 9 1 1 ;\n1 2000000000 9 2 inf ;\n2000000000 3 9 2 1 ;\n"
TSP = "TYPE: {}\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\nEOF\n"
GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="weight" attr.type="string"/>
<key id="r" for="node" attr.name="root" attr.type="boolean"/>
<key id="t" for="node" attr.name="terminal" attr.type="boolean"/>
<graph edgedefault="undirected">
<node id="a"><data key="t">true</data></node><node id="b"><data key="r">true</data></node><node id="c"/>
<edge source="a" target="b"><data key="w">5</data></edge>
</graph></graphml>"""
CSV = "source,target,cost\nNA,007,1.5\n007,Töölö,1200.25\nNA,7,2\n"
FILES = {
    "a.stp": STP,
    "a.tntp": TNTP,
    "a.atsp": TSP.format("ATSP", "FULL_MATRIX", "9999 2 9 1\n9999 3 1 1 9999"),
    "upper.tsp": TSP.format("TSP", "UPPER_ROW", "2 9 3"),
    "lower.tsp": TSP.format("TSP", "LOWER_DIAG_ROW", "0 2 0 9 3 0"),
    "plane.tsp": "DIMENSION : 2\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4.1\n",
    "a.graphml": GRAPHML,
}


def read(folder, name, content, **options):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return ot.read(folder / name, **options)


@pytest.mark.parametrize("name", FILES)
def test_each_format_is_known_by_its_name_or_its_content(name, tmp_path):
    assert ot.solve(read(tmp_path, name, FILES[name])).objective == 5
    assert ot.solve(ot.read(io.BytesIO(gzip.compress(FILES[name].replace("\n", "\r\n").encode())))).objective == 5


SEMICOLONS = CSV.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        CSV.encode("utf-8-sig"),
        CSV.replace(",", "\t").encode("utf-16"),
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS.replace("1200", "1.200"),
        CSV.replace("1200.25", '"1,200.25"'),
        CSV.replace("source,target,cost", "From, TO ,Weight (EUR),"),
        "Our network, from the survey\n\n" + CSV.replace("\n", " \r\n,,\r\n").replace(",", " , "),
    ],
)
def test_a_table_as_people_save_it_is_the_same_table(content, tmp_path):
    graph = read(tmp_path, "a.csv", content, root="NA", terminals=[7]).graph
    assert (graph.labels, graph.cost.tolist()) == (("NA", "007", "Töölö", "7"), [1.5, 1200.25, 2])


def test_a_stray_byte_spoils_no_other_label(tmp_path):
    with pytest.warns(ot.FileWarning, match="line 5: byte 0xe9"):
        problem = read(tmp_path, "a.csv", CSV.encode() + b"7,caf\xe9,1", root="NA", terminals=["Töölö", "café"])
    assert problem.terminals == ["Töölö", "café"]


def test_a_code_page_is_assumed_aloud(tmp_path):
    with pytest.warns(ot.FileWarning, match="Windows-1252"):
        assert read(tmp_path, "a.csv", CSV.encode("cp1252"), root="NA", terminals=["Töölö"]).terminals == ["Töölö"]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", "source;target;cost\na;b;1,200\n", "line 2: .* decimals or thousands"),
        ("a.csv", "source;target;cost\na;b;1,5\nb;c;2.5\n", "line 3: .* decimal mark"),
        ("a.csv", "source,target,cost\na,b,1,5\n", "line 2: .* more fields"),
        ("a.csv", "source,target,cost\na,b,1\nb,c,\n", "line 3: the cost is missing"),
        ("a.csv", "source,target,cost\na,b,-1\n", "line 2: .* negative"),
        ("a.csv", "source,target,weight,price\na,b,1,2\n", "line 1: .* could each be the cost"),
        ("a.csv", "here,there,euros\na,b,1\n", "line 1: no header"),
        ("a.stp", STP.replace("Nodes 4", "Nodes 2000000000"), "line 3: the number of nodes"),
        ("a.stp", STP[:60], "line 7: A takes 3 values"),
        ("a.atsp", FILES["a.atsp"].replace(": 3", ": 2000000000"), "line 2: DIMENSION"),
        ("a.graphml", GRAPHML[:-30], "line 8: the GraphML is broken"),
    ],
)
def test_a_broken_file_gets_its_name_line_and_cause(name, content, cause, tmp_path):
    with pytest.raises(ValueError, match=f"{name}, {cause}"):
        read(tmp_path, name, content)


def test_a_gzip_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sizes, "MAX_BYTES", 2**20)
    with pytest.raises(ValueError, match="inflates to more than 1 MiB"):
        read(tmp_path, "a.stp.gz", gzip.compress(b" " * 2**22))


def test_a_flag_overrides_the_files_budget_and_hop_limit(tmp_path):
    content = STP.replace("T 3\nT 4", "TP 3 10\nTP 4 1\nBudget 3\nHopLimit 1")
    limits = [{}, {"budget": 5}, {"budget": 5, "hop_limit": 2}]
    assert [ot.solve(read(tmp_path, "a.stp", content, **flags)).objective for flags in limits] == [1, 1, 11]


NODES = "node,prize,root,x,y\nNA,,yes,0,0\n007,3.5,no,1,0\n7,2,,0,1\n"


@pytest.mark.parametrize("name", [*FILES, "a.csv", "nodes.csv"])
def test_a_mutated_file_gives_a_problem_or_a_clear_error(name, tmp_path):
    rng, original = random.Random(name), (FILES | {"a.csv": CSV, "nodes.csv": NODES})[name].encode()
    scraps = [b"", b"-", b"\n", b",", b'"', b" ", b"\xff", b"\0", b"nan", b"inf", b"1e999", b"9" * 25, b"0", b":", b"<"]
    (tmp_path / "edges.csv").write_bytes(CSV.encode())
    messages = []
    for _ in range(400):
        content = bytearray(original)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(content) + 1)
            content[at : at + rng.choice([0, 1, 1, 5, 40])] = rng.choice(
                [*scraps, original[rng.randrange(len(original)) :][:9]]
            )
        (tmp_path / name).write_bytes(content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ot.FileWarning)
            try:
                files = (tmp_path / "edges.csv", tmp_path / name) if name == "nodes.csv" else (tmp_path / name, None)
                ot.solve(ot.read(files[0], nodes=files[1]), gap=float("inf"))
            except ot.InfeasibleError:
                pass
            except ValueError as error:
                messages.append(str(error))
    assert messages
    assert [message for message in messages if not message.startswith(str(tmp_path))] == []


def test_a_file_without_a_root_takes_it_from_the_terminals_that_count(tmp_path):
    rootless = STP.replace("A ", "E ").replace("Root 1\n", "")
    assert read(tmp_path, "a.stp", rootless).root == 3
    assert read(tmp_path, "a.stp", rootless, terminals=[1, 2]).root == 1
