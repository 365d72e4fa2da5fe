"""Excel and Parquet tables in; workbooks and GeoPackages out, and back."""

import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

import orientree as ot
from orientree._cli import main

LABELS = ["=1+1", "007", "<r>x</r>", "http://a.example", "a\x01b", "7.0"]
pytestmark = pytest.mark.usefixtures("_in_a_folder")


def workbook(**sheets):
    with xlsxwriter.Workbook("town.xlsx") as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for at, row in enumerate(rows):
                sheet.write_row(at, 1, row)
    return "town.xlsx"


def test_sheets_are_read_as_people_keep_them():
    streets = [["Streets, 2026"], [], ["From", "To", "Cost (EUR)"], [1, "007", 1.234], [], ["007", 3, 2]]
    path = workbook(Streets=streets, Homes=[["Node", "Terminal"], [3, True], [1, False]])
    with pytest.warns(ot.FileWarning, match="sheet 'Streets' is read, and not 'Homes'"):
        result = ot.solve(ot.read(path, nodes=f"{path}:Homes", root=1))
    assert (result.nodes, result.cost) == (["1", "007", "3"], 3.234)
    with pytest.raises(ValueError, match="no sheet 'Roads'"):
        ot.read(f"{path}:Roads")
    with pytest.raises(ValueError, match="row 7: the cost must be a number"):
        ot.read(workbook(Streets=[*streets, [3, 4, "dear"]]))


def test_parquet_tables_are_read():
    pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "cost": [0.1, 5]}).to_parquet("arcs.parquet")
    pd.DataFrame({"prize": [1, None]}, index=["b", "c"]).to_parquet("nodes.parquet")
    assert ot.solve(ot.read("arcs.parquet", nodes="nodes.parquet", root="a")).nodes == ["a", "b"]


@pytest.mark.parametrize("name", ["town.xlsx", "town.parquet", "town.gpkg", "town.zip", "town.tif"])
def test_a_broken_file_is_named(name, capsys):
    whole = Path(workbook(A=[["a"]])).read_bytes()
    Path(name).write_bytes(b"PAR1 cut PAR1" if "parquet" in name else whole[: len(whole) * 9 // 10])
    assert main(["solve", name]) == 2
    assert f"error: {name}" in capsys.readouterr().err


@pytest.mark.parametrize("suffix", ["xlsx", "gpkg"])
@pytest.mark.parametrize(
    "flags", ["--root =1+1", "--root =1+1 --budget 0", "--choose-roots 3", "--root 007 --cable 1,1,=A1"]
)
def test_a_saved_tree_is_checked_and_started_from(suffix, flags, capsys):
    pd.DataFrame({"source": LABELS[:-1], "target": LABELS[1:], "cost": [9, 1, 1, 1, 9]}).to_csv("a.csv", index=False)
    pd.DataFrame({"node": LABELS, "x": range(6), "y": 0, "terminal": "yes"}).to_csv("n.csv", index=False)
    problem, path = ["a.csv", "--nodes", "n.csv", "--undirected", *flags.split()], f"tree.{suffix}"
    assert main(["solve", *problem, "-o", path, "--json"]) == 0
    best = json.loads(capsys.readouterr().out)["objective"]
    assert main(["solve", *problem, "--initial", path, "--time-limit", "0", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == best
    assert main(["check", *problem, path]) == 0
    if suffix == "xlsx":
        with zipfile.ZipFile(path) as book:
            sheets = [book.read(name) for name in book.namelist() if "worksheets/" in name]
        assert not any(b"<f>" in sheet or b"hyperlink" in sheet for sheet in sheets)
    Path("a.csv").write_text(Path("a.csv").read_text().replace(",1\n", ",2\n"))
    assert main(["check", *problem, path]) == ("--budget" not in flags)
