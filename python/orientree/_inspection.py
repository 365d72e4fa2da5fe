"""`inspect_input`: how some files were read, in words and as a map."""

from __future__ import annotations

import os
import textwrap
from typing import Any

from orientree._base.checks import Frozen
from orientree._base.types import File, MapLayer
from orientree._formats.record import Record
from orientree._output import page, writers
from orientree._posing import plan
from orientree._posing.steps import pose
from orientree._problems.base import Problem
from orientree.plot import _network


class Inspection(Frozen):
    r"""Every guess that was made in reading some files, with the flag that overrules it. Printing it gives the list.

    Attributes:
        problem: The problem, as `read` returns it.

    Examples:
        >>> import io
        >>> print(ot.inspect_input(io.StringIO("from;to;cost\na;b;2,5"), root="a", terminals=["b"]))
        the input
          format...
    """

    problem: Problem
    _record: Record

    @classmethod
    def _of(cls, problem: Problem, record: Record) -> Inspection:
        made = cls()
        made._set(problem=problem, _record=record)
        return made

    def __repr__(self) -> str:
        return notes_as_text(self._record)

    def to_dict(self) -> dict[str, Any]:
        r"""Converts it to what `orientree inspect --json` prints.

        Returns:
            The `problem`'s class, the counts of `nodes` and `arcs`, the `notes`, each with a `file`, `topic`, `text`
            and `flag`, and the doubtful `spots`, each with an `x`, `y` and `cause`. A warning's topic is "warning".

        Examples:
            >>> import io
            >>> notes = ot.inspect_input(io.StringIO("from;to;cost\na;b;2,5")).to_dict()["notes"]
            >>> [note["text"] for note in notes if note["topic"] == "decimal"]
            ["',', as 2,5 shows"]
        """
        return {
            "problem": type(self.problem).__name__,
            "nodes": self.problem.graph.num_nodes,
            "arcs": self.problem.graph.num_arcs,
            "notes": [note._asdict() for note in dict.fromkeys(self._record.notes)],
            "spots": [spot._asdict() for spot in self._record.spots],
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Draws the network, its places and its doubtful spots.

        Args:
            path: An interactive map ending in .html, or a picture ending in .png, .svg, .pdf or .jpg.

        Raises:
            ValueError: If the suffix is another, or the network has no coordinates.
            ImportError: If the library that the format needs is not installed.
            OSError: If the file cannot be written.

        Examples:
            >>> roads, homes, plant = ot.datasets.district()
            >>> ot.inspect_input(roads, nodes=homes, root_at=plant).save("read.html")
        """
        if not os.fspath(path).lower().endswith((".html", ".png", ".svg", ".pdf", ".jpg")):
            raise ValueError(f"{os.fspath(path)}: the name must end in .html, .png, .svg, .pdf or .jpg")
        if self.problem.graph.coordinates is None:
            raise ValueError(f"{os.fspath(path)}: a drawing needs coordinates, and the network has none")
        if os.fspath(path).lower().endswith(".html"):
            writers.write_atomically(
                path, page.inspection(self.problem, self._record).encode(errors="backslashreplace")
            )
        else:
            writers.save_picture(_network.figure(self.problem, self._record.spots), path)


def inspect_input(path: File | MapLayer, **options: object) -> Inspection:
    """Reads files as `read` does, and records each guess, count and warning. It issues no warning itself.

    Args:
        path: The network.
        **options: The keywords of `read`.

    Returns:
        The record, with the problem.

    Raises:
        OSError: If a file cannot be read.
        TypeError: If an argument is of the wrong kind.
        ValueError: If a file has a fault, or asks for what is not supported.

    Examples:
        >>> roads, homes, plant = ot.datasets.district()
        >>> ot.inspect_input(roads, nodes=homes, root_at=plant).to_dict()["problem"]
        'BuyAtBulk'
    """
    record = Record(quiet=True)
    return Inspection._of(pose(*plan.expanded(path, options), record), record)


def notes_as_text(record: Record) -> str:
    """Each file's notes under its name, with its warnings last."""
    notes, blocks = list(dict.fromkeys(record.notes)), []
    for file in dict.fromkeys(note.file for note in notes):
        own = sorted((note for note in notes if note.file == file), key=lambda note: note.topic == "warning")
        rows = (
            textwrap.fill(
                note.text + f"  [{note.flag}]" * bool(note.flag),
                120,
                initial_indent=f"  {note.topic:12}",
                subsequent_indent=" " * 14,
                break_on_hyphens=False,
            )
            for note in own
        )
        blocks.append("\n".join([file, *rows]))
    return "\n\n".join(blocks)
