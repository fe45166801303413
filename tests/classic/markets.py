"""Seeded random markets, and a way to run a classic rule without the rest of exactver."""

import random

from exactver.model.instance import Instance, priority_tier
from exactver.rules.classic import CLASSIC
from exactver.rules.options import Options


def result(rule, instance, **options):
    return CLASSIC[rule](instance, Options(**{"order": instance.agents, **options}))


def run(rule, instance, **options):
    return result(rule, instance, **options).allocation


def ranking(rng, names, tie):
    tiers = []
    for name in names:
        if tiers and rng.random() < tie:
            tiers[-1].append(name)
        else:
            tiers.append([name])
    return tiers


def market(seed, *, size=4, ties=0.0, priority_ties=0.5, supplies=(1,), capacities=(1,), short=True):
    rng = random.Random(seed)
    agents = [f"i{k}" for k in range(rng.randint(2, size))]
    objects = [f"o{k}" for k in range(rng.randint(2, size))]

    def listed():
        return rng.sample(objects, rng.randint(0, len(objects)) if short and rng.random() < 0.3 else len(objects))

    return Instance(
        {agent: ranking(rng, listed(), ties) for agent in agents},
        objects=objects,
        supply={name: rng.choice(supplies) for name in objects},
        capacity={agent: rng.choice(capacities) for agent in agents},
        priorities={name: ranking(rng, rng.sample(agents, len(agents)), priority_ties) for name in objects},
    )


def totals(instance, allocation):
    return {
        agent: [sum(allocation[agent].get(name, 0) for name in tier) for tier in tiers]
        for agent, tiers in instance.preferences.items()
    }


def in_market(instance, allocation):
    return all(
        sum(row.values()) <= instance.capacity[agent]
        and all(0 < x <= 1 and any(name in tier for tier in instance.preferences[agent]) for name, x in row.items())
        for agent, row in allocation.items()
    ) and all(sum(row.get(name, 0) for row in allocation.values()) <= q for name, q in instance.supply.items())


def stable(instance, point, order=None):
    """No pair blocks this deterministic allocation of strict rankings. `order` breaks the ties in priorities."""

    def standing(agent, name):
        return priority_tier(instance, name, agent), order and order.index(agent)

    for agent, sums in totals(instance, point).items():
        for k, (name,) in enumerate(instance.preferences[agent]):
            ahead = sum(name in row for other, row in point.items() if standing(other, name) <= standing(agent, name))
            if sum(sums[:k]) < instance.capacity[agent] and not sums[k] and ahead < instance.supply[name]:
                return False
    return True
