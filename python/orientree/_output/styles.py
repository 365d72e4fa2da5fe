"""The styles that a GeoPackage carries, in the table and the QML in which QGIS looks for them."""

from __future__ import annotations

from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from orientree._formats.maps.projections import require
from orientree._formats.text import escape_controls
from orientree._output import drawing
from orientree._result_data import ResultData


def table(result: ResultData, has_roots: bool) -> Any:
    """The rows of `layer_styles`."""
    cables, reused = drawing.cable_strokes(result), "reused" in (result.work or [])
    if cables:
        lines = [(name, name, _line(colour, width)) for name, (colour, width) in cables.items()]
        arcs = _categories("cable", lines)
    elif reused:
        arcs = _categories("work", [(work, work, _line(colour, 2.5)) for work, colour in drawing.WORK.items()])
    else:
        arcs = _single(_line(drawing.TREE, 2.5))
    # Relays have no category, and so no mark.
    which = "if(\"role\" = 'root', 'root', if(\"role\" = 'relay', 'relay', if(\"reached\", 'reached', 'left out')))"
    marks = [("root", drawing.INK, 3.2), ("reached", drawing.BOUND, 1.8), ("left out", drawing.LEFT_OUT, 1.5)]
    layers = {"arcs": arcs, "nodes": _categories(which, [(name, name, _mark(*rest)) for name, *rest in marks])}
    layers |= {"roots": _single(_mark(drawing.INK, 3.2))} if has_roots else {}
    row = {
        "f_table_catalog": "",
        "f_table_schema": "",
        "f_geometry_column": "geom",
        "styleSLD": "",
        "useAsDefault": True,
    }
    rows = [row | {"f_table_name": name, "styleName": name, "styleQML": qml} for name, qml in layers.items()]
    return require("pandas").DataFrame(rows).assign(description="", owner="", ui="")


def _symbol(kind: str, layer: str, **options: str) -> Element:
    symbol = Element("symbol", type=kind, alpha="1", clip_to_extent="1")
    listed = SubElement(SubElement(symbol, "layer", {"class": layer, "enabled": "1"}), "Option", type="Map")
    for name, value in options.items():
        SubElement(listed, "Option", type="QString", name=name, value=value)
    return symbol


def _channels(colour: str) -> str:
    return ",".join(str(value) for value in [*bytes.fromhex(colour[1:]), 255])


def _line(colour: str, pixels: float) -> Element:
    look = {"line_style": "solid", "capstyle": "round", "joinstyle": "round", "line_width_unit": "MM"}
    return _symbol("line", "SimpleLine", line_color=_channels(colour), line_width=f"{0.26 * pixels:.2f}", **look)


def _mark(colour: Any, millimetres: Any) -> Element:
    look = {"outline_color": _channels("#ffffff"), "size_unit": "MM", "size": str(millimetres)}
    shape = "square" if colour == drawing.INK else "circle"
    return _symbol("marker", "SimpleMarker", name=shape, color=_channels(colour), **look)


def _document(renderer: Element, symbols: list[Element]) -> str:
    listed, top = SubElement(renderer, "symbols"), Element("qgis", version="3.28", styleCategories="Symbology")
    for number, symbol in enumerate(symbols):
        symbol.set("name", str(number))
        listed.append(symbol)
    top.append(renderer)
    return tostring(top, encoding="unicode")


def _single(symbol: Element) -> str:
    return _document(Element("renderer-v2", type="singleSymbol"), [symbol])


def _categories(attribute: str, categories: list[tuple[str, str, Element]]) -> str:
    renderer = Element("renderer-v2", type="categorizedSymbol", attr=attribute)
    listed = SubElement(renderer, "categories")
    for number, (value, label, _) in enumerate(categories):
        texts = {"value": escape_controls(value), "label": escape_controls(label)}
        SubElement(listed, "category", texts, symbol=str(number), render="true")
    return _document(renderer, [symbol for *_, symbol in categories])
