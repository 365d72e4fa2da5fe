"""The peers that are programs. Each gets an STP file, and its tree is read from the file that it writes."""

from __future__ import annotations

import os
import re
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import cases
from cases import Case
from solvers import Answer, Solver, is_steiner

#: The cost by which SCIP-Jack knows that an arc has no reverse.
NO_ARC = 10**15


def scip_jack(binary: Path) -> Solver:
    def solve(case: Case, limit: float) -> Answer:
        def command(folder: Path) -> list[str]:
            # It reduces while it reads, and takes that time off the limit itself, so its clock must not do so again.
            (folder / "case.set").write_text(
                f'limits/time = {limit:g}\ntiming/reading = FALSE\nstp/logfile = "case.log"\n'
            )
            # Unasked, it writes no tree if the time ends before its branching starts.
            steps = ["read case.stp", "optimize", "write stpsolution", "display statistics", "quit"]
            return [str(binary.resolve()), "-s", "case.set", *(word for step in steps for word in ("-c", step))]

        arcs, output = _run(case, command, limit)
        if "(0 solutions)" in output:
            raise TimeoutError("it found no tree")
        seconds, bound = float(_last(r"^Total Time *: *(\S+)", output)), float(_last(r"^Dual +(-?[\d.]+)$", output))
        return Answer(arcs, seconds, max(bound, 0) / _scale(case), "optimal solution found" in output)

    return Solver("SCIP-Jack", "subprocess", lambda case: case["problem"] in ("steiner", "group"), solve)


def puw(binary: Path) -> Solver:
    def solve(case: Case, limit: float) -> Answer:
        options = ["-msit", "1000000", "-timelimit", f"{limit:g}", "-seed", "1", "-logfilename", "case.log"]
        arcs, output = _run(case, lambda _: [str(binary.resolve()), "case.stp", *options], limit)
        return Answer(arcs, float(_last(r"^Time (\S+)", output)))

    return Solver("PUW", "subprocess", lambda case: is_steiner(case, False), solve)


def _run(case: Case, command: Callable[[Path], list[str]], limit: float) -> tuple[list[int], str]:
    """Runs a program that writes the log of the 11th DIMACS Challenge. Returns its tree, and all that it wrote."""
    pairs = cases.cheapest_arcs(case)
    with tempfile.TemporaryDirectory() as name:
        folder, one_thread = Path(name), os.environ | {"OMP_NUM_THREADS": "1"}
        (folder / "case.stp").write_text(_steiner_stp(case, pairs))
        run = subprocess.run(
            command(folder), capture_output=True, text=True, check=True, timeout=3 * limit, cwd=folder, env=one_thread
        )
        log = (folder / "case.log").read_text()
    edges = [(int(u) - 1, int(v) - 1) for u, v in re.findall(r"^[EA] (\d+) (\d+)", log, re.M)]
    # The log does not say which way an edge is used, but only one way leads from the root.
    return [pairs[pair] for u, v in edges for pair in ((u, v), (v, u)) if pair in pairs], run.stdout + log


def _last(pattern: str, text: str) -> str:
    return str(re.findall(pattern, text, re.M)[-1])


def _scale(case: Case) -> int:
    """The programs take whole numbers, or judge optimality by them, so fractional costs are scaled."""
    return 1 if all(float(x).is_integer() for x in case["cost"] + case.get("prizes", [])) else 10**6


def _steiner_stp(case: Case, pairs: dict[tuple[int, int], int]) -> str:
    """A group becomes a terminal behind its members. In a directed case, a line has the costs of both directions."""
    sinks, scale = dict(enumerate(case.get("groups", []), case["nodes"])), _scale(case)
    costs = {pair: round(case["cost"][arc] * scale) for pair, arc in pairs.items()}
    costs |= {(member, sink): 0 for sink, group in sinks.items() for member in group}
    if directed := case["directed"] or bool(sinks):
        once = [(u, v) for u, v in costs if u < v or (v, u) not in costs]
        arcs = [f"A {u + 1} {v + 1} {costs[u, v]} {costs.get((v, u), NO_ARC)}" for u, v in once]
    else:
        arcs = [f"E {u + 1} {v + 1} {cost}" for (u, v), cost in costs.items() if u < v]
    marks = [f"T {node + 1}" for node in dict.fromkeys([case["root"], *case.get("terminals", sinks)])]
    lines = ["33D32945 STP File, STP Format Version 1.0", "SECTION Comment", 'Name "case"']
    lines += ['Problem "SAP"'] * directed
    lines += ["END", "SECTION Graph", f"Nodes {case['nodes'] + len(sinks)}", f"Edges {len(arcs)}", *arcs, "END"]
    lines += ["SECTION Terminals", f"Terminals {len(marks)}", *[f"Root {case['root'] + 1}"] * directed, *marks]
    return "\n".join([*lines, "END", "EOF", ""])


def dapcstp(binary: Path) -> Solver:
    def solve(case: Case, limit: float) -> Answer:
        pairs = cases.cheapest_arcs(case)
        scale = _scale(case)
        with tempfile.TemporaryDirectory() as folder:
            problem, solution = Path(folder, "case.stp"), Path(folder, "case.sol")
            problem.write_text(_prize_stp(case, pairs, scale))
            kind = "stp" if is_steiner(case, False) else "pcstp"
            command = [str(binary), str(problem), "--type", kind, "-t", f"{limit:g}", "-o", str(solution)]
            log = subprocess.run(command, capture_output=True, text=True, check=True, timeout=3 * limit).stdout
            edges = [(int(u) - 1, int(v) - 1) for u, v in re.findall(r"^[EA] (\d+) (\d+)", solution.read_text(), re.M)]
        lower, upper, seconds = map(float, log.rpartition("STAT;")[2].split(";")[5:8])
        return Answer([pairs[edge] for edge in edges if edge in pairs], seconds, lower / scale, lower >= upper)

    kinds = ("steiner", "group", "prize_collecting")
    return Solver("dapcstp", "subprocess", lambda case: case["problem"] in kinds and case["root"] is not None, solve)


def _prize_stp(case: Case, pairs: dict[tuple[int, int], int], scale: int) -> str:
    """A group becomes a terminal behind its members. Arcs go only with prizes, so there a terminal has a huge one."""
    sinks = dict(enumerate(case.get("groups", []), case["nodes"]))
    directed = case["directed"] or bool(sinks)
    arcs = [(u, v, case["cost"][arc]) for (u, v), arc in pairs.items() if directed or u < v]
    arcs += [(member, sink, 0) for sink, group in sinks.items() for member in group]
    marks = [f"T {node + 1}" for node in dict.fromkeys([case["root"], *case.get("terminals", sinks)])] * (
        "prizes" not in case
    )
    if directed:
        marks = [f"TP {mark[2:]} {round(sum(case['cost']) * scale) + 1}" for mark in marks]
    marks += [f"TP {node + 1} {round(prize * scale)}" for node, prize in enumerate(case.get("prizes", [])) if prize]
    lines = [
        "33D32945",
        "SECTION Graph",
        f"Nodes {case['nodes'] + len(sinks)}",
        f"{'Arcs' if directed else 'Edges'} {len(arcs)}",
    ]
    lines += [f"{'A' if directed else 'E'} {u + 1} {v + 1} {round(cost * scale)}" for u, v, cost in arcs]
    root = [f"RootP {case['root'] + 1}"] * (directed or "prizes" in case)
    return "\n".join([*lines, "END", "SECTION Terminals", f"Terminals {len(marks)}", *root, *marks, "END", "EOF", ""])
