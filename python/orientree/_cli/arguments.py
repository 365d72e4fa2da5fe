"""The command line's grammar."""

from __future__ import annotations

import argparse
import csv
import math
import os
import re
import sys
from collections.abc import Sequence
from typing import Any

from orientree._core import __version__
from orientree._posing import plan
from orientree._posing.catalogue import spelt_cable
from orientree._posing.infer import KINDS
from orientree._problems.cables import Cable
from orientree._sources.base import file_and_part

_SHORT = {"-o": "output", "-q": "quiet", "-v": "verbose"}
OUTPUTS = ".json, .csv, .graphml, .geojson, .gpkg, .xlsx, .html"
EXIT_CODES = (
    "exit codes: 0 done, 1 the checked tree is not valid, 2 bad input, 3 infeasible, 4 no tree in time, 130 interrupted"
)


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        "orientree", description="Design rooted trees in directed networks.", epilog=EXIT_CODES
    )
    top.add_argument("--version", action="version", version=f"orientree {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        # An abbreviation that works today could become ambiguous with a later flag.
        return commands.add_parser(name, help=purpose, description=purpose, epilog=EXIT_CODES, allow_abbrev=False)

    _output(_wording(_solving(_reading(command("solve", "solve the problem in a file")))))
    inspect = _wording(_solving(_reading(command("inspect", "say how the files are read, and solve nothing"))))
    inspect.add_argument(
        "-o",
        "--output",
        "--plot",
        action="append",
        default=[],
        metavar="FILE",
        help="draw the network and its doubtful spots, as .html, .png, .svg, .pdf or .jpg",
    )
    # A whole `solve` line can be inspected.
    inspect.add_argument("--initial", "--plot-history", dest="idle", help=argparse.SUPPRESS)
    inspect.add_argument("-q", "--quiet", action="store_true", help=argparse.SUPPRESS)
    check = _reading(command("check", "verify a saved tree; give it the flags that described the problem"))
    check.add_argument("solution", metavar="SOLUTION", help="a tree that -o or --json wrote")
    sweep = _wording(_solving(_reading(command("sweep", "find the best reward at each of many budgets"))))
    sweep.add_argument("--steps", type=int, default=10, metavar="N", help="even steps up to the budget; default: 10")
    sweep.add_argument("--budgets", type=numbers, action="extend", metavar="A,B", help="these budgets instead")
    sweep.add_argument("-o", "--output", metavar="PAGE", help="a map with a slider for the budgets, as .html")
    sweep.add_argument("--plot", metavar="PICTURE", help="draw the curve")
    sweep.add_argument("-q", "--quiet", action="store_true", help=argparse.SUPPRESS)
    _output(_wording(_solving(command("demo", "plan a heat network in a made-up district, and write its map"))))
    return top


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """The flags, over the settings of the plan if the file is one."""
    words = _joined(arguments)
    options = parser().parse_args(words)
    if not plan.is_plan(getattr(options, "file", None)):
        return options
    flags = {_SHORT.get(word[:2], word.partition("=")[0][2:]) for word in words if word.startswith("-")}
    flags = {"output" if options.command == "inspect" and flag == "plot" else flag for flag in flags}
    given = {name: getattr(options, name) for name in map(plan.option_of, flags) if hasattr(options, name)}
    # A plan's outputs are those of a solve.
    idle = {"output", "plot"} if options.command != "solve" else set()
    settings = plan.overridden(
        {name: each for name, each in plan.settings(options.file).items() if name not in idle}, given
    )
    return argparse.Namespace(**{**vars(options), **settings, "file": settings["network"]})


def names(text: str) -> list[str]:
    """Separated by commas; quotes keep a comma in a name."""
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True), []) if name.strip()]


def numbers(text: str) -> list[float]:
    return [float(name) for name in names(text)]


def place(text: str) -> str | list[float]:
    """Two numbers, or else a file."""
    try:
        return numbers(text) if text.count(",") == 1 else text
    except ValueError:
        return text


def _joined(arguments: Sequence[str]) -> list[str]:
    """argparse takes a western longitude for a flag, unless it is joined to its own."""
    words: list[str] = []
    for word in arguments:
        words.append(f"{words.pop()}={word}" if words[-1:] == ["--root-at"] and re.match(r"-[\d.]", word) else word)
    return words


def how_many(text: str) -> float:
    if text == "any":
        return math.inf
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"give a whole number from 1, or any, not {text!r}")
    return int(text)


def cable(text: str) -> Cable:
    try:
        found = spelt_cable(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if ",capacity=" not in text and found.name and re.fullmatch(r".*,\s*[\d.]+", found.name):
        print(f"orientree: warning: {found.name!r} is the cable's name; a capacity is ,capacity=C", file=sys.stderr)
    return found


class _ByRole(argparse.Action):
    def __call__(self, parser: Any, options: argparse.Namespace, text: Any, flag: str | None = None) -> None:
        role, equals, value = text.partition("=")
        if not equals:
            parser.error(f"{flag} takes {self.metavar}, {str(self.help).partition(';')[0]}, not {text!r}")
        setattr(options, self.dest, {**(getattr(options, self.dest) or {}), role.strip().lower(): value})


class _PerFile(argparse.Action):
    """A value for all files, or after `FILE=` for one."""

    def __call__(self, parser: Any, options: argparse.Namespace, text: Any, flag: str | None = None) -> None:
        splits = [(text[:at], text[at + 1 :]) for at, letter in enumerate(text) if letter == "="]
        file, value = next((each for each in splits if os.path.isfile(file_and_part(each[0])[0])), (None, text))
        if file is None and self.dest != "crs" and splits and splits[0][0]:
            parser.error(f"{flag}: there is no file {splits[0][0]!r}")
        if self.dest == "header":
            if not (value.isascii() and value.isdigit()):
                parser.error(f"--header takes a line's number, perhaps after a file and =, not {text!r}")
            value = int(value)
        elif self.dest == "separator":
            value = {"tab": "\t", "\\t": "\t", "space": " "}.get(value, value)
        setattr(options, self.dest, {**(getattr(options, self.dest) or {}), file: value})


def _reading(command: argparse.ArgumentParser) -> argparse.ArgumentParser:
    command.add_argument(
        "file", metavar="FILE", help="a graph, a table, lines, a raster or a plan in TOML; - is standard input"
    )
    add = command.add_argument_group(
        "the problem; a flag overrides the files, and one that takes files or lists adds up"
    ).add_argument
    add(
        "--nodes",
        action="append",
        metavar="FILE",
        help="a table or layer: node, prize, terminal, demand, x, y and more",
    )
    add("--problem", choices=KINDS, metavar="KIND", help=f"{', '.join(KINDS)}; default: inferred")
    add("--root", type=names, action="extend", metavar="R", help="the root, or several")
    add("--choose-roots", type=how_many, metavar="K", help="let the solver choose up to K roots, or any number: any")
    add("--candidates", type=names, action="extend", metavar="A,B", help="the nodes to choose among; default: all")
    add("--root-cost", type=float, metavar="C", help="what each chosen root costs")
    add("--terminals", type=names, action="extend", metavar="A,B", help="nodes that the tree must reach")
    add("--leaves", type=names, action="extend", metavar="A,B", help="more nodes that no path may pass through")
    add("--budget", type=float, metavar="B", help="earn the most reward at this cost")
    add("--hop-limit", type=int, metavar="H", help="the most arcs on a path")
    add("--max-total-length", type=float, metavar="L", help="the most that all paths may be long together")
    add("--group-quota", type=int, metavar="K", help="reach this many nodes of each group")
    add(
        "--cable",
        type=cable,
        action="append",
        dest="cables",
        metavar="FIXED,PER_UNIT[,NAME][,capacity=C]",
        help="a cable type",
    )
    add("--cables", action="append", metavar="FILE", help="a table of cable types: name, fixed, per_unit, capacity")
    add("--trench-cost", type=float, metavar="C", help="what digging a unit of length costs, on top of its cable")
    add("--existing", action="append", metavar="FILE", help="lines, arcs or a saved plan that are laid already")
    add("--dug", action="append", metavar="FILE", help="the same, where only the trench can be shared")
    add("--supply", type=float, metavar="S", help="the most demand that a root serves, unless it has its own supply")
    add("--max-distance", type=float, metavar="M", help="the longest path from a root to a customer")
    add("--hub-penalty", type=float, metavar="G", help="what a node costs for each of its neighbours")
    add("--max-children", type=int, metavar="K", help="the most children of a node that has no limit of its own")
    add("--feeders", type=int, metavar="K", help="the most children of a root")
    add("--radius", type=float, metavar="R", help="earn what lies within this distance of the tree's nodes")
    add("--targets", action="append", metavar="FILE", help="a table or layer of what to sense; default: the nodes")
    add("--detection", type=float, metavar="P", help="the chance that a node detects a target in range; default: 1")
    add = command.add_argument_group("map layers; FILE:NAME picks a layer or a sheet").add_argument
    add(
        "--root-at",
        type=place,
        action="append",
        metavar="FILE|X,Y",
        help="where the root is, or several, or the candidates",
    )
    add("--within", action="append", metavar="FILE", help="on open ground, the areas that no cable may leave")
    add("--avoid", action="append", metavar="FILE", help="on open ground, the areas that no cable may enter")
    add("--max-span", type=float, metavar="M", help="on open ground, the longest cable between two places")
    add("--no-crossings", action="store_false", dest="crossings", help="no two arcs of the tree may cross")
    add("--snap", type=float, metavar="M", help="close gaps between lines of up to so many metres; default: 0.5")
    add("--spur-cost", type=float, metavar="C", help="the cost of a metre from a line to a place; default: 1")
    add(
        "--stray",
        type=float,
        metavar="M",
        help="pieces of lines up to so long take no spur; default: a fifth of the largest",
    )
    add(
        "--crs", action=_PerFile, metavar="[FILE=]CRS", help="the projection of a layer that has none, as in EPSG:25832"
    )
    add = command.add_argument_group("reading; `orientree inspect` shows the guesses that these overrule").add_argument
    add("--undirected", action="store_false", default=None, dest="directed", help="let a tree use each arc either way")
    add("--reverse", action="store_true", help="turn every arc around, for a tree that drains to its root")
    add("--column", action=_ByRole, dest="columns", metavar="ROLE=NAME", help="as in cost=euros; ROLE= names none")
    add("--unit", action=_ByRole, dest="units", metavar="ROLE=UNIT", help="as in cost=EUR/km; ROLE= names none")
    add("--header", action=_PerFile, metavar="[FILE=]LINE", help="the line that holds the header; 0 for none")
    add("--separator", action=_PerFile, metavar="[FILE=]CHAR", help="between fields: a character, tab or space")
    add("--decimal", action=_PerFile, metavar="[FILE=]MARK", help="the decimal mark, . or ,")
    add("--encoding", action=_PerFile, metavar="[FILE=]NAME", help="the code page, such as cp1250")
    add("--confidence-scale", type=float, metavar="S", help="the confidence that is certain; default: 1 or 1000")
    add("--keep-rows", action="store_true", help="read as data the rows that look like units or totals")
    return command


def _solving(command: argparse.ArgumentParser) -> argparse.ArgumentParser:
    add = command.add_argument_group("solving").add_argument
    add("--time-limit", type=float, metavar="S", help="work for this many seconds, or until the gap is proven")
    add("--gap", type=float, default=0.0, help="stop at this proven gap; 0.01 is 1%%")
    add("--depth", type=int, metavar="D", help="run the paper's recursion alone, to this depth")
    add("--repeat", action="store_true", help="run the recursion again and again on the budget that is left")
    add("--seed", type=int, default=0)
    add("--threads", type=int, metavar="N", help="default: all cores")
    add("--json", action="store_true", help="print the result as JSON, and nothing else")
    return command


def _wording(command: argparse.ArgumentParser) -> argparse.ArgumentParser:
    add = command.add_argument_group("the summary and the page").add_argument
    add("--title", metavar="TEXT", help="the page's heading")
    add("--currency", metavar="NAME", help="what costs are counted in; default: as the files say")
    add(
        "--unit-name", action=_ByRole, dest="unit_names", metavar="OF=NAME", help="as in demand=kW; or length, or prize"
    )
    add("--base-map", metavar="URL", help="tiles, with {z}, {x} and {y}; or none; default: OpenStreetMap's")
    add("--attribution", metavar="TEXT", help="the credit that those tiles need")
    return command


def _output(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the tree").add_argument
    add("--initial", metavar="SOLUTION", help="start from a saved tree")
    add("-o", "--output", action="append", default=[], metavar="FILE", help=f"one of {OUTPUTS}")
    add("--plot", metavar="PICTURE", help="draw the tree, as .png, .svg, .pdf or .jpg")
    add("--plot-history", metavar="PICTURE", help="draw the tree's objective and the bound over time")
    add("-q", "--quiet", action="store_true", help="show no progress")
    add("-v", "--verbose", action="store_true", help="also show the strategy, and what each part of the solver did")
