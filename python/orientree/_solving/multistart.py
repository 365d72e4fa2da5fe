"""The anytime solver on many machines: rounds of seeds, which each start from the best tree and bound so far."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from orientree._base.checks import Indices
from orientree._problems.base import Problem
from orientree._shutdown import guarded
from orientree._solving import anytime
from orientree._solving.methods import Anytime
from orientree._solving.pool import WORKING_SHARE, Pool
from orientree._solving.state import SolveOptions, SolveState

#: Without a time limit: the rounds, and the seeds in each. They do not depend on the cluster, so nor does the tree.
ROUNDS, SEEDS_PER_ROUND = 2, 4
#: With a time limit: the first round's share of it. Each round is twice as long as the last, so three about fill the
#: limit (0.13 + 0.26 + 0.52). The cap, in seconds, keeps the workers of a long solve exchanging their trees.
FIRST_SHARE, LONGEST_ROUND = 0.13, 60.0

#: Its arcs and its roots.
_Tree = tuple[Indices, Indices]


def solve(state: SolveState, method: Anytime) -> None:
    assert state.executor is not None
    pool, options = Pool(state.executor, state.problem._portable(), state.concurrency), state.options
    anytime.solve(state, method, gap=math.inf)
    seconds = None if options.time_limit is None else FIRST_SHARE * options.time_limit / 2
    state.stats["tasks"] = rounds = 0
    while not (state.satisfied() or state.stopped()) and (seconds is not None or rounds < ROUNDS):
        if options.time_limit is not None and seconds is not None:
            seconds = min(2 * seconds, LONGEST_ROUND, WORKING_SHARE * (options.time_limit - state.seconds))
        count = SEEDS_PER_ROUND if seconds is None else pool.concurrency
        start = state.incumbent and (state.incumbent[0].arcs, state.incumbent[0].roots)
        seeds = [(options.seed + state.stats["tasks"] + at) % 2**64 for at in range(count)]
        calls = [
            (method, SolveOptions(seconds, options.gap, seed, 1, None), start, state.lower_bound) for seed in seeds
        ]
        answers = pool.run(_improve, calls, lambda: state.stopped() or (seconds is not None and state.satisfied()))  # noqa: B023
        for _, (tree, lower_bound, stats) in (
            answers if seconds is not None else sorted(answers, key=lambda answer: answer[0])
        ):
            state.offer(*tree)
            state.raise_lower_bound(lower_bound)
            state.stats.update({name: state.stats[name] + stats[name] for name in ("rounds", "branches")})
            state.stats["strategy"] = stats["strategy"]
            for part, tally in stats["parts"].items():
                total = state.stats["parts"].get(part, {})
                state.stats["parts"][part] = {name: total.get(name, 0) + value for name, value in tally.items()}
        state.stats["tasks"], rounds = state.stats["tasks"] + count, rounds + 1


def _improve(
    problem: Problem, _: dict[Any, Any], method: Anytime, options: SolveOptions, start: _Tree, lower_bound: float
) -> tuple[_Tree, float, dict[str, Any]]:
    state = SolveState(problem, options)
    state.offer(*start)
    state.raise_lower_bound(lower_bound)
    with guarded(state.control):
        anytime.solve(state, replace(method, effort=method.effort / ROUNDS))
    assert state.incumbent is not None
    return (state.incumbent[0].arcs, state.incumbent[0].roots), state.lower_bound, state.stats
