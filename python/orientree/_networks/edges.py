"""A network from an edge list."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from orientree import _sources
from orientree._networks import links
from orientree._networks.instance import Instance
from orientree._roles.edges import Links
from orientree._sources.rows import Positions


def network(rows: Links, labels: Sequence[str] = ()) -> tuple[Instance, Positions]:
    """The network, and the row of each arc. Its nodes are `labels`, and then the others that the rows mention."""
    tails, heads, names = _sources.numbered(rows.sources, rows.targets, labels)
    columns = {name: values for name, values in rows.values.items() if name != "edge_prize"}
    source, origins = links.network(tails, heads, rows.forth, rows.back, names, **columns)
    prizes = np.array(rows.values.get("edge_prize", []))
    edge_prizes = prizes[origins] if prizes.any() else None
    return Instance(source, edge_prizes=edge_prizes, units=rows.units, caveats=rows.caveats), origins
