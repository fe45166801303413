"""Vigilant eating where some preferences are partial orders.

In each round an eater eats from all available objects to which she prefers no available one. Her guarantees are
on a growing chain of sets: all that she has eaten from so far. An object is available if a feasible point meets all
guarantees, gives the earlier eaters more, and holds some of the object that none of her own guarantees needs.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from flint import fmpq

from exactver.feasible.space import Space, ones
from exactver.lp.region import Conditions, Region, Row
from exactver.lp.search import Found, Search
from exactver.lp.vectors import ONE, ZERO, Vector
from exactver.model.numbers import to_fraction
from exactver.model.timeline import Round
from exactver.rules.diners import first_point
from exactver.rules.options import Options


@dataclass
class _Plate:
    """`above` has her cells that may still be available, best layers first, each with the cells that are better."""

    name: str
    above: dict[int, frozenset[int]]
    chain: dict[frozenset[int], fmpq] = field(default_factory=dict)
    reached: frozenset[int] = frozenset()

    def ahead(self) -> Row:
        """She gets more than she has eaten."""
        return Row(("eating", self.name), ones(sorted(self.reached)), max(self.chain.values(), default=ZERO), rate=ONE)

    def spare(self, v: int) -> list[Row]:
        needs = [({v}, ZERO), *((cells, amount) for cells, amount in self.chain.items() if v in cells)]
        return [Row(("spare", k), ones(sorted(cells)), amount, rate=ONE) for k, (cells, amount) in enumerate(needs)]


def eat(
    space: Space, region: Region, options: Options, counts: Counter[str], in_turn: bool
) -> tuple[Vector, tuple[Round, ...]]:
    run = _Run(Search(region, counts))
    plates = [_Plate(name, _better_cells(space, name)) for name in options.order]
    rounds: list[Round] = []
    time = ZERO
    while choices := run.choose(plates, in_turn):
        delta = run.eat([plate for plate in plates if plate.name in choices])
        side = {name: int(name in space.agents) for name in choices}
        eating = {name: tuple(space.pairs[v][side[name]] for v in cells) for name, cells in choices.items()}
        rounds.append(Round(to_fraction(time), to_fraction(delta), eating))
        time += delta
        options.progress(sum(not plate.above for plate in plates), len(plates), "eating")
    return run.point, tuple(rounds)


def _better_cells(space: Space, name: str) -> dict[int, frozenset[int]]:
    eater, order = space.eaters[name], space.instance.partial_orders.get(name)
    if order is None:
        return {v: frozenset(eater.cells(k)) for k, tier in enumerate(eater.tiers) for v in tier}
    cell = {space.pairs[v][1]: v for v in eater.cells()}
    return {v: frozenset(cell[better] for better in order[o]) for o, v in cell.items()}


class _Run:
    def __init__(self, search: Search) -> None:
        self._search = search
        self.point = first_point(search)

    def choose(self, plates: list[_Plate], in_turn: bool) -> Mapping[str, list[int]]:
        choices: dict[str, list[int]] = {}
        earlier: list[Row] = []
        for plate in plates:
            if best := self._best_available(plate, earlier):
                choices[plate.name] = best
                plate.reached |= frozenset(best)
                earlier.append(plate.ahead())
                if in_turn:
                    break
        return choices

    def eat(self, plates: list[_Plate]) -> fmpq:
        """Raise their guarantees together for as long as that is feasible, and say for how long."""
        delta = ZERO
        while True:
            rows = [plate.ahead() for plate in plates]
            answer = self._search.find(Conditions(rows), widest=fmpq(len(plates[0].reached)))
            if not isinstance(answer, Found):
                return delta
            self.point, delta = answer.point, delta + answer.margin
            for plate, row in zip(plates, rows):
                plate.chain[plate.reached] = amount = (row.lower or ZERO) + answer.margin
                self._search.system.impose([Row(("eaten", plate.name), row.terms, amount)])

    def _best_available(self, plate: _Plate, earlier: list[Row]) -> list[int]:
        best: list[int] = []
        for v, better in list(plate.above.items()):
            if better.isdisjoint(best):
                if self._can_meet([*earlier, *plate.spare(v)]):
                    best.append(v)
                else:
                    del plate.above[v]
        return best

    def _can_meet(self, rows: list[Row]) -> bool:
        if all(row.holds(self.point) for row in rows):
            return True
        answer = self._search.find(Conditions(rows))
        if isinstance(answer, Found):
            self.point = answer.point
        return isinstance(answer, Found)
