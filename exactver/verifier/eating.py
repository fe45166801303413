"""Evidence that follows the tiers in the order in which they are eaten: `locks` and `rounds`."""

from fractions import Fraction
from functools import partial
from itertools import compress

from .eaters import Eater, Eaters
from .instance import UNIT_RATE, Instance, Rate
from .proofs import Goal, read_name
from .region import Region, Scope
from .rows import Name, Row, Variable, ones, weighted
from .values import Number, items, need, record, table


def rates(instance: Instance) -> dict[Eater, Rate]:
    """Each eater's rate. One that ends in 0 goes on at 1 once everyone else must have finished."""
    given = {e: instance.rates.get(e, UNIT_RATE) for e in instance.eaters}
    ends = [rate[-1] for rate in given.values()]
    slowest = min((speed for _, speed in ends if speed), default=1)
    late = max((start for start, _ in ends), default=0) + 1
    late += Fraction(len(instance.tiers) + len(instance.objects), slowest)
    return {e: rate if rate[-1][1] else (*rate, (late, 1)) for e, rate in given.items()}


def eaten(rate: Rate, time: Number) -> Number:
    ends = [*(start for start, _ in rate[1:]), time]
    return sum((min(end, time) - start) * speed for (start, speed), end in zip(rate, ends) if start < time)


def when(rate: Rate, level: Number, last: bool) -> Number:
    """The first time at which `level` is eaten, or the `last` at which no more than that is."""
    for (start, speed), (end, _) in zip(rate, rate[1:]):
        if speed and (level < (end - start) * speed or (level == (end - start) * speed and not last)):
            return start + Fraction(level, speed)
        level -= (end - start) * speed
    return rate[-1][0] + Fraction(level, rate[-1][1])


def _sortable(time: Number) -> tuple[int, Number]:
    """In the same order as the times, and much quicker to compare than long fractions."""
    return (time.numerator << 60) // time.denominator, time


def _gain(eaters: Eaters, tiers: list[tuple[Eater, int]]) -> Row:
    terms = weighted(*((1, eaters.variables(e, k)) for e, k in tiers))
    return Row(terms, sum(eaters.g[e][k] for e, k in tiers), strict=True)


class Locks:
    """What is known so far of a point that is, in the claim's order, no worse than p."""

    def __init__(self, claim: str, region: Region, eaters: Eaters, order: list[Eater]) -> None:
        self.eaters, self.fixed = eaters, set(region.zeros)
        self.goal = Goal(region, self._rows, fixed=self.fixed)
        self.gain: Row | None = None
        self.sums: set[frozenset[Variable]] = set()  # the variables of each tier that a step has locked
        self.leading = dict.fromkeys(eaters.size, 0)  # so many of each eater's best tiers are known to be locked
        self.rates = rates(eaters.instance) if claim == "ver-outcome" else {}
        self.turn = {e: n for n, e in enumerate(order)} if claim == "vigilant-priority-outcome" else {}
        self.timed = claim in ("ver-outcome", "ordinally-egalitarian")
        # A stack of (time, e, k): from just after that time, e's k best tiers must be locked.
        self.due = [(self._time(e, level, True), e, run.stop) for e in order for run, level in eaters.runs(e, eaters.g)]
        self.due.sort(key=lambda entry: _sortable(entry[0]), reverse=True)

    def _time(self, e: Eater, level: Number, last: bool) -> Number:
        if not self.timed:
            return self.turn.get(e, 0)
        return level if self.rates.get(e, UNIT_RATE) == UNIT_RATE else when(self.rates[e], level, last)

    def _is_locked(self, e: Eater, k: int) -> bool:
        variables = self.eaters.variables(e, k)
        return self.fixed.issuperset(variables) or frozenset(variables) in self.sums

    def _leads(self, e: Eater, count: int) -> bool:
        """Whether e's `count` best tiers are locked."""
        k = self.leading[e]
        while k < count and self._is_locked(e, k):
            # Most tiers are empty, and a long run of them is far quicker to test at once.
            k = count if self.fixed.issuperset(self.eaters.span(e, k + 1, count)) else k + 1
        self.leading[e] = k
        return k >= count

    def _is_usable(self, e: Eater, k: int) -> bool:
        if not self.eaters.g[e][k] or self._is_locked(e, k):
            return True
        time = self._time(e, self.eaters.level(e, k), False)
        while self.due and self.due[-1][0] < time and self._leads(*self.due[-1][1:]):
            self.due.pop()
        return self._leads(e, k) and not (self.due and self.due[-1][0] < time)

    def _rows(self, name: Name, _: Scope) -> Row | None:
        match name:
            case ("gain",):
                return self.gain
            case ("tier", e, k) if self.eaters.has(e, k) and self._is_usable(e, k):
                row = self.eaters.tier_row(e, k)
                return row._replace(high=row.low) if self._is_locked(e, k) else row
        return None

    def _lock(self, e: Eater, k: int) -> None:
        variables = self.eaters.variables(e, k)
        if len(variables) == 1:
            self.fixed.update(variables)
            self.goal.values[variables[0]] = self.eaters.g[e][k]
        else:
            self.sums.add(frozenset(variables))

    def _step(self, step: object) -> None:
        if "tiers" in table(step):
            keys = record(step, "tiers proof")
            tiers = self.eaters.distinct(read_name(keys["tiers"]))
            need(all(self._is_usable(e, k) for e, k in tiers), "a step takes the tiers {} too early", tiers)
            self.gain = _gain(self.eaters, tiers)
            self.goal.refute(keys["proof"])
            self.gain = None
        else:
            total = self.goal.add_up(step, self.goal.region.scope)
            need(total.excess == 0, "the multipliers of a step leave slack")
            self.fixed.update(compress(total.terms, total.terms.values()))  # those with a coefficient
            self.goal.values.update(ones(total.ones))
            self.goal.tight.update(total.used)
            tiers = [name[1:] for name, _ in total.used if name[0] == "tier"]
        for e, k in tiers:
            self._lock(e, k)

    def replay(self, steps: object) -> None:
        for step in items(steps):
            self._step(step)
        for e, size in self.eaters.size.items():
            need(self._leads(e, size), "the steps do not lock tier {} of {}", self.leading[e], e)


def rounds(region: Region, eaters: Eaters, order: list[Eater], proofs: object) -> None:
    """At each time at which p's schedule has an eater leave tiers behind, Algorithm 1 finds them unavailable."""
    rate = rates(eaters.instance)
    entries = [record(entry, "eater tier proof") for entry in items(proofs)]
    given = {read_name([entry["eater"], entry["tier"]]): entry["proof"] for entry in entries}

    def guarantee(f: Eater, j: int, time: Number) -> Number:
        return max(0, min(eaters.g[f][j], eaten(rate[f], time) - eaters.level(f, j - 1)))

    def rows(earlier: set[Eater], time: Number, gain: Row, name: Name, _: Scope) -> Row | None:
        match name:
            case ("gain",):
                return gain
            case ("tier", f, j) if eaters.has(f, j):
                return Row(ones(eaters.variables(f, j)), guarantee(f, j, time))
            case ("eating", f) if f in earlier and [speed for start, speed in rate[f] if start <= time][-1]:
                for run, level in eaters.runs(f, eaters.g):
                    if level > eaten(rate[f], time):
                        return Row(ones(eaters.variables(f, run[0])), guarantee(f, run[0], time), strict=True)
        return None

    earlier: set[Eater] = set()
    seen = set()
    for e in order:
        kind = rate[e], tuple(frozenset(eaters.variables(e, k)) for k in range(eaters.size[e]))
        for run, level in eaters.runs(e, eaters.g) if kind not in seen else ():
            need((e, run[0]) in given, "the proof for tier {} of {} is missing", run[0], e)
            goal = partial(rows, earlier, when(rate[e], level, True), _gain(eaters, [(e, k) for k in run]))
            Goal(region, goal).refute(given[e, run[0]])
        seen.add(kind)
        earlier.add(e)
