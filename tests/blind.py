"""Blind tests: the proof alone, with no search and no heuristic, must never rule out a tree that is known.

A whole solve finds a small problem's optimum first, and so hides a step that cuts it off. Here the proof is told only
that some tree is under a cutoff. Known trees are scored by the problem itself, so the reductions in Python are on trial
with the core.

`python tests/blind.py 50000` runs so many cases, and lists those that fail.
"""

import argparse
import math
import random
import sys
from collections import Counter
from contextlib import suppress

import numpy as np
from planted import KINDS, planted_case

import orientree as ot
from orientree._base import tolerance
from orientree._solving import anytime, guessing
from orientree._solving.state import SolveOptions, SolveState

#: The work of one blind proof, in arcs scanned, and the effort of the solves that find the known trees.
WORK, EFFORT = 3_000_000, 0.005
NO_ARCS = np.zeros(0, dtype=np.uint32)


def new_state(problem, seed=0):
    return SolveState(problem, SolveOptions(None, 0.0, seed, 1, None))


def solved(problem, seed):
    """The state after a short solve, which may have found no tree."""
    state = new_state(problem, seed)
    with suppress(TimeoutError):
        anytime.solve(state, ot.Anytime(effort=EFFORT))
    return state


def offer_other_trees(known, rng):
    """Offers trees that owe nothing to the problem's own model: lone roots, and solves from given roots."""
    problem = known.problem
    if problem._choice is None:
        return
    candidates = problem._choice.candidates
    for at in range(len(candidates)):
        with suppress(ValueError):
            known.offer([], candidates[at : at + 1])
    roots = rng.choice([known.incumbent[0].roots, np.array([rng.choice(candidates)])])
    # These roots may have no tree, or leave too little of the budget for the one that is found.
    with suppress(ot.InfeasibleError, ValueError):
        if (rooted := guessing._rooted(problem, roots)) and (found := solved(rooted, 0).incumbent):
            known.offer(found[0].arcs, roots)


def prove_blindly(known, seed, room=0.0):
    """Runs the proof with its cutoff `room` above the best tree in `known`, and checks all that it claims.

    It returns "proven" or "open".
    """
    problem, loss = known.problem, known.loss
    model, state = problem._model().simplified(), new_state(problem)
    core = state.core(model)
    state.require_feasible(model, core)
    slack = max(1e-7, 1e-14 * (abs(loss) + abs(model.offset))) + model.rounding
    scale = anytime._initial(known, model)
    scale = NO_ARCS if scale is None else scale
    # The core seeks only trees that are under its cutoff by more than the tolerance.
    cutoff = loss - model.offset + 10 * slack + tolerance.slack(loss - model.offset) + room
    arcs, bound, proven = core.prove_blindly(cutoff, scale, seed, WORK)
    bound += model.offset
    assert arcs is not None or not proven, f"a tree has loss {loss}, and the proof says that none has"
    assert bound <= loss + slack, f"a tree has loss {loss}, under the bound of {bound}"
    # Until huge prizes are required in place of counted, a loss in the core is only as precise as their sum.
    prizes = model.prizes.sum() if model.goal == "collect" else 0
    # A solve may end on any tree that ties with the proof's, such as the empty forest, so each must keep its loss.
    for tree in [NO_ARCS, core.fallback()[0], *([] if arcs is None else [arcs])]:
        if (claimed := core.loss(tree) + model.offset) < math.inf:
            found = new_state(problem)
            found.offer(*model.input_tree(tree))
            assert found.loss >= bound - slack, f"a tree has loss {found.loss}, under the bound of {bound}"
            # The empty forest pays for no root in the core, but the bound that every solve starts with does.
            most = max(claimed, found.lower_bound) + slack + 1e-14 * (abs(claimed) + prizes)
            assert found.loss <= most or problem._model_error() > 1, f"a loss of {claimed} came back as {found.loss}"
            known.offer(found.incumbent[0].arcs, found.incumbent[0].roots)
    if proven and problem._model_error() == 1:
        assert known.loss <= max(bound, state.lower_bound) + slack, f"no tree has the proven loss of {bound}"
    return "proven" if proven else "open"


def check(kind, seed):
    """Tests one case, and returns how its proof ended."""
    rng = random.Random(seed)
    problem, arcs, roots = planted_case(kind, seed)
    known, whole = new_state(problem), solved(problem, seed)
    known.offer(arcs, np.array(roots, dtype=np.uint32))
    if whole.incumbent:
        known.offer(whole.incumbent[0].arcs, whole.incumbent[0].roots)
    offer_other_trees(known, rng)
    if rng.random() < 0.25:
        # A loose cutoff leaves more to the branching, whose leaves must then find a tree that is as good.
        prove_blindly(known, seed + 1, room=rng.choice([1, 3, 10]))
    outcome = prove_blindly(known, seed)
    slack = max(1e-7, 1e-14 * abs(known.loss))
    assert whole.lower_bound <= known.loss + slack, f"a solve's bound is {whole.lower_bound}, over {known.loss}"
    return outcome


def main():
    parser = argparse.ArgumentParser(description="Runs blind tests of the proofs, and lists the cases that fail.")
    parser.add_argument("cases", type=int, help="how many to run, shared evenly among the kinds")
    parser.add_argument("--first", type=int, default=0, help="the first seed of each kind")
    parser.add_argument("--kind", action="append", choices=KINDS, help="a kind to run, in place of all")
    arguments = parser.parse_args()
    outcomes = {kind: Counter() for kind in arguments.kind or KINDS}
    for seed in range(arguments.first, arguments.first + math.ceil(arguments.cases / len(outcomes))):
        for kind, counts in outcomes.items():
            try:
                counts[check(kind, seed)] += 1
            except Exception as error:
                counts["failed"] += 1
                print(f"check({kind!r}, {seed}): {error!r}", flush=True)
    outcomes["all"] = sum(outcomes.values(), Counter())
    for kind, counts in outcomes.items():
        print(f"{kind}: " + ", ".join(f"{counts[outcome]:,} {outcome}" for outcome in ("proven", "open", "failed")))
    return bool(outcomes["all"]["failed"])


if __name__ == "__main__":
    sys.exit(main())
