"""The anytime solver on many machines: rounds of seeds, which each start from the best tree and bound so far."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from orientree._checks import Indices
from orientree._problems.base import Problem
from orientree._shutdown import guarded
from orientree._solving import anytime
from orientree._solving.methods import Anytime
from orientree._solving.pool import Pool
from orientree._solving.state import Controls, Run

#: Without a time limit: the rounds, and the seeds in each. They do not depend on the cluster, so nor does the tree.
ROUNDS, SEEDS = 2, 4
#: With one: the first round's share of it. Each round is twice as long as the last, up to so many seconds.
FIRST_SHARE, LONGEST = 0.13, 60.0


def solve(run: Run, method: Anytime) -> None:
    assert run.executor is not None
    pool, controls = Pool(run.executor, run.problem._portable(), run.width), run.controls
    anytime.solve(run, method, gap=math.inf)
    seconds = None if controls.time_limit is None else FIRST_SHARE * controls.time_limit / 2
    run.stats["tasks"] = rounds = 0
    while not (run.satisfied() or run.stopped()) and (seconds is not None or rounds < ROUNDS):
        if controls.time_limit is not None and seconds is not None:
            seconds = min(2 * seconds, LONGEST, 0.9 * (controls.time_limit - run.seconds))
        count, start = SEEDS if seconds is None else pool.width, run.best and run.best[0].arcs
        seeds = [(controls.seed + run.stats["tasks"] + at) % 2**64 for at in range(count)]
        calls = [(method, Controls(seconds, controls.gap, seed, 1, None), start, run.floor) for seed in seeds]
        answers = pool.run(_improve, calls, lambda: run.stopped() or (seconds is not None and run.satisfied()))  # noqa: B023
        for _, (arcs, floor, stats) in (
            answers if seconds is not None else sorted(answers, key=lambda answer: answer[0])
        ):
            run.offer(arcs)
            run.raise_floor(floor)
            run.stats.update({name: run.stats[name] + stats[name] for name in ("rounds", "branches")})
        run.stats["tasks"], rounds = run.stats["tasks"] + count, rounds + 1


def _improve(
    problem: Problem, _: dict[Any, Any], method: Anytime, controls: Controls, start: Indices, floor: float
) -> tuple[Indices, float, dict[str, Any]]:
    run = Run(problem, controls)
    run.offer(start)
    run.raise_floor(floor)
    with guarded(run.control):
        anytime.solve(run, replace(method, effort=method.effort / ROUNDS))
    assert run.best is not None
    return run.best[0].arcs, run.floor, run.stats
