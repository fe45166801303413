"""What the checks share. VER runs without shortcuts, since a shortcut may rest on the claim under test."""

from fractions import Fraction
from itertools import accumulate, count, islice

import exactver
from exactver.fuzz import hunt
from exactver.fuzz.generation import seeded
from tests import oracle
from tests.generate import document_of

NOTIONS = ("ex-ante", "ex-post", "fractional", "claimwise")


def solve(document, rule="ver", **options):
    return exactver.solve(document, rule=rule, shortcuts=False, **options)


def certified(document, rule="ver", **options):
    """The solution, once the verifier has accepted the proof that it is the rule's outcome, or that there is none."""
    solution = solve(document, rule, **options)
    proved = "infeasible" if solution.status == "infeasible" else f"{rule}-outcome"
    assert exactver.verify(exactver.certify(solution), document) == [f"{proved} holds"]
    return solution


def literal(document, order=None):
    """Algorithm 1 line by line, on z3. exactver's engine for convex sets is another algorithm, and must agree."""
    outcome = oracle.solve(document, order=order)
    assert outcome.totals == solve(document, order=order).guarantees, document
    return outcome


def holds(document, allocation, name):
    """The checker's answer, once the verifier has accepted its certificate."""
    audit = exactver.check(document, allocation, name, shortcuts=False)
    verdict = audit[name].verdict
    assert exactver.verify(exactver.certify(audit), document) == [f"{name} {verdict}"]
    return verdict == "holds"


def is_outcome(document, allocation):
    """Whether the verifier accepts this allocation, in place of exactver's own, as an outcome of Algorithm 1."""
    certificate = exactver.certify(solve(document)) | {"allocation": document_of(allocation)}
    try:
        return exactver.verify(certificate, document) == ["ver-outcome holds"]
    except exactver.Invalid:
        return False


def maximum(document, terms):
    """The certified maximum of a linear form over the feasible set of a complete market, if it lies in [0, 1).

    Two new agents share a new object that nobody else accepts, and the first may hold no more of it than the form's
    value. Vigilant priority gives her as much as is feasible, and the verifier accepts the proof.
    """
    bound = {"kind": "linear", "terms": [*terms, ["probe", "gauge", -1]], "min": 0}
    gauged = document | {
        "preferences": {"probe": "gauge", "rest": "gauge", **document["preferences"]},
        "constraints": [*document.get("constraints", []), bound],
    }
    (most,) = certified(gauged, "vigilant-priority").guarantees["probe"]
    assert most < 1
    return most


def sample(family, size, only=None):
    """The family's first `size` seeded instances that are feasible, and meet the condition if there is one."""
    return feasible((seeded(family, "paper", k) for k in count()), size, only)


def feasible(documents, size, only=None):
    kept = (d for d in documents if (only is None or only(d)) and exactver.solve(d).status == "solved")
    return islice(kept, size)


def no_counterexample(documents, test):
    tested = 0
    for document in documents:
        assert test(document), document
        tested += 1
    assert tested
    return f"No counterexample in {tested} instances"


def searched(family, size, **question):
    """As `no_counterexample`, for what the fuzzer can ask. No time limit, so that the count is the same everywhere."""
    report = hunt(family=family, count=size, seed="paper", case_limit=None, shortcuts=False, **question)
    assert report.status == "not-refuted", (report, report.counterexample and report.counterexample.to_document())
    return f"No counterexample in {report.counts['held']} instances"


def totals(document, allocation):
    problem = oracle.Problem(document)
    return problem.totals(problem.point(allocation))


def prefixes(document, allocation, agent):
    return list(accumulate(totals(document, allocation)[agent]))


def dominates(first, second):
    """Strict stochastic dominance, between two lists of cumulative totals."""
    return first != second and all(a >= b for a, b in zip(first, second, strict=True))


def misreported(document, agent, ranking):
    return document | {"preferences": document["preferences"] | {agent: ranking}}


def gains_by(document, agent, ranking, run=certified):
    """Whether reporting this ranking gives her a row that strictly dominates her truthful one."""
    lied, truthful = run(misreported(document, agent, ranking)), run(document)
    return dominates(prefixes(document, lied.allocation, agent), prefixes(document, truthful.allocation, agent))


def market(*rankings, **priorities):
    """A market as in the paper: agents 1, 2, ..., and every object given out."""
    preferences = {str(k + 1): ranking for k, ranking in enumerate(rankings)}
    return {"preferences": preferences, "priorities": priorities, "complete": True}


def with_twin(document, twin, same_ranking=True):
    """A generated market in which this agent, new or not, has agent 1's priorities and capacity."""

    def tiers(ranking):
        others = ([i for i in tier if i != twin] for tier in ranking)
        return [[*tier, twin] if "1" in tier else tier for tier in others if tier]

    keys = ["capacity", "preferences"] if same_ranking else ["capacity"]
    copies = {key: document[key] | {twin: document[key]["1"]} for key in keys if key in document}
    return (
        document | copies | {"priorities": {o: tiers(ranking) for o, ranking in document.get("priorities", {}).items()}}
    )


def under(notion, document):
    return document | {"stability": notion}


def matrix(*rows):
    """An allocation as the paper prints it: a row of numbers for each agent, in the columns a, b, ..."""
    return {
        str(k + 1): {o: Fraction(entry) for o, entry in zip("abcdefgh", row.split()) if Fraction(entry)}
        for k, row in enumerate(rows)
    }


def matching(objects):
    """Agent 1 gets the first letter, agent 2 the second, and so on."""
    return {str(k + 1): {o: 1} for k, o in enumerate(objects)}


def mean(*allocations):
    rows = {i: {} for allocation in allocations for i in allocation}
    for allocation in allocations:
        for i, row in allocation.items():
            for o, held in row.items():
                rows[i][o] = rows[i].get(o, 0) + Fraction(held, len(allocations))
    return rows


def shown(document):
    """A small market in one line of the page."""
    parts = [
        f"{name}: {ranking}" for key in ("preferences", "priorities") for name, ranking in document.get(key, {}).items()
    ]
    parts += [f"{key} of {name}: {n}" for key in ("capacity", "supply") for name, n in document.get(key, {}).items()]
    return f"`{'; '.join(parts)}`"


def row(held):
    return ", ".join(f"{o} {amount}" for o, amount in sorted(held.items())) or "nothing"
