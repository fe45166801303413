"""The stability notions that can be evaluated at a point, and the pairs that stability rejects."""

from bisect import bisect_right
from collections import defaultdict
from heapq import heappop, heappush
from itertools import accumulate

from .instance import Instance, Matrix
from .values import Number


def is_stable(instance: Instance, x: Matrix, notion: str) -> bool:
    """Ex-ante, fractional or claimwise stability of a point of the market."""
    columns: dict[str, list[tuple[int, Number]]] = defaultdict(list)
    for i, row in x.items():
        for o, held in row.items():
            columns[o].append((instance.priority(o, i), held))
    for column in columns.values():
        column.sort()
    tiers = defaultdict(list, {o: [k for k, _ in column] for o, column in columns.items()})
    given = {o: [0, *accumulate(held for _, held in column)] for o, column in columns.items()}
    for i, ranking in instance.tiers.items():
        c, row = instance.capacity[i], x.get(i, {})
        upper: Number = 0
        for tier in ranking:
            upper += sum(row[o] for o in tier if o in row)
            if upper == c > 0:
                break  # she is full, and that meets every condition from here on
            for o in tier:
                q, own, totals = instance.supply[o], row.get(o, 0), given.get(o, [0])
                ahead = bisect_right(tiers[o], instance.priority(o, i))
                if notion == "ex-ante":
                    met = upper == c or own == 1 or totals[ahead] == q
                elif notion == "fractional":
                    met = q * upper - own >= c * (q - totals[ahead])
                else:
                    met = q * upper - own >= max([q - totals[-1], *(held for _, held in columns[o][ahead:])])
                if not met:
                    return False
    return True


def rejections(instance: Instance) -> list[tuple[str, str]]:
    """The pairs that are 0 at every ex-ante stable point, by the argument of deferred acceptance."""
    # (i,o) is rejected if k(i) > cut_off[o].
    cut_off = {o: len(instance.tiers) if q else -1 for o, q in instance.supply.items()}
    insisted: set[tuple[str, str]] = set()
    best: dict[str, list[int]] = defaultdict(list)  # a heap of -k(j) for the best q(o) who insist on o
    hoping: dict[str, list[tuple[int, str]]] = defaultdict(list)  # a heap of whom to revisit when o rejects them
    first = dict.fromkeys(instance.tiers, 0)  # all tiers before this one are rejected
    waiting = dict.fromkeys(instance.tiers)
    while waiting:
        i, room = (agent := waiting.popitem()[0]), instance.capacity[agent]
        for k in range(first[i], len(instance.tiers[i])):
            live = [o for o in instance.tiers[i][k] if instance.priority(o, i) <= cut_off[o]]
            if not live and k == first[i]:
                first[i] += 1
            room -= len(live)
            for o in (o for o in live if (i, o) not in insisted):
                heappush(hoping[o], (-instance.priority(o, i), i))
                if room >= 0:
                    insisted.add((i, o))
                    heappush(best[o], -instance.priority(o, i))
                    if len(best[o]) > instance.supply[o]:
                        heappop(best[o])
                    if len(best[o]) == instance.supply[o]:
                        cut_off[o] = -best[o][0]
                    while hoping[o] and -hoping[o][0][0] > cut_off[o]:
                        waiting[heappop(hoping[o])[1]] = None
            if room <= 0:
                break
    return [(i, o) for i, rank in instance.rank.items() for o in rank if instance.priority(o, i) > cut_off[o]]
