"""The eating schedule that yields a given LD-efficient allocation on a convex set (Aziz and Brandl's `thm:dl`)."""

from fractions import Fraction
from typing import Any

from exactver.checks.locks import Steps
from exactver.checks.subject import Subject
from exactver.model.numbers import text
from exactver.model.timeline import eater_totals


def one_at_a_time(subject: Subject, steps: Steps) -> dict[str, list[dict[str, str]]]:
    """Tiers are eaten in the order in which they were locked. By an eater's next turn her last tier is used up."""
    totals = eater_totals(subject.instance, subject.allocation)
    pieces: dict[str, list[dict[str, str]]] = {name: [] for name in totals}
    time = Fraction(0)
    for name, k in dict.fromkeys(tier for step in steps for tier in _tiers(step)):
        if totals[name][k]:
            if time and (not pieces[name] or pieces[name][-1]["until"] != text(time)):
                pieces[name].append({"until": text(time), "rate": "0"})
            time += totals[name][k]
            pieces[name].append({"until": text(time), "rate": "1"})
    return {name: [*turns, {"rate": "0"}] for name, turns in pieces.items()}


def _tiers(step: dict[str, Any]) -> list[tuple[str, int]]:
    if "tiers" in step:
        return [(name, k) for name, k in step["tiers"]]
    return [(row[1], row[2]) for row in step["multipliers"] if row[0] == "tier"]
