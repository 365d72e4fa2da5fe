"""Files that hold streets and buildings together: which of their features are the lines, and which the places."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from orientree._base import checks
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.projections import require

#: OpenStreetMap's kinds of `highway` that are no way on the ground.
_NO_STREETS = ("proposed", "abandoned", "razed", "platform", "elevator", "corridor", "bus_stop", "no")


def of_extract(layer: Layer, *, lines: bool) -> Layer:
    """The streets of an extract's lines, or the buildings of its areas."""
    frame, noun = layer.frame, "street" if lines else "building"
    tag = frame["highway" if lines else "building"]
    kept = (tag.notna() & ~tag.isin(_NO_STREETS)).to_numpy()
    if (broken := kept & (frame.geometry.isna() | frame.geometry.is_empty).to_numpy()).any():
        layer.warn(f"{layer.features(broken)} is a {noun} whose geometry is broken, and is left out")
    if not (kept & ~broken).any():
        raise layer.error(f"the extract has no {noun}")
    others = f"{checks.counted(int((~kept).sum()), 'other feature')} left out"
    layer.origin.note("kept", f"{checks.counted(int((kept & ~broken).sum()), noun)}; {others}", "FILE:LAYER")
    if not lines and "osm_way_id" in frame:
        frame = frame.assign(osm_id=frame["osm_id"].fillna(frame["osm_way_id"])).drop(columns="osm_way_id")
    return replace(layer, frame=frame).only(kept & ~broken, drop_blank_columns=True)


def with_nodes(areas: Layer, points: Layer) -> Layer:
    """An extract's areas, and the buildings that are mapped as single nodes."""
    kinds = points.frame["other_tags"].astype("string").str.extract(r'(?:^|,)"building"=>"([^"]*)"')[0]
    nodes = points.frame[["osm_id", "name", "other_tags", "geometry"]].assign(building=kinds.astype(object))
    nodes = nodes[(kinds.notna() & ~kinds.isin(["entrance"])).to_numpy(dtype=bool)]
    frames = [frame for frame in (areas.frame, nodes) if len(frame)] or [areas.frame]
    return Layer(areas.origin, require("pandas").concat(frames, ignore_index=True).reindex(columns=areas.frame.columns))


def of_drawing(layer: Layer, part: str | None, *, lines: bool) -> Layer:
    """A DXF drawing's entities on one of its layers, or on all. Among places, a closed line is an outline."""
    shapely, frame, names = require("shapely"), layer.frame, layer.frame["Layer"].astype(str)
    kept = np.ones(len(frame), dtype=bool) if part is None else (names == part).to_numpy()
    if not kept.any():
        raise layer.error(f"pick one of the drawing's layers {checks.listing(dict.fromkeys(names), 20)}")
    if part is None and "Text" in frame:
        kept &= frame["Text"].isna().to_numpy()
    shapes = shapely.force_2d(layer.shapes)
    closed = shapely.is_closed(shapes) & (shapely.get_type_id(shapes) == 1) & (shapely.get_num_points(shapes) > 3)
    # A ring road is a closed line too, so only a layer that is named keeps those as lines.
    if not lines or (part is None and names[kept & ~closed].nunique() and names[kept & closed].nunique()):
        outlines = closed & (~names.isin(names[kept & ~closed]).to_numpy() if lines else True)
        shapes[outlines] = [shapely.Polygon(ring.coords) for ring in shapes[outlines]]
    if part is None:
        layer.origin.note(
            "kept", f"the drawing's layers {checks.listing(dict.fromkeys(names[kept]), 20)}", "FILE:LAYER"
        )
    own = frame[[name for name in ("Layer", "Text") if name in frame]].rename(columns={"Layer": "drawing_layer"})
    return replace(layer, frame=require("geopandas").GeoDataFrame(own, geometry=shapes, crs=frame.crs)).only(
        kept, drop_blank_columns=True
    )


def of_folders(folders: dict[str, Any]) -> Any:
    """KML's folders as one frame, without the columns that only style a feature."""
    styling = ["timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"]
    frames = [frame.assign(folder=name) for name, frame in folders.items() if len(frame)]
    frame = require("pandas").concat(frames or list(folders.values()), ignore_index=True)
    return frame.drop(columns=styling, errors="ignore")


def lines_of(layer: Layer, *, also_places: bool) -> Layer:
    """Without the points and areas, if there are lines too. `also_places` says that those are read as the places."""
    dimensions = require("shapely").get_dimensions(layer.shapes)
    if not (others := (dimensions == 0) | (dimensions == 2)).any() or not (dimensions == 1).any():
        return layer
    if also_places:
        layer.origin.note("kept", f"{checks.counted(int((dimensions == 1).sum()), 'line')}, as the network")
    else:
        layer.warn(f"{layer.features(others)} is no line, and is left out; to serve it, give this file as --nodes too")
    return layer.only(~others, drop_blank_columns=True)


def places_of(layer: Layer) -> Layer:
    """Without the lines, which are the network."""
    kept = require("shapely").get_dimensions(layer.shapes) != 1
    if not kept.any():
        raise layer.error("it has only lines, which are the network, and no point or area to serve")
    layer.origin.note("kept", f"{checks.counted(int(kept.sum()), 'place')}, which are no lines")
    return layer.only(kept, drop_blank_columns=True)
