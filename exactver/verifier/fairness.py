"""Equal treatment and envy, evaluated from their definitions."""

from collections.abc import Callable, Hashable, Iterator
from math import lcm

from .instance import Constraint, Instance, Matrix
from .region import leads
from .rows import Row, Rows


def _groups(instance: Instance, *traits: Callable[[Instance, str], Hashable]) -> list[list[str]]:
    groups: dict[Hashable, list[str]] = {}
    for i in instance.tiers:
        groups.setdefault(tuple(trait(instance, i) for trait in traits), []).append(i)
    return [group for group in groups.values() if len(group) > 1]


def _taste(instance: Instance, i: str) -> Hashable:
    relation = frozenset((o, frozenset(better)) for o, better in instance.above.get(i, {}).items())
    return tuple(instance.tiers[i]), relation, instance.capacity[i]


def _standing(instance: Instance, i: str) -> Hashable:
    return tuple(instance.priority(o, i) for o in instance.priorities), instance.capacity[i]


def treats_equally(instance: Instance, p: Matrix) -> bool:
    pairs = ((group[0], j) for group in _groups(instance, _taste) for j in group)
    return not any(any(leads(instance.rank[i], p.get(i, {}), p.get(j, {}))) for i, j in pairs)


def is_envy_free(instance: Instance, p: Matrix, weak: bool, all_pairs: bool) -> bool:
    scale = lcm(*(held.denominator for row in p.values() for held in row.values()))  # whole numbers add faster
    scaled: Matrix = {i: {o: int(held * scale) for o, held in p.get(i, {}).items()} for i in instance.tiers}
    for group in _groups(instance) if all_pairs else _groups(instance, _standing):
        rows = {frozenset(scaled[j].items()): scaled[j] for j in group}.values()
        for gaps in (leads(instance.rank[i], scaled[i], row) for i in group for row in rows):
            if min(gaps, default=0) < 0 and (not weak or max(gaps) <= 0):
                return False
    return True


def treats_alike_equally(rows: Rows, p: Matrix) -> bool:
    """Limited equal treatment. Being alike is an equivalence, so one agent stands for each class."""
    instance = rows.instance
    groups = _groups(instance, _taste, _standing, lambda m, i: m.rates.get(i))
    groups = [group for group in groups if any(p.get(i) != p.get(group[0]) for i in group)]
    written = set(_shapes(rows, instance.constraints, {})) if groups else set()
    for group in groups:
        firsts: list[str] = []
        for i in group:
            alike = (j for j in firsts if written.issuperset(_shapes(rows, instance.constraints, {i: j, j: i})))
            if (first := next(alike, None)) is None:
                firsts.append(i)
            elif p.get(i) != p.get(first):
                return False
    return True


def _shapes(rows: Rows, constraints: list[Constraint], swap: dict[str, str]) -> Iterator[Hashable]:
    """The members of the set that a list of constraints stands for, with two agents swapped."""

    def linear(row: Row) -> Hashable:
        return frozenset((swap.get(i, i), o, a) for (i, o), a in row.terms.items() if a), row.low, row.high

    def point(x: Matrix) -> Hashable:
        return frozenset((swap.get(i, i), o, held) for i, row in x.items() for o, held in row.items())

    for c in constraints:
        match c["kind"]:
            case "endowment":
                tiers = ((i, k) for i, ranking in rows.instance.tiers.items() for k in range(len(ranking)))
                yield from (linear(rows.endowed(c["allocation"], i, k)) for i, k in tiers)
            case "hull":
                yield "hull", frozenset(map(point, c["allocations"]))
            case "any_of":
                yield "any_of", frozenset(frozenset(_shapes(rows, option, swap)) for option in c["options"])
            case "ex_post":
                yield "ex_post", frozenset(_shapes(rows, c["constraints"], swap))
            case "integral":
                yield "integral"
            case _:
                yield from map(linear, rows.linear(c).values())
