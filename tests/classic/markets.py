"""Seeded random markets, and a way to run a classic rule without the rest of exactver."""

import random

from exactver.model.instance import Instance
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
