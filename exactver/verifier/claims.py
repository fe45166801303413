"""Which evidence proves which claim, and about which region."""

from functools import cached_property
from typing import Any

from . import eating, efficiency, fairness
from .eaters import Eaters
from .instance import EVERYONE, NOTIONS, Instance, Matrix
from .proofs import Goal
from .region import TOP, Region, is_rational
from .rows import Rows, Terms
from .stability import is_stable
from .values import name, names, need, record, table

OUTCOMES = ("ver-outcome", "vigilant-priority-outcome")
CHAIN = ("ordinally-egalitarian", "ld-efficient", "sd-efficient")  # each implies the next
ON_MARKET = ("unconstrained-sd-efficient", "two-sided-sd-efficient")
ENVY = ("sd-envy-free", "weak-sd-envy-free", "sd-envy-free-all-pairs", "weak-sd-envy-free-all-pairs")
EQUALITY = ("equal-treatment", "limited-equal-treatment")
STABILITY = tuple(f"{notion}-stable" for notion in NOTIONS)
MEMBERSHIP = ("feasible", "ex-post-stable")
DIRECT = (*ENVY, *EQUALITY, "individually-rational", "ex-ante-stable", "fractional-stable", "claimwise-stable")
PROPERTIES = (*MEMBERSHIP, *CHAIN, *ON_MARKET, *DIRECT)
CLAIMS = (*PROPERTIES, *OUTCOMES, "infeasible", "lottery")
_NEED_RANKINGS = (*OUTCOMES, *CHAIN[:2], *ENVY, *STABILITY, "individually-rational")

# kind: the verdicts it can prove, of which claims, and its required and optional fields
_EVIDENCE: dict[str, tuple[str, tuple[str, ...], str, str]] = {
    "outside-market": ("fails", PROPERTIES, "", ""),
    "direct": ("holds fails", DIRECT, "", "endowment"),
    "member": ("holds", MEMBERSHIP, "member", ""),
    "not-member": ("fails", MEMBERSHIP + CHAIN, "proof", ""),
    "better": ("fails", CHAIN + ON_MARKET, "allocation member", "moves"),
    "no-better": ("holds", CHAIN[1:] + ON_MARKET, "member proof", ""),
    "levels": ("holds", CHAIN[:1], "member proofs", ""),
    "locks": ("holds", OUTCOMES + CHAIN + ON_MARKET[:1], "member steps", "order"),
    "rounds": ("holds", OUTCOMES[:1], "member proofs", "order"),
    "implied": ("holds", CHAIN[1:], "by", ""),
    "empty": ("holds", ("infeasible",), "proof", ""),
    "lottery": ("holds", ("lottery",), "lottery", ""),
}


class Judge:
    """Replays the evidence for claims about one instance and one allocation p."""

    def __init__(self, instance: Instance, p: Matrix, verdicts: dict[str, str]) -> None:
        self.instance, self.p, self.verdicts = instance, p, verdicts
        self.rows = Rows(instance)
        self.feasible = Region(self.rows, instance.stability, [TOP])
        self.order: dict[str, list[str]] = {}  # claim -> the order of the eaters, where it is not the instance's
        self.endowment: Matrix | None = None  # one that the evidence brought

    @cached_property
    def in_market(self) -> bool:
        return self.rows.in_market(self.p)

    def replay(self, claim: str, evidence: object) -> None:
        kind = name(table(evidence).get("kind"), _EVIDENCE)
        verdicts, claims, required, optional = _EVIDENCE[kind]
        verdict = self.verdicts[claim]
        need(claim in claims and verdict in verdicts.split(), "{} evidence cannot prove the verdict {}", kind, verdict)
        keys = record(evidence, f"kind {required}", optional)
        need("order" not in keys or claim in OUTCOMES, "only an outcome has an order")
        need("endowment" not in keys or claim == "individually-rational", "this claim takes no endowment")
        self._need_defined(claim, kind)
        region, p = self._region(claim), self.p
        match kind:
            case "outside-market":
                need(not self.in_market, "the allocation is in the market")
            case "direct":
                holds = self._evaluate(claim, keys.get("endowment")) and self.in_market
                need(holds == (verdict == "holds"), "the definition gives the other verdict")
            case "member":
                region.need_member(p, keys["member"])
            case "not-member":
                held: Terms = {(i, o): x for i, row in p.items() for o, x in row.items()}
                if region.zeros.isdisjoint(held):  # a rejected pair that p uses settles it
                    pairs = {(i, o) for i, accepted in self.instance.accepts.items() for o in accepted}
                    Goal(region, fixed=pairs, values=held).refute(keys["proof"])
            case "implied":
                by = name(keys["by"], CHAIN[: CHAIN.index(claim)])
                need(self.verdicts.get(by) == "holds", "the certificate does not prove {}", by)
            case "empty":
                Goal(region).refute(keys["proof"])
            case "lottery":
                (region.drawn or Region(self.rows)).need_lottery(p, keys["lottery"])
            case _:
                self._compare(claim, kind, keys, region)

    def _need_defined(self, claim: str, kind: str) -> None:
        m = self.instance
        barred = ON_MARKET + STABILITY if m.problem == "bundles" else ()
        barred += ON_MARKET + STABILITY + ENVY + EQUALITY if m.collective else ()
        need(claim not in barred, "it is not defined where the problem is {}", m.problem)
        need(not m.above or (claim not in _NEED_RANKINGS and kind != "locks"), "it needs rankings, not partial orders")
        if claim in STABILITY:
            m.need_defined(claim.removesuffix("-stable"))

    def _region(self, claim: str) -> Region:
        if claim == "ex-post-stable":
            return Region(self.rows, "ex-post")
        return Region(self.rows) if claim in ON_MARKET else self.feasible

    def _evaluate(self, claim: str, endowment: object) -> bool:
        m, p = self.instance, self.p
        if claim in STABILITY:
            return is_stable(m, p, claim.removesuffix("-stable"))
        if claim in ENVY:
            return fairness.is_envy_free(m, p, claim.startswith("weak"), claim.endswith("all-pairs"))
        if claim in EQUALITY:
            return (
                fairness.treats_equally(m, p) if claim == EQUALITY[0] else fairness.treats_alike_equally(self.rows, p)
            )
        if endowment is not None:
            wrapped = isinstance(table(endowment).get(EVERYONE), dict)
            self.endowment = m.matrix({EVERYONE: endowment} if m.collective and not wrapped else endowment)
            return is_rational(m, p, self.endowment)
        endowments = [c["allocation"] for c in m.constraints if c["kind"] == "endowment"]
        need(endowments, "there is no endowment")
        return all(is_rational(m, p, own) for own in endowments)

    def _compare(self, claim: str, kind: str, keys: dict[str, Any], region: Region) -> None:
        """The kinds of evidence that compare p with other points of the region."""
        m = self.instance
        eaters = Eaters(self.rows, self.p, both=claim == "two-sided-sd-efficient")
        x = m.matrix(keys["allocation"]) if kind == "better" else self.p
        region.need_member(x, keys["member"])
        order = names(keys.get("order", m.eaters), set(m.eaters))
        need(len(order) == len(m.eaters), "the order must name every eater")
        if order != m.eaters:
            self.order[claim] = order
        match kind:
            case "better":
                efficiency.better(claim, eaters, x, keys.get("moves", []))
            case "no-better":
                goal = efficiency.ld_goal if claim == "ld-efficient" else efficiency.sd_goal
                goal(region, eaters).refute(keys["proof"])
            case "levels":
                efficiency.levels(region, eaters, keys["proofs"])
            case "locks":
                eating.Locks(claim, region, eaters, order).replay(keys["steps"])
            case _:
                eating.rounds(region, eaters, order, keys["proofs"])
