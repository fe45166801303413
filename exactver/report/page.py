"""The report: one HTML page that needs no other file and no network."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from hashlib import sha256
from importlib.metadata import version
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup

from exactver.model import display
from exactver.model.allocation import EVERYONE, matrix_document
from exactver.model.instance import is_collective
from exactver.model.results import Audit, Solution
from exactver.report import pictures, shares, wording
from exactver.report.explanations import Explainer
from exactver.verifier.certificate import digest, read_instance

# The most lines of each list. What is cut off is counted, with the command that shows it.
MOST = {"changes": 40, "limits": 200, "agents": 5_000, "entries": 8, "ranks": 10}

_MEANINGS = {
    "feasible": "It keeps every limit",
    "sd-efficient": "No feasible allocation is better for someone and worse for nobody",
    "ld-efficient": "It cannot be improved even for agents who care first of all for their best choices",
    "unconstrained-sd-efficient": "It could not be improved even without the constraints",
    "two-sided-sd-efficient": "It cannot be improved for agents and objects together",
    "ordinally-egalitarian": "The worst off are as well off as they can be",
    "equal-treatment": "Agents with the same ranking are treated alike",
    "limited-equal-treatment": "Agents who are alike in every respect get the same",
    "sd-envy-free": "Nobody could prefer the chances of someone of equal standing",
    "weak-sd-envy-free": "Nobody must prefer the chances of someone of equal standing",
    "sd-envy-free-all-pairs": "Nobody could prefer someone else's chances",
    "weak-sd-envy-free-all-pairs": "Nobody must prefer someone else's chances",
    "individually-rational": "Nobody is worse off than with her endowment",
    "ex-ante-stable": "No chance of an object goes to someone while an agent of higher priority wants more of it",
    "ex-post-stable": "It is a lottery over stable assignments",
    "fractional-stable": "It respects priorities in the fractional sense",
    "claimwise-stable": "No agent has a justified claim against one of lower priority",
}


@dataclass(frozen=True)
class Provenance:
    """Each input file with its SHA-256, and the commands that repeat and re-verify the result."""

    files: Sequence[tuple[str, str]]
    commands: Sequence[str]


def render(solution: Solution | None, audit: Audit | None, provenance: Provenance) -> str:
    """The page for a solution with the audit of its allocation, or for either alone."""
    result = solution if solution is not None else audit
    assert result is not None
    folder = files("exactver.report") / "templates"
    script = (folder / "find.js").read_text("utf-8")
    context: dict[str, Any] = {
        "solution": solution,
        "audit": audit,
        "instance": result.instance,
        "provenance": provenance,
        "version": version("exactver"),
        "style": Markup((folder / "report.css").read_text("utf-8")),
        "script": Markup(script),
        "script_hash": b64encode(sha256(script.encode()).digest()).decode(),
        "allocation": None,
    }
    if solution is None or solution.status == "solved":
        context |= _findings(result)
    else:
        context["instance_hash"] = digest(read_instance(result.instance.to_document()).canonical())
    return _environment().from_string((folder / "report.html").read_text("utf-8")).render(context)


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: display.printable(value) if type(value) is str else value,
    )
    environment.filters.update(shown=display.shown, money=display.money, listed=display.listed)
    environment.globals.update(wording=wording, pictures=pictures, shares=shares, most=MOST, meanings=_MEANINGS)
    return environment


def _findings(result: Solution | Audit) -> dict[str, Any]:
    instance, allocation = result.instance, result.allocation
    explainer = Explainer(result)
    verifier = explainer.limits.rows.instance
    timed = isinstance(result, Solution) and result.rule == "ver" and not instance.partial_orders
    profile = shares.rank_profile(instance, allocation)
    lines = shares.profile_lines(instance, profile, min(len(profile), MOST["ranks"]))
    standings = explainer.limits.standings()
    outcome = allocation.get(EVERYONE, {}) if is_collective(instance) else None
    # A faulty allocation may hold absurd amounts, for which a timeline means nothing.
    in_bounds = all(amount <= 1 for row in allocation.values() for amount in row.values())
    return {
        "allocation": allocation,
        "outcome": None if outcome is None else sorted(outcome.items(), key=lambda entry: -entry[1]),
        "heat": pictures.heat_map(instance, allocation) if outcome is None else None,
        "timed": timed,
        "timeline": pictures.timeline(instance, allocation, timed) if in_bounds else None,
        "profile": lines,
        "profile_top": max((amount for _, amount in lines), default=Fraction(0)),
        "reached": sorted((s for s in standings if s.state != "slack"), key=lambda s: s.state != "broken"),
        "slack": [standing for standing in standings if standing.state == "slack"],
        "answers": [explainer.first_choice(eater) for eater in explainer.eaters[: MOST["agents"]]],
        "eaters": len(explainer.eaters),
        "proved": explainer.has_proof,
        "instance_hash": digest(verifier.canonical()),
        "allocation_hash": digest(verifier.matrix(matrix_document(allocation))),
    }
