"""The eating rules against the recorded VER outcomes of the domains where the paper says that they coincide."""

import json
from fractions import Fraction as F
from pathlib import Path

import pytest

from exactver.model.errors import InputError
from exactver.model.instance import Instance
from tests.classic.markets import in_market, market, result, run, totals

PS, EPS, CPS = (f"{prefix}probabilistic-serial" for prefix in ("", "extended-", "constrained-"))


def recorded(rule="ver", stability=None):
    for path in sorted((Path(__file__).parent.parent / "cases").glob("*.jsonl")):
        for case in map(json.loads, path.read_text().splitlines()):
            keys = case["instance"]
            plain = not {"constraints", "rates", "problem"} & set(keys) and keys.get("stability") == stability
            if plain and case.get("rule") == rule and case.get("class_totals"):
                yield Instance.from_document(keys), {i: list(map(F, row)) for i, row in case["class_totals"].items()}


def strict(instance):
    return all(len(tier) == 1 for ranking in instance.preferences.values() for tier in ranking)


@pytest.mark.parametrize(("rule", "stability", "least"), [(EPS, None, 50), (PS, None, 10), (CPS, "claimwise", 3)])
def test_recorded_outcomes(rule, stability, least):
    cases = [case for case in recorded(stability=stability) if rule == EPS or strict(case[0])]
    assert len(cases) >= least
    for instance, expected in cases:
        allocation = run(rule, instance)
        assert in_market(instance, allocation)
        assert totals(instance, allocation) == expected


def test_two_pairs_of_agents_who_disagree():
    instance = Instance({"1": "a>b>c>d", "2": "a>b>c>d", "3": "b>a>d>c", "4": "b>a>d>c"})
    assert run(PS, instance)["1"] == {"a": F(1, 2), "c": F(1, 2)}


def test_flows_and_events_agree_on_strict_rankings():
    for seed in range(300):
        instance = market(seed, size=7, supplies=(0, 1, 1, 2, 3), capacities=(0, 1, 1, 2, 3))
        assert run(PS, instance) == run(EPS, instance), seed


def test_agents_who_are_alike_get_the_same_row():
    allocation = run(EPS, Instance({"1": "a ~ b", "2": "b ~ a"}))
    assert allocation["1"] == allocation["2"] == {"a": F(1, 2), "b": F(1, 2)}


def test_a_claim_stops_a_lower_agent_at_the_time_of_arrival():
    # 1 comes to b at time 1/2. So 3 may have half of b, which she has by then.
    instance = Instance({"1": "a>b", "2": "a", "3": "b>c"}, priorities={"b": "1 > 3"})
    assert run(CPS, instance)["3"] == {"b": F(1, 2), "c": F(1, 2)}
    assert run(PS, instance)["3"] == {"b": F(3, 4), "c": F(1, 4)}


@pytest.mark.parametrize("shape", [{"supplies": (1, 1, 2)}, {"capacities": (1, 2)}])
def test_constrained_eating_is_claimwise_stable(shape):
    for seed in range(200):
        instance = market(seed, size=6, **shape)
        p = run(CPS, instance)
        assert in_market(instance, p)
        for o, tiers in instance.priorities.items():
            spare = instance.supply[o] - sum(row.get(o, 0) for row in p.values())
            for k, tier in enumerate(tiers):
                for i in (i for i in tier if (o,) in instance.preferences[i]):
                    upper = sum(totals(instance, p)[i][: instance.preferences[i].index((o,)) + 1])
                    lower = [p[j].get(o, 0) for later in tiers[k + 1 :] for j in later]
                    assert instance.supply[o] * upper - p[i].get(o, 0) >= max([spare, *lower]), seed


@pytest.mark.parametrize(("rule", "instead"), [(PS, EPS), (CPS, "ver with claimwise")])
def test_ties_are_refused_with_a_rule_that_takes_them(rule, instead):
    with pytest.raises(InputError, match=f"'1' ties 'a' with 'b'; use {instead}"):
        run(rule, Instance({"1": "a ~ b"}))


def test_the_note_names_what_was_ignored():
    keys = {"constraints": [{"kind": "integral"}], "stability": "claimwise", "rates": {"1": 2}, "complete": True}
    instance = Instance({"1": "a > b"}, **keys)
    for part in ("constraints", "claimwise stability", "rates", "given out"):
        assert part in result(PS, instance).note
    assert "stability" not in result(CPS, instance).note
    assert result(PS, Instance({"1": "a"}, complete=True)).note == ""
