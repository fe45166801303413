"""Random members of a family. Every choice goes through one function, so a seed or Hypothesis can make them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import Any, TypeVar

from exactver.fuzz.families import Document, Family, agent_names, object_names, sizes
from exactver.model.allocation import EVERYONE, Allocation, matrix_document

T = TypeVar("T")
Tiers = list[list[str]]


@dataclass(frozen=True)
class Chooser:
    """`below(n)` is a number from 0 to n - 1. Hypothesis shrinks towards 0, so 0 is always the plainest choice."""

    below: Callable[[int], int]

    def one(self, options: Sequence[T]) -> T:
        return options[self.below(len(options))]

    def rarely(self, one_in: int) -> bool:
        return self.below(one_in) == one_in - 1

    def order(self, names: Sequence[T]) -> list[T]:
        left = list(names)
        return [left.pop(self.below(len(left))) for _ in names]

    def some(self, names: Sequence[str]) -> list[str]:
        return sorted(self.order(names)[: 1 + self.below(len(names))], key=names.index)


def seeded(family: Family, seed: str, index: int) -> Document:
    """Each case has its own generator, so it is the same whoever runs it and whatever ran before."""
    return generate(family, Chooser(Random(f"{seed}/{index}".encode(errors="backslashreplace")).randrange))


def generate(family: Family, choose: Chooser) -> Document:
    n, m = choose.one(sizes(family))
    agents, objects = agent_names(n), object_names(m)
    document = bare(family, objects, _preferences(family, choose, agents, objects))
    if family.priorities != "none":
        document["priorities"] = _priorities(family, choose, agents, objects)
    if family.seats > 1:
        document["supply"] = {name: 1 + choose.below(family.seats) for name in objects}
    if family.capacity > 1:
        document["capacity"] = {agent: 1 + choose.below(family.capacity) for agent in agents}
    if family.stability:
        document["stability"] = choose.one(family.stability)
    if family.rates:
        eaters = agents + objects if family.problem == "two-sided" else agents
        document["rates"] = {eater: _rate(choose) for eater in eaters if choose.rarely(2)}
    if family.constraints:
        document["constraints"] = _Constraints(choose, document).several(family.constraints)
    return document


def bare(family: Family, objects: list[str], preferences: dict[str, Tiers]) -> Document:
    complete = {"complete": True} if family.complete else {}
    return {"problem": family.problem, "objects": objects, "preferences": preferences, **complete}


def ranking(choose: Chooser, names: Sequence[str], ties: bool, short: bool) -> Tiers:
    line = choose.order(names)
    if short and choose.rarely(2):
        line = line[: len(line) - choose.below(len(line) + 1)]
    tiers: Tiers = []
    for name in line:
        if ties and tiers and choose.rarely(3):
            tiers[-1].append(name)
        else:
            tiers.append([name])
    return [sorted(tier, key=names.index) for tier in tiers]


def _preferences(family: Family, choose: Chooser, agents: list[str], objects: list[str]) -> dict[str, Tiers]:
    """In half of the profiles some agents copy others, nearly or exactly: equals and rivals are rare by chance."""
    alike, profile = choose.rarely(2), list[Tiers]()
    for _ in agents:
        if alike and profile and choose.rarely(2):
            tiers = list(choose.one(profile))
            if len(tiers) > 1 and choose.rarely(2):
                k = choose.below(len(tiers) - 1)
                tiers[k : k + 2] = tiers[k + 1], tiers[k]
        else:
            tiers = ranking(choose, objects, family.ties, family.short_lists)
        profile.append(tiers)
    return dict(zip(agents, profile))


def _priorities(family: Family, choose: Chooser, agents: list[str], objects: list[str]) -> dict[str, Tiers]:
    """Weak priorities are mostly coarse, since the notions of stability differ only where there are ties."""
    if family.priorities == "strict":
        return {name: ranking(choose, agents, ties=False, short=False) for name in objects}
    levels, priorities = choose.one([2, 2, 3, len(agents)]), {}
    for name in objects:
        level = {agent: choose.below(levels) for agent in agents}
        priorities[name] = [[agent for agent in agents if level[agent] == k] for k in sorted(set(level.values()))]
    return priorities


def _rate(choose: Chooser) -> object:
    speeds = ["2", "1/2", "3", "0"]
    if choose.rarely(2):
        return [{"until": choose.one(["1/2", "1/3", "1"]), "rate": choose.one(speeds)}, {"rate": "1"}]
    return choose.one(speeds)


class _Constraints:
    """Constraints that hold at one point of the market, and often tightly, so that few instances are infeasible."""

    def __init__(self, choose: Chooser, document: Document) -> None:
        self.choose, self.document = choose, document
        self.agents, self.objects = list(document["preferences"]), document["objects"]
        self.voting = document["problem"] == "voting"
        self.holders = [EVERYONE] if self.voting else self.agents

    def several(self, kinds: Sequence[str]) -> list[Document]:
        chosen = [self.choose.one(kinds) for _ in range(self.choose.one([1, 1, 2, 3]))]
        whole = "integral" in chosen or "ex_post" in chosen
        anchor = self._assignment() if whole else self._mixture()
        constraints = [self._constraint(kind, anchor) for kind in chosen]
        return [constraint for k, constraint in enumerate(constraints) if constraint not in constraints[:k]]

    def _constraint(self, kind: str, anchor: Allocation) -> Document:
        return {"kind": kind, **getattr(self, f"_{kind}")(anchor)}

    def _integral(self, anchor: Allocation) -> Document:
        return {}

    def _quota(self, anchor: Allocation) -> Document:
        objects = self.choose.some(self.objects)
        group = {"agents": self.choose.some(self.agents)} if not self.voting and self.choose.below(3) else {}
        total = _total(anchor, group.get("agents", self.holders), objects)
        return {**group, "objects": objects, **self._bound(total, least=Fraction(0))}

    def _share(self, anchor: Allocation) -> Document:
        agents, objects = self.choose.some(self.agents), self.choose.some(self.objects)
        share = _total(anchor, agents, objects) / (_total(anchor, self.agents, objects) or 1)
        return {"agents": agents, "objects": objects, self.choose.one(["max", "min"]): str(share)}

    def _linear(self, anchor: Allocation) -> Document:
        cells = [
            (self.choose.one(self.holders), self.choose.one(self.objects)) for _ in range(2 + self.choose.below(3))
        ]
        terms = {cell: self.choose.one([1, 2, -1, 3, -2]) for cell in cells}
        value = sum((a * _total(anchor, [i], [o]) for (i, o), a in terms.items()), Fraction(0))
        return {"terms": [[o, a] if self.voting else [i, o, a] for (i, o), a in terms.items()], **self._bound(value)}

    def _welfare(self, anchor: Allocation) -> Document:
        utilities = {i: {o: self.choose.below(4) for o in self.objects} for i in self.choose.some(self.agents)}
        rows = {i: anchor[EVERYONE if self.voting else i] for i in utilities}
        welfare = sum(utilities[i][o] * amount for i, row in rows.items() for o, amount in row.items())
        return {"utilities": utilities, "min": str(welfare)}

    def _endowment(self, anchor: Allocation) -> Document:
        return {"allocation": self._written(anchor)}

    def _hull(self, anchor: Allocation) -> Document:
        points = [anchor, *(self._mixture() for _ in range(1 + self.choose.below(3)))]
        return {"allocations": [self._written(point) for point in points]}

    def _any_of(self, anchor: Allocation) -> Document:
        points = self.choose.order([anchor, *(self._mixture() for _ in range(1 + self.choose.below(2)))])
        return {"options": [self._rows(point) for point in points]}

    def _ex_post(self, anchor: Allocation) -> Document:
        return {"constraints": self._rows(anchor)}

    def _rows(self, point: Allocation) -> list[Document]:
        return [self._constraint(self.choose.one(["quota", "linear"]), point) for _ in range(1 + self.choose.below(2))]

    def _bound(self, value: Fraction, least: Fraction | None = None) -> Document:
        slack = Fraction(self.choose.one(["0", "0", "1/2", "1/3"]))
        if self.choose.rarely(3):
            return {"min": str(value - slack if least is None else max(value - slack, least))}
        return {"max": str(value + slack)}

    def _written(self, allocation: Allocation) -> Any:
        rows = matrix_document(allocation)
        return rows[EVERYONE] if self.voting else rows

    def _assignment(self) -> Allocation:
        if self.voting:
            return {EVERYONE: {self.choose.one(self.objects): Fraction(1)}}
        rows: Allocation = {agent: {} for agent in self.agents}
        capacity, left = self.document.get("capacity", {}), dict(self.document.get("supply", {}))
        pairs = [(i, o) for i, tiers in self.document["preferences"].items() for tier in tiers for o in tier]
        for agent, name in self.choose.order(pairs):
            if len(rows[agent]) < capacity.get(agent, 1) and left.setdefault(name, 1):
                rows[agent][name] = Fraction(1)
                left[name] -= 1
        return rows

    def _mixture(self) -> Allocation:
        points = [self._assignment() for _ in range(1 + self.choose.below(3))]
        return {
            i: {o: sum(_total(point, [i], [o]) for point in points) / Fraction(len(points)) for o in self.objects}
            for i in self.holders
        }


def _total(allocation: Allocation, agents: Sequence[str], objects: Sequence[str]) -> Fraction:
    return Fraction(sum(allocation[i].get(o, 0) for i in agents for o in objects))
