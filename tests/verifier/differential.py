"""Compares exactver with the oracle on one generated instance, and verifies every certificate on the way.

For a longer campaign than the tests run: `python -m tests.verifier.differential FIRST_SEED LAST_SEED [SIZE]`.
"""

import json
import sys
from random import Random

import exactver
from exactver.verifier import verify
from tests import generate, oracle


def certificate_of(result):
    """As a file gives it back."""
    return json.loads(json.dumps(exactver.certify(result)))


def compare_solve(document, seed):
    """The certificates of both rules, with and without shortcuts. Odd seeds shuffle the order."""
    problem, instance = oracle.Problem(document), exactver.Instance.from_document(document)
    eaters = list(problem.tiers())
    order = Random(seed).sample(eaters, len(eaters)) if seed % 2 else None
    certificates = []
    for rule in ("ver", "vigilant-priority") if not problem.partial else ():
        expected = oracle.solve(problem, rule, order)
        for shortcuts in (True, False):
            solution = exactver.solve(instance, rule=rule, order=order, shortcuts=shortcuts)
            assert solution.status == ("solved" if expected else "infeasible"), (rule, shortcuts)
            if expected:
                assert problem.totals(problem.point(solution.allocation)) == expected.totals, (rule, shortcuts)
                assert oracle.holds(problem, solution.allocation, "feasible"), (rule, shortcuts)
                if rule == "ver" and all(len(problem.rate(e)) == 1 and problem.rate(e)[0][1] for e in eaters):
                    assert [r.delta for r in solution.rounds] == expected.deltas, shortcuts
            certificates.append(certificate_of(solution))
            assert verify(certificates[-1], document) == [f"{rule}-outcome holds" if expected else "infeasible holds"]
    return certificates


def compare_check(document, seed):
    """The certificates of every property, on several allocations."""
    problem, instance = oracle.Problem(document), exactver.Instance.from_document(document)
    certificates = []
    for allocation in generate.allocations(problem, seed):
        names = oracle.properties(problem)
        # Asked alone, a property cannot lean on a stronger one.
        for asked in names, [Random(f"{seed} {len(certificates)}").choice(names[:5])]:
            audit = exactver.check(instance, allocation, asked)
            expected = {name: "holds" if oracle.holds(problem, allocation, name) else "fails" for name in asked}
            wrong = [name for name in asked if audit[name].verdict != expected[name]]
            assert not wrong, (wrong, allocation)
            certificates.append(certificate_of(audit))
            assert set(verify(certificates[-1], document)) >= {f"{name} {expected[name]}" for name in asked}
    return certificates


def campaign(first, last, size=4):
    faults = 0
    for seed in range(first, last + 1):
        document = generate.instance(seed, size=size)
        for compare in compare_solve, compare_check:
            try:
                compare(document, seed // len(generate.FAMILIES))
            except Exception as error:
                faults += 1
                print(seed, compare.__name__, repr(error), json.dumps(document), flush=True)
    print(f"{faults} faults in seeds {first} to {last}")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(campaign(*map(int, sys.argv[1:])))
