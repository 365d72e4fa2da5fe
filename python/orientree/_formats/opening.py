"""Telling a file's format, by its name or its first bytes, and opening it with that format's reader."""

from __future__ import annotations

import io
import os
import re
import reprlib
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from orientree._formats import parquet, sizes, unread, workbook
from orientree._formats.maps import gdal, layers, mixed, raster
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.projections import require
from orientree._formats.maps.raster import Raster
from orientree._formats.origin import Origin
from orientree._formats.table import Sheet
from orientree._formats.text import Text, decoded
from orientree._sources.base import file_and_part

Opened = Text | Sheet | Layer | Raster
_GRID = re.compile(rb"\s*ncols\s+\d+\s+nrows", re.IGNORECASE)
_GEOJSON = re.compile(r'\s*\{.*?"Feature', re.DOTALL)


def is_source(source: Any) -> bool:
    """Whether this is one file or GeoDataFrame, as opposed to a list or numbers."""
    return isinstance(source, str | os.PathLike) or hasattr(source, "read") or layers.is_frame(source)


def load(
    reading: Origin,
    source: Any,
    argument: str,
    *,
    lines: bool = False,
    or_points: bool = False,
    shared: bool = False,
    saved: bool = False,
) -> Opened:
    """Opens a path, "-" for standard input, an open file or a GeoDataFrame. A layer must hold `lines`, or places.

    With `or_points`, points serve in place of lines.
    A `shared` source gives both the network and places. One that may be a `saved` plan is read for its arcs.
    """
    opened = _open(reading, source, argument, lines, "Arcs" if saved else None)
    if isinstance(opened, Raster) and not lines:
        return raster.as_places(opened)
    if not isinstance(opened, Layer):
        return opened
    if lines and or_points and layers.has_only_points(opened):
        return layers.checked(opened, lines=False)
    if lines and layers.is_frame(opened.frame):
        opened = mixed.lines_of(opened, also_places=shared or saved)
    return layers.checked(mixed.places_of(opened) if shared and not lines else opened, lines=lines)


def is_layer(source: Any) -> bool:
    """Whether a source is a map layer, as far as its name or its type shows."""
    named = isinstance(source, str | os.PathLike) and os.path.splitext(file_and_part(source)[0])[1].lower()
    return layers.is_frame(source) or named in gdal.SUFFIXES


def same(one: Any, other: Any) -> bool:
    """Whether two sources are the same layer."""
    if isinstance(one, str | os.PathLike) and isinstance(other, str | os.PathLike):
        (first, part), (second, other_part) = file_and_part(one), file_and_part(other)
        return (os.path.realpath(first), part) == (os.path.realpath(second), other_part)
    return one is other


def load_layer(reading: Origin, source: Any, argument: str, *, lines: bool = False) -> Layer:
    if not is_source(source):
        raise TypeError(f"{argument} must be a GeoDataFrame or a path, not {type(source).__name__}")
    opened = load(reading, source, argument, lines=lines)
    if not isinstance(opened, Layer):
        raise origin_of(opened).error(None, "this cannot be read as a map layer")
    return opened


def load_area(reading: Origin, sources: Any, argument: str) -> list[Layer]:
    """None, or one or several layers or shapely shapes. A shape becomes a layer with no projection."""
    single = is_source(sources) or hasattr(sources, "geom_type") or not isinstance(sources, Iterable)
    return [
        layers.of_frame(reading.beside(argument, "feature"), [each])
        if hasattr(each, "geom_type") and not is_source(each)
        else load_layer(reading, each, argument)
        for each in ([] if sources is None else [sources] if single else sources)
    ]


def origin_of(opened: Opened) -> Origin:
    return opened if isinstance(opened, Text) else opened.origin


def contents(source: Any, argument: str) -> tuple[str, Any]:
    """A file's name, and its bytes or text, inflated."""
    if isinstance(source, str) and source == "-":
        name, data = "standard input", sys.stdin.buffer.read(sizes.MAX_BYTES + 1)
    elif isinstance(source, str | os.PathLike):
        name, path = os.fsdecode(source), file_and_part(source)[0]
        sizes.check(name, os.stat(path).st_size, "holds")
        with open(path, "rb") as file:
            data = file.read(sizes.MAX_BYTES + 1)
    elif hasattr(source, "read"):
        name, data = str(getattr(source, "name", "the input")), source.read(sizes.MAX_BYTES + 1)
    else:
        raise TypeError(f"{argument} must be a path or an open file, not {reprlib.repr(source)}")
    sizes.check(name, len(data), "holds")
    return name, sizes.gunzipped(name, data) if data[:2] == b"\x1f\x8b" else data


def _open(reading: Origin, source: Any, argument: str, lines: bool, sheet: str | None) -> Opened:
    """`sheet` is read from a workbook that has it, unless another is named."""
    if layers.is_frame(source):
        return layers.of_frame(reading.beside(argument, "feature"), source)
    part = path = None
    if isinstance(source, str | os.PathLike) and source != "-":
        path, part = file_and_part(source)
        origin, suffix = reading.beside(os.fsdecode(source), "feature"), os.path.splitext(path)[1].lower()
        if os.path.isdir(path) and suffix == ".gdb":
            raise origin.error(None, "this is a file geodatabase, which is not read; save it as a GeoPackage")
        os.stat(path)
        if _is_raster(path, suffix):
            return raster.read(origin, path)
        # GDAL takes GeoJSON for UTF-8, so one in another code page is decoded below.
        recoded = suffix == ".geojson" and origin.overrides.encoding.get(origin.name)
        if (suffix in gdal.SUFFIXES and not recoded) or (suffix == ".zip" and gdal.zipped(path)):
            return gdal.read(origin, path, part, lines)
    name, data = contents(source, argument)
    if isinstance(data, bytes) and workbook.recognises(data):
        with suppress(ValueError):
            if sheet and not part:
                return workbook.read(reading.beside(name, "row"), data, sheet)
        return workbook.read(reading.beside(name, "row"), data, part)
    if part is not None:
        raise ValueError(f"{name}: this is no workbook, so it has no sheet {part!r}")
    if isinstance(data, bytes) and parquet.recognises(data):
        return _parquet(reading.beside(name, "row"), data)
    if isinstance(data, bytes):
        if path is not None and (b"\0\0\0\0" in data[:5000] or _GRID.match(data)) and raster.recognises(path):
            return raster.read(reading.beside(name, "feature"), path)
        unread.refuse_bytes(name, data)
    text = decoded(reading.beside(name), data)
    return (
        gdal.read_geojson(reading.beside(name, "feature"), text.content, lines) if _GEOJSON.match(text.head) else text
    )


def _is_raster(path: str, suffix: str) -> bool:
    if os.path.isdir(path):
        return os.path.isfile(os.path.join(path, "hdr.adf"))
    if suffix == ".gpkg":
        return not gdal.has_layers(path) and raster.recognises(path)
    return suffix in raster.SUFFIXES


def _parquet(origin: Origin, data: bytes) -> Sheet | Layer:
    facts = parquet.footer(origin, data)
    if not parquet.has_geometry(facts):
        return parquet.read(origin, data, facts)
    try:
        frame = require("geopandas").read_parquet(io.BytesIO(data))
    except (ValueError, OSError) as error:
        raise origin.error(None, f"this cannot be read as a map layer: {error}") from None
    origin.note("format", "GeoParquet")
    return layers.of_frame(origin.beside(origin.name, "feature"), frame)
