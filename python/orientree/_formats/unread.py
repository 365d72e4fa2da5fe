"""Formats that are not read. Each is named, so that none is parsed as a table."""

from __future__ import annotations

import re

_AS_TABLE = "save it as CSV"
_AS_GRAPH = "save it as GraphML or as an edge list"
_AS_LAYER = "save it as a GeoPackage"
_AS_RASTER = "save it as a GeoTIFF"
_UNPACK = "unpack it first"


def _ending(suffix: str) -> str:
    return f"give it as a file whose name has the ending {suffix}"


#: A pattern for a file's first bytes, the format that it shows, and what to do.
_BINARY = [
    (rb"PK\x03\x04.*?\.kml", "KMZ", _ending(".kmz")),
    (rb"PK\x03\x04.*?\.gdb/", "a file geodatabase", _AS_LAYER),
    (rb"PK\x03\x04", "a zip archive with no workbook or layer", _UNPACK),
    (rb"SQLite format 3.{53}GP(KG|1\d)", "a GeoPackage", _ending(".gpkg")),
    (rb"SQLite format 3|.{4}Standard (Jet|ACE) DB", "a database", _AS_TABLE),
    (rb"\xfd7zXZ|BZh\d1AY|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!\x1a|.{257}ustar", "an archive", _UNPACK),
    (rb"\0\0\0.\n\tOSMHeader", "an OpenStreetMap extract", _ending(".osm.pbf")),
    (rb"AC10\d\d\0|AutoCAD Binary DXF", "a DWG or binary DXF drawing", "save it as an ASCII DXF"),
    (rb"II[*+]\0|MM\0[*+]", "a TIFF", _ending(".tif")),
    (rb"CDF[\x01\x02\x05]|\x89HDF|EHFA_HEADER_TAG", "a NetCDF, HDF or ERDAS file", _AS_RASTER),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", _AS_RASTER),
    (rb"\0\0\x27\x0a|\x03.[\x01-\x0c][\x01-\x1f].{8}\0\0", "a part of a Shapefile", "name the .shp file"),
    (rb"%PDF-", "a PDF", _AS_TABLE),
    (rb"ARROW1\0|FEA1", "a Feather file", "save it as Parquet"),
    (rb"MATLAB \d|\x93NUMPY|\x80[\x02-\x05]", "a MATLAB, numpy or pickle file", _AS_TABLE),
]
_XML = r"\s*(?:<[?!][^>]*>\s*)*<(?:\w+:)?"
#: The same for the start of a text.
_TEXT = [
    (_XML + "gexf", "GEXF", _AS_TABLE),
    (_XML + "kml", "KML", _ending(".kml")),
    (_XML + "osm", "an OpenStreetMap extract", _ending(".osm")),
    (_XML + "gpx", "GPX", _AS_LAYER),
    (_XML + r"graph\s", "XGMML", _AS_GRAPH),
    (_XML + "FeatureCollection", "GML", _AS_LAYER),
    (_XML + "VRTDataset", "a virtual raster", _ending(".vrt")),
    (_XML + r"(html|table)\b", "an HTML page", _AS_TABLE),
    (r"\s*<\?xml", "XML of an unknown kind", _AS_TABLE),
    (r"""\s*(\{\s*"[^"]*"\s*:|\[\s*[{\[])""", "JSON that is no GeoJSON", _AS_GRAPH),
    (r"((Creator|Version|#)[^\n]*\n|\s)*graph\s*\[", "GML", _AS_TABLE),
    (r"\s*(strict\s+)?(di)?graph\b[^\n,;]*\s*\{", "Graphviz DOT", _AS_GRAPH),
    (r"(%[^\n]*\n|\s)*\*(vertices|network)\b", "Pajek", _AS_GRAPH),
    (r"%%MatrixMarket", "Matrix Market", _AS_GRAPH),
    (r"(c\b[^\n]*\n|\s)*p (sp|edge|col|max|min|tw) \d", "a DIMACS graph", _AS_GRAPH),
    (r"\s*ncols\s+\d+\s+nrows", "an ASCII grid", _ending(".asc")),
    (r"\s*(999\n[^\n]*\n\s*)*0\nSECTION\n", "DXF", _ending(".dxf")),
    (r"(;[^\n]*\n|\s)*\[(TITLE|JUNCTIONS)\]", "an EPANET or SWMM model", _AS_GRAPH),
    (r"\s*(!table\n|version \d+\ncharset)", "a MapInfo table", _AS_LAYER),
]
#: Formats that only their names show. A file of such a name is still read if it has a table's header.
_SUFFIXES = {".adjlist": "an adjacency list", ".lgl": "LGL", ".graph": "METIS", ".metis": "METIS"}
_HEAD = 5000


def _refusal(name: str, kind: str, remedy: str) -> ValueError:
    return ValueError(f"{name}: this is {kind}, which is not read{' so' * ('ending' in remedy)}; {remedy}")


def refuse_bytes(name: str, data: bytes) -> None:
    for pattern, kind, remedy in _BINARY:
        if re.match(pattern, data[:_HEAD], re.DOTALL):
            raise _refusal(name, kind, remedy)


def refuse_text(name: str, content: str) -> None:
    for pattern, kind, remedy in _TEXT:
        if re.match(pattern, content[:_HEAD], re.IGNORECASE):
            raise _refusal(name, kind, remedy)


def refuse_suffix(name: str, suffix: str) -> None:
    if suffix in _SUFFIXES:
        raise _refusal(name, _SUFFIXES[suffix], _AS_GRAPH)
