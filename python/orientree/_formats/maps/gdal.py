"""Layers from the files that GDAL reads, through pyogrio. Reading writes nothing beside them."""

from __future__ import annotations

import os
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from orientree._base import checks
from orientree._formats import sizes
from orientree._formats.maps import mixed
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.projections import require
from orientree._formats.origin import Origin

SUFFIXES = (".gpkg", ".shp", ".geojson", ".fgb", ".kml", ".kmz", ".dxf", ".pbf", ".osm")
#: Those that are looked for in an archive.
_ZIPPED = SUFFIXES[:4]
#: Floats hold every whole number up to here.
_EXACT = 2**53


def zipped(path: str) -> list[str]:
    """The files of layers in an archive."""
    # Its decompressors would slow every import of the package.
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            return [name for name in archive.namelist() if name.lower().endswith(_ZIPPED) and "__MACOSX" not in name]
    except zipfile.BadZipFile:
        return []


@contextmanager
def opened(path: str) -> Iterator[str]:
    """A name for the file that pyogrio does not take for an address. Meanwhile GDAL saves no metadata beside it."""
    pyogrio, path = require("pyogrio"), os.path.abspath(path)
    before = pyogrio.get_gdal_config_option("GDAL_PAM_ENABLED")
    pyogrio.set_gdal_config_options({"GDAL_PAM_ENABLED": False})
    try:
        if not set(path) & set("!;?{}"):
            yield path
            return
        with tempfile.TemporaryDirectory() as copies:
            (folder, name), stem = os.path.split(path), os.path.splitext(os.path.basename(path))[0]
            for part in (each for each in os.listdir(folder) if each == name or os.path.splitext(each)[0] == stem):
                if os.path.isfile(os.path.join(folder, part)):
                    shutil.copyfile(os.path.join(folder, part), os.path.join(copies, "layer" + part[len(stem) :]))
            yield os.path.join(copies, "layer" + name[len(stem) :])
    finally:
        pyogrio.set_gdal_config_options({"GDAL_PAM_ENABLED": before})


def read(origin: Origin, path: str, part: str | None, lines: bool) -> Layer:
    """A file's only layer of `lines`, or of other shapes, needs no name."""
    with opened(path) as name:
        suffix = os.path.splitext(name)[1].lower()
        if suffix == ".kmz":
            _check_archive(origin, name)
        if suffix in (".kml", ".kmz", ".dxf") or (suffix in (".pbf", ".osm") and not part):
            try:
                return _sorted_out(origin, name, suffix, part, lines)
            except (RuntimeError, LookupError) as error:
                raise origin.error(None, f"this cannot be read as a map layer: {error}") from None
        if suffix != ".zip":
            return _pick(origin, {name: _siblings(path)}, part, lines)
        names = _check_archive(origin, name)
        return _pick(origin, {f"/vsizip/{name}/{each}": _endings(each, names) for each in zipped(name)}, part, lines)


def _check_archive(origin: Origin, path: str) -> list[str]:
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            sizes.check_members(origin.name, archive, archive.namelist())
            return archive.namelist()
    except zipfile.BadZipFile as error:
        raise origin.error(None, f"this cannot be read as a map layer: {error}") from None


def _sorted_out(origin: Origin, file: str, suffix: str, part: str | None, lines: bool) -> Layer:
    """From a format whose layers are not those that a planner means."""
    if suffix in (".pbf", ".osm"):
        found = _layer(origin, file, "lines" if lines else "multipolygons", True)
        return mixed.of_extract(
            found if lines else mixed.with_nodes(found, _layer(origin, file, "points", True)), lines=lines
        )
    if suffix == ".dxf":
        return mixed.of_drawing(_layer(origin, file, "entities", True), part, lines=lines)
    names = [str(name) for name, _ in require("pyogrio").list_layers(file)]
    if not names or (part and part not in names):
        raise origin.error(
            None, f"pick one of the folders {checks.listing(names, 20)}" if names else "there is no feature"
        )
    frame = mixed.of_folders({name: _layer(origin, file, name, True).frame for name in ([part] if part else names)})
    return Layer(origin, frame).only(frame.geometry.notna().to_numpy(), drop_blank_columns=True)


def has_layers(path: str) -> bool:
    """False for a GeoPackage of a raster alone."""
    try:
        with opened(path) as name:
            return any(kind for _, kind in require("pyogrio").list_layers(name))
    except RuntimeError:
        return False


def read_geojson(origin: Origin, content: str, lines: bool) -> Layer:
    return _pick(origin, {content.encode("utf-8", "replace"): set()}, None, lines)


def _siblings(path: str) -> set[str]:
    return _endings(os.path.basename(path), os.listdir(os.path.dirname(os.path.abspath(path))))


def _endings(name: str, names: list[str]) -> set[str]:
    """The suffixes of the files that share this one's stem."""
    stem = os.path.splitext(name)[0]
    return {suffix.lower() for other, suffix in map(os.path.splitext, names) if other == stem}


def _pick(origin: Origin, files: dict[Any, set[str]], part: str | None, lines: bool) -> Layer:
    pyogrio = require("pyogrio")
    try:
        found = [(file, str(name), kind) for file in files for name, kind in pyogrio.list_layers(file) if kind]
        fitting = [each for each in found if each[1] == part] if part else found
        if len(fitting) > 1 and not part:
            fitting = [each for each in found if ("Line" in each[2]) == lines or each[2] == "Unknown"]
        # The roots of a saved plan are among its nodes too.
        if [each[1] for each in fitting] == ["nodes", "roots"] or len(fitting) == 1:
            return _layer(origin, *fitting[0][:2], states_encoding=".cpg" in files[fitting[0][0]])
    except (RuntimeError, ValueError, LookupError) as error:
        raise origin.error(None, f"this cannot be read as a map layer: {error}") from None
    if not found:
        raise origin.error(None, "there is no layer with a geometry")
    names, path = checks.listing([each[1] for each in found], 20), origin.name.removesuffix(f":{part}")
    raise origin.error(None, f"pick one of the layers {names}, as in {path}:{(fitting or found)[0][1]}")


def _layer(origin: Origin, file: Any, title: str, states_encoding: bool) -> Layer:
    # pyogrio makes up another name each time that it opens bytes.
    pyogrio, name = require("pyogrio"), None if isinstance(file, bytes) else title
    info, encodings = pyogrio.read_info(file, layer=name), origin.overrides.encoding
    shapefile = info["driver"] == "ESRI Shapefile"
    encoding = (encodings.own if states_encoding else encodings.get)(origin.name) if shapefile else None
    with warnings.catch_warnings():
        # GDAL's remarks on ids and nested values change nothing that is read.
        warnings.filterwarnings("ignore", "Several features with id|Could not parse column")
        options = {}
        if info["driver"] == "OSM":
            # An extract cuts the rings at its border. Those features are named later.
            warnings.filterwarnings("ignore", "Non closed ring|organizePolygons")
            # An editor gives new features negative ids, which GDAL's own index does not take.
            options = {"on_invalid": "ignore"} | (
                {"USE_CUSTOM_INDEXING": "NO"} if file.lower().endswith(".osm") else {}
            )
        frame = pyogrio.read_dataframe(file, layer=name, encoding=encoding, fid_as_index=True, **options)
    which = f", layer {name!r}" * bool(name)
    origin.note(
        "format", f"{info['driver']}{which}, {checks.counted(len(frame), 'feature')}", "FILE:LAYER" * bool(name)
    )
    for column, kind in zip(info["fields"], map(str, info["dtypes"]), strict=True):
        # A blank makes pyogrio turn whole numbers and truth values into floats.
        if kind.startswith(("int", "bool")) and column in frame and frame[column].dtype.kind == "f":
            values = frame[column]
            if values.abs().max() >= _EXACT:
                query = {"columns": [column], "where": '"{}" IS NOT NULL'.format(column.replace('"', '""'))}
                values = pyogrio.read_dataframe(file, layer=name, read_geometry=False, fid_as_index=True, **query)[
                    column
                ]
            frame[column] = values.astype("boolean" if kind == "bool" else "Int64")
    if shapefile and not (encoding or states_encoding):
        frame = _recoded(origin, frame, info["encoding"])
    key = info.get("fid_column")
    keys = {key: frame.index.to_series()} if key and key not in frame else {}
    return Layer(origin, frame.reset_index(drop=True), keys)


def _recoded(origin: Origin, frame: Any, assumed: str) -> Any:
    """For a Shapefile with no .cpg file, which GDAL reads as Latin-1 unless its header names a code page."""
    texts = [name for name, cells in frame.items() if str(cells.dtype) in ("object", "str", "string")]
    odd = {each for name in texts for each in frame[name].tolist() if isinstance(each, str) and not each.isascii()}
    if not odd:
        return frame
    with suppress(UnicodeError):
        meant = {each: each.encode("latin-1").decode("utf-8") for each in odd}
        origin.note("encoding", "utf-8", "--encoding")
        return frame.assign(**{name: frame[name].map(lambda each: meant.get(each, each)) for name in texts})
    if assumed.upper() != "UTF-8":
        origin.warn(None, f"no .cpg file names the code page, so text such as {min(odd)!r} is a guess; see --encoding")
    return frame
