"""Values keep their types, from the files that are read to those that are written."""

import datetime
import gzip
import os
import sqlite3
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pytest
import python_calamine
import xlsxwriter
from shapely import Point
from town import STREET, best, book, layer, saved, solved, text

import orientree as ot
from orientree._cli import main
from orientree._formats import sizes

pytestmark = pytest.mark.usefixtures("_in_a_folder")
HEADER = ["from", "to", "cost"]
ENDS = {"root": "p", "terminals": ["q"]}


def path():
    return text("path.csv", "from,to,cost\np,q,1\nq,r,1\n")


@pytest.mark.parametrize("decimal", [None, ","])
@pytest.mark.parametrize("kind", ["xlsx", "parquet", "layer"])
def test_a_number_is_not_parsed_again(kind, decimal):
    pd.DataFrame({"from": ["p"], "to": "q", "cost": np.float32(1.1), "length": "0,5"}).to_parquet("a.parquet")
    network = {
        "xlsx": lambda: ot.read(book([[*HEADER, "length"], ["p", "q", 1.1, "0,5"]]), decimal=decimal, **ENDS),
        "parquet": lambda: ot.read("a.parquet", decimal=decimal, **ENDS),
        "layer": lambda: ot.read(layer(STREET, cost=[1.1]), decimal=decimal, root="j1", terminals=["j2"]),
    }[kind]()
    assert network.graph.cost.tolist() == [pytest.approx(1.1, rel=1e-12)]


def test_the_decimal_flag_holds_for_text_in_every_file():
    lines, homes = layer(STREET, cost=["1.000"]), layer(Point(100, 0), prize=["1.500"])
    plants = layer(Point(0, 0), root_cost=["2.000"])
    assert best(lines, nodes=homes, root_at=plants, decimal=",", spur_cost=0) == 3000
    assert best(lines, nodes=homes, root_at=plants, spur_cost=0) == 3


@pytest.mark.parametrize(
    ("value", "cause"),
    [("#N/A", "cell B3 holds the error value #N/A"), (0, "cell B3 has a formula that was never computed")],
)
def test_a_cell_without_a_value_is_named_if_it_is_used(value, cause):
    nodes = book(
        [["node", "prize"], ["q", 5], ["r"]], finish=lambda sheet: sheet.write_formula("B3", "=1", None, value)
    )
    with pytest.raises(ValueError, match=f"row 3: the prize is not known, as {cause}"):
        ot.read(path(), nodes=nodes, root="p")
    assert best(path(), nodes=nodes, columns={"prize": ""}, **ENDS) == 1


def test_a_computed_formula_is_its_value():
    nodes = book([["node", "prize"], ["r"]], finish=lambda sheet: sheet.write_formula("B2", "=2*5", None, 10))
    assert best(path(), nodes=nodes, root="p") == 2


def test_a_merged_cell_holds_for_its_rows():
    rows = [["A title"], ["node", "terminal"], ["q"], ["r"]]
    nodes = book(rows, finish=lambda sheet: (sheet.merge_range("B3:B4", "yes"), sheet.merge_range("A1:B1", "Title")))
    with pytest.warns(ot.FileWarning, match="row 3: cells B3:B4 are merged"):
        assert best(path(), nodes=nodes, root="p") == 2


def open_document(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile("book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces} xmlns:calcext="urn:calcext"><office:body><office:spreadsheet>'
            f'<table:table table:name="A">{table}</table:table></office:spreadsheet></office:body>'
            "</office:document-content>",
        )
    return "book.ods"


def test_an_open_document_has_the_same_faults_named():
    def cell(word, more=""):
        return f'<table:table-cell office:value-type="string" {more}><text:p>{word}</text:p></table:table-cell>'

    head = cell("node") + cell("prize")
    merged = [head, cell("q") + cell(5, 'table:number-rows-spanned="2"'), cell("r") + "<table:covered-table-cell/>"]
    with pytest.warns(ot.FileWarning, match="cells B2:B3 are merged"):
        assert best(path(), nodes=open_document(merged), root="p") == 2
    with pytest.raises(ValueError, match="cell B2 holds the error value #REF!"):
        ot.read(path(), nodes=open_document([head, cell("q") + cell("#REF!", 'calcext:value-type="error"')]))
    with pytest.raises(ValueError, match="inflates to more than"):
        ot.read(open_document([cell("x", 'table:number-columns-repeated="2000000000"')]))


def test_a_note_beside_a_table_is_no_column():
    assert best(book([HEADER, ["p", "q", 1, None, "to be checked"]]), **ENDS) == 1
    with pytest.warns(ot.FileWarning, match="row 2: a number beside the table has no heading"):
        ot.read(book([HEADER, ["p", "q", 1, 5]]), **ENDS)


@pytest.mark.parametrize("name", ["node", None])
@pytest.mark.parametrize("numbers", [range(1, 3), [1, 2]])
def test_a_pandas_index_is_a_column(name, numbers):
    pd.DataFrame({"prize": [5, 0]}, index=pd.Index(numbers, name=name)).to_parquet("nodes.parquet")
    assert solved(text("a.csv", "u,v,cost\n0,1,1\n1,2,1\n"), nodes="nodes.parquet", root=0).nodes == ["0", "1"]


def test_a_key_names_the_places_if_the_user_goes_by_it():
    homes = layer(Point(10, 0), Point(90, 0), parcel=[205, 101])
    pyogrio.write_dataframe(homes, "homes.gpkg", layer_options={"FID": "parcel"})
    for source in "homes.gpkg", homes.set_index("parcel"):
        for options in {"columns": {"node": "parcel"}}, {"root": 101}:
            assert set(ot.read(layer(STREET), nodes=source, **options).graph.labels[:2]) == {"101", "205"}
        assert ot.read(layer(STREET), nodes=source).graph.labels[0] == "point 1"


def test_a_shapefile_without_a_code_page():
    def label(written, **options):
        saved(layer(Point(10, 0), name=["Łódź"]), "homes.shp", encoding=written)
        os.remove("homes.cpg")
        return ot.read(layer(STREET), nodes="homes.shp", **options).graph.labels[0]

    assert label("cp1250", encoding="cp1250") == label("utf-8") == "Łódź"
    with pytest.warns(ot.FileWarning, match="is a guess; see --encoding"):
        assert label("cp1250") != "Łódź"


def test_a_far_cell_is_refused_and_another_sheet_is_not_loaded():
    with xlsxwriter.Workbook("two.xlsx") as made:
        near, far = made.add_worksheet("Near"), made.add_worksheet("Far")
        near.write_row(0, 0, HEADER), near.write_row(1, 0, ["p", "q", 1])
        far.write("A1", 1), far.write("XFD1048576", 1)
    assert best("two.xlsx:Near", **ENDS) == 1
    with pytest.raises(ValueError, match="sheet 'Far' reaches to cell XFD1048576"):
        ot.read("two.xlsx:Far")


@pytest.mark.parametrize("name", ["book.xlsx", "a.parquet", "lines.parquet", "lines.zip", "lines.geojson.gz"])
def test_a_small_file_that_inflates_past_the_limit_is_refused(name, monkeypatch):
    book([HEADER, *[[f"{at} " + "x" * 20_000, "q", 1] for at in range(60)]])
    pd.DataFrame({"from": 0, "to": 1, "cost": np.ones(200_000)}).to_parquet("a.parquet")
    layer(STREET, note=["x" * 2**21]).to_parquet("lines.parquet")
    with zipfile.ZipFile("lines.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("lines.geojson", " " * 2**21)
    Path("lines.geojson.gz").write_bytes(gzip.compress(b" " * 2**21))
    monkeypatch.setattr(sizes, "MAX_BYTES", 2**20)
    with pytest.raises(ValueError, match=f"{name}: the file inflates to more than 1 MiB"):
        ot.read(name)


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("a.net", b"*Vertices 2\n*Edges\n1 2 1\n", "Pajek"),
        ("a.json", b'{"nodes": [], "links": []}', "JSON"),
        ("a.txt", b'<kml xmlns="x"></kml>', "KML"),
        ("a.bin", b"\0\0\0\x0d\n\tOSMHeader\x18", "an OpenStreetMap extract"),
        ("a.csv", b"%PDF-1.7\n", "a PDF"),
    ],
)
def test_a_format_that_is_not_read_is_named(name, content, kind):
    Path(name).write_bytes(content)
    with pytest.raises(ValueError, match=f"{name}: this is {kind}.* which is not read"):
        ot.read(name)


def test_geoparquet_names_the_extra_that_has_its_library(monkeypatch):
    layer(STREET).to_parquet("lines.parquet")
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(ImportError, match=r"\[tables\]"):
        ot.read("lines.parquet")


@pytest.mark.parametrize("name", ["!old/a.gpkg", "a;b!.shp", "what?/a.geojson", "a.geojson.gz"])
def test_any_path_opens_and_nothing_is_written_beside_it(name):
    Path(name).parent.mkdir(exist_ok=True)
    for part in Path().glob(
        Path(saved(layer(STREET).to_crs(4326), "x" + Path(name.removesuffix(".gz")).suffix)).stem + ".*"
    ):
        if name.endswith(".gz"):
            Path(name).write_bytes(gzip.compress(part.read_bytes()))
        else:
            part.rename(Path(name).with_suffix(part.suffix))
    flags = [name, "--root", "j1", "--terminals", "j2"]
    assert main(["solve", *flags, "-o", "tree!.gpkg"]) == 0
    before = sorted(Path().rglob("*"))
    assert main(["check", *flags, "tree!.gpkg"]) == 0
    assert sorted(Path().rglob("*")) == before


def test_what_is_written_keeps_its_types():
    laid = datetime.datetime(1998, 5, 17)
    lines = layer(STREET, STREET.offset_curve(0.4), lit=pd.array([True, None]), laid=[laid, laid])
    saved(lines.assign(osm_id=pd.array([2**53 + 1, None])), "lines.gpkg")
    homes = text("homes.csv", "name,x,y,demand\n007,90,-5,2.5\n")
    result = solved("lines.gpkg", nodes=homes, root_at=(0, -5))
    result.save("tree.gpkg"), result.save("tree.xlsx")
    with closing(sqlite3.connect("tree.gpkg")) as base:
        assert set(base.execute("select osm_id, lit from arcs")) == {(2**53 + 1, 1), (None, None)}
        assert list(base.execute("select node, demand from nodes where demand")) == [("007", 2.5)]
    header, *rows = python_calamine.load_workbook("tree.xlsx").get_sheet_by_name("Arcs").to_python()
    row = next(dict(zip(header, row, strict=True)) for row in rows if row[header.index("osm_id")])
    assert (row["osm_id"], row["lit"], row["laid"].year) == (str(2**53 + 1), True, 1998)


def test_a_list_is_saved_and_long_text_is_cut_aloud():
    lines = layer(STREET, ref=[np.array(["A1", "B2"])], note=["x" * 40_000])
    result = solved(lines, root="j1", terminals=["j2"])
    result.save("tree.gpkg")
    assert pyogrio.read_dataframe("tree.gpkg", layer="arcs").ref.tolist() == ['["A1", "B2"]']
    with pytest.warns(ot.FileWarning, match="column 'note' of sheet Arcs is cut"):
        result.save("tree.xlsx")
