"""The command line: files in, a report and an exit code out."""

import argparse
import gc
import json
import sys
from typing import Any

from .certificate import examine, read_instance
from .instance import Instance
from .values import Invalid, load


def main() -> int:
    parser = argparse.ArgumentParser(prog="verifier", description="Check an exactver certificate.")
    parser.add_argument("certificate")
    parser.add_argument("--instance", metavar="FILE", help="your own instance, in JSON or TOML, to compare with")
    parser.add_argument("--json", action="store_true", help="print one JSON document")
    words = parser.parse_args()
    own = None
    if words.instance is not None:
        try:
            own = read_instance(load(words.instance, toml=words.instance.lower().endswith(".toml")))
        except (OSError, Invalid, MemoryError) as error:
            return _unreadable(words.instance, error)
    return run(words.certificate, own, words.json)


def run(path: str, own: Instance | None, as_json: bool) -> int:
    """Print what the certificate at `path` proves. Returns the exit code."""
    gc.disable()  # a large instance is millions of small objects with no cycle, and collecting them is wasted time
    try:
        report = examine(load(path), own)
    except (OSError, MemoryError) as error:
        return _unreadable(path, error)
    except Invalid as error:
        report = {"valid": False, "error": str(error)}
    finally:
        gc.freeze()  # or the first collection would visit them all
        gc.enable()
    words = json.dumps(report, indent=2) if as_json else "\n".join(describe(report))
    encoding = sys.stdout.encoding or "ascii"
    print(words.encode(encoding, "backslashreplace").decode(encoding))
    return 0 if report["valid"] else 1


def describe(report: dict[str, Any]) -> list[str]:
    if not report["valid"]:
        return [f"The certificate is INVALID: {report['error']}"]
    instance, snapped = report["instance"], report["snapped"]
    lines = ["The certificate is valid. It proves:"]
    for claim, verdict in report["proved"].items():
        lines.append(f"  {claim} {verdict}")
        if claim in report["order"]:
            lines.append(f"    for this order, which is not the instance's: {report['order'][claim]}")
        if claim == "individually-rational" and report["endowment"]:
            lines.append("    against an endowment that the certificate brings, not the instance")
            lines.append(f"    sha256 {report['endowment']['sha256']}")
    lines += [f"It proves nothing about {claim}, which is undecided." for claim in report["undecided"]]
    facts = ", ".join(f"{key} {instance[key]}" for key in ("agents", "objects", "constraints"))
    lines.append(f"Instance: {instance['problem']}, {facts}, stability {instance['stability'] or 'none'}")
    lines.append(f"  sha256 {instance['sha256']}")
    lines.append(
        "  It is the same as yours." if instance["confirmed"] else "  Use --instance to confirm that it is yours."
    )
    if allocation := report["allocation"]:
        lines += [f"Allocation: positive entries {allocation['entries']}", f"  sha256 {allocation['sha256']}"]
    if snapped:
        lines.append(f"  It was SNAPPED: entries changed {snapped['changed']}, each by at most {snapped['tolerance']}.")
        lines.append(f"  Nothing is proved about the original, sha256 {snapped['original']['sha256']}")
    return lines


def _unreadable(path: str, error: Exception) -> int:
    cause = "out of memory" if isinstance(error, MemoryError) else getattr(error, "strerror", None) or error
    print(f"Error: {path!r}: {cause}", file=sys.stderr)
    return 2
