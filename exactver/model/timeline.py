"""Who eats what and when. Eaters go down their rankings, so the rounds follow from the tier totals and the rates."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from exactver.model.allocation import EVERYONE, Matrix, tier_totals
from exactver.model.instance import Instance, is_collective, rate_of
from exactver.model.rankings import Ranking, Tier, positions
from exactver.model.rates import Rate


@dataclass(frozen=True)
class Round:
    """From `start`, for a time `delta`, each of `eating` eats her tier."""

    start: Fraction
    delta: Fraction
    eating: Mapping[str, Tier]


def eater_names(instance: Instance) -> tuple[str, ...]:
    return instance.agents + instance.objects if instance.problem == "two-sided" else instance.agents


def priority_ranking(instance: Instance, name: str) -> Ranking:
    """An object's priorities, with the agents that it does not list as the last tier."""
    ranking = instance.priorities.get(name, ())
    listed = positions(ranking)
    rest = tuple(agent for agent in instance.agents if agent not in listed)
    return (*ranking, rest) if rest else ranking


def eater_rankings(instance: Instance) -> Mapping[str, Ranking]:
    if instance.problem != "two-sided":
        return instance.preferences
    return {**instance.preferences, **{name: priority_ranking(instance, name) for name in instance.objects}}


def eater_totals(instance: Instance, allocation: Matrix) -> dict[str, list[Fraction]]:
    """What each eater holds of each of her tiers."""
    rows = dict.fromkeys(instance.agents, allocation[EVERYONE]) if is_collective(instance) else dict(allocation)
    if instance.problem == "two-sided":
        rows |= {name: {i: row[name] for i, row in allocation.items() if name in row} for name in instance.objects}
    return {name: tier_totals(ranking, rows[name]) for name, ranking in eater_rankings(instance).items()}


def lasting_rates(instance: Instance) -> dict[str, Rate]:
    """Each eater's rate. Whoever stops for good takes what is left once all others are done, so nothing is wasted."""
    rates = {name: rate_of(instance, name) for name in eater_names(instance)}
    if not instance.rates:
        return rates
    ends = [rate.pieces[-1] for rate in rates.values()]
    slowest = min((speed for _, speed in ends if speed), default=Fraction(1))
    horizon = max(start for start, _ in ends) + 1 + (len(instance.agents) + len(instance.objects)) / slowest
    return {name: r if r.pieces[-1][1] else Rate((*r.pieces, (horizon, Fraction(1)))) for name, r in rates.items()}


def rounds(
    rankings: Mapping[str, Ranking], totals: Mapping[str, Sequence[Fraction]], rates: Mapping[str, Rate]
) -> tuple[Round, ...]:
    """A round lasts while the same eaters eat the same tiers. Time in which nobody eats is left out."""
    changes: dict[Fraction, dict[str, Tier]] = {}
    for name, ranking in rankings.items():
        for start, end, k in meals(totals[name], rates[name]):
            changes.setdefault(start, {})[name] = ranking[k]
            changes.setdefault(end, {})[name] = ()
    plates: dict[str, Tier] = dict.fromkeys(rankings, ())
    result = []
    for start, end in pairwise(sorted(changes)):
        plates.update(changes[start])
        if eating := {name: tier for name, tier in plates.items() if tier}:
            result.append(Round(start, end - start, eating))
    return tuple(result)


def meals(totals: Sequence[Fraction], rate: Rate) -> Iterator[tuple[Fraction, Fraction, int]]:
    """(start, end, tier) for each unbroken stretch in which one eater eats one tier."""
    eaten = Fraction(0)
    for k, amount in enumerate(totals):
        if not amount:
            continue
        goal = eaten + amount
        while eaten < goal:
            start = rate.resumes(eaten)
            end = min([rate.resumes(goal), *(time for time, speed in rate.pieces if time > start and not speed)])
            yield start, end, k
            eaten = rate.eaten(end)


def in_turn(order: Sequence[str], totals: Mapping[str, Sequence[Fraction]]) -> dict[str, Rate]:
    """The rates with which each eater starts when the one before her is done."""
    rates, time, one = {}, Fraction(0), Fraction(1)
    for name in order:
        rates[name] = Rate(((Fraction(0), Fraction(0)), (time, one)) if time else ((time, one),))
        time += sum(totals[name])
    return rates
