"""The state of a run of vigilant eating, whichever way its rounds are found."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from flint import fmpq

from exactver.feasible.space import Eater, Space
from exactver.lp.region import Conditions
from exactver.lp.search import Found, Refutation, Search
from exactver.lp.vectors import ONE, ZERO, Vector
from exactver.model.numbers import to_fmpq, to_fraction
from exactver.model.timeline import lasting_rates
from exactver.rules.options import Options


class Infeasible(Exception):
    """The feasible set is empty."""

    def __init__(self, proof: Refutation) -> None:
        super().__init__()
        self.proof = proof


def first_point(search: Search) -> Vector:
    """Any feasible point. Raises `Infeasible` if there is none."""
    answer = search.find(Conditions())
    if not isinstance(answer, Found):
        raise Infeasible(answer)
    return answer.point


@dataclass(eq=False)
class Diner:
    """An eater with the totals of the tiers behind her. Of her present tier she has base + speed * time."""

    eater: Eater
    twins: list[str]
    totals: list[fmpq] = field(default_factory=list)
    base: fmpq = ZERO
    speed: fmpq = ZERO

    @property
    def tier(self) -> int:
        return len(self.totals)

    @property
    def is_done(self) -> bool:
        return len(self.totals) == len(self.eater.tiers)

    def guarantee(self, time: fmpq) -> fmpq:
        return self.base + self.speed * time

    def move_to(self, tier: int, time: fmpq) -> None:
        if tier > self.tier:
            self.totals += [self.guarantee(time)] + [ZERO] * (tier - self.tier - 1)
            self.base = -self.speed * time

    def set_speed(self, speed: fmpq, time: fmpq) -> None:
        self.base += (self.speed - speed) * time
        self.speed = speed


class Table:
    """Everyone who eats, in order. With `in_turn` each starts when the one before her is done; else at her own rate.

    Eaters with the same variables and rate always choose alike, so the first of them eats for all.
    """

    def __init__(self, space: Space, options: Options, in_turn: bool) -> None:
        self.time = ZERO
        self._options, self._in_turn = options, in_turn
        self._changes: list[tuple[fmpq, Diner, fmpq]] = []
        rates = lasting_rates(space.instance)
        distinct: dict[object, Diner] = {}
        for name in options.order:
            eater = space.eaters[name]
            key = tuple(tuple(sorted(tier)) for tier in eater.tiers), rates[name]
            distinct.setdefault(key, Diner(eater, [])).twins.append(name)
        self.diners = list(distinct.values())
        self._waiting = self.diners[::-1]
        if not in_turn:
            pieces = ((start, diner, speed) for diner in self.diners for start, speed in rates[diner.eater.name].pieces)
            changes = [(to_fmpq(start), diner, to_fmpq(speed)) for start, diner, speed in pieces]
            self._changes = sorted(changes, key=lambda change: change[0])[::-1]

    @property
    def is_done(self) -> bool:
        while self._waiting and self._waiting[-1].is_done:
            self._waiting.pop()
        return not self._waiting

    @property
    def next_change(self) -> fmpq | None:
        return self._changes[-1][0] if self._changes else None

    def change_speeds(self) -> Sequence[Diner]:
        """Apply the changes that are due now, and say whom they concern."""
        if self._in_turn and not self.is_done and not self._waiting[-1].speed:
            self._changes.append((self.time, self._waiting[-1], ONE))
        changed = []
        while self.next_change == self.time:
            _, diner, speed = self._changes.pop()
            if not diner.is_done:
                diner.set_speed(speed, self.time)
                changed.append(diner)
        return changed

    def eating(self) -> list[Diner]:
        return [diner for diner in self.diners if diner.speed and not diner.is_done]

    def report(self) -> None:
        behind = sum(diner.tier for diner in self.diners)
        tiers = sum(len(diner.eater.tiers) for diner in self.diners)
        self._options.progress(behind, tiers, f"eating, at time {float(min(self.time, fmpq(10**9))):.3f}")

    def guarantees(self) -> Iterable[tuple[str, list[Fraction]]]:
        for diner in self.diners:
            totals = [*diner.totals, diner.guarantee(self.time), *[ZERO] * len(diner.eater.tiers)]
            for name in diner.twins:
                yield name, [to_fraction(amount) for amount in totals[: len(diner.eater.tiers)]]
