"""Small maps and tables for the readers' tests, written into the current folder."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import xlsxwriter
from shapely import LineString

import orientree as ot
from orientree._cli import main

#: On the central meridian, where a metre of this projection is a metre on the ground.
GRID = "+proj=tmerc +lat_0=50 +lon_0=9 +datum=WGS84"
STREET = LineString([(0, 0), (100, 0)])


def layer(*shapes, crs=GRID, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def saved(frame, path, **options):
    frame.to_file(path, **options)
    return path


def text(path, content):
    Path(path).write_text(content, "utf-8")
    return path


def book(rows, path="book.xlsx", finish=lambda sheet: None):
    with xlsxwriter.Workbook(path) as made:
        sheet = made.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
        finish(sheet)
    return path


def raster(cells, crs=GRID, transform=(10, 0, -5, 0, -10, 5)):
    """By default, cells of 10 m, with the first one's centre at the origin."""
    place = {"crs": crs, "transform": rasterio.Affine(*transform), "nodata": -1}
    with rasterio.open("cost.tif", "w", "GTiff", len(cells[0]), len(cells), 1, dtype="float32", **place) as file:
        file.write(np.array(cells, dtype="float32"), 1)
    return "cost.tif"


def solved(network, **options):
    return ot.solve(ot.read(network, **options), threads=1)


def best(network, **options):
    return round(solved(network, **options).objective, 2)


def printed(capsys, *words):
    """What a command that succeeds prints with --json."""
    capsys.readouterr()
    assert main([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)
