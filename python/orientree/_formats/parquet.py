"""A Parquet table, with the index that pandas keeps in its metadata as a column."""

from __future__ import annotations

import io
from typing import Any

from orientree._base import optional
from orientree._base.tolerance import as_written
from orientree._formats import sizes
from orientree._formats.origin import Origin
from orientree._formats.table import Cell, Row, Sheet, cell

_MAGIC = b"PAR1"


def recognises(data: bytes) -> bool:
    return data.startswith(_MAGIC) and data.endswith(_MAGIC)


def _library() -> Any:
    return optional.require("pyarrow.parquet", "reading Parquet", "tables")


def footer(origin: Origin, data: bytes) -> Any:
    """The file's metadata. Raises ValueError if the table that it announces is too large."""
    parquet = _library()
    try:
        facts = parquet.read_metadata(io.BytesIO(data))
    except (ValueError, OSError) as error:
        raise origin.error(None, f"the Parquet file cannot be read: {error}") from None
    groups = [facts.row_group(at) for at in range(facts.num_row_groups)]
    chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
    sizes.check(
        origin.name, sum(max(each.total_uncompressed_size, sizes.CELL_BYTES * each.num_values) for each in chunks)
    )
    return facts


def has_geometry(facts: Any) -> bool:
    return b"geo" in (facts.metadata or {})


def read(origin: Origin, data: bytes, facts: Any) -> Sheet:
    try:
        # As a dictionary, a long text that many rows share is held once.
        file = _library().ParquetFile(io.BytesIO(data), read_dictionary=facts.schema.names)
        table = file.read(use_threads=False)
        columns = [(name, _cells(table.column(at))) for at, name in enumerate(table.column_names)]
    except (ValueError, OSError, KeyError) as error:
        raise origin.error(None, f"the Parquet file cannot be read: {error}") from None
    for index in (table.schema.pandas_metadata or {}).get("index_columns", []):
        if isinstance(index, dict) and len(numbers := range(index["start"], index["stop"], index["step"])) == len(
            table
        ):
            columns.append((str(index["name"] or "__index_level_0__"), list(numbers)))
    # As in pandas's CSV files, an index without a name comes first and has no heading.
    columns.sort(key=lambda column: not column[0].startswith("__index_level_"))
    header = [None if name.startswith("__index_level_") else cell(name) for name, _ in columns]
    rows = enumerate(zip(*(cells for _, cells in columns), strict=True), 2)
    origin.note("format", "a Parquet table")
    filled = [Row(line, list(cells)) for line, cells in rows if any(value is not None for value in cells)]
    return Sheet(origin, [Row(1, header), *filled], headed=True)


def _cells(column: Any) -> list[Cell]:
    cells: list[Cell] = []
    for chunk in column.chunks:
        if hasattr(chunk, "dictionary"):
            words = [cell(word) for word in chunk.dictionary.to_pylist()]
            cells += [None if at is None else words[at] for at in chunk.indices.to_pylist()]
        elif str(chunk.type) in ("float", "halffloat"):
            cells += map(cell, as_written(chunk.to_numpy(zero_copy_only=False)).tolist())
        else:
            cells += map(cell, chunk.to_pylist())
    return cells
