"""A whole certificate: what it proves, and about which instance and allocation."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from typing import Any

from .claims import CLAIMS, Judge
from .instance import Instance, Matrix
from .values import Invalid, amount, name, need, record, table, text


def verify(certificate: object, instance: object = None) -> list[str]:
    """What the certificate proves, such as `["sd-efficient holds"]`. Raises `Invalid` if any part of it is wrong.

    `instance` is the auditor's own instance document, which the certificate must then be about.
    """
    report = examine(certificate, None if instance is None else read_instance(instance))
    return [f"{claim} {verdict}" for claim, verdict in report["proved"].items()]


def read_instance(document: object) -> Instance:
    with _part("instance"):
        return Instance(document)


def examine(certificate: object, own: Instance | None) -> dict[str, Any]:
    """The document that `--json` prints for a valid certificate."""
    with _part("certificate"):
        version = table(certificate).get("format")
        need(type(version) is int and version == 1, "this verifier reads format 1, not {}", version)
        keys = record(certificate, "format instance verdicts", "allocation snapped")
        entries = {c: record(v, "verdict evidence", "reason") for c, v in table(keys["verdicts"], CLAIMS).items()}
        verdicts = {c: name(entry["verdict"], ("holds", "fails", "undecided")) for c, entry in entries.items()}
        proved = {claim: verdict for claim, verdict in verdicts.items() if verdict != "undecided"}
        need(proved, "it proves nothing")
    instance = read_instance(keys["instance"])
    canonical = instance.canonical()
    if own is not None:
        differing = [key for key, value in own.canonical().items() if value != canonical[key]]
        need(not differing, f"it is about another instance than yours, which differs in: {', '.join(differing)}")
    with _part("allocation"):
        need(("allocation" in keys) != ("infeasible" in proved), "there is one unless the claim is 'infeasible'")
        need("allocation" in keys or len(proved) == 1, "it is missing")
        p = instance.matrix(keys.get("allocation", {}))
    judge = Judge(instance, p, verdicts)
    for claim, entry in entries.items():
        with _part(claim):
            need(type(entry.get("reason", "")) is str, "a reason is text")
            if claim in proved:
                judge.replay(claim, entry["evidence"])
            else:
                need(entry["evidence"] == {}, "an undecided verdict has no evidence")
    with _part("snapped"):
        snapped = _snapped(instance, p, keys["snapped"]) if "snapped" in keys else None
    sizes = {"problem": instance.problem, "agents": len(instance.tiers), "objects": len(instance.objects)}
    rules = {"constraints": len(instance.constraints), "stability": instance.stability}
    return {
        "valid": True,
        "proved": proved,
        "undecided": [claim for claim in verdicts if claim not in proved],
        "instance": {**sizes, **rules, "sha256": digest(canonical), "confirmed": own is not None},
        "allocation": _summary(p) if "allocation" in keys else None,
        "snapped": snapped,
        "order": judge.order,
        "endowment": None if judge.endowment is None else _summary(judge.endowment),
    }


def _snapped(instance: Instance, p: Matrix, value: object) -> dict[str, Any]:
    keys = record(value, "tolerance original")
    tolerance, original = amount(keys["tolerance"]), instance.matrix(keys["original"])
    pairs = {(i, o) for x in (p, original) for i, row in x.items() for o in row}
    gaps = [p.get(i, {}).get(o, 0) - original.get(i, {}).get(o, 0) for i, o in pairs]
    need(all(-tolerance <= gap <= tolerance for gap in gaps), "an entry moved by more than the tolerance")
    return {"tolerance": text(tolerance), "changed": sum(map(bool, gaps)), "original": _summary(original)}


def _summary(x: Matrix) -> dict[str, Any]:
    return {"entries": sum(map(len, x.values())), "sha256": digest(x)}


def digest(canonical: object) -> str:
    """SHA-256 of compact ASCII JSON with sorted keys, and every number as a string in lowest terms."""
    written = cache(lambda top, bottom: text(Fraction(top, bottom)))

    def plain(value: Any) -> Any:
        if value is None or isinstance(value, str | bool):
            return value
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            # A tier of one name needs no visit, and a large instance is little else.
            return [t if type(t) is tuple and len(t) == 1 and type(t[0]) is str else plain(t) for t in value]
        return written(value.numerator, value.denominator)

    return hashlib.sha256(json.dumps(plain(canonical), sort_keys=True, separators=(",", ":")).encode()).hexdigest()


@contextmanager
def _part(place: str) -> Iterator[None]:
    """Name the part in a rejection. A shape that no check foresaw is rejected too."""
    try:
        yield
    except Invalid as error:
        raise Invalid(f"{place}: {error}") from None
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise Invalid(f"{place}: malformed ({type(error).__name__})") from error
