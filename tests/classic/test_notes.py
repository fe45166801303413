"""A rule that does not say that it ignored the stability notion has met it."""

import pytest

from exactver import check
from exactver.model.errors import InputError
from exactver.model.schema import STABILITY_NOTIONS
from exactver.rules.classic import CLASSIC
from tests.classic.markets import market, result

SHAPES = [{"supplies": (0, 1, 2)}, {"capacities": (0, 1, 1, 2)}, {"supplies": (1, 2), "ties": 0.4}]


@pytest.mark.parametrize("notion", STABILITY_NOTIONS)
def test_silence_means_stable(notion):
    silent = 0
    for seed in range(24):
        instance = market(seed, **SHAPES[seed % 3]).replace(stability=notion)
        for rule in CLASSIC:
            try:
                outcome = result(rule, instance)
            except InputError:
                continue
            if "stability" not in outcome.note:
                silent += 1
                assert check(instance, outcome.allocation, ["feasible"])["feasible"].verdict == "holds", (rule, seed)
    assert silent
