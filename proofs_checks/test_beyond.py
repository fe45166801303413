"""Here each agent keeps her own guarantees, as in Algorithm 1. Only the variables behind a tier change."""

from itertools import count

from exactver.fuzz import Family
from proofs_checks import direct
from proofs_checks.claims import CONDITIONAL, PARTLY, SUPPORTED, claim
from proofs_checks.tools import certified, feasible, holds, literal, no_counterexample, row, sample, shown, solve
from tests import generate, oracle


def generated(family, size, only=None):
    return feasible((generate.instance(seed, family, size=3) for seed in count()), size, only)


def _is_plain(document):
    return not any(key in document for key in ("constraints", "rates", "stability"))


def _same_as_voting(document):
    """The paper's construction: the alternatives are the deterministic allocations, ranked by one's own part."""
    problem = oracle.Problem(document)
    alternatives = {f"m{k}": x for k, x in enumerate(problem.deterministic)}
    classes = {
        eater: [[name for name, x in alternatives.items() if any(x[pair] for pair in tier)] for tier in tiers]
        for eater, tiers in problem.tiers().items()
    }
    rankings = {eater: [names for names in tiers if names] for eater, tiers in classes.items()}
    outcome = solve(
        {"problem": "voting", "objects": list(alternatives), "preferences": rankings, "unranked": "last"}
    ).outcome
    found = {
        eater: [sum(outcome.get(name, 0) for name in names) for names in tiers] for eater, tiers in classes.items()
    }
    return found == solve(document).guarantees


@claim("probabilistic voting", "VER is egalitarian simultaneous reservation.", SUPPORTED)
def test_voting_is_simultaneous_reservation():
    ballots = sample(Family(agents=(3, 5), objects=(3, 5), ties=True, problem="voting"), 30)
    evidence = no_counterexample(ballots, lambda d: solve(d).guarantees == direct.simultaneous_reservation(d))
    return evidence + " with ties, against that rule's leximin characterisation."


@claim(
    "the general rule",
    "In a round, each nominated alternative rises by the same amount, however many nominate it.",
    CONDITIONAL,
    "What rises equally is each voter's own guarantee, which starts from 0 on each class.",
)
def test_voting_same_amount():
    rankings = "d > b ~ c > a", "a ~ b ~ c ~ d", "a ~ c > b > d", "b > d > a > c"
    document = {"problem": "voting", "preferences": dict(zip("1234", rankings))}
    shared, own = direct.shared_guarantees(document), certified(document)
    assert own.guarantees == direct.simultaneous_reservation(document)
    assert not holds(document, shared, "ordinally-egalitarian")
    strict = sample(Family(agents=(2, 5), objects=(2, 5), problem="voting"), 15)
    evidence = no_counterexample(strict, lambda d: direct.shared_guarantees(d) == solve(d).allocation)
    return (
        f"On {shown(document)}, one shared guarantee for each class gives {row(shared['*'])}; simultaneous reservation "
        f"gives {row(own.outcome)}. {evidence} to the two readings' agreeing under strict rankings."
    )


@claim("participatory budgeting", "VER can keep a least funding for each project that gets any.", SUPPORTED)
def test_budgeting_with_floors():
    floors = generated("budgeting", 20, lambda d: "floors" in d)
    return (
        no_counterexample(floors, lambda d: holds(d, literal(d).allocation, "ld-efficient"))
        + ": feasible and LD-efficient."
    )


@claim("bundles", "Allocating bundles is voting on partitions.", SUPPORTED)
def test_bundles_are_voting():
    return (
        no_counterexample(generated("bundles", 30, _is_plain), _same_as_voting)
        + ": listing all partitions gives the totals of exactver's compact form."
    )


@claim("two-sided matching", "Two-sided matching is voting on matchings, with both sides eating.", SUPPORTED)
def test_two_sided_is_voting():
    markets = sample(Family(agents=(2, 3), objects=(2, 3), ties=True, problem="two-sided"), 30)
    return (
        no_counterexample(markets, _same_as_voting)
        + ": listing all matchings gives the totals of exactver's compact form."
    )


@claim("partial orders", "VER and its properties extend to partial orders.", PARTLY)
def test_partial_orders():
    evidence = no_counterexample(generated("partial", 60), lambda d: holds(d, solve(d), "sd-efficient"))
    return (
        evidence + " to SD-efficiency over all upper sets, in our reading of the paper's sketch. "
        "Ordinal egalitarianism is not defined there."
    )
