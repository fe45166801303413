"""The segment is the paper's example of three agents with cyclic rankings, whose feasible set joins p and q.

Generated instances with constraints have ties and capacities as above.
"""

from fractions import Fraction
from itertools import accumulate, permutations
from random import Random

import sympy

import exactver
from exactver.fuzz import Family
from exactver.fuzz.families import CONVEX_KINDS, KINDS
from proofs_checks.claims import CERTIFIED, CORRECTED, MISPRINT, SUPPORTED, claim
from proofs_checks.markets import SEGMENT, TWO_PAIRS, P, Q
from proofs_checks.tools import (
    certified,
    holds,
    literal,
    mean,
    misreported,
    no_counterexample,
    prefixes,
    sample,
    searched,
    solve,
    totals,
)
from tests import generate, oracle

SHAPE = {"agents": (2, 3), "objects": (2, 4), "ties": True, "capacity": 2}
CLOSED = Family(**SHAPE, constraints=KINDS)
CONVEX = Family(**SHAPE, constraints=CONVEX_KINDS)


def in_turns(document, turns):
    """The instance in which one agent eats at a time, for these (agent, duration) turns."""
    ends = list(accumulate(duration for _, duration in turns))
    rates = {
        i: [*({"until": str(end), "rate": int(i == eater)} for (eater, _), end in zip(turns, ends)), {"rate": 0}]
        for i in document["preferences"]
    }
    return document | {"rates": rates}


def whole_turns(document, order):
    return [(i, len(document["objects"])) for i in order]


@claim("variable eating rates", "With any eating rates the outcome is LD-efficient.", SUPPORTED)
def test_any_rates_are_efficient():
    documents = sample(Family(**SHAPE, constraints=KINDS, rates=True), 30, lambda d: d["rates"])
    evidence = no_counterexample(documents, lambda d: holds(d, literal(d).allocation, "ld-efficient"))
    return (
        evidence + " with piecewise constant rates. An agent whose rate ends in 0 takes what is left at the end; "
        "the paper leaves that case unsaid."
    )


@claim("the segment between p and q", "Every allocation on it is constrained SD-efficient.", CERTIFIED)
def test_example_segment_is_efficient():
    s, t = sympy.symbols("s t")

    def point(weight):
        return {(i, o): weight * P[i].get(o, 0) + (1 - weight) * Q[i][o] for i in Q for o in Q[i]}

    problem = oracle.Problem(SEGMENT)
    gaps = [sympy.expand(a - b) for a, b in zip(problem.prefixes(point(s), "1"), problem.prefixes(point(t), "1"))]
    assert gaps == [(s - t) / 6, (t - s) / 6, 0]
    assert all(holds(SEGMENT, p, "sd-efficient") for p in (P, Q, mean(P, Q)))
    return (
        "By sympy, any move along it changes agent 1's first two cumulative totals in opposite directions. "
        "Certified at p, q and the middle."
    )


@claim(
    "the segment between p and q",
    "No eating rates yield p.",
    CORRECTED,
    "No eating rates yield q. The point of the example stands.",
)
def test_example_segment_rates():
    assert certified(SEGMENT).allocation == P
    assert not holds(SEGMENT, Q, "ld-efficient")
    for order in permutations("123"):
        assert certified(in_turns(SEGMENT, [(i, 3) for i in order])).allocation == P
    return (
        "VER yields p, with equal rates and in every order of turns. q is not LD-efficient, "
        "so by `thm:dl` it is out of reach."
    )


@claim("after the segment", "Without constraints, SD- and LD-efficiency coincide.", SUPPORTED)
def test_efficiencies_coincide_without_constraints():
    def test(document):
        points = [solve(document, "random-priority"), *generate.allocations(document)]
        return all(holds(document, p, "sd-efficient") == holds(document, p, "ld-efficient") for p in points)

    return (
        no_counterexample(sample(Family(agents=(3, 4), complete=True), 12), test) + ", with several allocations each."
    )


@claim("before `thm:dl`", "The outcome of VER can be reached with one agent eating at a time.", SUPPORTED)
def test_ver_one_at_a_time():
    def test(document):
        solution = solve(document)
        turns = [(i, r.delta) for r in solution.rounds for i in r.eating]
        return not turns or solve(in_turns(document, turns)).guarantees == solution.guarantees

    documents = [*sample(CLOSED, 20), *sample(Family(**SHAPE, constraints=("any_of", "integral")), 20)]
    return no_counterexample(documents, test) + ", convex or not: each round is cut into turns."


@claim("`thm:dl`", "On a convex set, eating one at a time reaches exactly the LD-efficient tier totals.", SUPPORTED)
def test_thm_dl():
    rng = Random(0)

    def test(document):
        agents = list(document["preferences"])
        turns = [(rng.choice(agents), Fraction(rng.randint(1, 3), 4)) for _ in range(5)]
        eaten = literal(in_turns(document, turns + whole_turns(document, agents))).allocation
        assert holds(document, eaten, "ld-efficient")
        for p in (eaten, *generate.allocations(document)):
            if holds(document, p, "ld-efficient"):
                assert certified(document | {"rates": exactver.eating_schedule(document, p)}).guarantees == totals(
                    document, p
                )
        return True

    return no_counterexample(sample(CONVEX, 15), test) + (
        ", both ways: random turns end LD-efficient, "
        "and `eating_schedule` leads back to each LD-efficient allocation tried."
    )


@claim(
    "`rem:oneatatimever`",
    "On a fixed feasible set, vigilant priority is strongly SD-strategyproof.",
    CORRECTED,
    "It is weakly SD-strategyproof: the truth is lexicographically best.",
)
def test_rem_oneatatimever():
    reports = SEGMENT, misreported(SEGMENT, "1", "b > a > c")
    before, after = (prefixes(SEGMENT, certified(d, "vigilant-priority").allocation, "1")[1] for d in reports)
    assert (before, after) == (Fraction(1, 2), Fraction(2, 3))

    def test(document):
        truthful = solve(document, "vigilant-priority").guarantees
        lies = ((i, misreported(document, i, list(lie))) for i in truthful for lie in permutations(document["objects"]))
        return all(totals(document, solve(lie, "vigilant-priority").allocation)[i] <= truthful[i] for i, lie in lies)

    evidence = no_counterexample(
        sample(Family(agents=3, complete=True, constraints=("linear", "hull", "any_of")), 15), test
    )
    return (
        f"On the paper's own segment, reporting b > a > c raises agent 1's total for a and b from {before} to {after}. "
        f"{evidence} to the corrected statement, with every strict misreport."
    )


@claim(
    "`rem:oneatatimever`, footnote",
    "Turns of length m, in a given order, make the vigilant random priority rule.",
    MISPRINT,
    "They make the vigilant priority rule.",
)
def test_long_turns_are_vigilant_priority():
    def test(document):
        order = list(reversed(document["preferences"]))
        eaten = solve(in_turns(document, whole_turns(document, order))).guarantees
        return eaten == oracle.solve(document, "vigilant-priority", order).totals

    return no_counterexample(sample(CLOSED, 20), test) + ", against Algorithm 2 on z3."


@claim("`rem:oneatatimever`, end", "In a random order it is random priority, and so is not LD-efficient.", SUPPORTED)
def test_vigilant_random_priority():
    assert not holds(TWO_PAIRS, solve(TWO_PAIRS, "vigilant-random-priority"), "ld-efficient")
    evidence = searched(Family(complete=True), 20, rule="vigilant-random-priority", against="random-priority")
    return evidence + " to the equality. The loss of efficiency is certified on a 4 x 4 market."
