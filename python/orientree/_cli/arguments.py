"""The command line's grammar."""

from __future__ import annotations

import argparse

from orientree._core import __version__


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="orientree", description="Design rooted trees in directed networks.")
    top.add_argument("--version", action="version", version=f"orientree {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    solve = commands.add_parser("solve", help="solve the problem in a file")
    solve.add_argument("file", metavar="FILE", help="the network; - reads standard input")
    solve.add_argument("--root", type=int, metavar="R")
    solve.add_argument("--terminals", metavar="A,B")
    solve.add_argument("--budget", type=float, metavar="B")
    _solving(solve)
    _solving(commands.add_parser("demo", help="plan fibre in a made-up town"))
    return top


def _solving(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("solving").add_argument
    add("--time-limit", type=float, metavar="S", help="work for this many seconds, or until the gap is proven")
    add("--gap", type=float, default=0.0, help="stop at this proven gap; 0.01 is 1%%")
    add("--depth", type=int, metavar="D", help="run the paper's recursion alone, to this depth")
    add("--seed", type=int, default=0)
    add("--threads", type=int, metavar="N", help="default: all cores")
    add = command.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the result as JSON, and nothing else")
    add("-q", "--quiet", action="store_true", help="show no progress")
