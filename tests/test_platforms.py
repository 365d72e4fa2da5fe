"""What differs on Windows and macOS, as far as any platform can try it."""

import multiprocessing
import ntpath
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

import orientree as ot
from orientree._sources import base

pytestmark = pytest.mark.usefixtures("_in_a_folder")
PROBLEM = ot.SteinerTree(ot.Graph([0, 1], [1, 2], [4, 5]), 0, [2])


def test_a_drive_is_no_file_with_a_layer(monkeypatch):
    monkeypatch.setattr(base.os.path, "splitdrive", ntpath.splitdrive)
    monkeypatch.setattr(base.os.path, "isfile", {"C", r"C:\town.gpkg"}.__contains__)
    assert base.file_and_part(r"C:\town.gpkg:roads") == (r"C:\town.gpkg", "roads")
    assert base.file_and_part(r"C:\lost.gpkg") == (r"C:\lost.gpkg", None)


def test_a_result_is_kept_beside_a_file_that_another_program_holds(monkeypatch):
    def replace(source, target, real=os.replace):
        if os.path.exists(target):
            raise PermissionError(13, "Access is denied")
        real(source, target)

    Path("tree.csv").write_text("open in Excel")
    monkeypatch.setattr(os, "replace", replace)
    for number in 2, 3:
        with pytest.raises(PermissionError, match=rf"open in another program.*tree \({number}\)\.csv"):
            ot.solve(PROBLEM).save("tree.csv")
    assert Path("tree.csv").read_text() == "open in Excel"
    assert sorted(os.listdir()) == ["tree (2).csv", "tree (3).csv", "tree.csv"]
    assert ot.read("tree (2).csv", root=0, terminals=[2]).graph.num_arcs == 2


def test_a_console_that_is_not_utf_8_loses_no_result():
    Path("edges.csv").write_text("from,to,cost\nŁódź,東京,1\n", "utf-8")
    command = [sys.executable, "-m", "orientree", "solve", "edges.csv", "-o", "tree.csv"]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert rb"\u6771\u4eac" in done.stdout
    assert "東京" in Path("tree.csv").read_text("utf-8")


def test_a_spawned_process_gets_the_whole_problem():
    square = ot.Graph([0, 0, 2, 1], [1, 2, 3, 3], [1, 1, 1, 5], coordinates=[(0, 0), (2, 2), (2, 0), (0, 2)])
    problem = ot.Orienteering(square, 0, 7, [0, 1, 1, 1], crossings=False)
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert ot.sweep(problem, [3, 7], executor=pool).rewards == [2, 3]
