"""`read`: recognise a file, lay the user's arguments over it, and make the problem."""

from __future__ import annotations

import os
import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from orientree import _checks
from orientree._files import columns as tables
from orientree._files import graphml, stp, tntp, tsplib
from orientree._files.infer import Options, infer
from orientree._files.instance import Instance
from orientree._files.text import Source, Text, load
from orientree._problems.base import Problem

_TABLES = (".csv", ".tsv")


def read(
    path: Source,
    *,
    nodes: Source | None = None,
    problem: str | None = None,
    root: Any = None,
    terminals: Iterable[Hashable] | None = None,
    leaves: Iterable[Hashable] | None = None,
    budget: float | None = None,
    hop_limit: int | None = None,
    max_total_length: float | None = None,
    group_quota: int | None = None,
    cables: Any = None,
    directed: bool | None = None,
    reverse: bool = False,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Problem:
    """The problem in an STP, TNTP, TSPLIB, GraphML, CSV or TSV file, gzipped or not; "-" is standard input.

    `nodes` is a table of data for nodes. `problem` names the kind of problem, which is otherwise inferred. The other
    keywords override what the files say, and mean what the command line's flags do: see `docs/files.md`. A fault in a
    file raises ValueError with its name, line and cause; a doubt gives a `FileWarning`.
    """
    named = dict(columns or {})
    if unknown := named.keys() - set(tables.ROLES):
        raise ValueError(f"columns: {min(unknown)!r} is not one of {', '.join(tables.ROLES)}")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    text = load(path, encoding)
    if tntp.is_node_file(text) and (network := _sibling(text, "node", "net")):
        text = load(network, encoding)
    instance = _instance(text, named, directed, decimal)
    if reverse:
        instance.graph._set(tails=instance.graph.heads, heads=instance.graph.tails)
    if nodes is None and tntp.recognises(text):
        nodes = _sibling(text, "net", "node")
    if nodes is not None:
        table = load(nodes, encoding)
        if tntp.is_node_file(table):
            tntp.place(instance, table)
        else:
            rows = tables.parse(table, tables.NODES, named, decimal)
            tables.annotate(instance, rows, named)
            if unused := rows.unassigned():
                cause = f"these columns are not understood, and are left out: {_checks.listing(unused)}; see --column"
                table.warn(rows.header_line, cause)

    if root is not None:
        instance.roots = [instance.label(name) for name in (root if isinstance(root, list | set) else [root])]
    if terminals is not None:
        instance.terminals = [instance.label(name) for name in _checks.collection(terminals, "terminals")]
    if leaves is not None:
        instance.leaves += [instance.label(name) for name in _checks.collection(leaves, "leaves")]
    instance.budget = instance.budget if budget is None else budget
    instance.hop_limit = instance.hop_limit if hop_limit is None else _checks.whole(hop_limit, "hop_limit")
    if not instance.roots and not instance.graph.directed:
        # In an undirected Steiner tree problem any terminal serves as the root.
        instance.roots = (instance.terminals or [])[:1]
    if not instance.roots:
        if stp.recognises(text):
            raise text.error(None, "the file has no root; give one with --root")
        instance.roots = [instance.graph.labels[0]]
        text.warn(None, f"no root is given, so the first node, {instance.roots[0]!r}, is the root; see --root")
    return infer(instance, Options(problem, budget is not None, max_total_length, group_quota, cables), text)


def _instance(text: Text, named: Mapping[str, str], directed: bool | None, decimal: str | None) -> Instance:
    if text.suffix in _TABLES:
        instance = None
    elif stp.recognises(text) or text.suffix in (".stp", ".gr"):
        instance = stp.read(text)
    elif tntp.recognises(text) or text.suffix == ".tntp":
        instance = tntp.read(text, named)
    elif tsplib.recognises(text) or text.suffix in (".tsp", ".atsp"):
        instance = tsplib.read(text)
    elif graphml.recognises(text) or text.suffix == ".graphml":
        return graphml.read(text, named, directed)
    else:
        instance = None
    if instance is None:
        return Instance(tables.network(tables.parse(text, tables.EDGES, named, decimal), named, directed is not False))
    if directed is not None:
        instance.graph._set(directed=directed)
    return instance


def _sibling(text: Text, own: str, other: str) -> str | None:
    """The other file of a TNTP pair, if it lies beside this one."""
    path = re.sub(rf"_{own}(\.tntp(\.gz)?)$", rf"_{other}\1", text.name)
    return path if path != text.name and os.path.isfile(path) else None
