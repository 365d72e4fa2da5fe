"""`read`, the public way from files to a problem."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from orientree._base.types import Area, CableLike, File, Integer, MapLayer, Nodes, Number, Roots
from orientree._formats.record import Record
from orientree._posing import plan
from orientree._posing.steps import pose
from orientree._problems.base import Problem


def read(
    path: File | MapLayer,
    *,
    nodes: File | MapLayer | Iterable[File | MapLayer] | None = None,
    problem: str | None = None,
    root: Roots = None,
    terminals: Nodes | None = None,
    leaves: Nodes | None = None,
    budget: Number | None = None,
    hop_limit: Integer | None = None,
    max_total_length: Number | None = None,
    group_quota: Integer | None = None,
    cables: Iterable[CableLike | File] | File | None = None,
    directed: bool | None = None,
    reverse: bool = False,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    header: int | Mapping[Any, int] | None = None,
    separator: str | Mapping[Any, str] | None = None,
    decimal: str | Mapping[Any, str] | None = None,
    encoding: str | Mapping[Any, str] | None = None,
    keep_rows: bool = False,
    radius: Number | None = None,
    targets: File | MapLayer | Iterable[File | MapLayer] | None = None,
    detection: Number | None = None,
    max_children: Integer | None = None,
    feeders: Integer | None = None,
    root_at: File | MapLayer | Iterable[Number] | Iterable[File | MapLayer | Iterable[Number]] | None = None,
    snap: Number | None = None,
    spur_cost: Number | None = None,
    stray: Number | None = None,
    crs: object = None,
    existing: File | MapLayer | Iterable[File | MapLayer] | None = None,
    dug: File | MapLayer | Iterable[File | MapLayer] | None = None,
    trench_cost: Number | None = None,
    supply: Number | None = None,
    max_distance: Number | None = None,
    confidence_scale: Number | None = None,
    hub_penalty: Number | None = None,
    within: File | MapLayer | Area | Iterable[File | MapLayer | Area] | None = None,
    avoid: File | MapLayer | Area | Iterable[File | MapLayer | Area] | None = None,
    max_span: Number | None = None,
    crossings: bool = True,
) -> Problem:
    r"""Reads the problem in a graph's file, a table, a layer of lines or a cost raster, or that a plan file describes.

    The keywords override what the files say, as the command line's flags do. The manual's page on files has the
    formats.

    Args:
        path: The network, or a layer or table of places on open ground:
            a path, an open file, "-" for standard input, or a GeoDataFrame. A path that ends in .toml is a plan file.
        nodes: A table of data for nodes, such as prizes, or a list of them. On a map, a layer or a table with
            coordinates adds places, and a table without adds its columns to the places of the same name.
        problem: The kind of problem, which is otherwise inferred: "steiner", "orienteering", "prize-collecting",
            "group", "polymatroid", "priority", "priority-orienteering", "buy-at-bulk" or "connected-subgraph".
        root: The root, a list or set of them, or a `ChooseRoots`, whose candidates and cost may be left to the table.
        terminals: The nodes that the tree must reach.
        leaves: Nodes that no path may pass through, besides those of the files.
        budget: The most that the tree may cost.
        hop_limit: The most arcs on a path.
        max_total_length: A limit on the sum of the lengths of the paths to all the tree's nodes.
        group_quota: How many nodes of each group the tree must reach.
        cables: The cable types for buy-at-bulk: a table of them, or a list of types and tables.
        directed: False lets a tree use each arc either way. By default, as the file says.
        reverse: Whether to turn every arc around, for a tree that drains to its root.
        columns: The heading for each role, as in `{"cost": "euros"}`. An empty heading names none.
        units: The unit for each role, as in `{"cost": "EUR/km"}`. By default, as its heading says. "" is none.
        header: The line that holds a table's header, or 0 for none. By default, the first that has its headings. Like
            `separator`, `decimal`, `encoding` and `crs`, it may map paths to values, and None to that for all others.
        separator: The character between the fields of a text table. By default, as its header shows.
        decimal: The decimal mark of numbers that are stored as text, "." or ",". By default, as they show.
        encoding: The code page, such as "cp1250". By default UTF-8, UTF-16 or Windows-1252, as the text shows.
        keep_rows: Whether to read as data the rows that look like units or totals.
        radius: Each node of the tree senses what is within this distance, and the reward is the weight sensed. It needs
            a budget and coordinates. On longitudes and latitudes it is in metres.
        targets: A table or layer of what is to be sensed, perhaps with a weight, or a list of them. By default the
            nodes, by their prizes.
        detection: The chance that a node detects a target within the radius; by default, 1.
        max_children: The most children of a node that has no limit in the files.
        feeders: The most children of a root, or of a candidate for one.
        root_at: On a map, where the roots are: a layer or a table of places, or an x and a y, or a list of those.
        snap: The widest gap between lines that is closed, in metres; by default, 0.5.
        spur_cost: What a metre of a spur from a line to a place costs; by default, 1.
        stray: The most metres of a piece of the lines that is a stray fragment, and takes no spur. By default, a fifth
            of the largest piece.
        crs: The projection of a layer or table that has none.
        existing: What is laid already: a layer of lines, a table of arcs or a saved plan, or a list of those. It is
            free up to its capacity, and is replaced above that.
        dug: The same for trenches that are open. A cable there is paid for, but not the digging.
        trench_cost: What digging a unit of length costs, on top of the cables and of the network's own costs.
        supply: The most demand that a root serves, unless it has a supply in the files.
        max_distance: The longest path from a root to a customer.
        confidence_scale: The confidence that means certainty. By default 1, or 1,000 if any is over 1.
        hub_penalty: What a node costs for each of its neighbours.
        within: Where the network is a layer or a table of places, the site that no cable leaves: a layer of areas.
        avoid: The same for the obstacles.
        max_span: There, the longest cable between two places.
        crossings: False keeps any two arcs of the tree from crossing on the map.

    Returns:
        The problem, ready for `solve`.

    Raises:
        OSError: If a file cannot be read.
        TypeError: If an argument is of the wrong kind.
        ValueError: If a file has a fault, or asks for what is not supported. The message has its name, line and cause.

    Warns:
        FileWarning: If something in a file is assumed, or is not used.

    Examples:
        >>> import io
        >>> streets = io.StringIO("source,target,cost\ndepot,square,4\nsquare,school,1")
        >>> ot.solve(ot.read(streets, root="depot", terminals=["school"])).cost
        5.0
    """
    keywords = {name: value for name, value in locals().items() if name != "path"}
    return pose(*plan.expanded(path, keywords), Record())
