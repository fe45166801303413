"""Writing `--certificate` and `--report` for `solve` and `check`."""

from exactver import api
from exactver.cli.inputs import Source
from exactver.formats.output import dumps, write_whole
from exactver.model.results import Audit, Solution


def write_solution_evidence(
    solution: Solution, source: Source, certificate: str | None, report: str | None, time_limit: float | None
) -> None:
    if certificate:
        write_whole(certificate, dumps(api.certify(solution)))


def write_audit_evidence(
    audit: Audit, source: Source, certificate: str | None, report: str | None, tables: list[str], words: list[str]
) -> None:
    if certificate:
        write_whole(certificate, dumps(api.certify(audit)))
