"""The examples, and the Python in the docs."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if "```python" in page.read_text()]


def run(script, folder, *arguments):
    command = [sys.executable, script, *arguments]
    done = subprocess.run(command, cwd=folder, env=os.environ | {"MPLBACKEND": "agg"}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("helsinki_fibre", "buildings"),
        ("sensors", "Detection"),
        ("cable_sizing", "large"),
        ("wind_farm", "mm²"),
        ("two_tiers", "feeder"),
    ],
)
def test_an_example_runs(name, words, tmp_path):
    assert words in run(ROOT / "examples" / f"{name}.py", tmp_path)


def test_the_pathway_example_runs_on_a_users_files(tmp_path):
    (tmp_path / "network.tsv").write_text(
        "protein1\tprotein2\tcost\nA\tHUB\t.1\nHUB\tB\t.1\nA\tC\t.2\nC\tB\t.2\nHUB\tD\t1\n"
    )
    (tmp_path / "hits.tsv").write_text("name\tprize\nA\t2\nB\t2\n")
    shown = run(ROOT / "examples" / "pathway.py", tmp_path, "network.tsv", "hits.tsv", "--hub-penalty", "0.3")
    assert "Proteins that link the hits: C\n" in shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_of_a_page_runs(page, tmp_path):
    (tmp_path / "page.py").write_text("\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.S)))
    run("page.py", tmp_path)


def test_importing_needs_only_numpy(tmp_path):
    (tmp_path / "a.py").write_text("import sys, orientree._cli; print(*sys.modules)")
    optional = {
        "networkx",
        "matplotlib",
        "pandas",
        "scipy",
        "rustworkx",
        "dask",
        "cloudpickle",
        "shapely",
        "pyproj",
        "xstatic.pkg.leaflet",
    }
    assert not optional & set(run("a.py", tmp_path).split())
