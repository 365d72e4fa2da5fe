"""A quick slice of the blind tests in `blind.py`.

ORIENTREE_BLIND_CASES sets how many cases run in all.
"""

import math
import os
from collections import Counter

import pytest
from blind import check, new_state, prove_blindly
from planted import KINDS

import orientree as ot

CASES = int(os.environ.get("ORIENTREE_BLIND_CASES", 1500))


@pytest.mark.parametrize("kind", KINDS)
def test_no_proof_rules_out_a_known_tree(kind):
    outcomes = Counter()
    for seed in range(math.ceil(CASES / len(KINDS))):
        try:
            outcomes[check(kind, seed)] += 1
        except Exception as error:
            raise AssertionError(f"check({kind!r}, {seed}) fails") from error
    # A proof that never ends would pass every check.
    assert outcomes["proven"] > 2 * outcomes["open"]


def test_a_blind_proof_denies_a_tree_that_does_not_exist():
    cheaper = new_state(ot.SteinerTree(ot.Graph([0, 1, 0], [1, 2, 2], [1, 1, 4]), 0, [2]))
    cheaper.offer([0, 1])
    assert prove_blindly(cheaper, 0) == "proven"
    cheaper.problem = ot.SteinerTree(ot.Graph([0, 1, 0], [1, 2, 2], [1, 2, 4]), 0, [2])
    with pytest.raises(AssertionError, match="the proof says that none has"):
        prove_blindly(cheaper, 0)
