"""Why an instance is infeasible: a set of its requirements that conflict, none of which can be spared."""

from collections.abc import Sequence

from exactver.feasible.regions import feasible_set
from exactver.feasible.space import Space
from exactver.lp.deadline import OutOfTime
from exactver.lp.region import Conditions
from exactver.lp.search import Found, Refutation, Search, keys_in
from exactver.model.constraints import ExPost, label
from exactver.model.instance import Instance

# A requirement is the position of a constraint, or one of these keys of the instance.
_KEYS = ("stability", "floors", "complete")
Requirement = int | str


def conflict(instance: Instance, proof: Refutation) -> tuple[tuple[str, ...], str]:
    """The requirements by the user's names, and a sentence. Out of time, the set may be larger than it need be."""
    everything: list[Requirement] = [*range(len(instance.constraints)), *(k for k in _KEYS if getattr(instance, k))]
    needed = _used(instance, everything, proof)
    try:
        for candidate in list(needed):
            rest = [requirement for requirement in needed if requirement != candidate]
            if candidate in needed and (smaller := _refute(instance, rest)):
                needed, proof = _used(instance, rest, smaller), smaller
    except OutOfTime:
        pass
    names = tuple(_name(instance, requirement) for requirement in needed)
    if not names:
        return names, "there is no alternative to choose"
    return names, f"no allocation meets {' and '.join(names)}{_limits(proof)}"


def _refute(instance: Instance, requirements: Sequence[Requirement]) -> Refutation | None:
    dropped = {key: None for key in _KEYS if getattr(instance, key) and key not in requirements}
    space = Space(instance.replace(**dropped) if dropped else instance)
    only = {k for k in requirements if isinstance(k, int)}
    answer = Search(feasible_set(space, only=only)).find(Conditions())
    return None if isinstance(answer, Found) else answer


def _used(instance: Instance, requirements: Sequence[Requirement], proof: Refutation) -> list[Requirement]:
    """Without the constraints that the proof does not name. Integrality and drawn sets go unnamed, so they stay."""
    keys = keys_in(proof)
    named = {int(key[1].split(".")[0]) for key in keys if key[0] in ("constraint", "any_of")}
    if any(key[0] == "integral" for key in keys):
        return list(requirements)
    return [k for k in requirements if isinstance(k, str) or k in named or isinstance(instance.constraints[k], ExPost)]


def _name(instance: Instance, requirement: Requirement) -> str:
    if isinstance(requirement, int):
        return label(instance.constraints[requirement], requirement)
    return f"{instance.stability} stability" if requirement == "stability" else requirement


def _limits(proof: Refutation) -> str:
    parts = []
    for kind in ("supply", "capacity", "cost"):
        if names := sorted(key[1] for key in keys_in(proof) if key[0] == kind):
            more = f" and {len(names) - 5} more" if len(names) > 5 else ""
            parts.append(f"the {kind} of {', '.join(names[:5])}{more}")
    return f", given {' and '.join(parts)}" if parts else ""
