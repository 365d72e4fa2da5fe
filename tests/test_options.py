"""Every option of every problem, drawn independently and with mixed magnitudes, under both methods and every split.

ORIENTREE_CASES sets how many problems of each kind are drawn.
"""

import math
import os
import random

import numpy as np
import pytest
from cases import BUDGETED, COVERING, SIGNED, random_case

import orientree as ot

CASES = int(os.environ.get("ORIENTREE_CASES", 150))
LINKS = {1: 1, 2: 2, 3: 4, 4: 7}


@pytest.mark.parametrize("kind", BUDGETED + COVERING + SIGNED)
def test_any_options_together_give_a_true_answer(kind):
    outcomes = set()
    for seed in range(CASES):
        try:
            outcomes.add(check(kind, seed))
        except BaseException as error:
            raise AssertionError(f"check({kind!r}, {seed}) fails") from error
    assert outcomes == {"solved", "infeasible"}


def check(kind, seed):
    rng = random.Random(seed)
    whole = rng.random() < 0.5
    huge = [amount for amount in ("cost", "length", "prize") if rng.random() < 0.2]
    case = random_case(seed, kind, whole=whole, most=rng.choice([5, 6, 7]), options=True, huge=huge)
    # The printed splits need whole numbers, and one of them counts up to the budget.
    splits = ["frontier", *(["values", *["budgets"] * (not huge)] if whole and kind != "curves" else [])]
    for split in [None, *splits]:
        problem = case.twin if rng.random() < 0.3 else case.problem
        depth = rng.randint(1, 4 if split == "frontier" and kind != "curves" else 3)
        method = split and ot.RecursiveGreedy(depth, rng.randint(1, min(depth, 3)), split, repeat=rng.random() < 0.4)
        if split and is_refused(problem, method):
            continue
        if case.optimum is None:
            # Too shallow a recursion cannot tell that required nodes do not fit a budget.
            shallow = split and problem.maximizes and LINKS[depth] < case.graph.num_nodes - (not case.choice)
            with pytest.raises((ot.InfeasibleError, TimeoutError) if shallow else ot.InfeasibleError):
                ot.solve(problem, method)
            continue
        initial = case.some_tree(rng) if rng.random() < 0.3 else None
        if split:
            check_recursion(case, problem, method, initial, kind)
        else:
            check_default(case, problem, initial, kind, rng)
    return "infeasible" if case.optimum is None else "solved"


def is_refused(problem, method):
    """Whether the recursion refuses a problem. It may only for what the paper does not have, and must name that."""
    causes = ["max_children"] * (problem.max_children is not None) + ["crossings"] * (not problem.crossings)
    if isinstance(problem, ot.ConnectedSubgraph) and problem.budget is not None:
        causes += ["not monotone"] * bool(min(problem.weights) < 0 or np.any(problem.edge_weights))
    if isinstance(problem, ot.BuyAtBulk):
        causes += ["capacities"] * problem._limited() + ["prizes"] * (problem.prizes is not None)
        causes += ["supply"] * (problem.supply is not None) + ["existing"] * (problem.graph.existing is not None)
        causes += ["deadlines"] * (problem.deadlines is not None)
    try:
        if causes:
            ot.solve(problem, method, time_limit=0)
    except ValueError as error:
        if any(cause in str(error) for cause in causes):
            return True
        raise
    except (ot.InfeasibleError, TimeoutError):
        pass
    return False


def solved(case, problem, method, initial, **controls):
    result = ot.solve(problem, method, initial=initial and initial[0], **controls)
    case.check(result)
    if initial is not None:
        assert (result.objective - initial[1]) * (1 if problem.maximizes else -1) >= -case.slack_at(result.objective)
    return result


def check_default(case, problem, initial, kind, rng):
    controls = {"seed": rng.randrange(9), "time_limit": rng.choice([None, 3]), "threads": rng.choice([1, 2])}
    result = solved(case, problem, ot.Anytime(repairs=rng.choice([0, 0, 0.5])), initial, **controls)
    assert abs(result.objective - case.optimum) <= case.slack
    assert result.status == "optimal" or kind == "curves"
    stop = rng.choice([{"time_limit": 0}, {"time_limit": 3e-4}, {"gap": math.inf}, {"gap": 0.3}])
    try:
        # Only a tree and a bound of opposite signs are further apart than the larger.
        widest = 2 if kind in SIGNED else 1
        assert solved(case, problem, None, initial, **stop).gap <= stop.get("gap", widest) + 1e-9
    except TimeoutError:
        assert "time_limit" in stop
        assert (
            case.required
            or case.choice
            or problem.max_children is not None
            or isinstance(problem, ot.BuyAtBulk)
            or not problem.crossings
        )
        assert initial is None


def check_recursion(case, problem, method, initial, kind):
    factor, links = math.ceil(method.depth / method.levels_per_step), LINKS[method.depth]
    budgeted = getattr(problem, "budget", None) is not None
    promised = case.best_with_links(links) if budgeted else None
    try:
        result = solved(case, problem, method, initial)
    except TimeoutError:
        assert budgeted
        assert promised is None
        return
    assert promised is None or result.objective * factor >= promised - case.slack
    if links >= case.graph.num_nodes - (not case.choice) and kind not in ("polymatroid", "prize-collecting", *SIGNED):
        guessing = 1 if method.split == "frontier" else 4 if kind in ("buy-at-bulk", "cables") else 2
        rounds = (
            1
            if problem.maximizes
            else guessing * sum(1 / k for k in range(1, 8 if kind in ("buy-at-bulk", "cables") else 6))
        )
        assert result.guarantee <= factor * rounds * (1 + 1e-9)
