"""Solving on process pools and on a Dask cluster, from threads, and after a fork."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from cases import BUDGETED, COVERING, random_case, random_digraph
from distributed import Client, LocalCluster

import orientree as ot

GRAPH, PRIZES = random_digraph(60)
PROBLEM = ot.Orienteering(GRAPH, 0, 30, PRIZES)
HARD = ot.Orienteering(
    ot.datasets.street_network(50, 50), 1275, 40_000, [node % 7 // 5 * (node % 11) for node in range(2500)]
)


def spawned_pool():
    return ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn"))


@pytest.fixture(scope="module")
def pool():
    with spawned_pool() as executor:
        yield executor


@pytest.mark.parametrize("kind", BUDGETED + COVERING)
def test_shards_give_the_very_tree_of_one_machine(kind, pool):
    for case in (case for seed in range(8) if (case := random_case(seed, kind)).optimum is not None):
        here, there = (ot.solve(case.problem, ot.RecursiveGreedy(3), executor=executor) for executor in (None, pool))
        assert (here.arcs, here.bound) == (there.arcs, there.bound)
        case.check(ot.solve(case.problem, executor=pool))


def test_a_sweep_spreads_its_budgets(pool):
    assert ot.sweep(PROBLEM, steps=5, executor=pool).rewards == ot.sweep(PROBLEM, steps=5).rewards


def test_the_problem_goes_to_a_worker_once():
    payloads = []

    class Counting(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            payloads.append(arguments[1])
            return super().submit(function, *arguments)

    with Counting(1) as executor:
        ot.solve(PROBLEM, ot.RecursiveGreedy(4), executor=executor)
    assert sum(payload is not None for payload in payloads) == 1 < len(payloads) - 4


def test_a_reward_that_cannot_be_pickled_is_named(pool):
    lock = threading.Lock()
    with pytest.raises(TypeError, match=r"reward .* cannot be pickled"):
        ot.solve(ot.Orienteering(GRAPH, 0, 30, lambda nodes: len(nodes) + lock.locked()), executor=pool)


@pytest.mark.parametrize("method", [None, ot.RecursiveGreedy(3)])
def test_a_workers_exception_passes_through(method, pool):
    here = os.getpid()
    problem = ot.Orienteering(GRAPH, 0, 30, lambda nodes: len(nodes) / (os.getpid() == here))
    with pytest.raises(ZeroDivisionError):
        ot.solve(problem, method, executor=pool)


def test_a_broken_pool_still_gives_the_tree():
    here = os.getpid()
    problem = ot.Orienteering(GRAPH, 0, 30, lambda nodes: len(nodes) if os.getpid() == here else os._exit(1))
    with spawned_pool() as executor, pytest.warns(RuntimeWarning, match="lost a task"):
        result = ot.solve(problem, ot.RecursiveGreedy(3), executor=executor)
    assert result.arcs == ot.solve(problem, ot.RecursiveGreedy(3)).arcs


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_and_a_worker_that_dies():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        method = ot.RecursiveGreedy(4)
        assert ot.solve(PROBLEM, method, executor=client.get_executor()).arcs == ot.solve(PROBLEM, method).arcs
        victims = list(client.run(os.getpid).values())[:1]

        def kill(progress):
            if victims and progress.seconds > 0.6:
                os.kill(victims.pop(), signal.SIGKILL)

        result = ot.solve(HARD, time_limit=4, executor=client, progress=kill)
    assert not victims
    assert HARD.evaluate(result.arcs) == result.objective <= result.bound


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("method", [None, ot.RecursiveGreedy(5)])
def test_a_dask_client_that_is_closed_meanwhile_loses_no_tree(method):
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:

        def close(progress):
            if progress.seconds > 0.3:
                client.close()

        with pytest.warns(RuntimeWarning, match="lost a task"):
            result = ot.solve(HARD, method, time_limit=3, executor=client, progress=close)
    assert HARD.evaluate(result.arcs) == result.objective > 0


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "work",
    [
        lambda **options: ot.sweep(PROBLEM, steps=5, **options),
        lambda **options: ot.solve(HARD, ot.Anytime(effort=0.002), **options),
        lambda **options: ot.solve(PROBLEM, ot.RecursiveGreedy(3), **options),
    ],
)
def test_threads_is_how_many_tasks_run_at_once(work, threads):
    futures, counts = [], []

    class Counting(ThreadPoolExecutor):
        def submit(self, *arguments):
            counts.append(1 + sum(not future.done() for future in futures))
            futures.append(super().submit(*arguments))
            return futures[-1]

    with Counting(4) as executor:
        work(executor=executor, threads=threads)
    assert max(counts) <= threads < len(counts)


def test_solves_run_side_by_side_in_threads():
    with ThreadPoolExecutor(4) as threads:
        trees = list(threads.map(lambda _: ot.solve(PROBLEM).arcs, range(8)))
    assert trees == [ot.solve(PROBLEM).arcs] * 8


def solve_hard():
    return ot.solve(HARD, ot.Anytime(effort=0.02), threads=2).arcs


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_solve_works_after_a_fork():
    before = solve_hard()
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("fork")) as child:
        assert child.submit(solve_hard).result(timeout=120) == before


def test_rounds_follow_a_first_tree_that_took_a_search(pool):
    terminals = list(range(5, 2500, 60))
    steiner = ot.SteinerTree(HARD.graph, 1275, terminals)
    budget = 0.999 * ot.solve(steiner, gap=float("inf")).cost
    problem = ot.Orienteering(HARD.graph, 1275, budget, [1] * 2500, required=terminals)
    assert ot.solve(problem, time_limit=3, executor=pool).stats["tasks"] > 0
