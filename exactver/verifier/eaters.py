"""Those who compare allocations, their tiers, and what an allocation gives each tier."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, repeat
from typing import Any

from .instance import EVERYONE, Matrix
from .rows import Name, Row, Rows, Variable, ones
from .values import Number, add, need

Eater = Any  # a name, or ("object", name) for an object that is compared in an ordinary market


class PerTier(dict[int, Number]):
    """tier -> total, with zeros left out."""

    def __missing__(self, tier: int) -> Number:
        return 0


Totals = dict[Eater, PerTier]


class Eaters:
    """The agents and, in a two-sided problem or with `both`, the objects. `g` holds their totals at p."""

    def __init__(self, rows: Rows, p: Matrix, both: bool = False) -> None:
        self.rows, self.instance, self.p = rows, rows.instance, p
        m = self.instance
        self._objects: dict[Eater, str] = {}
        if both or m.problem == "two-sided":
            self._objects = {o if m.problem == "two-sided" else ("object", o): o for o in m.objects}
        self._columns: dict[tuple[str, int], list[Variable]] = {}
        for o in self._objects.values():
            for i in rows.takers[o]:
                self._columns.setdefault((o, m.priority(o, i)), []).append((i, o))
        self.size: dict[Eater, int] = {i: len(ranking) for i, ranking in m.tiers.items()}
        self.size |= {e: len(m.priorities.get(o, ())) + bool(m.tiers) for e, o in self._objects.items()}
        self.g = self.totals(p)
        self._levels: dict[tuple[Eater, int], Number] = {}

    def has(self, e: Eater, k: object) -> bool:
        return isinstance(k, int) and 0 <= k < self.size.get(e, 0)

    def distinct(self, tiers: Name) -> list[tuple[Eater, int]]:
        known = all(isinstance(tier, tuple) and len(tier) == 2 and self.has(*tier) for tier in tiers)
        need(known and len(set(tiers)) == len(tiers), "{} is not a list of distinct tiers", tiers)
        return list(tiers)

    def variables(self, e: Eater, k: int) -> list[Variable]:
        if e in self._objects:
            return self._columns.get((self._objects[e], k), [])
        holder = EVERYONE if self.instance.collective else e
        return [(holder, o) for o in self.instance.tiers[e][k]]

    def span(self, e: Eater, start: int, stop: int) -> Iterator[Variable]:
        """The variables of e's tiers from `start` to before `stop`."""
        if e in self._objects:
            return chain.from_iterable(self.variables(e, k) for k in range(start, stop))
        holder = EVERYONE if self.instance.collective else e
        return zip(repeat(holder), chain.from_iterable(self.instance.tiers[e][start:stop]))

    def prefix(self, e: Eater, k: int) -> list[Variable]:
        return list(self.span(e, 0, k + 1))

    def totals(self, x: Matrix) -> Totals:
        m = self.instance
        result: Totals = {e: PerTier() for e in self.size}
        eater = {o: e for e, o in self._objects.items()}
        for i, rank in m.rank.items():
            for o, held in x.get(EVERYONE if m.collective else i, {}).items():
                if o in rank:
                    k = rank[o]
                    result[i][k] = result[i][k] + held if k in result[i] else held
                    if eater:
                        result[eater[o]][m.priority(o, i)] += held
        return result

    def level(self, e: Eater, k: int) -> Number:
        """P(e,k) at p."""
        if (e, k) not in self._levels:
            self._levels[e, k] = add([total for j, total in self.g[e].items() if j <= k])
        return self._levels[e, k]

    def runs(self, e: Eater, totals: Totals) -> Iterator[tuple[range, Number]]:
        """Each longest run of e's tiers with one prefix total, and that total."""
        starts = sorted({0, *totals[e]}) if self.size[e] else []
        level: Number = 0
        for start, stop in zip(starts, [*starts[1:], self.size[e]]):
            level += totals[e][start]
            yield range(start, stop), level

    def signature(self, totals: Totals) -> Counter[Number]:
        """How often each prefix total occurs."""
        counts: Counter[Number] = Counter()
        for tiers, level in (run for e in self.size for run in self.runs(e, totals)):
            counts[level] += len(tiers)
        return counts

    def tier_row(self, e: Eater, k: int, strict: bool = False) -> Row:
        return Row(ones(self.variables(e, k)), self.g[e][k], strict=strict)
