"""The `orientree` command."""

from __future__ import annotations

import argparse
import json
import os
import sys
import warnings
from collections.abc import Sequence

import numpy as np

import orientree as ot
from orientree._cli.arguments import parser
from orientree._cli.summary import describe, summary
from orientree._progress import LiveLine

BAD_INPUT, INFEASIBLE, INTERRUPTED = 2, 3, 130


def main(argv: Sequence[str] | None = None) -> int:
    options = parser().parse_args(argv)
    with warnings.catch_warnings():
        warnings.simplefilter("always", ot.FileWarning)
        warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
        try:
            code = {"solve": _solve, "demo": _demo}[options.command](options)
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader has seen enough. Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except ot.InfeasibleError as error:
            _say(f"infeasible: {error}")
            return INFEASIBLE
        except OSError as error:
            _say(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
            return BAD_INPUT
        except (ValueError, TypeError, ImportError) as error:
            _say(f"error: {error}")
            return BAD_INPUT
        except KeyboardInterrupt:
            _say("interrupted")
            return INTERRUPTED
    return code


def _say(message: str) -> None:
    print(f"orientree: {message}", file=sys.stderr)


def _solve(options: argparse.Namespace) -> int:
    terminals = options.terminals and [int(terminal) for terminal in options.terminals.split(",")]
    return _run(ot.read(options.file, root=options.root, terminals=terminals, budget=options.budget), options)


def _demo(options: argparse.Namespace) -> int:
    graph, rng = ot.datasets.street_network(), np.random.default_rng(0)
    homes = np.where(rng.random(graph.num_nodes) < 0.25, rng.integers(5, 60, graph.num_nodes), 0)
    if not options.json:
        print("A made-up town with one-way streets. Which should get fibre, to pass the most homes on a budget?\n")
    return _run(ot.Orienteering(graph, root=104, budget=5000, reward=homes), options)


def _run(problem: ot.Problem, options: argparse.Namespace) -> int:
    method = None if options.depth is None else ot.RecursiveGreedy(options.depth)
    if not options.json:
        print(describe(problem), flush=True)
    line, code = LiveLine(delay=1.0), 0
    controls = {name: getattr(options, name) for name in ("time_limit", "gap", "seed", "threads")}
    try:
        result = ot.solve(problem, method, progress=False if options.quiet else line, **controls)
    except ot.Interrupted as interrupt:
        if interrupt.result is None:
            raise
        result, code = interrupt.result, INTERRUPTED
    finally:
        line.close()
    if code == INTERRUPTED:
        _say("interrupted; this is the best tree so far")
    print(json.dumps(result.to_dict()) if options.json else summary(result))
    return code
