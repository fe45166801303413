"""Lotteries whose tickets must come from an allowed set."""

from fractions import Fraction as F
from itertools import permutations

import pytest

from exactver.lottery import decompose
from exactver.model.errors import InputError
from exactver.model.instance import Instance
from tests.classic.markets import market, run, stable
from tests.lottery.points import checked, count, quota

THIRDS = {agent: dict.fromkeys("abc", "1/3") for agent in "123"}
THREE = Instance(dict.fromkeys("123", "a > b > c"))


def matchings(*words):
    return [{str(k + 1): [name] for k, name in enumerate(word)} for word in words]


def hull(allocations):
    return {"kind": "hull", "name": "allowed", "allocations": allocations}


def assignments(lottery):
    return sorted((assignment for _, assignment in lottery.tickets), key=str)


@pytest.mark.parametrize("words", [("abc", "bca", "cab"), ("acb", "bac", "cba")])
@pytest.mark.parametrize("nested", [False, True])
def test_a_hull_gives_its_own_allocations(words, nested):
    allowed = hull(matchings(*words))
    constraint = {"kind": "any_of", "options": [[{"kind": "integral"}], [allowed]]} if nested else allowed
    lottery = checked(THREE.replace(constraints=[constraint]), THIRDS)
    assert assignments(lottery) == matchings(*words)
    assert lottery.on_average == ()


@pytest.mark.parametrize(("second", "words"), [("b", ("acb", "bac", "cba")), ("c", ("abc", "bca", "cab"))])
@pytest.mark.parametrize("way", ["hull", "ex_post", "ex_post any_of"])
def test_only_one_latin_square_keeps_two_cells_apart(second, words, way):
    apart = {"kind": "linear", "terms": [["1", "a", 1], ["2", second, 1]], "max": 1}
    either = {"kind": "any_of", "options": [[quota(None, "1", "a", None, 0)], [quota(None, "2", second, None, 0)]]}
    constraints = [{"kind": "ex_post", "constraints": [either if "any_of" in way else apart]}]
    constraints += [hull(matchings(*permutations("abc")))] if way == "hull" else []
    lottery = checked(THREE.replace(constraints=constraints), THIRDS)
    assert assignments(lottery) == matchings(*words)
    assert lottery.on_average == ()


def test_a_hull_may_leave_the_totals_to_the_average():
    instance = Instance({"1": "a > b"}, capacity=2, constraints=[hull([{"1": ["a", "b"]}, {}])])
    assert checked(instance, {"1": {"a": "1/2", "b": "1/2"}}).on_average == ("the agents' totals",)


def test_a_hull_rounds_the_totals_if_it_can():
    instance = Instance({"1": "a > b"}, capacity=2)
    for points in permutations([{"1": ["a", "b"]}, {}, {"1": ["a"]}, {"1": ["b"]}]):
        lottery = checked(instance.replace(constraints=[hull(points)]), {"1": {"a": "1/2", "b": "1/2"}})
        assert assignments(lottery) == matchings("a", "b")


def test_a_hull_of_fractions_holds_on_average():
    assert checked(THREE.replace(constraints=[hull([THIRDS])]), THIRDS).on_average == ("allowed",)


def test_a_hull_whose_allocations_leave_the_market_is_refused():
    with pytest.raises(InputError, match="allocations of allowed that each lie in the market"):
        decompose(THREE.replace(constraints=[hull(matchings("aaa", "bbb", "ccc"))]), THIRDS)


def test_ex_post_constraints_that_no_lottery_meets_are_named():
    inside = {"kind": "ex_post", "name": "lab", "constraints": [quota(None, "1", "a", None, "1/2")]}
    with pytest.raises(InputError, match="no lottery over allocations that each meet lab"):
        decompose(THREE.replace(constraints=[inside]), THIRDS)


def weakly_stable(instance, assignment):
    point = {agent: dict.fromkeys(names, 1) for agent, names in assignment.items()}
    return stable(instance, point)


@pytest.mark.parametrize(
    ("rule", "notion"), [("deferred-acceptance-uniform", "ex-post"), ("fractional-deferred-acceptance", "ex-ante")]
)
def test_every_ticket_is_stable(rule, notion):
    for seed in range(60):
        instance = market(seed, size=5, supplies=(1, 1, 2)).replace(stability=notion)
        lottery = checked(instance, run(rule, instance))
        assert f"{notion} stability" not in lottery.on_average
        assert all(weakly_stable(instance, assignment) for _, assignment in lottery.tickets), seed


def test_weaker_notions_are_named_if_a_ticket_is_unstable():
    unstable = 0
    for seed in range(60):
        instance = market(seed, size=5).replace(stability="claimwise")
        lottery = checked(instance, run("constrained-probabilistic-serial", instance))
        if not all(weakly_stable(instance, assignment) for _, assignment in lottery.tickets):
            unstable += 1
            assert lottery.on_average == ("claimwise stability",)
    assert unstable


def test_bundles_never_share_a_good():
    bundles = {"ab": ["a", "b"], "bc": ["b", "c"], "ac": ["a", "c"]}
    instance = Instance({"1": "ab", "2": "bc", "3": "ac"}, problem="bundles", bundles=bundles)
    lottery = checked(instance, {"1": {"ab": "1/3"}, "2": {"bc": "1/3"}, "3": {"ac": "1/3"}})
    assert [count(assignment, "123", bundles) for _, assignment in lottery.tickets] == [1, 1, 1]
    with pytest.raises(InputError, match="stay within the supply"):
        decompose(instance, {"1": {"ab": "1/2"}, "2": {"bc": "1/2"}, "3": {"ac": "1/2"}})


def test_voting_draws_an_alternative():
    cap = {"kind": "quota", "name": "cap", "objects": ["a"], "max": "1/2"}
    instance = Instance({"1": "a > b > c"}, problem="voting", constraints=[cap])
    lottery = decompose(instance, {"c": "2/3", "a": "1/3"})
    assert lottery.tickets == ((F(1, 3), {"*": ["a"]}), (F(2, 3), {"*": ["c"]}))
    assert lottery.rounded == ("cap",)


@pytest.mark.parametrize(("least", "named"), [(3, ()), (4, ("welfare",))])
def test_voters_utilities_add_up_on_the_one_outcome(least, named):
    welfare = {"kind": "welfare", "name": "welfare", "utilities": {"1": {"a": 3}, "2": {"a": 2, "b": 3}}, "min": least}
    instance = Instance({"1": "a", "2": "b"}, problem="voting", constraints=[welfare])
    assert decompose(instance, {"a": "1/2", "b": "1/2"}).on_average == named
