"""Seeded markets with laminar upper quotas, and allocations in them."""

import json
import random
from fractions import Fraction
from pathlib import Path

from exactver.model.allocation import tier_totals
from exactver.model.instance import Instance
from exactver.rules.flows import eat
from exactver.rules.options import Options

CASES = Path(__file__).parent.parent / "cases"


def cases(pattern):
    return [json.loads(line) for path in sorted(CASES.glob(pattern)) for line in path.read_text().splitlines()]


def outcome(instance):
    return eat(instance, Options(instance.agents))


def totals(instance, allocation):
    return {i: tier_totals(ranking, allocation.get(i, {})) for i, ranking in instance.preferences.items()}


def ranking(rng, objects, ties):
    tiers = []
    for name in sorted(
        rng.sample(objects, rng.randint(0, len(objects))), key=lambda o: rng.random() * (1 + int(o[1:]))
    ):
        if tiers and rng.random() < ties:
            tiers[-1].append(name)
        else:
            tiers.append([name])
    return tiers


def nested(rng, names):
    """Subsets of which any two are nested or disjoint."""
    if not names:
        return []
    cut = rng.randint(1, len(names))
    inner = nested(rng, names[:cut]) + nested(rng, names[cut:]) if rng.random() < 0.7 else []
    return [names, *inner] if rng.random() < 0.5 else inner


def market(seed, size=5, rates=False):
    rng = random.Random(seed)
    agents = [f"i{k}" for k in range(rng.randint(1, size))]
    objects = [f"o{k}" for k in range(rng.randint(1, size))]
    ties = rng.choice([0, 0.3, 0.6, 0.9])
    keys = {"objects": objects, "constraints": []}
    if rng.random() < 0.6:
        keys["supply"] = {o: rng.choice([0, 1, 1, 2, 2, 3]) for o in objects}
    if rng.random() < 0.6:
        keys["capacity"] = {i: rng.choice([0, 1, 1, 2, 2, 3, "unlimited"]) for i in agents}
    if rng.random() < 0.5:
        for group in nested(rng, rng.sample(objects, len(objects))):
            limit = Fraction(rng.randint(0, 4 * len(group)), rng.choice([2, 3]))
            keys["constraints"].append({"kind": "quota", "objects": group, "max": limit})
    for name in objects if rng.random() < 0.4 else ():
        for group in nested(rng, rng.sample(agents, len(agents)))[:3]:
            limit = Fraction(rng.randint(0, 5), rng.choice([2, 3]))
            keys["constraints"].append({"kind": "quota", "agents": group, "objects": [name], "max": limit})
    rng.shuffle(keys["constraints"])
    if rates:
        keys["rates"] = {i: rng.choice([1, 2, "1/2", "2/3"]) for i in agents}
    return Instance({i: ranking(rng, objects, ties) for i in agents}, **keys)


def allocations(instance, seed):
    """Feasible allocations: egalitarian, efficient, a mixture, and one made for other rankings."""
    rng = random.Random(seed)
    fair = outcome(instance).allocation
    unequal = outcome(instance.replace(rates={i: rng.choice([1, 3, 50]) for i in instance.agents})).allocation
    mixed = {i: {o: (row.get(o, 0) + unequal[i].get(o, 0)) / 2 for o in row | unequal[i]} for i, row in fair.items()}
    others = {i: rng.sample(tiers, len(tiers))[: rng.randint(2, 9)] for i, tiers in instance.preferences.items()}
    return [fair, unequal, mixed, outcome(instance.replace(preferences=others)).allocation]


def is_feasible(instance, allocation):
    def total(agents, objects):
        return sum(allocation[i].get(o, 0) for i in agents for o in objects)

    acceptable = {(i, o) for i, tiers in instance.preferences.items() for tier in tiers for o in tier}
    return (
        all((i, o) in acceptable and 0 < x <= 1 for i, row in allocation.items() for o, x in row.items())
        and all(total([i], instance.objects) <= instance.capacity[i] for i in instance.agents)
        and all(total(instance.agents, [o]) <= instance.supply[o] for o in instance.objects)
        and all(total(q.agents or instance.agents, q.objects) <= q.max for q in instance.constraints)
    )
