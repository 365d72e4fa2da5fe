"""The examples, and the Python in the docs."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if "```python" in page.read_text()]


def run(script, folder):
    command = [sys.executable, script]
    done = subprocess.run(command, cwd=folder, env=os.environ | {"MPLBACKEND": "agg"}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("name", "words"), [("helsinki_fibre", "buildings"), ("sensors", "Detection"), ("cable_sizing", "large")]
)
def test_an_example_runs(name, words, tmp_path):
    assert words in run(ROOT / "examples" / f"{name}.py", tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_of_a_page_runs(page, tmp_path):
    (tmp_path / "page.py").write_text("\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.S)))
    run("page.py", tmp_path)


def test_importing_needs_only_numpy(tmp_path):
    (tmp_path / "a.py").write_text("import sys, orientree._cli; print(*sys.modules)")
    optional = {"networkx", "matplotlib", "pandas", "scipy", "rustworkx", "dask", "cloudpickle"}
    assert not optional & set(run("a.py", tmp_path).split())
