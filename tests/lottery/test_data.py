"""Draws from the outcomes of real markets keep every limit."""

from collections import Counter
from fractions import Fraction as F
from math import ceil, floor

import pytest

from benchmarks.workloads import build
from exactver import Instance, draw, solve
from tests.lottery.points import checked


def assert_keeps(document, instance, point, assignment):
    seats = Counter(name for names in assignment.values() for name in names)
    assert all(seats[name] <= supply for name, supply in instance.supply.items())
    for agent, names in assignment.items():
        mean = sum(point[agent].values())
        assert set(names) <= set(point[agent])
        assert floor(mean) <= len(names) <= ceil(mean)
    for quota in document.get("constraints", []):
        held = sum(name in quota["objects"] for i in quota.get("agents", instance.agents) for name in assignment[i])
        assert floor(F(quota.get("min", 0))) <= held <= ceil(F(quota["max"]))


@pytest.mark.parametrize("name", ["glasgow 1", "glasgow 4", "glasgow 5", "glasgow 7", "agh 17", "bids 4"])
def test_every_ticket(data, name):
    document = build(name, 0)
    instance = Instance.from_document(document)
    point = solve(instance).allocation
    lottery = checked(instance, point)
    assert lottery.rounded == lottery.on_average == ()
    for _, assignment in lottery.tickets:
        assert_keeps(document, instance, point, assignment)


@pytest.mark.parametrize("name", ["wpi plain", "wpi balanced"])
def test_draws_for_a_thousand_agents(data, name):
    document = build(name, 0)
    instance = Instance.from_document(document)
    point = solve(instance).allocation
    draws = [draw(instance, point, seed) for seed in "abcd"]
    assert len({str(drawn.assignment) for drawn in draws}) > 1
    for drawn in draws:
        assert drawn.on_average == ()
        assert_keeps(document, instance, point, drawn.assignment)
