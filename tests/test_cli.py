"""The command line, and STP files."""

import json

from orientree._cli import main

STP = """33D32945 STP File, STP Format Version 1.0
SECTION Graph
Nodes 4
Arcs 4
A 1 2 3
A 2 3 1
A 2 4 1
A 1 4 3
END
SECTION Terminals
Terminals 2
Root 1
T 3
T 4
END
EOF
"""


def test_the_demo_prints_a_tree_and_a_bound(capsys):
    assert main(["demo"]) == 0
    assert {"Problem", "Tree", "Reward", "Bound"} <= set(capsys.readouterr().out.split())


def test_solve_prints_json_and_nothing_else(tmp_path, capsys):
    (tmp_path / "a.stp").write_text(STP)
    assert main(["solve", str(tmp_path / "a.stp"), "--depth", "3", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == 5
