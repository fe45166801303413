"""Each rule is written from its own definition and shares no code with VER. Tier totals are compared.

Of the cited papers we could open abstracts at most. The rules that exactver ships are defined in [rules.md](rules.md);
for the others, the row says where our definition comes from.
"""

from fractions import Fraction
from random import Random

from exactver.fuzz import Family
from proofs_checks import direct
from proofs_checks.claims import CONDITIONAL, SUPPORTED, UNSOURCED, claim
from proofs_checks.markets import RIVALS, with_quotas
from proofs_checks.tools import certified, feasible, holds, matching, no_counterexample, sample, searched, solve

SQUARE = {"agents": (2, 5), "complete": True}


def _is_reservation(document):
    return solve(document).guarantees == direct.simultaneous_reservation(document)


@claim("row 1", "No constraints, strict rankings: probabilistic serial.", SUPPORTED)
def test_row_probabilistic_serial():
    square = searched(Family(**SQUARE), 60, against="probabilistic-serial")
    several = searched(Family(objects=(3, 6), capacity=3), 40, against="probabilistic-serial")
    return f"{square}. {several} with capacities."


@claim("row 2", "No constraints, ties: extended probabilistic serial.", SUPPORTED)
def test_row_extended_probabilistic_serial():
    return (
        searched(Family(**SQUARE, ties=True), 80, against="extended-probabilistic-serial")
        + ", against eating by network flows."
    )


@claim("row 3", "SD-individual rationality: controlled consuming.", UNSOURCED)
def test_row_controlled_consuming():
    def test(document):
        p = solve(document)
        return holds(document, p, "individually-rational") and holds(document, p, "unconstrained-sd-efficient")

    owners = sample(Family(agents=(3, 5), complete=True, constraints="endowment"), 30)
    return no_counterexample(owners, test) + (
        " to two properties that the abstract of Athanassoglou and Sethuraman gives their rule: "
        "individual rationality, "
        "and SD-efficiency among all allocations."
    )


@claim(
    "row 4",
    "Upper quotas in a bi-hierarchy: generalized probabilistic serial.",
    CONDITIONAL,
    "If objects may be left over. The paper's allocations are complete by default.",
)
def test_row_generalized_probabilistic_serial():
    barred = RIVALS | {"constraints": [{"kind": "quota", "agents": ["1"], "objects": ["b"], "max": 0}]}
    assert certified(barred).allocation == matching("ab")
    assert direct.generalized_serial(barred)["1"] == {"a": Fraction(1, 2)}
    evidence = no_counterexample(
        feasible(with_quotas(5), 60), lambda d: solve(d).allocation == direct.generalized_serial(d)
    )
    return (
        f"{evidence}, with the rule as the paper's related work describes it. If both agents rank a > b, agent 1 may "
        "not have b, and both objects must go, VER gives her all of a. Eating without looking ahead gives her half."
    )


@claim("row 5", "Lower and upper quotas: the rule of Ashlagi, Saberi and Shameli.", UNSOURCED)
def test_row_lower_and_upper_quotas():
    evidence = no_counterexample(
        feasible(with_quotas(4, lower=True), 20), lambda d: holds(d, certified(d), "sd-efficient")
    )
    return evidence + " to VER's keeping such quotas and being constrained SD-efficient."


@claim("row 6", "Feasible ex-post allocations, ties: egalitarian simultaneous reservation.", SUPPORTED)
def test_row_simultaneous_reservation():
    documents = sample(Family(agents=(2, 3), objects=(2, 3), ties=True, constraints="ex_post"), 25)
    return no_counterexample(documents, _is_reservation) + (
        ". The rule is computed from its leximin characterisation (Bogomolnaia, *The most ordinally egalitarian of "
        "random voting rules*, abstract), over the listed allocations."
    )


@claim("row 7", "Feasible ex-post allocations, strict rankings: Balbuzanov's rule.", UNSOURCED)
def test_row_generalized_constrained_serial():
    documents = sample(Family(agents=3, complete=True, constraints="ex_post"), 15)
    return (
        no_counterexample(documents, _is_reservation)
        + " against simultaneous reservation, which a footnote of the paper says gives the same."
    )


@claim("row 8", "Ex-post stability, strict rankings and priorities: deferred acceptance.", SUPPORTED)
def test_row_deferred_acceptance():
    return searched(Family(**SQUARE, priorities="strict", stability="ex-post"), 50, against="deferred-acceptance") + "."


@claim("row 9", "Claimwise stability, strict rankings: constrained probabilistic serial.", SUPPORTED)
def test_row_constrained_probabilistic_serial():
    evidence = searched(Family(**SQUARE, stability="claimwise"), 100, against="constrained-probabilistic-serial")
    return evidence + ", with the rule as `sec:otherrules` describes it."


@claim(
    "row 10",
    "Dichotomous preferences on both sides, both sides eating: the egalitarian rule.",
    CONDITIONAL,
    "If only pairs who accept each other may be matched, as Bogomolnaia and Moulin assume.",
)
def test_row_egalitarian_rule():
    def test(mates):
        objects = sorted({o for names in mates.values() for o in names})
        found = solve({"problem": "two-sided", "preferences": {i: [names] for i, names in mates.items()}}).allocation
        suitors = {o: [i for i in mates if o in mates[i]] for o in objects}
        chances = {i: sum(found[i].values()) for i in mates} | {
            o: sum(found[i].get(o, 0) for i in mates) for o in objects
        }
        return chances == direct.egalitarian_chances(mates) | direct.egalitarian_chances(suitors)

    # Only 1 and a accept each other. Agent 2 likes a, and b likes 1.
    one_way = {
        "problem": "two-sided",
        "preferences": {"1": "a > b", "2": "a > b"},
        "priorities": {"a": "1 > 2", "b": "1 > 2"},
    }
    assert certified(one_way).allocation["1"]["a"] == Fraction(1, 2)
    assert direct.egalitarian_chances({"1": ["a"], "2": []}) == {"1": 1, "2": 0}
    rng = Random(0)
    graphs = (
        {str(i): rng.sample("abcde", rng.choice([1, 1, 2, 3])) for i in range(rng.randint(2, 6))} for _ in range(60)
    )
    return no_counterexample(graphs, test) + (
        ", against the most equal chances of a mate (their abstract). With one-way likes allowed, and one favourite "
        "on each side of a 2 x 2 market, the two favourites are matched with chance 1/2, where that rule gives 1."
    )


@claim("row 11", "Integral allocations, unit demand, strict rankings: serial dictatorship.", SUPPORTED)
def test_row_serial_dictatorship():
    return (
        searched(Family(agents=(2, 4), objects=(2, 4), constraints="integral"), 50, against="serial-dictatorship") + "."
    )


@claim("row 12", "Strict rankings of bundles: probabilistic serial for bundles.", UNSOURCED)
def test_row_bundles():
    pairs = {"problem": "bundles", "bundles": {"xy": ["x", "y"], "yz": ["y", "z"], "xz": ["x", "z"]}}
    outcome = certified(pairs | {"preferences": {"1": "xy", "2": "yz", "3": "xz"}})
    assert list(outcome.guarantees.values()) == [[Fraction(1, 3)]] * 3
    return (
        "The row depends on whether that rule asks for a lottery over partitions, as the paper does. If three agents "
        "want the three pairs of three goods, VER gives each 1/3; supplies kept only on average would allow 1/2."
    )
