"""Ctrl-C ends a solve that would never end, and keeps its best tree."""

import signal
import threading

import pytest
from cases import random_digraph

import orientree as ot


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("method", [None, ot.RecursiveGreedy(9), ot.RecursiveGreedy(9, split="budgets")])
@pytest.mark.parametrize("budgeted", [True, False])
def test_the_best_tree_rides_on_the_interrupt(budgeted, method, threads):
    graph, prizes = random_digraph(3000)
    problem = ot.Orienteering(graph, 0, 900, prizes) if budgeted else ot.PrizeCollecting(graph, 0, prizes // 3)
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])

    def start_timer(_):
        if timer.ident is None:
            timer.start()

    with pytest.raises(ot.Interrupted) as caught:
        ot.solve(problem, method, threads=threads, time_limit=600, progress=start_timer)
    result = caught.value.result
    assert problem.evaluate(result.arcs) == result.objective
    assert result.stats["seconds"] < 600


def test_an_interrupted_sweep_keeps_its_finished_budgets():
    def reward(nodes):
        if {1, 2} <= nodes < {0, 1, 2, 3}:
            raise KeyboardInterrupt
        return len(nodes)

    with pytest.raises(ot.Interrupted) as caught:
        ot.sweep(ot.Orienteering(ot.Graph([0, 1, 2], [1, 2, 3], 1), 0, 3, reward), [0, 1, 2, 3])
    assert (caught.value.curve.budgets, caught.value.curve.rewards) == ([0, 1], [1, 2])
