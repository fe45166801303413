"""VER in floating point on HiGHS, under quotas and fractional stability. Arguments: literal|warm INSTANCE.

`literal` is Algorithm 1 as a user would write it, with a warm-started LP for each question of availability.
`warm` keeps one LP through the whole run and reads from the duals who is blocked.
"""

import json
import sys
from fractions import Fraction

import highspy
import numpy as np

from benchmarks.programs.market import Market

INF, EPS, SLACK = highspy.kHighsInf, 1e-7, 1e-11


class Program:
    """The feasible set, and a last column `clock` that is maximised."""

    def __init__(self, market):
        self.highs, self.lps, self.pivots = highspy.Highs(), 0, 0
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("threads", 1)
        self.columns = {pair: column for column, pair in enumerate(market.pairs)}
        self.highs.addVars(len(self.columns), np.zeros(len(self.columns)), np.ones(len(self.columns)))
        for i, ranking in market.preferences.items():
            self.row(-INF, market.count("capacity", i), self.total([i], [o for tier in ranking for o in tier]))
        for o in market.objects:
            self.row(-INF, market.count("supply", o), self.total(market.preferences, [o]))
        for quota in market.document.get("constraints", []):
            low, high = (float(Fraction(quota[k])) if k in quota else end for k, end in (("min", -INF), ("max", INF)))
            self.row(low, high, self.total(quota.get("agents", market.preferences), quota["objects"]))
        if market.document.get("stability"):
            self._add_fractional_stability(market)
        self.clock = self._variable()
        self.highs.changeColCost(self.clock, -1)
        self.tiers = {i: [list(self.total([i], tier)) for tier in r] for i, r in market.preferences.items()}

    def total(self, agents, objects):
        return {self.columns[i, o]: 1 for i in agents for o in objects if (i, o) in self.columns}

    def row(self, low, high, terms):
        columns, values = np.array(list(terms), dtype=np.int32), np.array(list(terms.values()), dtype=float)
        self.highs.addRow(low, high, len(terms), columns, values)
        return self.highs.getNumRow() - 1

    def maximise(self):
        self.highs.run()
        self.lps += 1
        self.pivots += self.highs.getInfo().simplex_iteration_count
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            sys.exit(f"HiGHS: {self.highs.modelStatusToString(self.highs.getModelStatus())}")
        return -self.highs.getInfo().objective_function_value

    def _variable(self):
        self.highs.addVar(0, INF)
        return self.highs.getNumCol() - 1

    def _running_total(self, terms, last):
        column = self._variable()
        self.row(0, 0, {column: -1} | terms | ({last: 1} if last else {}))
        return column

    def _add_fractional_stability(self, market):
        above = {}
        for o in market.objects:
            last = None
            for tier in market.priorities(o):
                if terms := self.total(tier, [o]):
                    last = self._running_total(terms, last)
                    above.update({(i, o): last for i in tier})
        for i, ranking in market.preferences.items():
            last = None
            for tier in ranking:
                last = self._running_total(self.total([i], tier), last)
                for o in tier:
                    q, c = market.count("supply", o), market.count("capacity", i)
                    self.row(c * q, INF, {last: q, self.columns[i, o]: -1, above[i, o]: c})


def warm(lp):
    highs, tiers, pairs = lp.highs, lp.tiers, len(lp.columns)
    highs.setOptionValue("simplex_strategy", 4)
    at = {i: 0 for i in tiers if tiers[i]}
    eating = {i: lp.row(0, INF, dict.fromkeys(tiers[i][0], 1) | {lp.clock: -1}) for i in at}
    dead = np.zeros(pairs, dtype=bool)
    while at:
        level = lp.maximise()
        solution = highs.getSolution()
        duals, x = solution.row_dual, solution.col_value
        zero = np.flatnonzero((np.array(solution.col_dual[:pairs]) > EPS) & ~dead).astype(np.int32)
        dead[zero] = True
        highs.changeColsBounds(len(zero), zero, np.zeros(len(zero)), np.zeros(len(zero)))
        for i in [i for i in at if abs(duals[eating[i]]) > EPS]:
            highs.changeCoeff(eating[i], lp.clock, 0)
            highs.changeRowBounds(eating[i], level - SLACK, INF)
            at[i] += 1
            while at[i] < len(tiers[i]) and dead[tiers[i][at[i]]].all():
                at[i] += 1
            if at[i] == len(tiers[i]):
                del at[i]
            else:
                live = {column: 1 for tier in tiers[i][: at[i] + 1] for column in tier if not dead[column]}
                eating[i] = lp.row(0, INF, live | {lp.clock: -1})
    return {i: [sum(x[column] for column in tier) for tier in tiers[i]] for i in tiers}


def literal(lp):
    highs, tiers = lp.highs, lp.tiers
    rows = {(i, k): lp.row(0, INF, dict.fromkeys(tier, 1)) for i in tiers for k, tier in enumerate(tiers[i])}
    eaten, at = dict.fromkeys(rows, 0.0), dict.fromkeys(tiers, 0)
    while True:
        for i in at:
            while at[i] < len(tiers[i]):
                highs.changeCoeff(rows[i, at[i]], lp.clock, -1)
                if lp.maximise() > EPS:
                    break
                highs.changeCoeff(rows[i, at[i]], lp.clock, 0)
                at[i] += 1
        eating = [key for key in at.items() if key in rows]
        if not eating:
            return {i: [eaten[i, k] for k in range(len(tiers[i]))] for i in tiers}
        delta = lp.maximise()
        for key in eating:
            eaten[key] += delta
            highs.changeCoeff(rows[key], lp.clock, 0)
            highs.changeRowBounds(rows[key], eaten[key] - SLACK, INF)


if __name__ == "__main__":
    program = Program(Market(sys.argv[2]))
    totals = {"warm": warm, "literal": literal}[sys.argv[1]](program)
    print(json.dumps({"totals": totals, "statistics": {"lps": program.lps, "pivots": program.pivots}}))
