"""Lotteries that are found whole: over alternatives, over the allocations of a hull, or over the drawn set."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate
from math import lcm

from exactver.feasible.membership import drawn_lottery, membership
from exactver.lottery.limits import Kept, Row, is_deterministic, variant
from exactver.lp.deadline import check_time
from exactver.model.allocation import Allocation, Assignment, Matrix
from exactver.model.constraints import ExPost, Hull, Linear
from exactver.model.instance import Instance, holders
from exactver.model.lottery import Ticket
from exactver.model.numbers import number


class Listed:
    """Tickets in a fixed order, side by side on the positions 0 to `length` - 1."""

    def __init__(self, allocation: Matrix, tickets: Iterable[Ticket]) -> None:
        weights: dict[tuple[tuple[bool, ...], ...], Fraction] = {}
        for weight, held in tickets:
            key = tuple(tuple(name not in held.get(agent, ()) for name in row) for agent, row in allocation.items())
            weights[key] = weights.get(key, 0) + weight
        self._tickets = tuple(Ticket(weights[key], _held(allocation, key)) for key in sorted(weights) if weights[key])
        self.length = lcm(*(weight.denominator for weight in weights.values()))
        self.points = [
            {agent: dict.fromkeys(names, Fraction(1)) for agent, names in ticket.assignment.items()}
            for ticket in self._tickets
        ]

    def kept(self, row: Row) -> Kept:
        values = [row.value(point) for point in self.points]
        return row.kept(min(values), max(values))

    def tickets(self) -> tuple[Ticket, ...]:
        return self._tickets

    def at(self, position: int) -> Assignment:
        ends = accumulate(ticket.weight for ticket in self._tickets)
        return next(ticket.assignment for ticket, end in zip(self._tickets, ends) if end * self.length > position)


def _held(allocation: Matrix, missing: Sequence[Sequence[bool]]) -> Assignment:
    rows = zip(allocation.items(), missing)
    return {agent: [name for name, lacks in zip(row, flags) if not lacks] for (agent, row), flags in rows}


def over_alternatives(outcome: Matrix) -> Listed:
    return Listed(outcome, (Ticket(x, {holder: [name]}) for holder, row in outcome.items() for name, x in row.items()))


def hull_points(instance: Instance, hull: Hull) -> list[Allocation]:
    return [{agent: dict(point.get(agent, {})) for agent in holders(instance)} for point in hull.allocations]


def over_hulls(instance: Instance, allocation: Matrix, hulls: Sequence[Hull], rows: Sequence[Row]) -> Listed | None:
    """A lottery over the deterministic allocations that all `hulls` list, that can be drawn and that keep `rows`."""
    first, *others = (hull_points(instance, hull) for hull in hulls)
    drawn = _drawn_only(instance, ())

    def allowed(point: Matrix) -> bool:
        check_time()
        return (
            is_deterministic(point)
            and all(point in other for other in others)
            and all(row.admits(value := row.value(point), value) for row in rows)
            and membership(drawn, point) is not None
        )

    points = tuple(filter(allowed, first))
    evidence = membership(variant(instance, [Hull(None, points)]), allocation) if points else None
    if evidence is None:
        return None
    assignments = ({agent: list(row) for agent, row in point.items()} for point in points)
    return Listed(allocation, map(Ticket, map(number, evidence["weights"]["0"]), assignments))


def over_drawn_set(instance: Instance, allocation: Matrix, rows: Sequence[Row]) -> Listed | None:
    """A lottery over those allocations of the drawn set that keep `rows`."""
    tickets = drawn_lottery(_drawn_only(instance, rows), allocation)
    return None if tickets is None else Listed(allocation, tickets)


def _drawn_only(instance: Instance, rows: Sequence[Row]) -> Instance:
    """The instance with no demands but those on each ticket."""
    constraints = [constraint for constraint in instance.constraints if isinstance(constraint, ExPost)]
    if more := [Linear(None, tuple((*cell, a) for cell, a in row.terms.items()), row.min, row.max) for row in rows]:
        constraints.append(ExPost(None, tuple(more)))
    return variant(instance, constraints, "ex-post" if instance.stability == "ex-post" else None)
