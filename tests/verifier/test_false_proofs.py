"""Proofs of false claims whose arithmetic is right. Each breaks one rule of docs/certificates.md, and only that one."""

import pytest

from exactver.verifier import Invalid, verify
from tests import oracle

RIVALS = {"preferences": {"1": "a > b", "2": "a > b"}}
ALONE = {"preferences": {"1": "a > b"}}
FIRST_WINS = {"1": {"a": "1"}, "2": {"b": "1"}}
HALF = {"1": {"a": "1/2"}}


def leaf(*multipliers, **more):
    return {"multipliers": [list(row) for row in multipliers], **more}


def branch(on, *cases):
    return {"on": list(on), "cases": list(cases)}


def quota(**keys):
    return {"kind": "quota", **keys}


def locks(*steps, **more):
    return {"kind": "locks", "member": {}, "steps": list(steps), **more}


def empty(proof):
    return {"kind": "empty", "proof": proof}


def rejects(message, instance, allocation, claim, evidence, verdict="holds"):
    assert oracle.holds(instance, allocation, claim, order=evidence.get("order")) != (verdict == "holds")
    verdicts = {claim: {"verdict": verdict, "evidence": evidence}}
    with pytest.raises(Invalid, match=message):
        verify({"format": 1, "instance": instance, "allocation": allocation, "verdicts": verdicts})


SERIAL = [leaf(("tier", "1", 0, -1), ("capacity", "1", 1), ("tier", "1", 1, -1)), leaf(("supply", "a", 1))]
SERIAL.append(leaf(("tier", "2", 1, -1)))


def test_the_serial_steps_prove_a_true_claim():
    verdicts = {"vigilant-priority-outcome": {"verdict": "holds", "evidence": locks(*SERIAL)}}
    certificate = {"format": 1, "instance": RIVALS, "allocation": FIRST_WINS, "verdicts": verdicts}
    assert verify(certificate) == ["vigilant-priority-outcome holds"]


@pytest.mark.parametrize("claim", ["ver-outcome", "ordinally-egalitarian"])
def test_a_tier_cannot_be_used_before_those_that_are_due_earlier(claim):
    rejects("may not be used", RIVALS, FIRST_WINS, claim, locks(*SERIAL))


def test_a_later_agent_cannot_go_first():
    rejects("may not be used", RIVALS, FIRST_WINS, "vigilant-priority-outcome", locks(*SERIAL, order=["2", "1"]))


def test_a_worse_tier_cannot_go_first():
    steps = leaf(("capacity", "1", 1), ("tier", "1", 1, -1))
    rejects("may not be used", ALONE, {"1": {"b": "1"}}, "ld-efficient", locks(steps))
    step = {"tiers": [["1", 0], ["1", 1]], "proof": leaf(("capacity", "1", 1), ("gain", -1))}
    rejects("too early", ALONE, {"1": {"b": "1"}}, "ld-efficient", locks(step))


def test_rates_decide_what_is_due():
    halves = {i: {"a": "1/2", "b": "1/2"} for i in "12"}
    steps = [leaf(("supply", o, 1), ("tier", "1", k, -1), ("tier", "2", k, -1)) for k, o in enumerate("ab")]
    rejects("may not be used", {**RIVALS, "rates": {"1": 2}}, halves, "ver-outcome", locks(*steps))


def test_a_step_with_slack_locks_nothing():
    rejects("slack", ALONE, HALF, "ld-efficient", locks(leaf(("capacity", "1", 1), ("tier", "1", 0, -1))))


def test_a_zero_multiplier_locks_nothing_and_is_not_strict():
    rejects("do not lock", {"preferences": {"1": "a"}}, HALF, "ld-efficient", locks(leaf(("tier", "1", 0, 0))))
    evidence = {"kind": "no-better", "member": {}, "proof": leaf(("gain", 0))}
    rejects("no contradiction", ALONE, HALF, "sd-efficient", evidence)


def test_a_row_has_only_its_own_bounds():
    rejects("wrong sign", {**ALONE, "supply": 2}, None, "infeasible", empty(leaf(("supply", "a", -1))))


def test_an_option_holds_only_in_its_own_case():
    instance = {**ALONE, "constraints": [{"kind": "any_of", "options": [[quota(min=3)], []]}]}
    first = leaf(("constraint", "0.0.0", -1))
    rejects("may not be used", instance, None, "infeasible", empty(first))
    rejects("may not be used", instance, None, "infeasible", empty(branch(["any_of", "0"], first, first)))
    rejects("needs 2 cases", instance, None, "infeasible", empty(branch(["any_of", "0"], first)))


def test_an_inner_disjunction_holds_only_in_its_own_case():
    inner = {"kind": "any_of", "options": [[quota(min=3)]]}
    instance = {**ALONE, "constraints": [{"kind": "any_of", "options": [[inner], []]}]}
    proof = branch(["any_of", "0.0.0"], leaf(("constraint", "0.0.0.0.0", -1)))
    rejects("may not be used", instance, None, "infeasible", empty(proof))


@pytest.mark.parametrize(
    "other",
    [
        [],
        [{"kind": "ex_post", "constraints": [{"kind": "integral"}]}],
        [{"kind": "any_of", "options": [[{"kind": "integral"}], []]}],
    ],
)
def test_integrality_needs_a_constraint_in_force(other):
    instance = {**ALONE, "constraints": [quota(objects=["a"], min="1/2", max="1/2"), *other]}
    none, whole = (
        leaf(("none", "1", "a", 1), ("constraint", "0", -1)),
        leaf(("whole", "1", "a", -1), ("constraint", "0", 1)),
    )
    rejects("may not be used", instance, None, "infeasible", empty(branch(["integral", "1", "a"], none, whole)))
    rejects("may not be used", instance, None, "infeasible", empty(none))


def test_an_average_does_not_keep_a_disjunction():
    either = {"kind": "any_of", "options": [[quota(max=0)], [quota(min=1)]]}
    instance = {**ALONE, "constraints": [quota(min="1/2", max="1/2"), {"kind": "ex_post", "constraints": [either]}]}
    cases = [leaf(("constraint", f"1.0.{k}.0", y), ("constraint", "0", -y)) for k, y in enumerate([1, -1])]
    rejects("may not be used", instance, None, "infeasible", empty(branch(["any_of", "1.0"], *cases)))


def test_a_cut_needs_a_lottery_and_a_proof_in_the_drawn_set():
    instance = {**ALONE, "constraints": [quota(objects=["a"], min="1/2", max="1/2")]}
    cut = {"terms": [["1", "a", 1]], "max": 0, "proof": leaf(("gain", -1))}
    proof = leaf(("constraint", "0", -1), cut=cut)
    rejects("asks for no lottery", instance, None, "infeasible", empty(proof))
    instance["constraints"].append({"kind": "ex_post", "constraints": []})
    rejects("no contradiction", instance, None, "infeasible", empty(proof))
    none, whole = leaf(("none", "1", "a", 1), ("gain", -1)), leaf(("whole", "1", "a", -1), ("constraint", "0", 1))
    cut["proof"] = branch(["integral", "1", "a"], none, whole)
    rejects("may not be used", instance, None, "infeasible", empty(proof))


def test_constraints_and_stability_do_not_hold_in_the_bare_market():
    instance = {"preferences": {"1": "a"}, "constraints": [quota(max="1/2")]}
    step = leaf(("constraint", "0", 1), ("tier", "1", 0, -1))
    rejects("may not be used", instance, HALF, "unconstrained-sd-efficient", locks(step))
    evidence = {"kind": "not-member", "proof": leaf(("fractional", "1", "a", -1))}
    rejects("may not be used", instance, HALF, "feasible", evidence, "fails")


def test_many_to_many_stability_gives_no_fractional_row_and_no_full_row():
    instance = {"preferences": {"1": "a"}, "supply": 2, "capacity": 2, "stability": "ex-ante"}
    rejects("may not be used", instance, None, "infeasible", empty(leaf(("fractional", "1", "a", -1))))
    proof = branch(["cut-off", "a", 0], leaf(("filled", "a", 0, -1)), leaf(("full", "1", "a", -1)))
    rejects("may not be used", instance, None, "infeasible", empty(proof))


def test_a_claim_is_only_against_lower_priority():
    instance = {"preferences": {"1": "a", "2": "a"}, "stability": "claimwise"}
    evidence = {"kind": "not-member", "proof": leaf(("claimwise", "1", "a", "2", -1))}
    rejects("may not be used", instance, {"2": {"a": "1"}}, "feasible", evidence, "fails")


def test_an_agent_with_a_tie_insists_on_neither_object():
    instance = {"preferences": {"1": "a ~ b", "2": "a"}, "priorities": {"a": "1 > 2"}, "stability": "ex-ante"}
    evidence = {"kind": "not-member", "proof": leaf()}
    rejects("no contradiction", instance, {"1": {"b": "1"}, "2": {"a": "1"}}, "feasible", evidence, "fails")


def test_a_lowest_set_has_distinct_entries_and_no_more_than_its_level():
    p = {"1": {"a": "1/2", "b": "1/2"}}
    proofs = [leaf(("lowest", [["1", 0], ["1", 1]], -1), ("capacity", "1", 2))] * 2
    evidence = {"kind": "levels", "member": {}, "proofs": proofs}
    rejects("may not be used", ALONE, p, "ordinally-egalitarian", evidence)
    tied = {"preferences": {"1": "a", "2": "b"}, "constraints": [quota(objects=["a"], max="1/2")]}
    proofs = [leaf(("lowest", [["1", 0], ["1", 0]], -1), ("constraint", "0", 2))]
    evidence = {"kind": "levels", "member": {}, "proofs": proofs}
    rejects("distinct", tied, {**HALF, "2": {"b": "1/2"}}, "ordinally-egalitarian", evidence)


def test_only_an_earlier_eater_is_known_to_be_eating():
    instance = {"preferences": {"1": "a", "2": "a"}, "constraints": [{"kind": "integral"}]}
    none = leaf(("none", "2", "a", 1), ("eating", "2", -1))
    whole = leaf(("whole", "2", "a", -1), ("supply", "a", 1), ("gain", -1))
    proofs = [
        {"eater": "1", "tier": 0, "proof": branch(["integral", "2", "a"], none, whole)},
        {"eater": "2", "tier": 0, "proof": leaf(("gain", -1))},
    ]
    evidence = {"kind": "rounds", "member": {}, "proofs": proofs}
    rejects("may not be used", instance, {"2": {"a": "1"}}, "ver-outcome", evidence)
    verdicts = {"ver-outcome": {"verdict": "holds", "evidence": {**evidence, "order": ["2", "1"]}}}
    assert verify({"format": 1, "instance": instance, "allocation": {"2": {"a": "1"}}, "verdicts": verdicts})


def test_a_witness_is_feasible_and_strictly_better():
    instance = {**ALONE, "constraints": [quota(objects=["a"], max=0)]}
    p = {"1": {"b": "1"}}
    for claim in oracle.EFFICIENCY:
        for other, message in ({"1": {"a": "1"}}, "constraint"), (p, "other allocation"), ({}, "other allocation"):
            rejects(message, instance, p, claim, {"kind": "better", "allocation": other, "member": {}}, "fails")


def test_a_move_goes_to_a_better_object_and_not_just_a_better_layer():
    instance = {"preferences": {"1": {"partial": [["a", "b"], ["c"]]}}, "supply": {"a": 0}}
    evidence = {"kind": "better", "allocation": {"1": {"c": "1"}}, "member": {}}
    rejects("no worse off", instance, {"1": {"b": "1"}}, "sd-efficient", evidence, "fails")
    evidence["moves"] = [["1", "b", "c", "1"]]
    rejects("not known", instance, {"1": {"b": "1"}}, "sd-efficient", evidence, "fails")


def test_weights_are_not_negative_and_tickets_are_deterministic():
    instance = {**ALONE, "constraints": [{"kind": "hull", "allocations": [HALF, {}]}]}
    evidence = {"kind": "member", "member": {"weights": {"0": ["2", "-1"]}}}
    rejects("negative", instance, {"1": {"a": "1"}}, "feasible", evidence)
    instance = {**ALONE, "constraints": [{"kind": "ex_post", "constraints": [quota(max="1/2")]}]}
    evidence = {"kind": "member", "member": {"lottery": [{"weight": "1", "assignment": HALF}]}}
    rejects("not deterministic", instance, HALF, "feasible", evidence)


def test_claims_cannot_imply_each_other_in_a_circle_or_rest_on_an_undecided_one():
    def implied(by):
        return {"verdict": "holds", "evidence": {"kind": "implied", "by": by}}

    for stronger in implied("sd-efficient"), implied("ld-efficient"), {"verdict": "undecided", "evidence": {}}:
        verdicts = {"sd-efficient": implied("ld-efficient"), "ld-efficient": stronger}
        with pytest.raises(Invalid, match="not known here|does not prove"):
            verify({"format": 1, "instance": ALONE, "allocation": HALF, "verdicts": verdicts})


def test_outside_the_market_no_definition_holds():
    rejects("other verdict", RIVALS, {"1": {"a": "1"}, "2": {"a": "1"}}, "equal-treatment", {"kind": "direct"})


def test_lexicographic_cases_bring_only_their_own_rows():
    top, same = leaf(("more", "1", 0, -1)), leaf(("same", "1", 1, 1), ("more", "1", 1, -1))
    second = leaf(("same", "1", 0, -1), ("more", "1", 1, -1), ("capacity", "1", 1))
    proof = branch(["gainer"], top, branch(["first-gain", "1"], top, second, same))
    evidence = {"kind": "no-better", "member": {}, "proof": proof}
    verdicts = {"ld-efficient": {"verdict": "holds", "evidence": evidence}}
    assert verify({"format": 1, "instance": ALONE, "allocation": {"1": {"a": "1"}}, "verdicts": verdicts})
    early = leaf(("same", "1", 1, -1), ("more", "1", 0, -1), ("capacity", "1", 1))
    evidence["proof"] = branch(["gainer"], branch(["first-gain", "1"], early, early, early), leaf(("more", "1", 1, -1)))
    rejects("may not be used", ALONE, {"1": {"b": "1"}}, "ld-efficient", evidence)
