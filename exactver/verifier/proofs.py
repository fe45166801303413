"""Multipliers and refutations: the only inference that the verifier makes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import lcm
from typing import Any, NamedTuple

from .region import Region, Scope
from .rows import Name, Row, Terms, Variable
from .values import MAX_BRANCH_DEPTH, Number, add, fault, items, need, number, record, table


class Sum(NamedTuple):
    """The inequality s(x) <= B, times the common denominator of its multipliers."""

    terms: Terms
    ones: list[Variable]  # the free variables that are 1 where s is least
    excess: Number  # M - B
    strict: bool
    used: list[tuple[Name, Number]]  # the rows, each with the bound that it gave


@dataclass
class Goal:
    """What a proof may assume of a point beside its being in the region."""

    region: Region
    rows: Callable[[Name, Scope], Row | None] = lambda name, scope: None
    disjunctions: Callable[[Name], list[list[Name]] | None] = lambda name: None
    fixed: set[Variable] | None = None  # variables with a known value; by default the region's zeros
    values: Terms = field(default_factory=dict)  # those values, where they are not 0
    tight: dict[Name, Number] = field(default_factory=dict)  # rows with a known value

    def row(self, name: Name, scope: Scope) -> Row:
        row = self.rows(name, scope) or self.region.row(name, scope)
        if row is None:
            raise fault("the row {} does not exist or may not be used here", list(name))
        return Row(row.terms, self.tight[name], self.tight[name]) if name in self.tight else row

    def add_up(self, leaf: object, scope: Scope) -> Sum:
        keys = record(leaf, "multipliers", "cut")
        parts = []
        for entry in map(items, items(keys["multipliers"])):
            name = read_name(entry[:-1])
            parts.append((name, self.row(name, scope), number(entry[-1])))
        if "cut" in keys:
            parts.append((("cut",), self._cut(keys["cut"]), 1))
        scale = lcm(*(y.denominator for _, _, y in parts))
        terms: Terms = {}
        used, strict = [], False
        gaps: list[Number] = []
        for name, row, y in (part for part in parts if part[2]):
            bound = row.high if y > 0 else row.low
            if bound is None:
                raise fault("the multiplier of the row {} has the wrong sign", list(name))
            y = y.numerator * (scale // y.denominator)
            for variable, a in row.terms.items():
                terms[variable] = terms.get(variable, 0) + y * a
            gaps.append(-y * bound)
            strict |= row.strict
            used.append((name, bound))
        fixed = self.region.zeros if self.fixed is None else self.fixed
        # A variable that is not fixed is least at 1 if its coefficient is negative, and otherwise at 0.
        ones = [variable for variable, a in terms.items() if a < 0 and variable not in fixed]
        gaps += [terms[variable] for variable in ones]
        gaps += [terms[variable] * self.values[variable] for variable in terms.keys() & self.values.keys()]
        return Sum(terms, ones, add(gaps), strict, used)

    def _cut(self, cut: object) -> Row:
        keys, drawn = record(cut, "terms max proof"), self.region.drawn
        if not drawn:
            raise fault("a cut stands in a region that asks for no lottery")
        terms, most = drawn.rows.on_pairs(drawn.instance.terms(keys["terms"])), number(keys["max"])
        Goal(drawn, lambda name, _: Row(terms, most, strict=True) if name == ("gain",) else None).refute(keys["proof"])
        return Row(terms, None, most)

    def refute(self, proof: object) -> None:
        """Reject unless `proof` shows that no point of the region meets this goal."""
        stack = [(proof, self.region.scope, 0)]
        while stack:
            node, scope, depth = stack.pop()
            if "on" not in table(node):
                total = self.add_up(node, scope)
                need(total.excess > 0 or (total.excess == 0 and total.strict), "the multipliers give no contradiction")
                continue
            need(depth < MAX_BRANCH_DEPTH, f"a refutation may be at most {MAX_BRANCH_DEPTH:,} branches deep")
            keys = record(node, "on cases")
            name = read_name(keys["on"])
            cases = self.region.cases(name, scope) or self.disjunctions(name)
            if cases is None:
                raise fault("the disjunction {} does not exist or may not be used here", list(name))
            need(len(items(keys["cases"])) == len(cases), "the branch on {} needs {} cases", list(name), len(cases))
            stack += [(inner, scope.union(case), depth + 1) for inner, case in zip(keys["cases"], cases)]


def read_name(value: Any, depth: int = 3) -> Name:
    """Nested lists of text and indices, as tuples. Nothing else gets in, so `true` cannot pass for 1."""
    need(depth, "the name {} is nested too deeply", value)
    return tuple(
        part if type(part) is str or (type(part) is int and part >= 0) else read_name(part, depth - 1)
        for part in items(value)
    )
