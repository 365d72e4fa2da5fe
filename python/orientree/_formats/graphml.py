"""GraphML's data model: keys with defaults, nested graphs, and edges that each have their own direction."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from orientree._formats.text import Text, escape_controls

#: Nested graphs are read by recursion, so their depth stays well under Python's limit.
_DEEPEST = 200
_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_TYPES: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("int", "integer", "long"), int),
    **dict.fromkeys(("float", "double"), float),
    "boolean": lambda value: _TRUTH[value.strip().lower()],
}


@dataclass
class Node:
    line: int
    data: dict[str, Any]
    #: Whether it holds a graph.
    container: bool = False


@dataclass
class Edge:
    line: int
    source: str
    target: str
    directed: bool
    id: str | None
    data: dict[str, Any]


@dataclass
class Document:
    """A file's graph, with those nested in it made one with it. Everything is in the order of the file."""

    nodes: dict[str, Node] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)
    #: The values for a "node" and an "edge" that has none of its own.
    defaults: dict[str, dict[str, Any]] = field(default_factory=lambda: {"node": {}, "edge": {}})
    #: The line that declares each attribute.
    key_lines: dict[str, int] = field(default_factory=dict)
    #: Where the file breaks the specification in a way that can be read past.
    doubts: list[tuple[int, str]] = field(default_factory=list)
    #: The positions of the edges that networkx reads, in the order in which it lists them.
    networkx_order: list[int] = field(default_factory=list)


def recognises(text: Text) -> bool:
    return bool(re.search(r"<(\w+:)?graphml\b", text.head))


def parse(text: Text) -> Document:
    return _Reader(text).read()


class _Reader:
    def __init__(self, text: Text) -> None:
        self.text, self.document = text, Document()
        self.lines: dict[Element, int] = {}
        #: Each key's name and type, by its id.
        self.keys: dict[str, tuple[str, str]] = {}
        self.positions: dict[Element, int] = {}

    def read(self) -> Document:
        top, document = self._elements(), self.document
        for key in top.findall("key"):
            self._key(key)
        graphs = top.findall("graph")
        if top.tag != "graphml" or not graphs:
            raise self._error(top, "there is no <graph> in a <graphml> element")
        if len(graphs) > 1:
            raise self._error(graphs[1], "a second graph starts here; save the one to solve in a file of its own")
        if "edgedefault" not in graphs[0].attrib:
            document.doubts.append((self.lines[graphs[0]], "the graph has no edgedefault, so it is read as undirected"))
        document.data = self._data(top) | self._data(graphs[0])
        self._graph(graphs[0], "undirected")
        for edge in document.edges:
            for end in (end for end in (edge.source, edge.target) if end not in document.nodes):
                document.nodes[end] = Node(edge.line, {})
                document.doubts.append((edge.line, f"node {end!r} is not declared, and is added"))
        document.networkx_order = self._networkx_order(graphs[0])
        return document

    def _error(self, element: Element, cause: str) -> ValueError:
        return self.text.error(self.lines[element], cause)

    def _elements(self) -> Element:
        """The XML tree. GraphML's own tags lose their namespace."""
        builder, parser, opened = TreeBuilder(), expat.ParserCreate(namespace_separator="}"), list[str]()

        def start(name: str, attributes: dict[str, str]) -> None:
            if len(opened) > _DEEPEST:
                raise self.text.error(parser.CurrentLineNumber, f"elements are nested more than {_DEEPEST} deep")
            space, _, tag = name.rpartition("}")
            opened.append(tag if not space or "graphdrawing.org" in space else f"{{{name}")
            self.lines[builder.start(opened[-1], attributes)] = parser.CurrentLineNumber

        def refuse_entity(*_: object) -> None:
            raise self.text.error(
                parser.CurrentLineNumber, "XML entities are not read, as they can inflate without limit"
            )

        parser.StartElementHandler, parser.EndElementHandler = start, lambda _: builder.end(opened.pop())
        parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse_entity
        # The text is decoded already, whatever it declares.
        content = re.sub(r"^(\s*)<\?xml.*?\?>", r"\1", self.text.content)
        try:
            parser.Parse(escape_controls(content), True)
        except expat.ExpatError as error:
            raise self.text.error(error.lineno, f"the GraphML is broken: {expat.ErrorString(error.code)}") from None
        return builder.close()

    def _required(self, element: Element, attribute: str) -> str:
        if (value := element.get(attribute)) is None:
            raise self._error(element, f"the <{element.tag}> has no {attribute}")
        return value

    def _key(self, key: Element) -> None:
        identity, domain = self._required(key, "id"), key.get("for", "all")
        name, kind = key.get("attr.name", key.get("yfiles.type", identity)), key.get("attr.type", "string")
        if self.keys.setdefault(identity, (name, kind))[0] != name:
            raise self._error(key, f"key {identity!r} is declared twice")
        self.document.key_lines.setdefault(name, self.lines[key])
        if (default := key.findtext("default", "")).strip():
            for scope in self.document.defaults.keys() if domain == "all" else self.document.defaults.keys() & {domain}:
                self.document.defaults[scope][name] = _typed(default, kind)

    def _data(self, element: Element) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for data in element.findall("data"):
            if (key := self._required(data, "key")) not in self.keys:
                raise self._error(data, f"no <key> declares {key!r}")
            name, kind = self.keys[key]
            if len(data):
                values = _drawn(data) | values
            elif data.text:
                value = _typed(data.text, kind)
                if name in values and str(values[name]) != str(value) and name not in ("x", "y", "label"):
                    raise self._error(data, f"the <{element.tag}> has a second, different {name}")
                values[name] = value
        return values

    def _graph(self, graph: Element, inherited: str) -> None:
        if (default := graph.get("edgedefault", inherited).strip().lower()) not in ("directed", "undirected"):
            raise self._error(graph, f"edgedefault must be directed or undirected, not {default[:30]!r}")
        for element in graph:
            if element.tag == "hyperedge":
                raise self._error(element, "a <hyperedge> joins any number of nodes, and a tree is made of edges")
            if element.tag == "locator" or element.find("locator") is not None:
                raise self._error(element, "a <locator> points to a graph in another file; put that graph in its place")
            if element.tag == "node":
                self._node(element)
            elif element.tag == "edge":
                self._edge(element, default == "directed")
            for nested in element.findall("graph") if element.tag in ("node", "edge") else ():
                self._graph(nested, default)

    def _node(self, element: Element) -> None:
        identity, line = self._required(element, "id"), self.lines[element]
        if identity in self.document.nodes:
            self.document.doubts.append((line, f"node {identity!r} is declared again, and its later data is used"))
        node = self.document.nodes.setdefault(identity, Node(line, {}, element.find("graph") is not None))
        node.data |= self._data(element)

    def _edge(self, element: Element, default: bool) -> None:
        if (directed := _TRUTH.get(element.get("directed", str(default)).strip().lower())) is None:
            raise self._error(element, f"directed must be true or false, not {element.attrib['directed'][:30]!r}")
        source, target = self._required(element, "source"), self._required(element, "target")
        self.positions[element] = len(self.document.edges)
        self.document.edges.append(
            Edge(self.lines[element], source, target, directed, element.get("id"), self._data(element))
        )

    def _networkx_order(self, graph: Element) -> list[int]:
        """networkx lists edges node by node, and keeps one of those that share their ends and their id."""
        ranks: dict[str, int] = {}
        bundles: dict[tuple[int, int], dict[object, int]] = {}
        for element in _seen_by_networkx(graph):
            if element.tag == "node":
                ranks.setdefault(element.attrib["id"], len(ranks))
                continue
            edge = self.document.edges[at := self.positions[element]]
            tail, head = (ranks.setdefault(end, len(ranks)) for end in (edge.source, edge.target))
            ends = (tail, head) if edge.directed else (min(tail, head), max(tail, head))
            bundles.setdefault(ends, {})[edge.id or edge.data.get("key", element)] = at
        return [at for ends in sorted(bundles, key=lambda ends: ends[0]) for at in bundles[ends].values()]


def _seen_by_networkx(graph: Element) -> Iterator[Element]:
    """Of nested graphs, it reads only yEd's groups."""
    for node in graph.findall("node"):
        yield node
        if node.get("yfiles.foldertype") == "group" and (nested := node.find("graph")) is not None:
            yield from _seen_by_networkx(nested)
    yield from graph.findall("edge")


def _typed(value: str, kind: str) -> Any:
    """A value that does not fit its type stays text, which is a fault only in an attribute that is used."""
    try:
        return _TYPES.get(kind, str)(value)
    except (ValueError, KeyError):
        return value


def _drawn(data: Element) -> dict[str, Any]:
    """The place and the label in yEd's drawing of a node or an edge."""
    values: dict[str, Any] = {}
    if (place := data.find(".//{*}Geometry")) is not None:
        values |= {axis: place.attrib[axis] for axis in "xy" if axis in place.attrib}
    if label := (data.findtext(".//{*}NodeLabel") or data.findtext(".//{*}EdgeLabel") or "").strip():
        values["label"] = label
    return values
