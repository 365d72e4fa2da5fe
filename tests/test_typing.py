"""What a strict type checker says of users' programs."""

import re
import subprocess
import sys
from pathlib import Path

from test_manual import ROOT, run

TYPICAL = Path(__file__).with_name("typical_program.py")
PREAMBLE = ["import orientree as ot", "graph = ot.Graph([0], [1], [1])", "problem = ot.SteinerTree(graph, 0, [1])"]
WRONG = [
    'ot.SteinerTree("streets.csv", 0, [1])',
    "ot.SteinerTree(graph, {0: 1}, [1])",
    "ot.SteinerTree(graph, 0, 1)",
    'ot.SteinerTree(graph, 0, [1], deadlines="noon")',
    'ot.Orienteering(graph, 0, "ten", [0, 1])',
    "ot.Orienteering(graph, 0, 10, 5)",
    'ot.Orienteering(graph, 0, 10, {"school": "many"})',
    "ot.Orienteering(graph, 0, 10, lambda nodes: sorted(nodes))",
    "ot.GroupSteinerTree(graph, 0, [0, 1])",
    "ot.BuyAtBulk(graph, 0, [1], cables=[5, 0.2])",
    "ot.Graph.from_networkx(graph)",
    'ot.Graph.from_pandas({"source": [0]})',
    "ot.Graph.from_scipy([[0, 1], [1, 0]])",
    "ot.rewards.Coverage([1, 2])",
    'ot.rewards.Modular([1, 2]) * "twice"',
    'ot.RecursiveGreedy(split="evenly")',
    "ot.solve(graph)",
    'ot.solve(problem, time_limit="5")',
    "ot.solve(problem, threads=1.5)",
    "ot.solve(problem, executor=4)",
    "problem.evaluate([(0, 1)])",
    "ot.sweep(problem)",
    "ot.plot.tree(problem)",
    "ot.read(3)",
]


def test_a_typical_program_passes_and_each_wrong_argument_fails(tmp_path):
    """One run checks both programs, as mypy takes long to read the other libraries' stubs."""
    wrong = tmp_path / "wrong.py"
    wrong.write_text("\n".join(PREAMBLE + WRONG))
    # From the root, it shares the cache of the project's own run.
    command = [sys.executable, "-m", "mypy", "--strict", str(TYPICAL), str(wrong)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    errors = re.findall(r"^(.*?):(\d+): error: .*\[(.*)\]$", done.stdout, re.M)
    assert {Path(path).name for path, _, _ in errors} == {"wrong.py"}, done.stdout + done.stderr
    assert {(PREAMBLE + WRONG)[int(line) - 1] for _, line, _ in errors} == set(WRONG)
    assert {code for _, _, code in errors} <= {"arg-type", "dict-item", "list-item", "operator", "return-value"}


def test_the_typical_program_runs(tmp_path):
    run(TYPICAL.read_text("utf-8"), tmp_path)
    assert (tmp_path / "tree.json").exists()
