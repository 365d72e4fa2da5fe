"""A result as GeoDataFrames, and as a GeoPackage with styled layers of arcs, nodes and perhaps roots."""

from __future__ import annotations

import datetime
import json
import math
import os
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from orientree import _geometry as geometry
from orientree._formats.maps import gdal
from orientree._formats.maps.projections import require
from orientree._formats.text import escape_controls
from orientree._output import styles, tables
from orientree._result_data import ResultData, plain


def frame(result: ResultData, *, nodes: bool = False, roots: bool = False) -> Any:
    geopandas, shapely, graph = require("geopandas"), require("shapely"), result.problem.graph
    if graph.coordinates is None:
        raise ValueError("a map layer needs coordinates, and the network has none")
    with np.errstate(invalid="ignore"):
        if nodes or roots:
            listed, columns = (tables.roots if roots else tables.nodes)(result)
            shapes, placed = (
                shapely.points(graph.coordinates[listed]),
                np.isfinite(graph.coordinates[listed]).all(axis=1),
            )
        else:
            columns, arcs = tables.arcs(result), np.array(result.arcs, dtype=np.uint32)
            lines = geometry.oriented(graph, arcs, graph._nodes(columns["source"], "nodes"))
            owners = np.repeat(np.arange(len(arcs)), lines.counts)
            shapes = shapely.linestrings(lines.points, indices=owners) if len(arcs) else []
            placed = np.bincount(owners, np.isnan(lines.points).any(axis=1), len(arcs)) == 0
    return geopandas.GeoDataFrame(
        {name: _typed(cells) for name, cells in columns.items()},
        geometry=np.where(placed, shapes, None),
        crs=graph._metadata.graph_data.get("crs"),
    )


def _typed(cells: list[Any]) -> Any:
    """A blank would make pandas turn whole numbers into floats, and truth values into objects."""
    kinds = set(map(type, cells))
    if kinds == {int, type(None)} and all(cell is None or abs(cell) < 2**63 for cell in cells):
        return require("pandas").array(cells, dtype="Int64")
    return require("pandas").array(cells, dtype="boolean") if kinds == {bool, type(None)} else cells


def write(result: ResultData) -> bytes:
    summary = {name: str(value) for name, value in result._summary().items()}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        path = Path(folder, "tree.gpkg")
        kinds = {"arcs": "LineString", "nodes": "Point"} | ({} if result.supplied is None else {"roots": "Point"})
        for name, kind in kinds.items():
            layer = frame(result, nodes=name == "nodes", roots=name == "roots")
            for column in (column for column, cells in layer.items() if cells.dtype == object):
                layer[column] = _storable(layer[column].tolist())
            require("pyogrio").write_dataframe(layer, path, layer=name, geometry_type=kind, dataset_metadata=summary)
        require("pyogrio").write_dataframe(styles.table(result, "roots" in kinds), path, layer="layer_styles")
        return path.read_bytes()


def _storable(cells: list[Any]) -> list[Any]:
    """A column of several kinds becomes text, and a list becomes JSON."""
    if all(cell is None or isinstance(cell, datetime.date) for cell in cells):
        return cells
    texts = [json.dumps(plain(cell), ensure_ascii=False) if isinstance(cell, list | dict) else cell for cell in cells]
    return [
        None if cell is None or (isinstance(cell, float) and math.isnan(cell)) else escape_controls(str(cell))
        for cell in texts
    ]


def read(path: str | os.PathLike[str]) -> tuple[dict[str, Any], list[dict[str, Any]], list[dict[str, Any]]]:
    """The summary, and the rows of the arcs and of the nodes."""
    pyogrio = require("pyogrio")
    os.stat(path := os.fsdecode(path))
    try:
        with gdal.opened(path) as file:
            arcs, nodes = (pyogrio.read_dataframe(file, layer=name, read_geometry=False) for name in ("arcs", "nodes"))
            summary = pyogrio.read_info(file, layer="arcs")["dataset_metadata"] or {}
    except RuntimeError as error:
        raise ValueError(f"{path}: this is not a saved tree ({error})") from None
    return summary, arcs.to_dict("records"), nodes.to_dict("records")
