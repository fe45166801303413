"""Statements about other rules that the two tables do not already cover."""

from itertools import permutations

from exactver.fuzz import Family
from proofs_checks import direct
from proofs_checks.claims import CERTIFIED, CORRECTED, SUPPORTED, claim
from proofs_checks.forced import after_trading
from proofs_checks.markets import DIAGONAL, RIVALS, THREE, TRADERS, with_quotas
from proofs_checks.tools import (
    certified,
    dominates,
    feasible,
    holds,
    misreported,
    no_counterexample,
    prefixes,
    sample,
    searched,
    shown,
    solve,
    under,
)


@claim(
    "`example:nonbi`, footnote",
    "Generalized probabilistic serial is defined for bi-hierarchies, and cannot handle the diagonal constraint.",
    SUPPORTED,
)
def test_eating_under_any_ceilings():
    optional = DIAGONAL | {"complete": False}
    eaten = direct.generalized_serial(DIAGONAL)
    assert not holds(DIAGONAL, eaten, "feasible") and eaten == certified(optional).allocation

    def only_ceilings(document):
        return all("max" in c for c in document["constraints"])

    crossing = sample(Family(agents=(3, 4), constraints="quota"), 40, only_ceilings)
    evidence = no_counterexample(crossing, lambda d: solve(d).allocation == direct.generalized_serial(d))
    return (
        "It does leave part of b uneaten. The obstacle is completeness, though, and not the crossing: "
        "where objects may "
        f"be left over, it agrees with VER under any upper quotas. {evidence}."
    )


@claim("on strategyproofness", "Generalized probabilistic serial is weakly SD-strategyproof.", SUPPORTED)
def test_generalized_serial_is_weakly_strategyproof():
    def test(document):
        truthful = direct.generalized_serial(document)
        for i in document["preferences"]:
            for lie in permutations(document["objects"]):
                lied = direct.generalized_serial(misreported(document, i, list(lie)))
                if dominates(prefixes(document, lied, i), prefixes(document, truthful, i)):
                    return False
        return True

    return no_counterexample(feasible(with_quotas(4), 15), test) + ", with every misreport of a full ranking."


@claim("`sec:otherrules`", "Random priority is SD-strategyproof.", SUPPORTED)
def test_random_priority_is_strategyproof():
    return searched(Family(agents=3, complete=True), 25, rule="random-priority", properties="sd-strategyproof") + "."


@claim("`sec:otherrules`", "In a fixed order it is SD-efficient, and does not treat equals equally.", SUPPORTED)
def test_serial_dictatorship_is_efficient():
    assert not holds(RIVALS, solve(RIVALS, "serial-dictatorship"), "equal-treatment")
    evidence = searched(Family(complete=True), 40, rule="serial-dictatorship", properties="sd-efficient")
    return f"{evidence} to the efficiency. Equal treatment fails on {shown(RIVALS)}."


@claim("`sec:otherrules`", "Under flat priorities, uniform deferred acceptance is random priority.", SUPPORTED)
def test_uniform_tie_breaking_is_random_priority():
    evidence = searched(Family(complete=True), 40, rule="deferred-acceptance-uniform", against="random-priority")
    return evidence + ", with one order for all objects."


@claim(
    "`sec:otherrules`",
    "Fractional deferred acceptance and trading is strongly ex-ante stable, and efficient among such allocations.",
    CORRECTED,
    "That describes the rule without trading. With it, read ex-ante stable, as the table's footnote does.",
)
def test_trading_and_strong_stability():
    before, after = solve(TRADERS, "fractional-deferred-acceptance").allocation, after_trading()
    assert not holds(under("ex-ante", TRADERS), before, "sd-efficient")
    assert dominates(*([level for i in "123" for level in prefixes(TRADERS, p, i)] for p in (after, before)))
    return (
        "By the abstract of Kesten and Ünver, "
        "the outcome before trading dominates all other strongly ex-ante stable ones. "
        f"On {shown(TRADERS)} trading improves on it, so the text and the footnote cannot both hold."
    )


@claim("`sec:otherrules`", "Under flat priorities that rule is not probabilistic serial.", CERTIFIED)
def test_trading_is_not_probabilistic_serial():
    before = solve(THREE, "fractional-deferred-acceptance").allocation
    assert prefixes(THREE, certified(THREE).allocation, "1")[1] < prefixes(THREE, before, "1")[1]
    return f"On {shown(THREE)}, agent 1 has more of her best two before trading than probabilistic serial gives her."
