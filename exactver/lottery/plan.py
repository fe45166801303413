"""Which lottery an allocation gets, and which limits its tickets may miss."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from exactver.feasible.membership import market_breach, membership
from exactver.lottery.limits import Kept, Limit, Row, agents_totals, infeasible, is_deterministic, limits, variant
from exactver.lottery.listed import Listed, hull_points, over_alternatives, over_drawn_set, over_hulls
from exactver.lottery.rounding import Rounding
from exactver.model.allocation import Allocation, Matrix
from exactver.model.constraints import AnyOf, Hull, Quota
from exactver.model.errors import InputError, brief
from exactver.model.instance import Instance, read_allocation

TOTALS = "the agents' totals"

Source = Rounding | Listed


class Plan(NamedTuple):
    source: Source
    rounded: tuple[str, ...]
    on_average: tuple[str, ...]


def plan(instance: Instance, value: Mapping[Any, Any]) -> Plan:
    allocation = _read(instance, value)
    found = limits(instance, allocation)
    always_stable = _check_stability(instance, allocation)
    source = _source(instance, allocation, found, always_stable)
    kept: dict[str, Kept] = {}
    for limit in found:
        kept[limit.name] = max(kept.get(limit.name, Kept.ALWAYS), _kept(instance, source, limit))
    rounded, on_average = ([name for name in kept if kept[name] is how] for how in (Kept.ROUNDED, Kept.ON_AVERAGE))
    if instance.stability != "ex-post" and not always_stable:
        on_average.append(f"{instance.stability} stability")
    if isinstance(source, Listed) and any(map(source.kept, agents_totals(allocation))):
        on_average.append(TOTALS)
    return Plan(source, tuple(rounded), tuple(on_average))


def _read(instance: Instance, value: Mapping[Any, Any]) -> Allocation:
    """The allocation in the instance's order, so that the order of its keys cannot change a draw."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, found {brief(instance)}", "instance")
    if instance.problem == "budgeting":
        raise InputError("a budget is divided, not drawn: the outcome's shares are money, not probabilities")
    place = {name: k for k, name in enumerate(instance.objects)}
    rows = read_allocation(instance, value)
    allocation = {agent: {o: row[o] for o in sorted(row, key=place.__getitem__)} for agent, row in rows.items()}
    if breach := market_breach(instance, allocation):
        raise infeasible(breach)
    return allocation


def _check_stability(instance: Instance, allocation: Matrix) -> bool:
    """Whether the tickets of every lottery are as stable as the instance asks. Ex-post stability is checked later."""

    def meets(notion: str) -> bool:
        return membership(variant(instance, stability=notion), allocation) is not None

    notion = instance.stability
    if notion not in (None, "ex-post") and not meets(notion):
        raise infeasible(f"it is not {notion} stable")
    # Each case of the ex-ante condition puts a sum at its largest value, and so does every ticket.
    return notion in (None, "ex-ante") or meets("ex-ante") or (notion != "ex-post" and is_deterministic(allocation))


def _source(instance: Instance, allocation: Matrix, found: Sequence[Limit], always_stable: bool) -> Source:
    if instance.problem == "voting":
        return over_alternatives(allocation)
    if listed := _within_hulls(instance, allocation, found):
        return listed
    if instance.problem != "bundles" and (always_stable or instance.stability != "ex-post"):
        rounding = Rounding(allocation, found)
        binding = [limit for limit in found if limit.binding]
        if not any(isinstance(limit.constraint, AnyOf) or any(map(rounding.kept, limit.rows)) for limit in binding):
            return rounding
    if listed := _keeping_most(partial(over_drawn_set, instance, allocation), allocation, found):
        return listed
    raise infeasible(f"it is no lottery over allocations that each {' and '.join(_demands(instance, found))}")


def _demands(instance: Instance, found: Sequence[Limit]) -> Iterator[str]:
    if instance.problem == "bundles":
        yield "stay within the supply"
    if instance.stability == "ex-post":
        yield "are stable"
    if names := dict.fromkeys(limit.name for limit in found if limit.binding):
        yield f"meet {', '.join(names)}"


def _within_hulls(instance: Instance, allocation: Matrix, found: Sequence[Limit]) -> Listed | None:
    """A hull of deterministic allocations lists all that may be drawn. One with fractions is kept if it can be."""
    hulls = [(limit.name, limit.constraint) for limit in found if isinstance(limit.constraint, Hull)]
    strict = [(name, hull) for name, hull in hulls if all(map(is_deterministic, hull.allocations))]
    for chosen in [hulls] if hulls == strict else [hulls, strict]:
        search = partial(over_hulls, instance, allocation, [hull for _, hull in chosen])
        if chosen and (listed := _keeping_most(search, allocation, found)):
            return listed
    if strict:
        demands = " and ".join(["lie in the market", *_demands(instance, found)])
        names = " and ".join(dict.fromkeys(name for name, _ in strict))
        raise InputError(f"the allocation is no lottery over those allocations of {names} that each {demands}")
    return None


def _keeping_most(
    search: Callable[[Sequence[Row]], Listed | None], allocation: Matrix, found: Sequence[Limit]
) -> Listed | None:
    """A lottery that also rounds the quotas and the agents' totals, or else the one or the other, or else neither."""
    plain = search(())
    if plain is None:
        return None
    totals = list(agents_totals(allocation))
    quotas = [row.rounded() for limit in found if isinstance(limit.constraint, Quota) for row in limit.rows]
    for rows in [totals + quotas, quotas, totals] if quotas else [totals]:
        if listed := (search(rows) if any(map(plain.kept, rows)) else plain):
            return listed
    return plain


def _kept(instance: Instance, source: Source, limit: Limit) -> Kept:
    if isinstance(limit.constraint, Hull):
        allowed = hull_points(instance, limit.constraint)
        listed = isinstance(source, Listed) and all(point in allowed for point in source.points)
        return Kept.ALWAYS if listed else Kept.ON_AVERAGE
    return max(map(source.kept, limit.rows), default=Kept.ALWAYS)
