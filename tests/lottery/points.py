"""Random fractional allocations, and what every lottery must satisfy."""

from collections import Counter
from fractions import Fraction as F
from math import ceil, floor

from exactver.lottery import decompose
from exactver.model.instance import Instance


def random_point(rng, size=5):
    """A mean of random 0/1 matrices, and the tightest market that holds it."""
    agents, objects = ([f"{side}{k}" for k in range(rng.randint(1, size))] for side in "io")
    weights, density = [rng.randint(1, 6) for _ in range(rng.randint(1, 5))], rng.uniform(0.15, 0.6)
    point = {
        i: {o: F(sum(w for w in weights if rng.random() < density), sum(weights)) for o in objects} for i in agents
    }
    instance = Instance(
        dict.fromkeys(agents, objects),
        capacity={i: ceil(total(point, [i], objects)) for i in agents},
        supply={o: ceil(total(point, agents, [o])) for o in objects},
    )
    return instance, point


def total(point, agents, objects):
    return sum(F(point[i].get(o, 0)) for i in agents for o in objects)


def count(assignment, agents, objects):
    return sum(o in objects for i in agents for o in assignment[i])


def rounds(assignment, point, agents, objects):
    mean = total(point, agents, objects)
    return floor(mean) <= count(assignment, agents, objects) <= ceil(mean)


def mean_of(tickets):
    mean = Counter()
    for weight, assignment in tickets:
        mean.update({(agent, name): weight for agent, names in assignment.items() for name in names})
    return dict(mean)


def entries(point):
    return {(agent, name): F(x) for agent, row in point.items() for name, x in row.items() if F(x)}


def checked(instance, point):
    """The lottery, once its weights and its mean are seen to be right."""
    lottery = decompose(instance, point)
    assert all(weight > 0 for weight, _ in lottery.tickets)
    assert sum(weight for weight, _ in lottery.tickets) == 1
    assert mean_of(lottery.tickets) == entries(point)
    assert len({str(assignment) for _, assignment in lottery.tickets}) == len(lottery.tickets)
    return lottery


def quota(name, agents, objects, least=None, most=None):
    return {"kind": "quota", "name": name, "agents": list(agents), "objects": list(objects), "min": least, "max": most}
