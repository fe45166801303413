"""Vigilant eating on any feasible set: Algorithm 1, with a search for each question that it asks.

A point that answered one question answers the next too wherever it has room to spare, which saves most searches.
"""

from collections import Counter
from collections.abc import Callable, Sequence

from flint import fmpq

from exactver.feasible.evidence import Evidence, refutation_document
from exactver.feasible.space import Space, ones
from exactver.lp.region import Conditions, Region, Row
from exactver.lp.search import Found, Refutation, Search, keys_in
from exactver.lp.vectors import ONE, ZERO, Vector, total
from exactver.rules.diners import Diner, Table, first_point


def eat(
    space: Space, region: Region, table: Table, counts: Counter[str], in_turn: bool
) -> tuple[Vector, Callable[[], Evidence]]:
    """The final point, and for each tier that an eater left, the proof that she could get no more of it."""
    run = _Run(Search(region, counts), table)
    while not table.is_done:
        table.change_speeds()
        run.eat_or_choose()

    def evidence() -> Evidence:
        proofs = [(name, tiers, refutation_document(space, proof)) for name, tiers, proof in run.proofs]
        if in_turn:
            return {"kind": "locks", "steps": [{"tiers": [[e, k] for k in ks], "proof": p} for e, ks, p in proofs]}
        return {"kind": "rounds", "proofs": [{"eater": e, "tier": ks[0], "proof": p} for e, ks, p in proofs]}

    return run.point, evidence


class _Run:
    def __init__(self, search: Search, table: Table) -> None:
        self._search, self._table = search, table
        self.proofs: list[tuple[str, range, Refutation]] = []
        self.point = first_point(search)

    def eat_or_choose(self) -> None:
        """Let everyone go on eating if they can, and otherwise choose their tiers anew."""
        table = self._table
        eating, change = table.eating(), table.next_change
        if not eating:
            assert change is not None
            table.time = change
            return
        longest = min(len(diner.eater.tiers[diner.tier]) / diner.speed for diner in eating) + ONE
        answer = self._find(eating, widest=longest if change is None else min(longest, change - table.time))
        if not isinstance(answer, Found):
            self._choose(eating, _named_in(answer))
            return
        table.time += answer.margin
        table.report()
        self._search.system.impose(self._row("tier", diner, ZERO) for diner in eating)

    def _choose(self, eating: Sequence[Diner], suspects: set[str]) -> None:
        """Line 6: each in turn takes her best tier that can grow along with those of the eaters before her."""
        chosen: list[Diner] = []
        hopeful = True
        for k, diner in enumerate(eating):
            if hopeful and diner.eater.name not in suspects and self._first_with_room(diner) > diner.tier:
                # One search often finds room for all who had no part in the last proof.
                answer = self._find([*chosen, *(d for d in eating[k:] if d.eater.name not in suspects)])
                if not isinstance(answer, Found):
                    named = _named_in(answer)
                    hopeful = bool(named - suspects - {d.eater.name for d in chosen})
                    suspects |= named
            self._move_on(diner, chosen)
            if not diner.is_done:
                chosen.append(diner)

    def _move_on(self, diner: Diner, chosen: Sequence[Diner]) -> None:
        time = self._table.time
        while tiers := range(diner.tier, self._first_with_room(diner)):
            cells = (v for k in tiers for v in diner.eater.tiers[k])
            answer = self._find(chosen, Row(("gain",), ones(cells), diner.guarantee(time), rate=ONE))
            if not isinstance(answer, Found):
                self.proofs.append((diner.eater.name, tiers, answer))
                diner.move_to(tiers.stop, time)

    def _first_with_room(self, diner: Diner) -> int:
        """Her best tier of which the last point gives her more than she is guaranteed."""
        tiers, guarantee = diner.eater.tiers, diner.guarantee(self._table.time)
        for k in range(diner.tier, len(tiers)):
            if total(tiers[k], self.point) > (guarantee if k == diner.tier else ZERO):
                return k
        return len(tiers)

    def _find(self, eating: Sequence[Diner], *more: Row, widest: fmpq | None = None) -> Found | Refutation:
        rows = [self._row("eating", diner, diner.speed) for diner in eating]
        answer = self._search.find(Conditions([*rows, *more]), widest)
        if isinstance(answer, Found):
            self.point = answer.point
        return answer

    def _row(self, kind: str, diner: Diner, rate: fmpq) -> Row:
        key = (kind, diner.eater.name) if rate else (kind, diner.eater.name, diner.tier)
        return Row(key, ones(diner.eater.tiers[diner.tier]), diner.guarantee(self._table.time), rate=rate)


def _named_in(proof: Refutation) -> set[str]:
    return {key[1] for key in keys_in(proof) if key[0] == "eating"}
