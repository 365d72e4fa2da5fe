"""A layer of features, from a file or a GeoDataFrame, with a projection and sound geometry."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from orientree import _checks, _optional
from orientree._errors import FileWarning
from orientree._sources.base import file_and_part, warn

_SUFFIXES = (".gpkg", ".shp", ".geojson", ".fgb", ".geoparquet")
#: How many degrees a layer may lie outside the area for which its projection is meant.
_MARGIN = 5


@dataclass(frozen=True)
class Layer:
    name: str
    #: A GeoDataFrame.
    frame: Any

    @property
    def crs(self) -> Any:
        return self.frame.crs

    @property
    def corner(self) -> Any:
        return self.frame.total_bounds[:2]

    @property
    def shapes(self) -> Any:
        return np.asarray(self.frame.geometry.array, dtype=object)

    @property
    def attributes(self) -> Any:
        return self.frame.loc[:, [str(kind) != "geometry" for kind in self.frame.dtypes]]

    def features(self, marks: Any) -> str:
        """The marked features, counted from 1."""
        return f"feature {_checks.listing((np.flatnonzero(marks) + 1).tolist())}"

    def error(self, cause: str) -> ValueError:
        return ValueError(f"{self.name}: {cause}")

    def warn(self, cause: str) -> None:
        warn(f"{self.name}: {cause}", FileWarning)


def require(module: str) -> Any:
    return _optional.require(module, "working with map layers", "maps")


def is_layer(source: Any) -> bool:
    if not isinstance(source, str | os.PathLike):
        return hasattr(source, "set_crs")
    path = file_and_part(source)[0]
    suffix = os.path.splitext(path)[1].lower()
    if suffix == ".zip":
        return bool(_zipped(path))
    if suffix not in (".json", ".parquet"):
        return suffix in _SUFFIXES
    with open(path, "rb") as file:
        if suffix == ".json":
            return b'"Feature' in file.read(4096)
        # The footer has the metadata, among which GeoParquet names its geometry.
        file.seek(max(0, os.path.getsize(path) - 2**20))
        return b'"primary_column"' in file.read()


def _zipped(path: str) -> list[str]:
    """The files of layers in an archive."""
    # Its decompressors would slow every import of the package.
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            return [name for name in archive.namelist() if name.lower().endswith(_SUFFIXES) and "__MACOSX" not in name]
    except zipfile.BadZipFile:
        return []


def load(source: Any, argument: str, crs: Any = None, *, lines: bool = False) -> Layer:
    """`crs` is for a layer that has none. A file's only layer of `lines`, or of other shapes, needs no name."""
    geopandas, shapely = require("geopandas"), require("shapely")
    if isinstance(source, str | os.PathLike):
        layer = Layer(os.fsdecode(source), _read(source, lines))
    elif hasattr(source, "set_crs"):
        layer = Layer(argument, source if hasattr(source, "columns") else geopandas.GeoDataFrame(geometry=source))
    else:
        raise TypeError(f"{argument} must be a GeoDataFrame or a path, not {type(source).__name__}")
    if not (hasattr(layer.frame, "set_crs") and len(layer.frame)):
        raise layer.error("there is no feature with a geometry")
    shapes = layer.shapes
    empty = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if empty.all() or (empty.any() and not lines):
        raise layer.error(f"{layer.features(empty)} has no geometry")
    if empty.any():
        layer.warn(f"{layer.features(empty)} has no geometry, and is left out")
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    if len(broken := owners[~np.isfinite(points).all(axis=1)]):
        raise layer.error(f"feature {broken[0] + 1} has a coordinate that is not a number")
    if lines and (other := ~empty & (shapely.get_dimensions(shapes) != 1)).any():
        raise layer.error(f"{layer.features(other)} is no line, but a {shapes[other][0].geom_type}")
    if not lines and (invalid := ~shapely.is_valid(shapes)).any():
        reason = shapely.is_valid_reason(shapes[invalid][0])
        layer.warn(f"{layer.features(invalid)} has an invalid geometry ({reason}), which is used as it is drawn")
    return _projected(layer, points, crs)


def _read(source: str | os.PathLike[str], lines: bool) -> Any:
    path, part = file_and_part(source)
    os.stat(path)
    pyogrio, geopandas = require("pyogrio"), require("geopandas")
    try:
        if path.lower().endswith("parquet"):
            require("pyarrow")
            return geopandas.read_parquet(path)
        members = [os.path.abspath(path)]
        if path.lower().endswith(".zip"):
            members = [f"/vsizip/{members[0]}/{name}" for name in _zipped(path)]
        found = [(member, str(name), kind) for member in members for name, kind in pyogrio.list_layers(member) if kind]
        fitting = [each for each in found if each[1] == part] if part else found
        if len(fitting) > 1 and not part:
            fitting = [each for each in found if ("Line" in each[2]) == lines or each[2] == "Unknown"]
        if len(fitting) == 1:
            return pyogrio.read_dataframe(fitting[0][0], layer=fitting[0][1])
    except (RuntimeError, ValueError) as error:
        raise ValueError(f"{path}: this cannot be read as a map layer: {error}") from None
    if not found:
        raise ValueError(f"{path}: there is no layer with a geometry")
    layers = _checks.listing([each[1] for each in found], 20)
    raise ValueError(f"{path}: pick one of the layers {layers}, as in {path}:{(fitting or found)[0][1]}")


def projection(crs: Any) -> Any:
    pyproj = require("pyproj")
    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise ValueError(f"crs: {crs!r} is no projection; one is EPSG:25832") from None


def _projected(layer: Layer, points: Any, crs: Any) -> Layer:
    """With a projection that its coordinates fit."""
    own = layer.crs
    beyond = (np.abs(points).max(axis=0) > (360, 90)).any()
    # GeoJSON that names no projection claims degrees.
    lacking = own is None or not (own.is_geographic or own.is_projected) or (own.is_geographic and beyond)
    if lacking and crs is not None:
        layer = Layer(layer.name, layer.frame.set_crs(own := projection(crs), allow_override=True))
    if own is None or not (own.is_geographic or own.is_projected):
        raise layer.error("there is no projection, so lengths are unknown; name it with crs, as in --crs EPSG:25832")
    if own.is_geographic and beyond:
        swapped = (np.abs(points).max(axis=0) <= (90, 360)).all()
        cause = "its axes are swapped" if swapped else "it is projected; name the projection with crs, as in --crs"
        raise layer.error(f"a latitude or longitude is out of range, so {cause}")
    if own.is_projected and (area := own.area_of_use) and area.west < area.east:
        x, y = np.median(points, axis=0)
        degrees = require("pyproj").Transformer.from_crs(own, 4326, always_xy=True).transform([x, y], [y, x])
        inside = [
            area.west - _MARGIN <= lon <= area.east + _MARGIN and area.south - _MARGIN <= lat <= area.north + _MARGIN
            for lon, lat in zip(*degrees, strict=True)
        ]
        if inside == [False, True]:
            raise layer.error(f"it lies far outside the area of {own.name}, as its axes are swapped")
    return layer
