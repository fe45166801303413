"""Algorithm 1 as printed, on z3, under ex-ante stability. Argument: INSTANCE."""

import json
import sys
from fractions import Fraction

import z3

from benchmarks.programs.market import Market


def feasible_set(market, x):
    rows = [z3.And(share >= 0, share <= 1) for share in x.values()]
    above = {}
    for o in market.objects:
        held = []
        for tier in market.priorities(o):
            held += [x[i, o] for i in tier if (i, o) in x]
            above.update(dict.fromkeys([(i, o) for i in tier], z3.Sum(held)))
        rows.append(z3.Sum(held) <= market.count("supply", o))
    for i, ranking in market.preferences.items():
        held, capacity = [], market.count("capacity", i)
        for tier in ranking:
            held += [x[i, o] for o in tier]
            full = z3.Sum(held) >= capacity
            rows += [z3.Or(full, x[i, o] >= 1, above[i, o] >= market.count("supply", o)) for o in tier]
        rows.append(z3.Sum(held) <= capacity)
    return rows


def eat(market):
    x = {pair: z3.Real(f"x{k}") for k, pair in enumerate(market.pairs)}
    tiers = {i: [z3.Sum([x[i, o] for o in tier]) for tier in ranking] for i, ranking in market.preferences.items()}
    eaten = {i: [Fraction(0)] * len(tiers[i]) for i in tiers}
    solver, active, delta, calls = z3.Solver(), list(tiers), z3.Real("delta"), 0
    solver.add(feasible_set(market, x))
    while True:
        eating = {}
        solver.push()
        for i in active:
            for k, total in enumerate(tiers[i]):
                calls += 1
                if solver.check(total > eaten[i][k]) == z3.sat:
                    eating[i] = k
                    solver.add(total > eaten[i][k])
                    break
        solver.pop()
        if not (active := list(eating)):
            return eaten, calls
        optimiser = z3.Optimize()
        optimiser.add(*solver.assertions(), *(tiers[i][k] >= delta + eaten[i][k] for i, k in eating.items()))
        best = optimiser.maximize(delta)
        optimiser.check()
        calls += 1
        for i, k in eating.items():
            eaten[i][k] += Fraction(str(best.value()))
            solver.add(tiers[i][k] >= eaten[i][k])


if __name__ == "__main__":
    totals, calls = eat(Market(sys.argv[1]))
    print(json.dumps({"totals": totals, "statistics": {"lps": calls}}, default=str))
