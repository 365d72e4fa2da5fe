"""Other libraries' data as the arguments of `Graph`, by their conventions. None of them is imported here."""

from orientree._sources.base import Metadata, Source, numbered
from orientree._sources.frames import aligned, by_label, from_pandas, pairs
from orientree._sources.graphs import (
    from_networkx,
    from_rustworkx,
    is_networkx,
    is_rustworkx,
    one_way_streets,
    optional_column,
)
from orientree._sources.matrices import from_matrix, from_scipy

__all__ = [
    "Metadata",
    "Source",
    "aligned",
    "by_label",
    "from_matrix",
    "from_networkx",
    "from_pandas",
    "from_rustworkx",
    "from_scipy",
    "is_networkx",
    "is_rustworkx",
    "numbered",
    "one_way_streets",
    "optional_column",
    "pairs",
]
