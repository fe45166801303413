"""The expected answers are classic results: Bogomolnaia and Moulin's, and Katta and Sethuraman's."""

import pytest

from exactver import check, solve
from exactver.fuzz import Family, assert_holds, hunt

THREE = Family(agents=3)


@pytest.mark.parametrize(
    ("rule", "name", "status"),
    [
        ("probabilistic-serial", "weak-sd-strategyproof", "not-refuted"),
        ("probabilistic-serial", "sd-strategyproof", "refuted"),
        ("probabilistic-serial", "order-independent", "not-refuted"),
        ("random-priority", "sd-strategyproof", "not-refuted"),
        ("random-priority", "sd-efficient", "not-refuted"),
        ("random-priority", "sd-envy-free", "refuted"),
        ("serial-dictatorship", "sd-strategyproof", "not-refuted"),
        ("serial-dictatorship", "order-independent", "refuted"),
    ],
)
def test_three_agents_are_settled(rule, name, status):
    assert hunt(rule=rule, properties=name, family=THREE, exhaustive=True).status == status


def test_random_priority_is_not_sd_efficient_with_four_agents():
    report = hunt(rule="random-priority", properties="sd-efficient")
    assert len(report.counterexample.agents) == 4


def test_eating_is_not_weakly_strategyproof_with_ties():
    report = hunt(properties="weak-sd-strategyproof", family=Family(agents=3, ties=True))
    assert report.status == "refuted"
    assert set(report.certificates) == {"outcome", "misreport"}


def test_agreement():
    assert hunt(against="probabilistic-serial", family=THREE, exhaustive=True).status == "not-refuted"
    assert hunt(rule="random-priority", against="ver", family=THREE, exhaustive=True).status == "refuted"


def test_an_unacceptable_object_is_worse_than_nothing():
    def all_or_nothing(instance):
        ranked = [name for tier in instance.preferences["1"] for name in tier]
        return {"1": {"a": "1/2", "b": "1/2"} if len(ranked) == 2 else {}}

    instance = {"objects": ["a", "b"], "preferences": {"1": ["a"]}}
    assert_holds(instance, "weak-sd-strategyproof", rule=all_or_nothing)
    with pytest.raises(AssertionError, match="gets 1/2 of a in place of 0"):
        assert_holds(instance, "sd-strategyproof", rule=all_or_nothing)


def test_agreement_sees_objects_that_are_not_ranked():
    with pytest.raises(AssertionError, match="what she does not rank"):
        assert_holds({"objects": ["a"], "preferences": {"1": []}}, rule=lambda _: {"1": ["a"]}, against="ver")


@pytest.mark.parametrize(
    ("conjecture", "counted", "status"),
    [
        (lambda instance: True, "held", "not-refuted"),
        (lambda instance: check(instance, solve(instance)), "held", "not-refuted"),
        (lambda instance: None, "skipped", "undecided"),
        (lambda instance: 1 / 0, "crashed", "undecided"),
        (lambda instance: exit(0), "crashed", "undecided"),
        (lambda instance: "no", "crashed", "undecided"),
        (lambda instance: check(instance, solve(instance), "ld-efficient", time_limit=0), "undecided", "undecided"),
    ],
)
def test_only_true_is_a_pass(conjecture, counted, status):
    report = hunt(conjecture, count=3)
    assert (report.counts[counted], report.status) == (3, status)


def test_a_conjecture_fails_by_false_an_assertion_or_a_verdict():
    def asserting(instance):
        assert len(instance.agents) < 3
        return True

    def judging(instance):
        return check(instance, {}, "sd-efficient")["sd-efficient"]

    for conjecture, agents in ((lambda instance: len(instance.agents) < 4, 4), (asserting, 3), (judging, 2)):
        assert len(hunt(conjecture).counterexample.agents) == agents


def test_a_run_that_was_cut_short_is_no_counterexample():
    report = hunt(lambda instance: solve(instance).status == "solved", count=3, case_limit=0)
    assert (report.counts["undecided"], report.status) == (3, "undecided")


def test_a_failure_that_does_not_repeat_is_not_a_counterexample():
    answers = iter([False])
    report = hunt(lambda instance: next(answers, True))
    assert (report.status, report.counterexample) == ("undecided", None)


def test_a_rule_is_not_blamed_where_nothing_is_feasible():
    report = hunt(rule=lambda _: {}, properties="feasible", family=Family(agents=1, objects=2, complete=True), count=3)
    assert report.counts["skipped"] == 3
