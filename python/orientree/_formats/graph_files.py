"""GML and GEXF through networkx, as GraphML's data model; and SIF, which no library reads, as an edge list."""

from __future__ import annotations

import io
import re
from typing import Any

from orientree._base import checks, optional
from orientree._formats.graphml import Document, Edge, Node
from orientree._formats.table import Row, Sheet
from orientree._formats.text import Text

#: SIF's relations that have no direction. They are Cytoscape's, and those of Pathway Commons.
_MUTUAL = ("pp", "gl", "interacts-with", "interacts with", "interacts", "in-complex-with", "neighbor-of", "reacts-with")


def is_gml(text: Text) -> bool:
    return bool(re.match(r"((Creator|Version|#)[^\n]*\n|\s)*graph\s*\[", text.head, re.IGNORECASE))


def is_gexf(text: Text) -> bool:
    return bool(re.search(r"<(\w+:)?gexf\b", text.head))


def parse(text: Text, kind: str) -> Document:
    """`kind` is "GML" or "GEXF". No line numbers are known, so each element has its own number for one."""
    nx = optional.require("networkx", f"reading {kind}", "networkx")
    if kind == "GEXF" and "<!ENTITY" in text.content:
        raise text.error(None, "the file defines entities, which GEXF has no use for")
    try:
        if kind == "GML":
            # networkx refuses parallel edges unless the file announces them, which few do.
            announced = re.search(r"(?m)^\s*multigraph\s+1", text.content)
            content = re.sub(
                r"graph\s*\[", "graph [ multigraph 1 " if not announced else "graph [", text.content, count=1
            )
            graph = nx.parse_gml(content, label=None)
        else:
            graph = nx.read_gexf(io.BytesIO(re.sub(r"^\s*<\?xml[^>]*>", "", text.content).encode()))
    except (
        nx.NetworkXException,
        SyntaxError,
        ValueError,
        TypeError,
        KeyError,
        AttributeError,
        RecursionError,
    ) as error:
        raise text.error(None, f"this cannot be read as {kind}: {error}") from None
    nodes = {str(name): Node(at, _plain(data)) for at, (name, data) in enumerate(graph.nodes(data=True), 1)}
    edges = [
        Edge(at, str(source), str(target), graph.is_directed(), None, _plain(data))
        for at, (source, target, data) in enumerate(graph.edges(data=True), 1)
    ]
    defaults = {each: _plain(graph.graph.get(f"{each}_default", {})) for each in ("node", "edge")}
    return Document(nodes, edges, _plain(graph.graph), defaults, networkx_order=list(range(len(edges))))


def _plain(data: dict[Any, Any]) -> dict[str, Any]:
    """Without nested values, which only say how to draw."""
    return {str(name): value for name, value in data.items() if not isinstance(value, dict | list | tuple)}


def sif(text: Text) -> Sheet:
    """Each line has a node, a relation and any number of other nodes. With a tab in the file, names may hold spaces."""
    rows, separator, directed = [], "\t" if "\t" in text.content else None, dict[str, None]()
    for number, line in text.lines():
        source, *rest = filter(None, (field.strip() for field in line.split(separator)))
        if len(rest) == 1:
            raise text.error(number, "a line of SIF has a node, a relation and another node, or a node alone")
        for target in rest[1:]:
            mutual = rest[0].lower() in _MUTUAL
            directed |= {} if mutual else {rest[0]: None}
            rows.append(Row(number, [source, target, "no" if mutual else "yes", rest[0]]))
    if not rows:
        raise text.error(None, "no line has a node, a relation and another node")
    if directed:
        text.note("direction", f"relation {checks.listing(directed)} leads only from left to right", "--undirected")
    return Sheet(text, [Row(0, ["source", "target", "directed", "interaction"]), *rows], headed=True)
