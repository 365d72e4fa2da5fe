"""The command line, and what it writes."""

import json
import sys
from pathlib import Path

import pytest

import orientree as ot
from orientree._cli import main

EDGES = "source,target,cost,length,priority\nr,007,3,1,2\n007,=b,1,1,1\n007,c,1,5,2\nr,c,3,1,2\nr,=b,9,1,2\n"
PLACES = "node,x,y\nr,0,0\n007,1,1\n=b,2,1\nc,2,0\n"
STEINER = ["edges.csv", "--root", "r", "--terminals", "=b,c", "--nodes", "places.csv"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("edges.csv").write_text(EDGES)
    Path("places.csv").write_text(PLACES)


def test_the_demo_plans_pipes_and_writes_a_map(capsys):
    assert main(["demo"]) == 0
    assert {"Reached", "DN", "EUR", "Proven"} <= set(capsys.readouterr().out.split())
    assert "DN 150" in Path("orientree-demo.html").read_text("utf-8")
    assert main(["demo", "--depth", "2", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["problem"] == "Orienteering"


def test_the_demo_runs_without_the_maps_extra(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "geopandas", None)
    assert main(["demo"]) == 0
    assert {"Reached", "DN", "extra,"} <= set(capsys.readouterr().out.split())
    assert not Path("orientree-demo.html").exists()


@pytest.mark.parametrize(
    ("nodes", "flags", "problem", "objective"),
    [
        ("terminal\n=b,1\nc,yes", "", "SteinerTree", 5),
        ("terminal\n=b,1\nc,yes", "--depth 3", "SteinerTree", 5),
        ("terminal\n=b,1\nc,yes", "--hop-limit 1", "SteinerTree", 12),
        ("terminal\n=b,1\nc,yes", "--leaves 007", "SteinerTree", 12),
        ("terminal,cost\n=b,1,\n007,0,2", "", "SteinerTree", 6),
        ("terminal\n=b,1\nc,yes", "--cable 1,1,thin --column cost=", "BuyAtBulk", 4),
        ("terminal\n=b,1\nc,yes", "--cable 1,1,thin", "BuyAtBulk", 13),
        ("terminal,fee\n=b,1,\n007,0,2", "--column node_cost=fee", "SteinerTree", 6),
        ("terminal\n=b,1", "--terminals =b --terminals c", "SteinerTree", 5),
        ("prize\n=b,9\nc,0.5", "", "PrizeCollecting", 4.5),
        ("prize\n=b,9\nc,2", "--budget 5", "Orienteering", 11),
        ("prize\n=b,9\nc,2", "--budget 4 --terminals c", "Orienteering", 2),
        ("prize,deadline\n=b,9,\nc,2,1", "--budget 5", "Orienteering", 9),
        ("prize\n=b,9\nc,2", "--budget 5 --max-total-length 2", "Orienteering", 2),
        ("group\n=b,g|h\nc,g", "", "GroupSteinerTree", 4),
        ("group\n=b,g\nc,g", "--group-quota 2", "PolymatroidSteinerTree", 5),
        ("demand\nc,2", "", "BuyAtBulk", 5),
        ("priority\n=b,2\nc,1", "", "PrioritySteinerTree", 12),
        ("priority\n=b,2\nc,1", "--budget 5", "PriorityOrienteering", 1),
    ],
)
def test_every_problem_is_inferred(nodes, flags, problem, objective, capsys):
    Path("nodes.csv").write_text("node," + nodes)
    assert main(["solve", "edges.csv", "--nodes", "nodes.csv", "--root", "r", "--json", *flags.split()]) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out)["problem"], json.loads(out)["objective"], err) == (problem, objective, "")


@pytest.mark.parametrize(
    ("flags", "code", "cause"),
    [
        ("--reverse", 3, "try them reversed"),
        ("--problem steiner --budget 3", 2, "cannot honour the budget"),
        ("--gap 5", 2, "5% is 0.05"),
        ("--root nowhere", 2, "'nowhere' is not a node"),
        ("--max-total-length 3", 2, "cannot honour the total length"),
        ("-o tree.txt", 2, "must end in"),
        ("-o missing/tree.json", 2, "No such file"),
        ("-o edges.csv", 2, "is an input"),
    ],
)
def test_a_failure_has_its_exit_code_and_cause(flags, code, cause, capsys):
    assert main(["solve", *STEINER, *flags.split()]) == code
    assert cause in capsys.readouterr().err


def test_a_reversed_network_drains_to_its_root(capsys):
    assert main(["solve", "edges.csv", "--root", "c", "--terminals", "r,007", "--reverse", "--json"]) == 0
    assert sorted(json.loads(capsys.readouterr().out)["edges"]) == [["c", "007"], ["c", "r"]]


@pytest.mark.parametrize(
    ("nodes", "flags", "warning"),
    [
        ("terminal,deadlines\nc,1,0", "", "left out: 'deadlines'"),
        ("terminal,prize\nc,1,5", "--problem steiner", "does not use the prize"),
    ],
)
def test_data_that_goes_unused_gives_a_warning(nodes, flags, warning, capsys):
    Path("nodes.csv").write_text("node," + nodes)
    assert main(["solve", "edges.csv", "--nodes", "nodes.csv", "--root", "r", *flags.split()]) == 0
    assert warning in capsys.readouterr().err


def test_no_tree_in_time_has_its_own_exit_code(capsys):
    Path("nodes.csv").write_text("node,prize,terminal\n=b,1,1\nc,1,1")
    flags = ["--nodes", "nodes.csv", "--root", "r", "--budget", "5", "--time-limit", "0"]
    assert main(["solve", "edges.csv", *flags]) == 4
    assert "allow more time" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["tree.json", "tree.csv", "tree.graphml", "tree.geojson"])
def test_a_saved_tree_is_checked_against_its_network(name, capsys):
    assert main(["solve", *STEINER, "-o", name]) == main(["check", *STEINER, name]) == 0
    assert main(["solve", *STEINER, "--initial", name]) == 0
    assert main(["check", *STEINER, name, "--leaves", "007"]) == 1
    Path("edges.csv").write_text(EDGES.replace("007", "008") + "r,007,1,1,1\n")
    assert main(["check", *STEINER, name]) == 1
    assert "but the tree has it from" in capsys.readouterr().err


def test_format_version_1_stays_readable():
    assert main(["check", *STEINER, str(Path(__file__).parent / "format-1.json")]) == 0


def test_labels_stay_text_in_a_spreadsheet():
    main(["solve", *STEINER, "-o", "tree.csv"])
    assert "'007,'=b,1," in Path("tree.csv").read_text("utf-8-sig")


def test_a_failed_write_leaves_the_old_file(monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    Path("tree.json").write_text("old")
    monkeypatch.setattr("os.fsync", fail)
    assert main(["solve", *STEINER, "-o", "tree.json"]) == 2
    assert (Path("tree.json").read_text(), len(list(Path().iterdir()))) == ("old", 3)


@pytest.mark.parametrize(
    "command",
    [
        ["solve", *STEINER, "--plot"],
        ["solve", *STEINER[:-2], "--plot"],
        ["solve", *STEINER[:-2], "--root", "c", "--budget", "0", "--plot"],
        ["solve", *STEINER, "--plot-history"],
        ["sweep", *STEINER, "--budget", "6", "--plot"],
    ],
)
def test_a_picture_is_drawn(command):
    assert main([*command, "a.png"]) == 0
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_a_notebook_shows_the_result_with_its_labels_escaped():
    result = ot.solve(ot.SteinerTree(ot.Graph([0], [1], 2, labels=["<a>", "b"]), "<a>", ["b"]))
    assert "root &lt;a&gt;" in result._repr_html_()
