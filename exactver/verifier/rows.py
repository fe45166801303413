"""The linear rows of an instance, each built when a proof names it."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from .instance import EVERYONE, Constraint, Instance, Matrix
from .values import Number, add

Name = tuple[Any, ...]  # of a row or a disjunction
Variable = tuple[Any, ...]  # (holder, object), ("weight", path, n) or ("move", agent, from, to)
Terms = dict[Variable, Number]


class Row(NamedTuple):
    """low <= sum of terms <= high. A strict row has only a `low`, which the sum exceeds."""

    terms: Terms
    low: Number | None = None
    high: Number | None = None
    strict: bool = False

    def holds(self, x: Matrix) -> bool:
        total = sum(a * x[i][o] for (i, o), a in self.terms.items() if o in x.get(i, ()))
        return (self.low is None or self.low <= total) and (self.high is None or total <= self.high)


def weighted(*parts: tuple[Number, Iterable[Variable]]) -> Terms:
    """The sum of coefficient * (the total of some variables)."""
    terms: Terms = {}
    for a, variables in parts:
        for variable in variables:
            terms[variable] = terms.get(variable, 0) + a
    return terms


def ones(variables: Iterable[Variable]) -> Terms:
    return dict.fromkeys(variables, 1)


class Rows:
    """What each row says. Whether a proof may use it is for `Region` to decide."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._linear: dict[int, dict[Name, Row]] = {}

    @cached_property
    def takers(self) -> dict[str, list[str]]:
        """For each object, those who accept it."""
        result = defaultdict(list)
        for i, accepted in self.instance.accepts.items():
            for o in accepted:
                result[o].append(i)
        return result

    def is_pair(self, i: str, o: str) -> bool:
        return o in self.instance.accepts.get(i, ())

    def on_pairs(self, coefficients: Matrix) -> Terms:
        return {(i, o): a for i, row in coefficients.items() for o, a in row.items() if self.is_pair(i, o)}

    def prefix(self, i: str, k: int) -> list[Variable]:
        holder = EVERYONE if self.instance.collective else i
        return [(holder, o) for tier in self.instance.tiers[i][: k + 1] for o in tier]

    def upper(self, i: str, o: str) -> list[Variable]:
        """U(i,o)."""
        return self.prefix(i, self.instance.rank[i][o])

    def ahead(self, o: str, k: int) -> list[Variable]:
        """A(o,k)."""
        return [(j, o) for j in self.takers[o] if self.instance.priority(o, j) <= k]

    def market(self, name: Name) -> Row | None:
        m = self.instance
        match name:
            case ("capacity", i) if i in m.capacity:
                return Row(ones((i, o) for o in m.rank[i]), None, m.capacity[i])
            case ("supply", good) if good in m.supply:
                objects = [o for o, parts in m.bundles.items() if good in parts] if m.bundles else [good]
                terms = ones((i, o) for o in objects for i in self.takers[o])
                return Row(terms, m.supply[good] if m.complete else None, m.supply[good])
            case ("total",) if m.collective:
                return Row(ones((EVERYONE, o) for o in m.objects), 1 if m.problem == "voting" else None, 1)
            case ("cost", o) if o in m.costs:
                return Row({(EVERYONE, o): 1}, None, Fraction(m.costs[o], m.budget))
        return None

    def in_market(self, x: Matrix) -> bool:
        """The same rows and the bounds, evaluated on the entries that are not 0."""
        m = self.instance
        if not all(self.is_pair(i, o) and held <= 1 for i, row in x.items() for o, held in row.items()):
            return False
        if m.collective:
            rows = map(self.market, [("total",), *(("cost", o) for o in m.costs)])
            return all(row and row.holds(x) for row in rows)
        given: dict[str, list[Number]] = {good: [] for good in m.supply}
        for o, held in (entry for row in x.values() for entry in row.items()):
            for good in m.bundles.get(o, [o]):
                given[good].append(held)
        left = (m.supply[good] - add(shares) for good, shares in given.items())
        supplied = all(spare == 0 if m.complete else spare >= 0 for spare in left)
        return supplied and all(add(row.values()) <= m.capacity[i] for i, row in x.items())

    def stability(self, name: Name) -> Row | None:
        (notion, i, o, *rest), m = name, self.instance
        c, q, k = m.capacity[i], m.supply[o], m.priority(o, i)
        own = (q, self.upper(i, o)), (-1, [(i, o)])
        match notion, rest:
            case "fractional", []:
                return Row(weighted(*own, (c, self.ahead(o, k))), c * q)
            case "claimwise", []:
                return Row(weighted(*own, (1, [(j, o) for j in self.takers[o]])), q)
            case "claimwise", [j] if j in m.tiers and m.priority(o, j) > k:
                return Row(weighted(*own, (-1, [(j, o)] if self.is_pair(j, o) else [])), 0)
        return None

    def case(self, name: Name) -> Row | None:
        """A row that a case of a disjunction has brought."""
        m = self.instance
        match name:
            case ("none", i, o):
                return Row({(i, o): 1}, None, 0)
            case ("whole", i, o):
                return Row({(i, o): 1}, 1)
            case ("funded", o):
                return Row({(EVERYONE, o): 1}, Fraction(m.floors[o], m.budget))
            case ("full", i, o):
                return Row(ones(self.upper(i, o)), m.capacity[i])
            case ("filled", o, k):
                return Row(ones(self.ahead(o, k)), m.supply[o])
        return None

    def constraint(self, path: str, rest: Name) -> Row | None:
        m, c = self.instance, self.instance.paths[path]
        match c["kind"], rest:
            case "endowment", (i, int(k)) if 0 <= k < len(m.tiers.get(i, ())):
                return self.endowed(c["allocation"], i, k)
            case "hull", ("weights",):
                return Row(ones(("weight", path, n) for n in range(len(c["allocations"]))), 1, 1)
            case "hull", (i, o) if i in m.accepts and o in m.objects:
                terms = {("weight", path, n): -x.get(i, {}).get(o, 0) for n, x in enumerate(c["allocations"])}
                return Row({**terms, **self.on_pairs({i: {o: 1}})}, 0, 0)
        return self.linear(c).get(rest)

    def endowed(self, endowment: Matrix, i: str, k: int) -> Row:
        variables = self.prefix(i, k)
        return Row(ones(variables), sum(endowment.get(holder, {}).get(o, 0) for holder, o in variables))

    def linear(self, c: Constraint) -> dict[Name, Row]:
        """The rows of a quota, share, linear or welfare constraint, by what follows the path in their names."""
        if id(c) not in self._linear:
            self._linear[id(c)] = self._build_linear(c)
        return self._linear[id(c)]

    def _build_linear(self, c: Constraint) -> dict[Name, Row]:
        if "terms" in c:
            return {(): Row(self.on_pairs(c["terms"]), c.get("min"), c.get("max"))}
        if c["kind"] not in ("quota", "share"):
            return {}
        agents = set(c.get("agents", self.instance.accepts))
        everyone = [(i, o) for o in c.get("objects", self.instance.objects) for i in self.takers[o]]
        group = [(i, o) for i, o in everyone if i in agents]
        if c["kind"] == "quota":
            return {(): Row(ones(group), c.get("min"), c.get("max"))}
        sides = {"min": (0, None), "max": (None, 0)}
        return {(side,): Row(weighted((1, group), (-c[side], everyone)), *sides[side]) for side in sides if side in c}
