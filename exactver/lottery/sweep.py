"""A fractional point as a lottery over its roundings, each of which gives every set its floor or its ceiling.

The two families of a bihierarchy are two trees, joined at the leaves by the cells. The totals of the cells and sets are
a circulation in that network. We lay the lottery along a line. An edge whose total has the fractional part f must be
up (at its ceiling) on a share f of the line, and down on the rest. We keep one whole circulation for as long as we
can. When an edge has used up its share of one state, it takes the other for good, and a path of other edges flips to
restore the balance. Such a path exists, because what is still owed is itself a fractional circulation.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

from exactver.lottery.hierarchy import CellSet
from exactver.lp.deadline import check_time

Edge = tuple[int, int, int]  # tail, head, total


def sweep(amounts: Sequence[int], length: int, families: Sequence[Sequence[CellSet]]) -> Iterator[tuple[int, set[int]]]:
    """Where each rounding of the cells `amounts / length` ends, and its cells. The set changes as the sweep goes on."""
    return _Circulation(_network(amounts, families), len(amounts), length).stretches()


def _network(amounts: Sequence[int], families: Sequence[Sequence[CellSet]]) -> list[Edge]:
    """The cells' edges, in order, and then those of the sets. Nodes 0 and 1 are the roots."""
    innermost = [[0] * len(amounts), [1] * len(amounts)]
    edges = [(1, 0, sum(amounts))]
    for side, family in enumerate(families):
        for cells in sorted(family, key=len, reverse=True):
            node, parent, total = len(edges) + 1, innermost[side][min(cells)], sum(amounts[cell] for cell in cells)
            edges.append((node, parent, total) if side else (parent, node, total))
            for cell in cells:
                innermost[side][cell] = node
    return [*zip(innermost[0], innermost[1], amounts), *edges]


class _Circulation:
    def __init__(self, edges: Sequence[Edge], cells: int, length: int) -> None:
        self._edges, self._cells, self._length = edges, cells, length
        self._now = 0
        self._up: set[int] = set()
        # The edges that may still flip, under the node from which a flip sends one unit, with the node that gets it.
        self._exits: list[dict[int, int]] = [{} for _ in range(len(edges) - cells + 1)]
        self._surplus: dict[int, int] = {}
        # When each of those edges must leave its present state, and the same as a heap that has stale entries too.
        self._due: dict[int, int] = {}
        self._agenda: list[tuple[int, int]] = []
        self._chosen: set[int] = set()
        for edge, (tail, head, total) in enumerate(edges):
            self._send(tail, head, total // length)
            if share := total % length:
                self._exits[tail][edge] = head
                self._schedule(edge, length - share)

    def stretches(self) -> Iterator[tuple[int, set[int]]]:
        agenda = self._agenda
        while True:
            self._balance()
            while agenda and self._due.get(agenda[0][1]) != agenda[0][0]:
                heappop(agenda)
            self._now = agenda[0][0] if agenda else self._length
            yield self._now, self._chosen
            if not agenda:
                return
            while agenda and agenda[0][0] == self._now:
                _, edge = heappop(agenda)
                if self._due.get(edge) == self._now:
                    self._flip(edge)

    def _balance(self) -> None:
        while self._surplus:
            check_time()
            for edge in self._path(min(node for node, units in self._surplus.items() if units > 0)):
                self._flip(edge)

    def _path(self, start: int) -> Iterator[int]:
        """The edges of a shortest path from `start` to a node that lacks a unit, from its end."""
        entered: dict[int, tuple[int, int] | None] = {start: None}
        queue, surplus = deque([start]), self._surplus
        while True:
            node = queue.popleft()
            for edge, other in self._exits[node].items():
                if other in entered:
                    continue
                entered[other] = node, edge
                if other in surplus and surplus[other] < 0:
                    return _trace(entered, other)
                queue.append(other)

    def _flip(self, edge: int) -> None:
        tail, head, _ = self._edges[edge]
        if edge in self._up:
            tail, head = head, tail
        self._up ^= {edge}
        if edge < self._cells:
            self._chosen ^= {edge}
        self._send(tail, head, 1)
        del self._exits[tail][edge]
        if left := self._due.pop(edge) - self._now:
            self._exits[head][edge] = tail
            self._schedule(edge, self._length - left)

    def _schedule(self, edge: int, due: int) -> None:
        self._due[edge] = due
        heappush(self._agenda, (due, edge))

    def _send(self, tail: int, head: int, units: int) -> None:
        for node, change in ((tail, -units), (head, units)):
            if total := self._surplus.pop(node, 0) + change:
                self._surplus[node] = total


def _trace(entered: dict[int, tuple[int, int] | None], node: int) -> Iterator[int]:
    while step := entered[node]:
        node, edge = step
        yield edge
