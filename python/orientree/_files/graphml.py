"""GraphML, parsed by networkx. Its attributes mean what the columns of an edge list and a node table do."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from orientree import _optional, _sources
from orientree._files import columns
from orientree._files.instance import Instance
from orientree._files.table import Table, heading
from orientree._files.text import Text


def recognises(text: Text) -> bool:
    return "<graphml" in text.content[:5000]


def parse(text: Text) -> Any:
    """A networkx multigraph."""
    networkx = _optional.require("networkx", "reading GraphML", "networkx")
    if "<!ENTITY" in text.content:
        raise text.error(None, "XML entities are not read, as they can inflate without limit")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return networkx.parse_graphml(re.sub(r"^\s*<\?xml.*?\?>", "", text.content), force_multigraph=True)
    except (SyntaxError, networkx.NetworkXError, ValueError, LookupError, TypeError, AttributeError) as error:
        line = getattr(error, "position", [None])[0]
        raise text.error(line, f"the GraphML is broken: {error}") from None


def read(text: Text, named: Mapping[str, str], directed: bool | None) -> Instance:
    source = parse(text)
    edges = list(source.edges(keys=True, data=True))
    if not edges:
        raise text.error(None, "the graph has no edge")
    rows = ([u, v, source.graph.get("edge_default", {}) | data] for u, v, _, data in edges)
    directed = source.is_directed() if directed is None else directed
    graph = columns.network(_table(text, ["source", "target"], rows), named, directed, list(source))
    node_data = [source.graph.get("node_default", {}) | data for _, data in source.nodes(data=True)]
    graph_data = {key: value for key, value in source.graph.items() if not key.endswith("_default")}
    graph._set(_extras=_sources.Extras([edge[2] for edge in edges], [edge[3] for edge in edges], node_data, graph_data))
    instance = Instance(graph)
    columns.annotate(instance, _table(text, ["node"], map(list, zip(source, node_data, strict=True))), named)
    return instance


def _table(text: Text, keys: list[str], rows: Iterable[list[Any]]) -> Table:
    """Each row holds its keys and then a mapping of attributes."""
    listed = list(rows)
    names = [name for name in dict.fromkeys(name for row in listed for name in row[-1]) if heading(name) not in keys]
    cells = [[*row[:-1], *(str(row[-1].get(name, "")).strip() for name in names)] for row in listed]
    return Table(text, keys + names, None, cells, [None] * len(cells))
