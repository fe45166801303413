from fractions import Fraction

import pytest

import exactver
from exactver.report.explanations import Explainer
from tests import generate, oracle
from tests.running import answer, example, run

SHORTCUTS = pytest.mark.parametrize("shortcuts", [True, False])


def why(document, agent, **options):
    return Explainer(exactver.solve(document, **options)).first_choice(agent).why


@SHORTCUTS
def test_two_things_that_run_out_together_are_kept_apart(shortcuts):
    rankings = {"1": "a > c", "2": "a > c", "3": "b > c", "4": "b > c"}
    assert why(rankings, "1", shortcuts=shortcuts) == "It closed at time 1/2: a ran out."
    assert why(rankings, "4", shortcuts=shortcuts) == "It closed at time 1/2: b ran out."


@SHORTCUTS
def test_a_quota_is_named_and_not_the_seats_that_are_left(shortcuts):
    # Four students eat from the lab's two places, so it is full at 1/2, when Robotics has half a seat left.
    instance = exactver.load(example("projects"))
    expected = 'It closed at time 1/2: "Engineering lab" is at its maximum of 2.'
    assert why(instance, "Ana", shortcuts=shortcuts) == why(instance, "Emi", shortcuts=shortcuts) == expected


@SHORTCUTS
def test_a_rival_whose_other_object_ran_out_earlier(shortcuts):
    # Three agents finish b at 1/3, so agent 2 has only a, which she shares with agent 1.
    rankings = {"1": "a", "2": "a ~ b", "3": "b", "4": "b", "5": "b"}
    assert why(rankings, "1", shortcuts=shortcuts) == "It closed at time 1/2: a ran out. Behind that: b ran out."


def test_the_papers_diagonal_constraint_stops_agent_1_before_anything_runs_out():
    reason = why(exactver.load(example("diagonal")), "1")
    assert reason.startswith('It closed at time 1/4: "diagonal" is at its maximum of 1/2.')


def test_a_minimum_for_others_is_named():
    reserve = {"kind": "quota", "name": "reserve", "agents": ["2"], "objects": ["a"], "min": "3/4"}
    reason = why({"preferences": {"1": "a > b", "2": "b > a"}, "constraints": [reserve]}, "1")
    assert reason == 'It closed at time 1/4: a ran out. Behind that: "reserve" is at its minimum of 3/4.'


def test_an_agent_who_is_needed_elsewhere_is_told_so():
    least = {"kind": "quota", "name": "quorum", "objects": ["b"], "min": "2/3"}
    assert why({"preferences": {"1": "a > b"}, "constraints": [least]}, "1") == (
        "It closed at time 1/3: the rest of the capacity of 1 is needed for other objects. "
        'Behind that: "quorum" is at its minimum of 2/3.'
    )


def test_time_is_not_the_amount_when_rates_differ():
    first = Explainer(exactver.solve({"preferences": {"1": "a", "2": "a"}, "rates": {"1": 2}})).first_choice("1")
    assert (first.amount, first.time) == (Fraction(2, 3), Fraction(1, 3))


def test_stability_and_floors_are_named():
    market = {"preferences": {"1": "a > b", "2": "a > b"}, "priorities": {"a": "1 > 2"}, "stability": "ex-ante"}
    assert why(market, "2") == "It was closed from the start: stability keeps a for agents of higher priority."
    assert "the minimum funding of Pool" in why(exactver.load(example("budgeting")), "Vik")


def test_a_faulty_allocation_gets_facts_and_no_excuse():
    rankings = {"1": "a > b", "2": "b > a", "3": "c"}
    explainer = Explainer(exactver.check(rankings, {"1": {"b": 1}, "2": {"a": 1}, "3": {"c": "1/2"}}))
    assert not explainer.has_proof
    assert explainer.first_choice("1").why == "In this allocation a ran out."
    assert explainer.first_choice("3").why == "Some of c is left over."


def test_an_audit_speaks_of_no_eating():
    audit = exactver.check({"1": "a", "2": "a"}, {"1": {"a": "1/2"}, "2": {"a": "1/2"}})
    first = Explainer(audit).first_choice("1")
    assert first.time is None and first.why.endswith("no better off: a ran out.")


@pytest.mark.parametrize("family", generate.FAMILIES)
def test_every_answer_names_a_limit_and_every_stated_fact_is_true(family):
    answered = 0
    for seed in range(25):
        instance = exactver.Instance.from_document(generate.instance(seed, family))
        for rule in ("ver", "vigilant-priority") if not instance.partial_orders else ("ver",):
            solution = exactver.solve(instance, rule=rule)
            if solution.status != "solved":
                continue
            explainer = Explainer(solution)
            for found in (found for eater in explainer.eaters for found in explainer.every_choice(eater)):
                answered += 1
                assert not found.choice or found.amount == solution.guarantees[found.eater][found.tier]
                if found.why.startswith(("It closed", "It was closed", "With those")):
                    assert ": " in found.why or "ruled out by" in found.why, (seed, rule, found)
                for good, supply in instance.supply.items():
                    if f" {good} ran out" in found.why:
                        assert used(solution, good) == supply, (seed, rule, found)
    assert answered > 50


def used(solution, good):
    bundles = solution.instance.bundles
    return sum(
        x for row in solution.allocation.values() for name, x in row.items() if good in bundles.get(name, [name])
    )


def test_times_are_those_of_the_literal_algorithm():
    for seed in range(6):
        document = generate.instance(seed, "plain")
        outcome, solution = oracle.solve(document, "ver", None), exactver.solve(document)
        explainer = Explainer(solution) if outcome else None
        for agent, totals in outcome.totals.items() if outcome else ():
            assert explainer.first_choice(agent).time in (None, *totals[:1])


def test_the_command_follows_one_agent_down_her_list():
    code, document = answer("explain", example("projects"), "Dev")
    steps = [(entry["choice"], entry["amount"], entry["time"]) for entry in document["explanations"]]
    assert code == 0 and steps == [
        (["Robotics"], "1/2", "1/2"),
        (["Optics"], "0", "1/2"),
        (["Drones"], "0", "1/2"),
        (["Ecology"], "1/2", None),
    ]
    assert run("explain", "projects.json").stdout.count("1st choice") == 7
    assert "did you mean 'Dev'" in run("explain", "projects.json", "dev").stderr
    assert run("explain", "projects.json", "--time-limit", 0).exit_code == 3
