"""Native rewards against plain definitions, and what a callable may and may not do."""

import math
import random

import numpy as np
import pytest
import scipy.sparse
from cases import REWARDS, Amounts, random_digraph, random_reward

import orientree as ot

STAR = ot.Graph([0] * 7, range(1, 8), 1)
METHODS = [None, ot.RecursiveGreedy(3)]


@pytest.mark.parametrize("kind", REWARDS)
def test_a_native_reward_has_the_value_of_its_definition(kind):
    rng = random.Random(kind)
    for _ in range(100):
        native, function = random_reward(rng, 8, kind, Amounts(rng, whole=False))
        arcs = rng.sample(range(7), rng.randint(0, 7))
        expected = function({0, *(arc + 1 for arc in arcs)})
        assert ot.Orienteering(STAR, 0, 7, native).evaluate(arcs) == pytest.approx(expected)


def test_sparse_and_dense_similarities_agree():
    dense = np.random.default_rng(0).integers(0, 3, (5, 8))
    dense_value, sparse_value = (
        ot.solve(ot.Orienteering(STAR, 0, 2, ot.rewards.FacilityLocation(matrix)), ot.RecursiveGreedy(2)).objective
        for matrix in (dense, scipy.sparse.csr_array(dense))
    )
    assert dense_value == sparse_value > 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("after", [0, 5, 150])
def test_a_callables_exception_passes_through(method, after):
    error, calls = KeyError("mine"), iter(range(10**9))

    def reward(nodes):
        if next(calls) >= after:
            raise error
        return math.sqrt(len(nodes))

    with pytest.raises(KeyError) as caught:
        ot.solve(ot.Orienteering(random_digraph(60)[0], 0, 40, reward), method)
    assert caught.value is error


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("reward", "kind", "message"),
    [
        (lambda nodes: math.nan if nodes == {0, 3} else len(nodes), ValueError, r"NaN on \{0, 3\}"),
        (lambda nodes: 0 if nodes == {0, 3} else len(nodes), ValueError, r"drops from 1 on \{0\} to 0 on \{0, 3\}"),
        (lambda nodes: "many", TypeError, "must return a number, not str"),
    ],
)
def test_a_faulty_value_is_shown_with_its_sets(method, reward, kind, message):
    with pytest.raises(kind, match=message):
        ot.solve(ot.Orienteering(STAR, 0, 3, reward), method)


def test_values_are_cached():
    asked = []
    ot.solve(ot.Orienteering(STAR, 0, 3, lambda nodes: asked.append(nodes) or len(nodes) ** 0.5), ot.RecursiveGreedy(3))
    # Each better tree is also scored apart from the solver, once.
    assert len(asked) - len(set(asked)) <= 5 < len(asked)


def test_the_sampled_check_tells_sound_from_unsound():
    ot.rewards.check(lambda nodes: len(nodes) ** 0.5, range(8))
    with pytest.raises(ValueError, match="not submodular"):
        ot.rewards.check(lambda nodes: len(nodes) ** 2, range(8))
    with pytest.raises(ValueError, match="not monotone"):
        ot.rewards.check(lambda nodes: len(nodes) * (8 - len(nodes)), range(8))


def test_a_catalogue_reports_flows_and_cables():
    thin, thick = ot.Cable(1, 1, "thin"), ot.Cable(4, 0.1, "thick")
    graph = ot.Graph([0, 1, 1], [1, 2, 3], 0, length=[10, 1, 1])
    result = ot.solve(ot.BuyAtBulk(graph, 0, {2: 2, 3: 3}, cables=[thin, thick]), ot.RecursiveGreedy(3))
    assert sorted(zip(result.arcs, result.flows, result.cables, strict=True)) == [
        (0, 5, thick),
        (1, 2, thin),
        (2, 3, thin),
    ]
    assert result.objective == pytest.approx(45 + 3 + 4)
