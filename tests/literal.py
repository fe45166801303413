"""Algorithm 1 as printed, for polyhedra: an LP from scratch for each agent and tier in each round."""

from exactver.feasible.regions import feasible_set
from exactver.feasible.space import Space, ones
from exactver.lp.program import Optimal, maximise
from exactver.lp.system import System
from exactver.lp.vectors import ONE, ZERO
from exactver.model.numbers import to_fraction


def literal_ver(instance):
    """Each eater's tier totals and each round's delta, or None if nothing is feasible."""
    space = Space(instance)
    region = feasible_set(space, shortcuts=False)
    guarantees = {(name, k): ZERO for name, eater in space.eaters.items() for k in range(len(eater.tiers))}

    def largest_delta(eating):
        system = System(region)
        delta = system.lp.add_variable(ZERO, ONE * (region.size + 1))
        for (name, k), amount in guarantees.items():
            system.lp.add_row(
                ones(space.eaters[name].tiers[k]) | ({delta: -ONE} if (name, k) in eating else {}), amount
            )
        while isinstance(answer := maximise(system.lp, {delta: ONE}), Optimal):
            point = {v: x for v, x in enumerate(answer.primal[: region.size]) if x}
            broken = [row for separator in region.conditions.separators for row in separator(point)]
            if not broken:
                return answer.value
            for row in broken:
                system.add(row)
        return None

    if largest_delta([]) is None:
        return None
    deltas = []
    while True:
        eating = []
        for name, eater in space.eaters.items():
            available = ((name, k) for k in range(len(eater.tiers)) if largest_delta([*eating, (name, k)]) > 0)
            if best := next(available, None):
                eating.append(best)
        if not eating:
            totals = {
                name: [to_fraction(guarantees[name, k]) for k in range(len(e.tiers))]
                for name, e in space.eaters.items()
            }
            return totals, [to_fraction(delta) for delta in deltas]
        deltas.append(largest_delta(eating))
        for tier in eating:
            guarantees[tier] += deltas[-1]
