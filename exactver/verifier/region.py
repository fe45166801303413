"""A region: the rows and disjunctions that hold in it, and the check that a point lies in it."""

from collections.abc import Iterable
from functools import cached_property
from itertools import accumulate
from typing import Any

from .instance import EVERYONE, Constraint, Instance, Matrix, sparse
from .rows import Name, Row, Rows, Variable
from .stability import is_stable, rejections
from .values import Number, amount, items, need, record, table

# What holds below a branch: the names of rows, and ("list", path) for each list of constraints in force.
Scope = frozenset[Name]
TOP: Name = ("list", "")


class Region:
    """The market, cut down by a stability notion and by the lists of constraints in `scope`."""

    def __init__(self, rows: Rows, notion: str | None = None, scope: Iterable[Name] = (), drawn: bool = False) -> None:
        self.rows, self.instance, self.notion, self.scope, self.is_drawn = (
            rows,
            rows.instance,
            notion,
            Scope(scope),
            drawn,
        )

    @cached_property
    def drawn(self) -> "Region | None":
        """The drawn set, if this region asks for a lottery."""
        lists = [("list", path) for path, c in self._in_force(self.scope) if c["kind"] == "ex_post"]
        if lists or self.notion == "ex-post" or (TOP in self.scope and self.instance.problem == "bundles"):
            return Region(self.rows, "ex-ante" if self.notion == "ex-post" else None, lists, drawn=True)
        return None

    @cached_property
    def zeros(self) -> set[Variable]:
        """The variables that are 0 throughout."""
        return set(rejections(self.instance) if self.notion in ("ex-ante", "ex-post") else ())

    def _in_force(self, scope: Scope) -> list[tuple[str, Constraint]]:
        return [(path, c) for path, c in self.instance.paths.items() if _list_of(path) in scope]

    def row(self, name: Name, scope: Scope) -> Row | None:
        m = self.instance
        match name:
            case ("constraint", str(path), *rest) if path in m.paths:
                averaged = self.drawn.scope if self.drawn else ()
                usable = _list_of(path) in scope or _list_of(path) in averaged
                return self.rows.constraint(path, tuple(rest)) if usable else None
            case ("fractional" | "claimwise" as notion, i, o, *_) if self.notion and self.rows.is_pair(i, o):
                follows = notion == "fractional" and self.notion in ("ex-ante", "ex-post") and self._one_sided(i, o)
                return self.rows.stability(name) if notion == self.notion or follows else None
        return self.rows.case(name) if name in scope else self.rows.market(name)

    def _one_sided(self, i: str, o: str) -> bool:
        return self.instance.capacity[i] <= 1 or self.instance.supply[o] <= 1

    def cases(self, name: Name, scope: Scope) -> list[list[Name]] | None:
        """What each case of a disjunction brings."""
        m = self.instance
        match name:
            case ("any_of", str(path)) if "options" in m.paths.get(path, ()) and _list_of(path) in scope:
                return [[("list", f"{path}.{k}")] for k in range(len(m.paths[path]["options"]))]
            case ("integral", i, o) if self.rows.is_pair(i, o):
                if self.is_drawn or any(c["kind"] == "integral" for _, c in self._in_force(scope)):
                    return [[("none", i, o)], [("whole", i, o)]]
            case ("floor", o) if o in m.floors and TOP in scope:
                return [[("none", EVERYONE, o)], [("funded", o)]]
            case ("ex-ante", i, o) if self.notion == "ex-ante" and self.rows.is_pair(i, o):
                return [[("full", i, o)], [("whole", i, o)], [("filled", o, m.priority(o, i))]]
            case ("cut-off", o, int(k)) if self.notion == "ex-ante" and o in m.objects and k >= 0:
                return [[("filled", o, k)], [("full", i, o) for i, _ in self.rows.ahead(o, k) if self._one_sided(i, o)]]
        return None

    def need_member(self, x: Matrix, membership: object) -> None:
        m, keys = self.instance, record(membership, "", "weights lottery")
        need(self.rows.in_market(x), "an allocation is outside the market")
        if self.notion and self.notion != "ex-post":
            need(is_stable(m, x, self.notion), "an allocation breaks {} stability", self.notion)
        weights = table(keys.get("weights", {}), m.paths)
        for path, c in self._in_force(self.scope):
            need(self._meets(x, path, c, weights), "an allocation is not shown to meet constraint {}", path)
        if TOP in self.scope:
            funded = x.get(EVERYONE, {}).items()
            need(all(held * m.budget >= m.floors.get(o, 0) for o, held in funded), "a project is below its floor")
        if self.drawn:
            self.drawn.need_lottery(x, keys.get("lottery"))

    def need_lottery(self, x: Matrix, lottery: object) -> None:
        """`lottery` draws deterministic points of this region, and its mean is x."""
        tickets = [record(ticket, "weight assignment") for ticket in items(lottery)]
        weights = [amount(ticket["weight"]) for ticket in tickets]
        points = [self.instance.matrix(ticket["assignment"]) for ticket in tickets]
        for point in points:
            need(_is_integral(point), "an assignment is not deterministic")
            self.need_member(point, {})
        need(all(weights) and sum(weights) == 1, "the weights of a lottery must be positive with sum 1")
        need(_mixture(weights, points) == x, "the mean of a lottery is not the allocation")

    def _meets(self, x: Matrix, path: str, c: Constraint, weights: dict[str, Any]) -> bool:
        match c["kind"]:
            case "any_of":
                return any(
                    all(self._meets(x, f"{path}.{k}.{n}", inner, weights) for n, inner in enumerate(option))
                    for k, option in enumerate(c["options"])
                )
            case "hull" if path in weights:
                shares = [amount(weight) for weight in items(weights[path], len(c["allocations"]))]
                return sum(shares) == 1 and _mixture(shares, c["allocations"]) == x
            case "hull":
                return False
            case "integral":
                return _is_integral(x)
            case "endowment":
                return is_rational(self.instance, x, c["allocation"])
            case "ex_post":
                return True  # the lottery over the drawn set shows it
        return all(row.holds(x) for row in self.rows.linear(c).values())


def leads(rank: dict[str, int], row: dict[str, Number], other: dict[str, Number]) -> list[Number]:
    """By how much the prefix totals of `row` exceed those of `other`, at each tier that either holds."""
    gaps: dict[int, Number] = {}
    for sign, entries in ((1, row), (-1, other)):
        for o, held in entries.items():
            if o in rank:
                gaps[rank[o]] = gaps.get(rank[o], 0) + sign * held
    return list(accumulate(gaps[k] for k in sorted(gaps)))


def is_rational(instance: Instance, x: Matrix, endowment: Matrix) -> bool:
    """Every agent's row of x stochastically dominates her row of the endowment."""
    holders = ((rank, EVERYONE if instance.collective else i) for i, rank in instance.rank.items())
    return all(lead >= 0 for rank, i in holders for lead in leads(rank, x.get(i, {}), endowment.get(i, {})))


def _list_of(path: str) -> Name:
    return "list", path.rpartition(".")[0]


def _is_integral(x: Matrix) -> bool:
    return all(held == 1 for row in x.values() for held in row.values())


def _mixture(weights: list[Number], points: list[Matrix]) -> Matrix:
    mean: Matrix = {}
    for weight, point in zip(weights, points):
        for i, row in point.items():
            total = mean.setdefault(i, {})
            for o, held in row.items():
                total[o] = total.get(o, 0) + (weight if held == 1 else weight * held)
    return sparse(mean)
