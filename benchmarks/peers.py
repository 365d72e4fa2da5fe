"""orientree beside its peers, on a folder of cases, with one time limit. Every tree is checked.

A peer that is not installed is left out. Each run has a process of its own, which is ended if it overruns.
"""

from __future__ import annotations

import argparse
import importlib
import importlib.util
import json
import logging
import multiprocessing
import time
from collections.abc import Iterator
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

import binaries
import cases
import report
import solvers
from cases import Case
from report import Row
from solvers import Solver


def measure(solver: Solver, case: Case, limit: float, pipe: Connection) -> None:
    logging.disable()
    try:
        answer = solver.solve(case, limit)
        root = answer.root if case["root"] is None else case["root"]
        objective = cases.problem(case).evaluate(cases.rooted(case, answer.arcs, root), roots=[root])
    except Exception as error:
        pipe.send({"failure": f"{type(error).__name__}: {error}"[:200]})
        return
    history = [(seconds, cases.gap(case, value)) for seconds, value in answer.history or [(answer.seconds, objective)]]
    certified = None if answer.bound is None else cases.certified(case, objective, answer.bound)
    gap = cases.gap(case, objective)
    pipe.send(
        {
            "gap": gap,
            "certified": certified,
            "proven": answer.proven and gap <= 0,
            "seconds": answer.seconds,
            "history": history,
        }
    )


def run_all(jobs: Iterator[tuple[Solver, Case]], limit: float, cores: int) -> Iterator[Row]:
    """Keeps at most so many threads busy."""
    context = multiprocessing.get_context("fork")
    running: dict[Any, tuple[Any, Solver, Case, float]] = {}
    job = next(jobs, None)
    while job or running:
        if job and (not running or sum(entry[1].threads for entry in running.values()) + job[0].threads <= cores):
            inbox, outbox = context.Pipe(duplex=False)
            process = context.Process(target=measure, args=(*job, limit, outbox))
            process.start()
            running[inbox], job = (process, *job, time.monotonic() + 3 * limit + 2), next(jobs, None)
            continue
        ready = wait(running, 0.05)
        for inbox, (process, solver, case, deadline) in list(running.items()):
            if inbox in ready or time.monotonic() > deadline:
                outcome = inbox.recv() if inbox in ready else {"failure": "no answer in time"}
                process.kill()
                process.join()
                del running[inbox]
                yield {"solver": solver.name, "suite": case["suite"], "case": case["name"], **outcome}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder for each suite, with its cases")
    parser.add_argument("suites", nargs="*", help="default: all")
    parser.add_argument("--time-limit", type=float, default=5.0, metavar="S")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="run every Nth case")
    parser.add_argument("--cores", type=int, default=1, help="run this many one-thread solvers at once")
    programs = {"dapcstp": binaries.dapcstp, "scip-jack": binaries.scip_jack, "puw": binaries.puw}
    for name in programs:
        parser.add_argument(f"--{name}", dest=name, type=Path, metavar="BINARY")
    parser.add_argument("--without", nargs="*", default=[], metavar="SOLVER", help="leave these out, by their names")
    parser.add_argument("--rows", type=Path, metavar="FILE", help="write every run here, as lines of JSON")
    parser.add_argument("--plot", type=Path, metavar="PICTURE", help="draw quality against time")
    options = parser.parse_args()
    singles = [solvers.orientree(1), *(peer for peer in solvers.PEERS if importlib.util.find_spec(peer.module))]
    singles += [peer(binary) for name, peer in programs.items() if (binary := getattr(options, name))]
    for solver in singles:
        importlib.import_module(solver.module)
    # One solve here loads what the first solve in each process would otherwise be timed for.
    singles[0].solve(next(cases.load(options.folder, options.suites)), 0.01)
    jobs = (
        (solver, case)
        for group in (singles, [solvers.orientree(2)])
        for case in cases.load(options.folder, options.suites, options.every)
        for solver in group
        if solver.accepts(case) and solver.name not in options.without
    )
    rows = []
    for row in run_all(jobs, options.time_limit, options.cores):
        rows.append(row)
        if options.rows:
            with options.rows.open("a" if len(rows) > 1 else "w") as file:
                print(json.dumps(row), file=file)
    print(report.tables(rows))
    if options.plot:
        report.plot(rows, options.time_limit, options.plot)


if __name__ == "__main__":
    main()
