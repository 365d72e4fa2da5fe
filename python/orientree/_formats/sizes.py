"""The limit on what a file may hold once inflated. It is checked before anything is loaded."""

from __future__ import annotations

import gzip
import io
import zlib
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zipfile import ZipFile

MAX_BYTES = 2**29
#: What a cell takes once it is loaded, however well it was compressed.
CELL_BYTES = 8
_CHUNK = 2**20


def check(name: str, size: int, verb: str = "inflates to") -> None:
    if size > MAX_BYTES:
        raise ValueError(f"{name}: the file {verb} more than {MAX_BYTES >> 20} MiB, which is the limit")


def gunzipped(name: str, data: bytes) -> bytes:
    """Inflates twice, first only to count, so that a file past the limit takes no memory."""
    try:
        with gzip.open(io.BytesIO(data)) as file:
            while file.read(_CHUNK):
                check(name, file.tell())
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"{name}: the gzip data is broken: {error}") from None


def check_members(name: str, archive: ZipFile, members: Iterable[str]) -> None:
    """Checks the sizes that an archive states. A member that is larger than it states fails its checksum."""
    import zipfile

    listed = [archive.getinfo(member) for member in members]
    check(name, sum(info.file_size for info in listed))
    try:
        for info in listed:
            with archive.open(info) as file:
                while file.read(_CHUNK):
                    pass
    except (zipfile.BadZipFile, EOFError, zlib.error, RuntimeError) as error:
        raise ValueError(f"{name}: the archive cannot be read: {error}") from None
