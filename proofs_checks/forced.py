"""Outcomes that every rule of a kind must give on a 3 x 3 market, with the reasoning checked."""

import sympy

from proofs_checks.markets import ONE_STABLE, TRADERS
from proofs_checks.tools import certified, holds, matching, maximum, prefixes, solve, under
from tests import oracle
from tests.generate import document_of

PAIRS = [(i, o) for i in "123" for o in "abc"]


def bistochastic(*zeros):
    """The general 3 x 3 matrix whose rows and columns sum to 1, and in which these entries are 0."""
    x = {pair: sympy.Symbol("p" + "".join(pair)) for pair in PAIRS}
    lines = [sum(x[pair] for pair in PAIRS if name in pair) - 1 for name in "123abc"]
    (values,) = sympy.linsolve([*lines, *(x[pair] for pair in zeros)], list(x.values()))
    return dict(zip(PAIRS, values))


def mixture(weights):
    """The matrix of a lottery, from matching -> weight."""
    return {
        (i, o): sympy.expand(sum(w for objects, w in weights.items() if o in matching(objects)[i])) for i, o in PAIRS
    }


def only_claimwise_stable_allocation():
    zeros = [("2", "a"), ("1", "b"), ("3", "a"), ("3", "b")]
    assert all(maximum(under("claimwise", ONE_STABLE), [[*pair, 1]]) == 0 for pair in zeros)
    # Agent 1 then holds all of a, and so none of c.
    assert bistochastic(*zeros) == mixture({"abc": 1})
    assert holds(ONE_STABLE, matching("abc"), "claimwise-stable")
    return matching("abc")


def after_trading():
    """Of the ex-ante stable improvements on fractional deferred acceptance, this one is best for all at once."""
    start = document_of(solve(TRADERS, "fractional-deferred-acceptance").allocation)
    improvements = under("ex-ante", TRADERS) | {"constraints": [{"kind": "endowment", "allocation": start}]}
    best = certified(improvements).allocation
    for i, ((first,), (second,), _) in oracle.Problem(TRADERS).ranking.items():
        for top, held in zip([[first], [first, second]], prefixes(TRADERS, best, i)):
            assert 2 * maximum(improvements, [[i, o, "1/2"] for o in top]) == held
    return best
