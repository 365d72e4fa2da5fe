"""Ctrl-C ends a solve that would never end, and keeps its best tree."""

import signal
import threading

import pytest

import orientree as ot
from orientree._solving.state import SolveState

#: The seconds after which a solve that missed the signal ends, and fails its test.
LIMIT = 30


@pytest.fixture
def ctrl_c():
    """Makes SIGINT raise KeyboardInterrupt. Python leaves it ignored if it starts so, as in a background job."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("ctrl_c")
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("method", [None, ot.RecursiveGreedy(9), ot.RecursiveGreedy(9, split="budgets")])
@pytest.mark.parametrize("budgeted", [True, False])
def test_the_best_tree_rides_on_the_interrupt(budgeted, method, threads):
    # A hypercube with a prize on every other corner is far from any proof.
    edges = [(v, v | 1 << bit) for v in range(1024) for bit in range(10) if not v >> bit & 1]
    graph = ot.Graph(*zip(*edges, strict=True), 1, directed=False)
    prizes = [3 * (v.bit_count() % 2) for v in range(1024)]
    problem = ot.Orienteering(graph, 0, 570, prizes) if budgeted else ot.PrizeCollecting(graph, 0, prizes)
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])

    def start_timer(_):
        if timer.ident is None:
            timer.start()

    with pytest.raises(ot.Interrupted) as caught:
        ot.solve(problem, method, threads=threads, time_limit=LIMIT, progress=start_timer)
    result = caught.value.result
    assert problem.evaluate(result.arcs) == result.objective
    assert result.stats["seconds"] < LIMIT


@pytest.mark.usefixtures("ctrl_c")
def test_an_interrupt_after_the_search_keeps_its_tree(monkeypatch):
    keep = SolveState._keep

    def interrupted(*_):
        monkeypatch.setattr(SolveState, "_keep", keep)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(SolveState, "_keep", interrupted)
    with pytest.raises(ot.Interrupted) as caught:
        ot.solve(ot.SteinerTree(ot.Graph([0, 1, 0], [1, 2, 2], [1, 2, 4]), 0, [2]))
    assert caught.value.result.objective == 3


def test_an_interrupted_sweep_keeps_its_finished_budgets():
    def reward(nodes):
        if {1, 2} <= nodes < {0, 1, 2, 3}:
            raise KeyboardInterrupt
        return len(nodes)

    with pytest.raises(ot.Interrupted) as caught:
        ot.sweep(ot.Orienteering(ot.Graph([0, 1, 2], [1, 2, 3], 1), 0, 3, reward), [0, 1, 2, 3])
    assert (caught.value.curve.budgets, caught.value.curve.rewards) == ([0, 1], [1, 2])
