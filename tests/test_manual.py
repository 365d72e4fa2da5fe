"""The guides, followed word for word, and the Python on the other pages."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
GUIDES = sorted(ROOT.glob("docs/guides/*.md"))
PAGES = [
    page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if "```python" in page.read_text("utf-8")
]
BLOCK = re.compile(r"(?:Save\s+this\s+as\s+`([^`]+)`:\s+)?```(\w+)\n(.*?)```", re.S)


def run(code, folder):
    (folder / "page.py").write_text(code, "utf-8")
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    environment = os.environ | {"MPLBACKEND": "agg", "PATH": path, "PYTHONUNBUFFERED": "1"}
    done = subprocess.run([sys.executable, "page.py"], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def steps(guide):
    """The Python for each block that the reader is to save or to run."""
    for name, kind, content in BLOCK.findall(guide.read_text("utf-8")):
        if name:
            yield f"__import__('pathlib').Path({name!r}).write_text({content!r})"
        elif kind == "sh":
            yield f"__import__('subprocess').run({content.strip()!r}, shell=True, check=True)"
        elif kind == "python":
            yield content


@pytest.mark.parametrize("guide", GUIDES, ids=lambda guide: guide.stem)
def test_a_guide_leads_to_its_picture_with_no_warning(guide, tmp_path):
    done = run("\n".join(steps(guide)), tmp_path)
    assert "warning" not in done.stderr.lower()
    assert f"]({guide.stem}.png)" in guide.read_text("utf-8")
    assert (tmp_path / f"{guide.stem}.png").stat().st_size > 10_000


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_of_a_page_runs(page, tmp_path):
    run("\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S)), tmp_path)


def test_importing_needs_only_numpy(tmp_path):
    optional = "networkx matplotlib pandas scipy rustworkx dask cloudpickle shapely pyproj xstatic.pkg.leaflet"
    loaded = run("import sys, orientree._cli; print(*sys.modules)", tmp_path).stdout
    assert not set(optional.split()) & set(loaded.split())
