"""Seeded small instance documents over every feature, and allocations on which properties go both ways.

`instance(7)` picks its own family; `instance(7, "stable")` is from that one. The same seed gives the same document.
"""

from fractions import Fraction
from random import Random

from tests import oracle

FAMILIES = (
    "plain",
    "linear",
    "nonconvex",
    "stable",
    "ex-post",
    "rates",
    "two-sided",
    "voting",
    "budgeting",
    "bundles",
    "partial",
    "mixed",
)
NOTIONS = ("ex-ante", "ex-post", "fractional", "claimwise")
LINEAR = ("quota", "quota", "linear", "share", "welfare", "endowment", "hull")
NONCONVEX = ("any_of", "any_of", "integral")


def instance(seed, family=None, size=4):
    """A document with at most `size` agents and objects. Some are infeasible."""
    rng = Random(f"{family} {seed}")
    family = family or FAMILIES[seed % len(FAMILIES)]
    problem = family if family in ("two-sided", "voting", "budgeting", "bundles") else "allocation"
    if family == "partial":
        problem = rng.choice(["allocation", "allocation", "allocation", "voting", "two-sided", "bundles"])
    agents = [str(k + 1) for k in range(rng.randint(2, size))]
    objects = [chr(ord("a") + k) for k in range(rng.randint(2, size))]
    document = {"problem": problem, "objects": objects, "preferences": _preferences(rng, agents, objects, family)}
    if rng.random() < 0.1:
        document["unranked"] = "last"
    if problem in ("allocation", "two-sided"):
        _add_market(rng, document, family)
    elif problem == "budgeting":
        _add_budget(rng, document)
    elif problem == "bundles":
        _add_bundles(rng, document)
    varied = family not in ("plain", "linear", "partial")
    if family == "rates" or (varied and rng.random() < (0.5 if family == "mixed" else 0.15)):
        eaters = agents + objects if problem == "two-sided" else agents
        document["rates"] = {e: _rate(rng) for e in eaters if rng.random() < 0.6}
    if constraints := _constraints(rng, document, family):
        document["constraints"] = constraints
    return document


def ranking(rng, names, ties=0.3, short=0.3):
    names = rng.sample(names, rng.randint(0, len(names)) if rng.random() < short else len(names))
    tiers = []
    for name in names:
        if tiers and rng.random() < ties:
            tiers[-1].append(name)
        else:
            tiers.append([name])
    return [tier[0] if len(tier) == 1 else tier for tier in tiers]


def _subset(rng, names):
    return rng.sample(list(names), rng.randint(1, len(names)))


def _preferences(rng, agents, objects, family):
    ties, short, preferences = rng.choice([0, 0.3, 0.5]), rng.choice([0, 0.4]), {}
    for i in agents:
        if preferences and rng.random() < 0.3:
            preferences[i] = rng.choice(list(preferences.values()))
        elif family == "partial" and (not preferences or rng.random() < 0.6):
            line = rng.sample(objects, len(objects))  # chains that follow one line have no cycle
            chains = [sorted(_subset(rng, line), key=line.index)[:3] for _ in range(rng.randint(1, 3))]
            preferences[i] = {"partial": chains}
        else:
            preferences[i] = ranking(rng, objects, ties, short)
    return preferences


def _add_market(rng, document, family):
    agents, objects = list(document["preferences"]), document["objects"]
    if rng.random() < 0.35:
        document["supply"] = {o: rng.choice([0, 1, 2, 2, 3]) for o in _subset(rng, objects)}
    if rng.random() < 0.3:
        document["capacity"] = {i: rng.choice([0, 1, 2, 2, 2, "unlimited"]) for i in _subset(rng, agents)}
    if rng.random() < 0.2 and len(agents) >= len(objects):
        document["complete"] = True
    stable = family == "stable" or (family in ("mixed", "ex-post", "two-sided", "rates") and rng.random() < 0.4)
    if stable or rng.random() < (0.9 if family == "two-sided" else 0.4):
        ties = rng.choice([0, 0.4, 0.7])
        document["priorities"] = {o: ranking(rng, agents, ties, 0.2) for o in objects if rng.random() < 0.9}
        if family != "partial" and rng.random() < 0.1:
            document["unprioritised"] = "unacceptable"
    if stable:
        defined = "fractional-stable" in oracle.properties(document)
        document["stability"] = rng.choice(NOTIONS if defined else NOTIONS[:2])


def _add_budget(rng, document):
    document["budget"] = rng.choice([6, 10, "15/2"])
    document["costs"] = {o: rng.randint(0, 8) for o in document["objects"] if rng.random() < 0.85}
    if rng.random() < 0.5:
        document["floors"] = {o: rng.randint(0, document["costs"].get(o, 5)) for o in _subset(rng, document["objects"])}


def _add_bundles(rng, document):
    goods = ["x", "y", "z"]
    document["bundles"] = {name: rng.sample(goods, rng.choice([1, 2, 2, 2, 3])) for name in document.pop("objects")}
    if rng.random() < 0.3:
        document["supply"] = {good: rng.randint(1, 2) for parts in document["bundles"].values() for good in parts}
    if rng.random() < 0.1:
        document["complete"] = True


def _rate(rng):
    speeds = [0, 1, 2, 3, "1/2"]
    if rng.random() < 0.5:
        return rng.choice(speeds)
    ends = sorted(rng.sample([Fraction(1, 4), Fraction(1, 3), Fraction(1, 2), 1, 2], rng.randint(1, 2)))
    return [*({"until": str(end), "rate": rng.choice(speeds)} for end in ends), {"rate": rng.choice(speeds)}]


def _constraints(rng, document, family):
    problem = oracle.Problem(document)
    barred = {"share"} if problem.collective else set()
    barred |= {"endowment"} if problem.partial else set()
    kinds = {"linear": LINEAR, "nonconvex": NONCONVEX}.get(family, LINEAR + NONCONVEX)
    count = {"plain": 0, "linear": rng.randint(1, 3), "nonconvex": 1, "mixed": rng.randint(1, 2)}
    count = count.get(family, rng.choice([0, 0, 1]))
    # Most constraints are made to hold at one point, so that most instances are feasible.
    anchor = _mix(rng, [deterministic(rng, problem) for _ in range(rng.randint(1, 3))])
    constraints = [_constraint(rng, problem, kinds, barred, anchor, 0) for _ in range(count)]
    if family == "nonconvex" and rng.random() < 0.5:
        constraints.append(_constraint(rng, problem, LINEAR + NONCONVEX, barred, anchor, 0))
    if family == "ex-post" or (family in ("mixed", "bundles") and rng.random() < 0.25):
        anchor = deterministic(rng, problem)
        inner = [_constraint(rng, problem, kinds, barred | {"hull"}, anchor, 1) for _ in range(rng.randint(1, 2))]
        constraints.insert(rng.randint(0, len(constraints)), {"kind": "ex_post", "constraints": inner})
    return constraints


def _constraint(rng, problem, kinds, barred, anchor, depth):
    kind = rng.choice([k for k in kinds if k not in barred and (k != "any_of" or depth < 2)])
    c = {"kind": kind}

    def written(allocation):
        rows = document_of(allocation)
        return rows["*"] if problem.collective else rows

    if kind == "any_of":
        anchors = [anchor, *(deterministic(rng, problem) for _ in range(rng.randint(1, 2)))]
        c["options"] = [
            [_constraint(rng, problem, LINEAR + NONCONVEX, barred, point, depth + 1) for _ in range(rng.randint(1, 2))]
            for point in rng.sample(anchors, len(anchors))
        ]
    elif kind == "hull":
        c["allocations"] = [written(anchor), *(written(deterministic(rng, problem)) for _ in range(rng.randint(0, 3)))]
    elif kind == "endowment":
        c["allocation"] = written(_mix(rng, [anchor, {}]) if rng.random() < 0.5 else anchor)
    elif kind == "share":
        c |= {"agents": _subset(rng, problem.agents), "objects": _subset(rng, problem.objects)}
        c |= rng.choice([{"min": "1/3"}, {"max": "1/2"}, {"max": "2/5"}, {"min": "1/4", "max": "2/3"}])
    elif kind != "integral":
        _add_row(rng, problem, c, anchor)
    return c


def _add_row(rng, problem, c, anchor):
    if c["kind"] == "quota":
        c["objects"] = _subset(rng, problem.objects)
        if not problem.collective and rng.random() < 0.7:
            c["agents"] = _subset(rng, problem.agents)
    elif c["kind"] == "welfare":
        agents = _subset(rng, problem.agents)
        c["utilities"] = {i: {o: rng.randint(-1, 4) for o in _subset(rng, problem.objects)} for i in agents}
    else:
        owner = [[] if problem.collective else [rng.choice(problem.agents)] for _ in range(rng.randint(1, 4))]
        c["terms"] = [[*i, rng.choice(problem.objects), rng.choice([-2, -1, 1, 1, 2, 3, "1/3"])] for i in owner]
    x = problem.point(anchor)
    value = sum(a * x[pair] for pair, a in problem.rows(c)[0][0].items())
    sides = ["min"] if c["kind"] == "welfare" else rng.choice([["min"], ["max"], ["max"], ["min", "max"]])
    for side in sides:
        slack = rng.choice([0, 0, Fraction(1, 3), Fraction(1, 2), Fraction(2, 7), Fraction(-1, 4)])
        bound = value + slack if side == "max" else value - slack
        c[side] = str(max(bound, 0) if c["kind"] == "quota" else bound)


def deterministic(rng, problem):
    """A greedy assignment within capacities and supplies, or one alternative funded as far as it may be."""
    if problem.collective:
        o = rng.choice(problem.objects)
        cost = problem.document.get("costs", {}).get(o)
        return {"*": {o: 1 if cost is None else min(1, oracle.exact(cost) / oracle.exact(problem.document["budget"]))}}
    rows, left = {i: {} for i in problem.agents}, dict(problem.supply)
    for i, o in rng.sample(problem.pairs, len(problem.pairs)):
        if len(rows[i]) < problem.capacity[i] and all(left[good] for good in problem.parts[o]):
            rows[i][o] = 1
            left |= {good: left[good] - 1 for good in problem.parts[o]}
    return rows


def _mix(rng, allocations):
    weights, mean = [rng.randint(1, 3) for _ in allocations], {}
    for weight, allocation in zip(weights, allocations):
        for i, row in allocation.items():
            mean.setdefault(i, {})
            for o, held in row.items():
                mean[i][o] = mean[i].get(o, 0) + Fraction(weight, sum(weights)) * held
    return mean


def document_of(allocation):
    return {i: {o: str(held) for o, held in row.items() if held} for i, row in allocation.items()}


def _extreme(rng, problem, feasible):
    """A point that maximises utilities which follow the rankings, or None."""
    x = problem.unknowns()
    search = oracle.Search(problem.is_feasible(x) if feasible else problem.in_market(x))
    if search.find() is None:
        return None
    welfare = oracle.total(rng.randint(1, 9) * level for i in problem.agents for level in problem.prefixes(x, i))
    return problem.allocation(x, search.find(welfare == search.maximum(welfare)))


def allocations(document, seed=0):
    """Allocations as documents: outcomes of rules, efficient points, mixtures, near misses and arbitrary ones."""
    rng, problem = Random(seed), oracle.as_problem(document)
    found = [_extreme(rng, problem, feasible=True), _extreme(rng, problem, feasible=False)]
    if found[0] is not None and not problem.partial:
        eaters = list(problem.tiers())
        found.append(oracle.solve(problem).allocation)
        found.append(oracle.solve(problem, "vigilant-priority", rng.sample(eaters, len(eaters))).allocation)
    found = [allocation for allocation in found if allocation is not None] + [deterministic(rng, problem)]
    found.append(_mix(rng, rng.sample(found, min(2, len(found)))))
    near = {i: dict(row) for i, row in rng.choice(found).items()}
    row, o = near.setdefault(rng.choice(problem.holders), {}), rng.choice(problem.objects)
    row[o] = abs(row.get(o, 0) + rng.choice([-1, 1]) * Fraction(1, rng.choice([4, 10**12])))
    documents = [document_of(allocation) for allocation in [*found, near]]
    return [allocation for k, allocation in enumerate(documents) if allocation not in documents[:k]]
