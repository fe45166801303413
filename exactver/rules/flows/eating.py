"""Eating from one event to the next: only agents whose tier has run out are touched."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from heapq import heappop, heappush
from math import ceil

from flint import fmpq

from exactver.feasible.flows.network import Network
from exactver.lp.deadline import check_time
from exactver.model.allocation import Allocation
from exactver.model.instance import Instance
from exactver.model.numbers import to_fmpq, to_fraction
from exactver.rules.flows.forest import Forest

ONE = fmpq(1)


@dataclass(slots=True)
class Meal:
    """An agent's time at one tier. With one object left there she eats at its leaf, else at a node of her own.

    `start` and `end` count events. `arc` is the first of her node's arcs, which follow the order of `names`.
    """

    agent: str
    tier: int
    names: list[str]
    node: int
    arc: int | None
    start: int
    end: int | None = None


class Eating:
    """One run of the rule. `speeds` are the agents' rates, as positive whole numbers."""

    def __init__(self, instance: Instance, network: Network, speeds: Mapping[str, int]) -> None:
        self.forest = Forest()
        self._instance, self._network, self._speeds = instance, network, speeds
        self._times = [fmpq(0)]
        self._meals: list[Meal] = []
        self._eating: dict[str, Meal] = {}
        self._diners: dict[int, list[Meal]] = {}
        self._units: list[tuple[fmpq, int]] = []  # when meals of one object will have a whole unit
        for parent, limit in zip(network.parents[1:], network.limits[1:]):
            self.forest.add_node([(parent, to_fmpq(limit))] if limit and not self.forest.dead[parent] else [])
        self._seats = [ceil(limit) for limit in network.limits]

    def run(self, progress: Callable[[int, int, str], None]) -> Allocation:
        agents, ends = self._instance.agents, self._ends()
        for agent in agents:
            if self._instance.capacity[agent]:
                self._begin(agent, 0)
        while self._eating:
            check_time()
            progress(len(agents) - len(self._eating), len(agents), "eating")
            event = self.forest.next_event(self._times[-1])
            now = min(ends[-1][0], self._units[0][0]) if self._units else ends[-1][0]
            now = now if event is None else min(now, event)
            self._times.append(now)
            if now == ends[-1][0]:
                for agent in ends.pop()[1]:
                    if agent in self._eating:
                        self._finish(self._eating[agent])
            if self._eating:
                self._move_on(now)
        return self._allocation()

    def _ends(self) -> list[tuple[fmpq, list[str]]]:
        """When agents would reach their capacity, latest first."""
        alike: dict[tuple[int, int], list[str]] = {}
        for agent, capacity in self._instance.capacity.items():
            if capacity:
                alike.setdefault((capacity, self._speeds[agent]), []).append(agent)
        ends: dict[fmpq, list[str]] = {}
        for (capacity, speed), agents in alike.items():
            ends.setdefault(fmpq(capacity, speed), []).extend(agents)
        return sorted(ends.items(), reverse=True)

    def _move_on(self, now: fmpq) -> None:
        over = [meal for node in self.forest.advance(now) for meal in self._diners.pop(node, ())]
        while self._units and self._units[0][0] == now:
            over.append(self._meals[heappop(self._units)[1]])
        for meal in over:
            if meal.end is None:
                self._finish(meal)
                self._begin(meal.agent, meal.tier + 1)

    def _finish(self, meal: Meal) -> None:
        meal.end = len(self._times) - 1
        del self._eating[meal.agent]
        if not self.forest.dead[meal.node]:
            self.forest.feed(meal.node, -self._speeds[meal.agent])

    def _begin(self, agent: str, first: int) -> None:
        """Seat the agent at her best tier, from `first` on, of which something is left."""
        ranking, leaves, dead = self._instance.preferences[agent], self._network.leaves[agent], self.forest.dead
        for tier in range(first, len(ranking)):
            for name in ranking[tier]:
                if not dead[leaves[name]]:
                    self._seat(agent, tier, [name for name in ranking[tier] if not dead[leaves[name]]])
                    return

    def _seat(self, agent: str, tier: int, names: list[str]) -> None:
        leaves, speed = self._network.leaves[agent], self._speeds[agent]
        several = self._instance.capacity[agent] > 1  # otherwise no entry can pass 1
        if len(names) == 1:
            node, arc = leaves[names[0]], None
            if several and self._seats[node] > 1:
                heappush(self._units, (self._times[-1] + fmpq(1, speed), len(self._meals)))
        else:
            # Any object would do. Starting with the least crowded saves pivots.
            load, seats = self.forest.load, self._seats
            names.sort(key=lambda name: ((load[leaves[name]] + speed) << 16) // seats[leaves[name]])
            node, arc = self.forest.add_node([(leaves[name], ONE if several else None) for name in names])
        meal = self._eating[agent] = Meal(agent, tier, names, node, arc, len(self._times) - 1)
        self._meals.append(meal)
        self._diners.setdefault(node, []).append(meal)
        self.forest.feed(node, speed)

    def _allocation(self) -> Allocation:
        allocation: Allocation = {agent: {} for agent in self._instance.agents}
        amounts: dict[tuple[int, int, int], Fraction] = {}  # meals that start and end together share one number
        for meal in self._meals:
            assert meal.end is not None
            row = allocation[meal.agent]
            if meal.arc is None:
                start, end, speed = key = meal.start, meal.end, self._speeds[meal.agent]
                if key not in amounts:
                    amounts[key] = to_fraction((self._times[end] - self._times[start]) * speed)
                row[meal.names[0]] = amounts[key]
            else:
                flows = {name: self.forest.flow(arc, self._times[-1]) for arc, name in enumerate(meal.names, meal.arc)}
                for name in self._instance.preferences[meal.agent][meal.tier]:
                    if flows.get(name):
                        row[name] = to_fraction(flows[name])
        return allocation
