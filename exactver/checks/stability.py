"""Feasibility and the four notions of stability."""

from exactver.checks.subject import Subject
from exactver.checks.words import why_infeasible
from exactver.feasible.evidence import refutation_document
from exactver.feasible.membership import locate
from exactver.feasible.regions import stable_set
from exactver.feasible.stability import Claim, Stability
from exactver.lp.search import Found, Refutation
from exactver.lp.vectors import ONE, ZERO, rough
from exactver.model.constraints import ExPost
from exactver.model.display import counted, shown
from exactver.model.numbers import to_fraction
from exactver.model.results import Verdict


def feasible(subject: Subject, name: str) -> Verdict:
    if subject.is_feasible:
        return Verdict(
            name, "holds", "it meets every limit and constraint", {"kind": "member", "member": subject.member}
        )
    proof, notion = subject.located, subject.instance.stability
    assert not isinstance(proof, Found)
    # Ex-post stability implies the fractional inequalities, and they make the better reason.
    blocked = notion and _blocking(subject, "fractional" if notion == "ex-post" else notion)
    reason = f"it is not {notion} stable: {blocked}" if blocked else why_infeasible(subject, proof)
    return _not_member(subject, name, reason, proof)


def pairwise_stable(subject: Subject, name: str) -> Verdict:
    reason = _blocking(subject, name.removesuffix("-stable"))
    if reason:
        return Verdict(name, "fails", reason, {"kind": "direct"})
    return Verdict(name, "holds", "no agent has a justified claim to any object", {"kind": "direct"})


def ex_post_stable(subject: Subject, name: str) -> Verdict:
    instance = subject.instance
    same_set = instance.stability == "ex-post" and not any(isinstance(c, ExPost) for c in instance.constraints)
    if same_set and isinstance(subject.located, Found):
        answer: Found | Refutation = subject.located
    else:
        answer = locate(subject.space, stable_set(subject.space, "ex-post"), subject.point, subject.counts)
    if isinstance(answer, Found):
        member = {"lottery": subject.member_of(answer)["lottery"]}
        reason = f"it is a lottery over {counted(len(answer.lottery), 'stable matching')}"
        return Verdict(name, "holds", reason, {"kind": "member", "member": member})
    example = _blocking(subject, "fractional") or _blocking(subject, "ex-ante")
    return _not_member(
        subject, name, f"every lottery that gives it includes an unstable matching. Note that {example}", answer
    )


def _not_member(subject: Subject, name: str, reason: str, proof: Refutation) -> Verdict:
    return Verdict(name, "fails", reason, {"kind": "not-member", "proof": refutation_document(subject.space, proof)})


def _blocking(subject: Subject, notion: str) -> str | None:
    """The worst violation of a notion that is defined pair by pair, in words."""
    stability = Stability(subject.space)
    claims = list(stability.claims(subject.point, notion))
    rivals = stability.rivals(subject.point)
    if notion == "ex-ante":
        excesses = [claim.lower if claim.own != ONE else ZERO for claim in claims]
    elif notion == "fractional":
        excesses = [
            stability.fractional_excess(claim) if stability.is_one_sided(claim.cell) else ZERO for claim in claims
        ]
    else:
        excesses = [stability.rival_of(claim, rivals)[0] - stability.entitlement(claim) for claim in claims]
    broken = [(excess, claim) for excess, claim in zip(excesses, claims) if excess > ZERO]
    if not broken:
        return None
    excess, claim = max(broken, key=lambda pair: rough(pair[0]))
    holding, rival = stability.rival_of(claim, rivals)
    holder = None if rival is None else subject.space.pairs[rival][0]
    if notion == "claimwise":
        amount = shown(to_fraction(holding))
        against = (
            f"{amount} of it is left over" if holder is None else f"{holder}, of lower priority, gets {amount} of it"
        )
    else:
        example = "" if holder is None else f", such as {holder},"
        against = f"{shown(to_fraction(claim.lower))} of it goes to agents of lower priority{example} or to nobody"
    by = "" if notion == "ex-ante" else f" (the inequality is missed by {shown(to_fraction(excess))})"
    return f"{_claimant(subject, claim)}, while {against}{by}"


def _claimant(subject: Subject, claim: Claim) -> str:
    agent, name = subject.space.pairs[claim.cell]
    own, upper = shown(to_fraction(claim.own)), shown(to_fraction(claim.upper))
    return f"{agent} has a claim to {name}: she gets {own} of it and {upper} of all that she likes as much or better"
