"""A solve within the limits of its process, and beside an interpreter that exits."""

import subprocess
import sys

import pytest

from orientree._solving import memory

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the limits are Linux's")

LIMITED = """
import re, resource, sys
import orientree as ot
town = ot.datasets.street_network({side}, {side})
problem = ot.SteinerTree(town, 0, range(1, town.num_nodes, 97))
used = 1024 * int(re.search(r"{field}:\\s*(\\d+)", open("/proc/self/status").read())[1])
resource.setrlimit(resource.{kind}, (used + {spare}_000_000, resource.RLIM_INFINITY))
try:
    print(ot.solve(problem, time_limit=1, threads=2).status)
except MemoryError as error:
    print(error)
"""

DAEMON = """
import threading, time
import orientree as ot
graph, solved = ot.Graph([0, 1, 0], [1, 2, 2], [1, 2, 4]), threading.Event()
def loop():
    while True:
        ot.solve(ot.Orienteering(graph, 0, 3, {reward}), progress=lambda _: solved.set())
for _ in range(4):
    threading.Thread(target=loop, daemon=True).start()
solved.wait()
time.sleep(0.02)
"""


def run(program):
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize(("kind", "field"), [("RLIMIT_AS", "VmSize"), ("RLIMIT_DATA", "VmData")])
@pytest.mark.parametrize(("side", "spare", "words"), [(400, 80, "is free"), (60, 60, "feasible")])
def test_a_solve_under_a_resource_limit_is_refused_or_fits(kind, field, side, spare, words):
    assert words in run(LIMITED.format(kind=kind, field=field, side=side, spare=spare))


@pytest.mark.parametrize(
    ("groups", "mount", "limit", "usage"),
    [
        ("0::/jobs/mine", "/ {} rw - cgroup2 cgroup2 rw", "memory.max", "file 9\nanon 100"),
        ("0::/pod/jobs/mine", "/pod {} rw shared:4 - cgroup2 none rw", "memory.max", "anon 100"),
        (
            "4:cpu,memory:/jobs/mine\n0::/",
            "/ {} rw - cgroup cgroup rw,cpu,memory",
            "memory.limit_in_bytes",
            "total_rss 100",
        ),
    ],
)
def test_the_tightest_cgroup_above_the_process_counts(groups, mount, limit, usage, tmp_path, monkeypatch):
    files = {"self/cgroup": groups, "self/mountinfo": "36 32 0:33 " + mount.format(tmp_path / "groups")}
    files |= {f"groups/{limit}": "max", f"groups/jobs/{limit}": "5100", f"groups/jobs/mine/{limit}": "9000"}
    for name, text in (files | {"groups/jobs/memory.stat": usage}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(memory, "PROC", tmp_path)
    assert memory.require(10, 0, False, 1) == 2000
    with pytest.raises(MemoryError):
        memory.require(20, 0, False, 1)


@pytest.mark.parametrize("reward", ["[1, 2, 3]", "lambda nodes: time.sleep(1e-4) or len(nodes) ** 0.5"])
def test_daemon_threads_that_solve_let_the_interpreter_exit(reward):
    assert [run(DAEMON.format(reward=reward)) for _ in range(6)] == [""] * 6


def test_a_callable_has_the_stack_that_linear_algebra_needs():
    program = """
import numpy as np, orientree as ot
matrix = np.eye(300) + 0.001
def reward(nodes):
    return np.linalg.slogdet(matrix)[0] * len(nodes) ** 0.5
print(ot.solve(ot.Orienteering(ot.datasets.street_network(8, 8), 0, 1500, reward), time_limit=1, threads=2).status)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip() in ("feasible", "optimal")) == (0, True)
