"""Saving a result in the format that a name asks for. JSON, CSV, GraphML and GeoJSON are written here."""

from __future__ import annotations

import csv
import errno
import io
import itertools
import json
import os
import re
import secrets
import shutil
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from orientree import _geometry as geometry
from orientree._base import optional
from orientree._formats.text import escape_controls
from orientree._graph import Graph
from orientree._output import excel, geopackage, page
from orientree._result_data import ResultData, plain

Path = str | os.PathLike[str]


def save(result: ResultData, path: Path) -> None:
    write_atomically(path, writer(path, result.problem.graph)(result))


def writer(path: Path, graph: Graph) -> Callable[[ResultData], bytes]:
    """The writer for a path. It raises now what would otherwise lose a finished solve."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in _WRITERS:
        raise ValueError(f"{os.fspath(path)}: the name must end in {', '.join(_WRITERS)}")
    if suffix in _NEEDS:
        optional.require(*_NEEDS[suffix])
    if suffix in (".geojson", ".gpkg") and graph.coordinates is None:
        kind = "GeoJSON" if suffix == ".geojson" else "a GeoPackage"
        raise ValueError(f"{os.fspath(path)}: {kind} needs coordinates, and the network has none")
    require_writable(path)
    return _WRITERS[suffix]


def require_writable(path: Path) -> None:
    folder = os.path.dirname(os.path.realpath(path))
    needs = {
        errno.ENOENT: os.path.isdir(folder),
        errno.EISDIR: not os.path.isdir(path),
        errno.EACCES: os.access(folder, os.W_OK),
    }
    for code, holds in needs.items():
        if not holds:
            raise OSError(code, os.strerror(code), os.fspath(path))


def write_atomically(path: Path, data: bytes) -> None:
    """A reader sees the old file or the whole new one."""
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".orientree-{secrets.token_hex(8)}")
    try:
        with open(temporary, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(target):
            shutil.copymode(target, temporary)
        _replace(temporary, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if os.path.exists(temporary):
            os.remove(temporary)


def _replace(temporary: str, target: str) -> None:
    """Windows replaces no file that another program has open. The result is then kept under a new name."""
    try:
        os.replace(temporary, target)
    except PermissionError as error:
        stem, suffix = os.path.splitext(target)
        spare = next(name for n in itertools.count(2) if not os.path.lexists(name := f"{stem} ({n}){suffix}"))
        os.replace(temporary, spare)
        cause = f"it cannot be replaced, and may be open in another program, so this is saved as {spare}"
        raise PermissionError(error.errno, cause) from None


def picture_format(path: Path) -> str:
    kind = os.path.splitext(path)[1].lower()[1:]
    if kind not in ("png", "svg", "pdf", "jpg"):
        raise ValueError(f"{os.fspath(path)}: a picture's name must end in .png, .svg, .pdf or .jpg")
    return kind


def save_picture(figure: Any, path: Path) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=picture_format(path), dpi=160, bbox_inches="tight")
    write_atomically(path, picture.getvalue())


def as_text(label: Hashable) -> str:
    """With an apostrophe before what a spreadsheet would run as a formula, or turn into a number, date or truth."""
    text = str(label).replace("\0", escape_controls("\0"))
    changed = (
        r"\s*[=+\-@'].*|[\t\r].*|[\d\s.,:/%$eE+()-]*\d[\d\s.,:/%$eE+()-]*|true|false|\d*[ -]?(MONTH)[a-z]*[ -]?\d+"
    )
    months = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
    safe = re.fullmatch(r"0|[1-9]\d{0,10}", text) or not re.fullmatch(
        changed.replace("MONTH", months), text, re.I | re.S
    )
    return text if safe else f"'{text}"


def _json(result: ResultData) -> bytes:
    return (json.dumps(result.to_dict()) + "\n").encode()


def _csv(result: ResultData) -> bytes:
    rows = [
        {"source": as_text(u), "target": as_text(v), **row}
        for (u, v), row in zip(result.edges, result._rows(), strict=True)
    ]
    for row in rows:
        row.update({name: as_text(row[name]) for name in ("key", "cable") if name in row})
    if rows and result.problem._inputs:
        rows[0]["inputs"] = result._summary()["inputs"]
    out, parents = io.StringIO(), {parent for parent, _ in result.edges}
    table = csv.DictWriter(out, list(rows[0]) if rows else ["source", "target", "arc", "cost"])
    table.writeheader()
    table.writerows(rows)
    # No arc shows a chosen root that is a tree by itself.
    table.writerows(
        {"source": as_text(root)} for root in result.roots if result.problem._choice and root not in parents
    )
    # The mark makes Excel read UTF-8.
    return out.getvalue().encode("utf-8-sig", "backslashreplace")


def _graphml(result: ResultData) -> bytes:
    import networkx as nx

    tree, graph = result.to_networkx(), result.problem.graph
    tree.graph.update(result._summary())
    if graph.coordinates is not None:
        for label, data in tree.nodes(data=True):
            data.update(zip("xy", graph.coordinates[graph._node(label, "nodes")].tolist(), strict=True))
    for data in [
        tree.graph,
        *(data for _, data in tree.nodes(data=True)),
        *(data for *_, data in tree.edges(data=True)),
    ]:
        simple = {str(key): plain(value) for key, value in data.items()}
        data.clear()
        data.update(
            {
                key: str(value) if isinstance(value, list | dict) else value
                for key, value in simple.items()
                if value is not None
            }
        )
    out = io.BytesIO()
    # This writer passes on what XML cannot hold, as it is or by its number, where lxml's would raise.
    nx.write_graphml_xml(tree, out)
    written = re.sub(r"&#(5\d{4});", lambda number: chr(int(number[1])), out.getvalue().decode())
    return escape_controls(written).encode()


def _geojson(result: ResultData) -> bytes:
    graph = result.problem.graph
    tree = result._shape()
    assert graph.coordinates is not None
    lines, tops = geometry.oriented(graph, tree.arcs, tree.tails), graph.coordinates[tree.roots]
    degrees = geometry.in_degrees(graph, np.concatenate([tops, lines.points]))
    if degrees is not None:
        tops, lines = degrees[: len(tops)], replace(lines, points=degrees[len(tops) :])
    features = []
    for (u, v), row, line in zip(result.edges, result._rows(), lines.split(), strict=True):
        shape = {"type": "LineString", "coordinates": line.tolist()} if np.isfinite(line).all() else None
        features.append({"type": "Feature", "geometry": shape, "properties": plain({"source": u, "target": v, **row})})
    for root, place in zip(result.roots, tops, strict=True) if result.problem._choice else []:
        point = {"type": "Point", "coordinates": place.tolist()} if np.isfinite(place).all() else None
        features.append({"type": "Feature", "geometry": point, "properties": plain({"root": root})})
    collection = {"type": "FeatureCollection", **result._summary(), "features": features}
    if (crs := graph._metadata.graph_data.get("crs")) is not None and degrees is None:
        collection["crs"] = {"type": "name", "properties": {"name": str(crs)}}
    return (json.dumps(collection) + "\n").encode()


_WRITERS: dict[str, Callable[[ResultData], bytes]] = {
    ".json": _json,
    ".csv": _csv,
    ".graphml": _graphml,
    ".geojson": _geojson,
    ".gpkg": geopackage.write,
    ".xlsx": excel.write,
    ".html": lambda result: page.html([result]).encode(),
}
#: The module that a format needs, what for, and the extra that has it.
_NEEDS = {
    ".graphml": ("networkx", "writing GraphML", "networkx"),
    ".gpkg": ("geopandas", "writing a GeoPackage", "maps"),
    ".xlsx": ("xlsxwriter", "writing a workbook", "tables"),
    ".html": page.NEEDS,
}
