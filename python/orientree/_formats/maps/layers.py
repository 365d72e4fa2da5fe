"""A layer of features, with a projection and sound geometry."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from orientree._base import checks
from orientree._base.checks import Floats
from orientree._formats.maps import projections
from orientree._formats.maps.projections import require
from orientree._formats.origin import Origin
from orientree._formats.table import SeriesCells, Table

#: How many degrees a layer may lie outside the area for which its projection is meant.
_MARGIN = 5


@dataclass(frozen=True)
class Layer:
    origin: Origin
    #: A GeoDataFrame.
    frame: Any
    #: The file's key or the frame's named index, as Series by their names.
    keys: dict[str, Any] = field(default_factory=dict)
    #: Each feature's number in the file, from 1, if some are left out.
    numbers: Any = None

    def only(self, kept: Any, *, drop_blank_columns: bool = False) -> Layer:
        frame = self.frame[kept]
        if drop_blank_columns:
            frame = frame[[name for name, cells in frame.items() if name == frame.geometry.name or cells.notna().any()]]
        keys = {name: key[kept] for name, key in self.keys.items()}
        return Layer(self.origin, frame, keys, np.asarray(self._numbers)[kept].tolist())

    @property
    def _numbers(self) -> Any:
        return range(1, len(self.frame) + 1) if self.numbers is None else self.numbers

    @property
    def crs(self) -> Any:
        return self.frame.crs

    @property
    def corner(self) -> Floats:
        return np.asarray(self.frame.total_bounds[:2])

    @property
    def shapes(self) -> Any:
        return np.asarray(self.frame.geometry.array, dtype=object)

    @cached_property
    def attributes(self) -> Any:
        """A DataFrame of what results give back. GeoPackage's usual key only counts the features, so it is left out."""
        own = self.frame.loc[:, [str(kind) != "geometry" for kind in self.frame.dtypes]]
        keys = {name: key.to_numpy() for name, key in self.keys.items() if name.lower() != "fid"}
        return require("pandas").DataFrame(own).assign(**keys)

    @cached_property
    def table(self) -> Table:
        own = [(str(name), series) for name, series in self.attributes.items() if name not in self.keys]
        header, columns = [name for name, _ in own] + list(self.keys), [each for _, each in own] + [*self.keys.values()]
        lines, keys = self._numbers, range(len(own), len(header))
        return Table(self.origin, header, None, list(map(SeriesCells, columns)), lines, keys=keys)

    def features(self, marks: Any) -> str:
        """The marked features, counted from 1."""
        return f"feature {checks.listing(np.asarray(self._numbers)[np.flatnonzero(marks)].tolist())}"

    def error(self, cause: str) -> ValueError:
        return self.origin.error(None, cause)

    def warn(self, cause: str) -> None:
        self.origin.warn(None, cause)


def is_frame(source: Any) -> bool:
    return hasattr(source, "set_crs")


def has_only_points(layer: Layer) -> bool:
    return is_frame(layer.frame) and require("shapely").get_dimensions(layer.shapes).max(initial=-1) == 0


def of_frame(origin: Origin, source: Any) -> Layer:
    """From a GeoDataFrame or a GeoSeries."""
    frame = source if hasattr(source, "columns") else require("geopandas").GeoDataFrame(geometry=source)
    names = [name for name in frame.index.names if isinstance(name, str) and name not in frame.columns]
    return Layer(origin, frame, {name: frame.index.get_level_values(name).to_series() for name in names})


def checked(layer: Layer, *, lines: bool, stated: bool = True) -> Layer:
    """With a projection that its coordinates fit. Raises ValueError if a geometry is of no use.

    `stated` says that the layer's projection is its file's, and no guess.
    """
    shapely = require("shapely")
    if not (is_frame(layer.frame) and len(layer.frame)):
        raise layer.error("there is no feature with a geometry")
    shapes = layer.shapes
    empty = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if empty.all() or (empty.any() and not lines):
        raise layer.error(f"{layer.features(empty)} has no geometry")
    if empty.any():
        layer.warn(f"{layer.features(empty)} has no geometry, and is left out")
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    if len(broken := owners[~np.isfinite(points).all(axis=1)]):
        raise layer.error(f"feature {layer._numbers[broken[0]]} has a coordinate that is not a number")
    if lines and (other := ~empty & (shapely.get_dimensions(shapes) != 1)).any():
        raise layer.error(
            f"{layer.features(other)} is no line, but a {shapes[other][0].geom_type}; give lines, or points alone"
        )
    if not lines and (invalid := ~shapely.is_valid(shapes)).any():
        reason = shapely.is_valid_reason(shapes[invalid][0])
        layer.warn(f"{layer.features(invalid)} has an invalid geometry ({reason}), which is used as it is drawn")
    return _projected(layer, points, stated)


def settled_projection(origin: Origin, own: Any, usable: bool, stated: bool = True) -> Any:
    """The one that is given for this very file; or else its own, if `usable`; or else the one for all files."""
    given = origin.overrides.crs.own(origin.name) or (None if usable else origin.overrides.crs.get(origin.name))
    crs = own if given is None else projections.projection(given)
    if not projections.on_earth(crs):
        raise origin.error(
            None, "there is no projection, so lengths are unknown; name it with crs, as in --crs EPSG:25832"
        )
    how = "as given" if given is not None else "as the file says" if stated else "by its headings and numbers"
    origin.note("projection", f"{projections.named(crs)}, {how}", "--crs FILE=CRS")
    return crs


def _projected(layer: Layer, points: Floats, stated: bool) -> Layer:
    beyond = (np.abs(points).max(axis=0) > (360, 90)).any()
    # GeoJSON that names no projection claims degrees.
    usable = projections.on_earth(layer.crs) and not (layer.crs.is_geographic and beyond)
    crs = settled_projection(layer.origin, layer.crs, usable, stated)
    if crs is not layer.crs:
        layer = replace(layer, frame=layer.frame.set_crs(crs, allow_override=True))
    if crs.is_geographic and beyond:
        swapped = (np.abs(points).max(axis=0) <= (90, 360)).all()
        cause = "its axes are swapped" if swapped else "it is projected; name the projection with crs, as in --crs"
        raise layer.error(f"a latitude or longitude is out of range, so {cause}")
    if crs.is_projected and (area := crs.area_of_use) and area.west < area.east:
        middle = np.median(points, axis=0)
        inside = [
            area.west - _MARGIN <= lon <= area.east + _MARGIN and area.south - _MARGIN <= lat <= area.north + _MARGIN
            for lon, lat in projections.transformed(np.array([middle, middle[::-1]]), crs, projections.DEGREES)
        ]
        if inside == [False, True]:
            raise layer.error(f"it lies far outside the area of {crs.name}, as its axes are swapped")
    return layer
