"""The tables and the picture of a run of `peers.py`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, geometric_mean, median
from typing import Any

import numpy as np

#: One solver on one case. A run that gave no valid tree has a "failure", and no figures.
Row = dict[str, Any]

OURS = "orientree, 1 thread"


def _groups(rows: list[Row]) -> dict[str, dict[str, list[Row]]]:
    groups: dict[str, dict[str, list[Row]]] = {}
    for row in sorted(rows, key=lambda row: (row["suite"], "orientree" not in row["solver"], row["solver"].lower())):
        groups.setdefault(row["suite"], {}).setdefault(row["solver"], []).append(row)
    return groups


def _reached(row: Row, gap: float) -> float:
    """The seconds that a run took to reach a gap."""
    return next((float(seconds) for seconds, found in row.get("history", []) if found <= gap + 1e-9), math.inf)


def tables(rows: list[Row]) -> str:
    lines = ["| Suite | Solver | Trees | Gap, % | Worst, % | Certified, % | Proven | Seconds |", "|---" * 8 + "|"]
    for suite, by_solver in _groups(rows).items():
        for solver, tried in by_solver.items():
            runs, figures = [row for row in tried if "gap" in row], [""] * 5
            if runs:
                gaps, certified = (
                    [row["gap"] for row in runs],
                    [row["certified"] for row in runs if row["certified"] is not None],
                )
                figures = [f"{fmean(gaps):.2f}", f"{max(gaps):.2f}", f"{fmean(certified):.2f}" if certified else ""]
                figures += [str(sum(row["proven"] for row in runs)), f"{fmean(row['seconds'] for row in runs):.2f}"]
            heading = suite if solver == next(iter(by_solver)) else ""
            lines.append(f"| {' | '.join([heading, solver, f'{len(runs)}/{len(tried)}', *figures])} |")
    return "\n".join([*lines, "", *(f"- {line}" for line in _duels(rows))])


def _duels(rows: list[Row]) -> Iterator[str]:
    """orientree on one thread against each peer, case by case."""
    ours = {(row["suite"], row["case"]): row for row in rows if row["solver"] == OURS and "gap" in row}
    for peer in sorted({row["solver"] for row in rows if "orientree" not in row["solver"]}):
        pairs = [
            (ours[key], row)
            for row in rows
            if row["solver"] == peer and "gap" in row and (key := (row["suite"], row["case"])) in ours
        ]
        if peer == "rustworkx" and (pace := [pair for pair in pairs if pair[1]["suite"] == "pace-heuristic"]):
            wins = sum(_reached(mine, theirs["gap"] - 1e-6) <= theirs["seconds"] for mine, theirs in pace)
            yield f"pace-heuristic: a better tree than rustworkx's, within its time, on {wins} of {len(pace)} cases"
        left_open = [pair for pair in pairs if pair[1]["suite"] == "directed-steiner" and not pair[1]["proven"]]
        if peer == "dapcstp" and left_open:
            seconds = median(_reached(mine, theirs["gap"]) for mine, theirs in left_open)
            yield f"directed-steiner: dapcstp's {len(left_open)} unproven trees matched in a median of {seconds:.3f} s"
        if ratios := [
            max(theirs["seconds"], 1e-3) / max(mine["seconds"], 1e-3)
            for mine, theirs in pairs
            if mine["proven"] and theirs["proven"]
        ]:
            slower = sum(ratio < 1 for ratio in ratios)
            speed = f"{geometric_mean(ratios):.1f} times as fast as {peer}"
            yield f"{speed} on the {len(ratios)} cases that both prove, and slower on {slower} of them"
        for feat, cases in {
            "has the better tree": [theirs for mine, theirs in pairs if theirs["gap"] < mine["gap"] - 1e-9],
            "alone proves": [theirs for mine, theirs in pairs if theirs["proven"] and not mine["proven"]],
        }.items():
            if cases:
                yield f"{peer} {feat}: " + ", ".join(f"{row['suite']}/{row['case']}" for row in cases)


def plot(rows: list[Row], limit: float, path: Path) -> None:
    """For each suite: the share of its cases on which each solver is within 1% of the best tree of the whole run."""
    import matplotlib.pyplot as plt

    groups, times = _groups(rows), np.geomspace(1e-3, 1.2 * limit, 200)
    colours = {
        name: f"C{at}"
        for at, name in enumerate(
            sorted({row["solver"] for row in rows}, key=lambda name: ("orientree" not in name, name))
        )
    }
    height = math.ceil(len(groups) / 5)
    width = math.ceil(len(groups) / height)
    figure, axes = plt.subplots(
        height,
        width,
        figsize=(6 + 1.5 * width, 2.5 * height + 1.2),
        sharex=True,
        sharey=True,
        squeeze=False,
        layout="constrained",
    )
    handles = {}
    for ax, (suite, by_solver) in zip(axes.flat, groups.items(), strict=False):
        best: dict[str, float] = {}
        for row in (row for runs in by_solver.values() for row in runs):
            best[row["case"]] = min(best.get(row["case"], 0), row.get("gap", 0))
        for solver, runs in by_solver.items():
            reached = np.array([_reached(row, best[row["case"]] + 1) for row in runs])
            (handles[solver],) = ax.semilogx(
                times, 100 * (reached <= times[:, None]).sum(axis=1) / len(best), color=colours[solver]
            )
        ax.set_title(suite, loc="left", fontsize=10)
        ax.spines[["top", "right"]].set_visible(False)
    for ax in axes.flat[len(groups) :]:
        ax.set_visible(False)
    figure.supxlabel("seconds")
    figure.supylabel("% of cases within 1% of the best")
    figure.legend(handles.values(), handles, loc="outside upper center", ncols=len(handles), frameon=False, fontsize=9)
    figure.savefig(path, dpi=90)
