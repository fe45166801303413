"""Vigilant eating on a polyhedron, in one LP that lives through the run.

Each eater's present tier has a lower bound that rises with the clock. The clock runs until it cannot; the
multipliers then name who is blocked, and those move on. Blocking at the same time again is no new round.
"""

from collections import Counter
from collections.abc import Callable

from exactver.feasible.evidence import Evidence
from exactver.feasible.face import Face
from exactver.feasible.space import Space
from exactver.lp.region import Region
from exactver.lp.search import Leaf
from exactver.lp.simplex import Farkas
from exactver.lp.vectors import Vector
from exactver.rules.diners import Diner, Infeasible, Table


def eat(space: Space, region: Region, table: Table, counts: Counter[str]) -> tuple[Vector, Callable[[], Evidence]]:
    """The final point, and the steps that lock each tier."""
    face = Face(space, region, counts)
    _settle(face)
    diners = {diner.eater.name: diner for diner in table.diners}
    for diner in table.diners:
        _serve(face, table, diner, 0)
    while not table.is_done:
        for diner in table.change_speeds():
            face.push(diner.eater.name, diner.base, diner.speed)
        if farkas := _run_clock(face, table):
            for name in face.lock(farkas):
                _serve(face, table, diners[name], diners[name].tier + 1)
    _settle(face)
    return face.system.point(), lambda: {"kind": "locks", "steps": face.steps()}


def _serve(face: Face, table: Table, diner: Diner, tier: int) -> None:
    diner.move_to(face.next_live(diner.eater, tier), table.time)
    if not diner.is_done:
        face.open(diner.eater, diner.tier)
        face.push(diner.eater.name, diner.base, diner.speed)


def _run_clock(face: Face, table: Table) -> Farkas | None:
    """Eat until someone is blocked or a rate changes. A lazy row that is broken on arrival sets the clock back."""
    while True:
        face.lp.counts["lps"] += 1
        farkas = face.lp.advance(table.next_change)
        if face.lp.clock == table.time:
            return farkas
        if not face.system.separate():
            table.time = face.lp.clock
            table.report()
            return farkas


def _settle(face: Face) -> None:
    """Reach a point that meets the present bounds and every lazy row."""
    while True:
        face.lp.counts["lps"] += 1
        if farkas := face.lp.restore(ahead=False):
            raise Infeasible(Leaf(face.system.multipliers(farkas)))
        if not face.system.separate():
            return
