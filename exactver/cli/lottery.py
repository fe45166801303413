"""`exactver lottery` and `exactver draw`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from exactver import lottery as lotteries
from exactver.cli import common
from exactver.cli.inputs import Source, instance_options, print_notes
from exactver.formats import load_allocation
from exactver.formats.files import split_sheet
from exactver.formats.output import dumps, write_whole
from exactver.lottery import Draw, Lottery
from exactver.lottery.chance import read_seed
from exactver.lp import deadline
from exactver.model.allocation import EVERYONE, Allocation, Assignment, matrix_document
from exactver.model.display import counted, listed, printable, shown
from exactver.model.errors import InputError
from exactver.model.instance import Instance, is_collective
from exactver.model.numbers import text
from exactver.model.schema import FORMAT

_DELIMITERS = {".csv": ",", ".tsv": "\t"}
# What the terminal shows of a lottery. The JSON has all of it.
_SHOWN_TICKETS, _SHOWN_AGENTS = 30, 12


@click.command()
@common.json_option
@click.option("-o", "--output", metavar="FILE.json", help="Write the lottery.")
@common.certificate_option
@common.time_limit_option
@instance_options
@click.argument("allocation")
def lottery(
    source: Source,
    allocation: str,
    as_json: bool,
    output: str | None,
    certificate: str | None,
    time_limit: float | None,
) -> None:
    """Write ALLOCATION as a lottery over deterministic allocations, with exact weights.

    ALLOCATION is the JSON that `solve` writes, a bare allocation, or a table. It must be feasible.
    Exit code: 0 done, 2 bad input, 3 out of time.
    """
    _refuse_suffix(output, [".json"])
    common.refuse_bad_outputs([output, certificate], [*source.files, split_sheet(allocation)[0]])
    with _working("lottery", as_json, time_limit):
        instance = source.load()
        matrix = _load(allocation, instance)
        result = lotteries.decompose(instance, matrix)
    tickets = [{"weight": text(weight), "assignment": assignment} for weight, assignment in result.tickets]
    document = _document(result, lottery=tickets)
    if output:
        write_whole(output, dumps(document))
    if certificate:
        write_whole(certificate, dumps(_certificate(instance, matrix, tickets)))
    _print(document if as_json else None, _lottery_lines(instance, result), result)


@click.command()
@click.option("--seed", required=True, metavar="TEXT", help="A published text that nobody could foresee.")
@common.json_option
@click.option("-o", "--output", metavar="FILE", help="Write the assignment: .csv, .tsv or .json.")
@common.time_limit_option
@instance_options
@click.argument("allocation")
def draw(
    source: Source, allocation: str, seed: str, as_json: bool, output: str | None, time_limit: float | None
) -> None:
    """Draw one deterministic allocation, so that each agent has exactly her chances in ALLOCATION.

    The same input, allocation and seed give the same draw on any machine.
    Exit code: 0 done, 2 bad input, 3 out of time.
    """
    read_seed(seed)
    _refuse_suffix(output, [*_DELIMITERS, ".json"])
    common.refuse_bad_outputs([output], [*source.files, split_sheet(allocation)[0]])
    with _working("assignment", as_json, time_limit):
        instance = source.load()
        result = lotteries.draw(instance, _load(allocation, instance), seed)
    document = _document(result, seed=seed, assignment=result.assignment)
    if output:
        delimiter = _DELIMITERS.get(Path(output).suffix.lower())
        write_whole(output, _table(instance, result.assignment, delimiter) if delimiter else dumps(document))
    _print(document if as_json else None, _draw_lines(instance, result, seed), result)


def _refuse_suffix(output: str | None, suffixes: list[str]) -> None:
    if output and (suffix := Path(output).suffix.lower()) and suffix not in suffixes:
        raise InputError(f"cannot be written as {suffix}; choose {listed(suffixes, last='or')}", file=output)


@contextmanager
def _working(key: str, as_json: bool, seconds: float | None) -> Iterator[None]:
    nothing = {"format": FORMAT, "status": "undecided", key: None} if as_json else None
    try:
        with common.undecided_if_interrupted(nothing), common.progress(), deadline.time_limit(seconds):
            yield
    except deadline.OutOfTime:
        if nothing:
            common.print_json(nothing)
        common.warn("Undecided: out of time.")
        sys.exit(common.UNDECIDED)


def _load(path: str, instance: Instance) -> Allocation:
    notes: list[str] = []
    try:
        return load_allocation(path, instance, notes=notes)
    finally:
        print_notes(notes)


def _document(result: Lottery | Draw, **keys: object) -> dict[str, object]:
    return {"format": FORMAT, "status": "solved", "rounded": result.rounded, "on_average": result.on_average, **keys}


def _certificate(instance: Instance, allocation: Allocation, tickets: list[Any]) -> dict[str, object]:
    reason = f"the allocation is the mean of {counted(len(tickets), 'deterministic allocation')}"
    verdict = {"verdict": "holds", "reason": reason, "evidence": {"kind": "lottery", "lottery": tickets}}
    return {
        "format": FORMAT,
        "instance": instance.to_document(),
        "allocation": matrix_document(allocation),
        "verdicts": {"lottery": verdict},
    }


def _table(instance: Instance, assignment: Assignment, delimiter: str) -> bytes:
    """A row for each object that an agent gets, and one with an empty cell if she gets none."""
    from exactver.formats.exports import delimited

    if is_collective(instance):
        return delimited([["alternative", "share"], [*assignment[EVERYONE], "1"]], delimiter)
    rows = [[agent, name] for agent, names in assignment.items() for name in names or [""]]
    return delimited([["agent", "object"], *rows], delimiter)


def _print(document: object | None, lines: Iterator[str], result: Lottery | Draw) -> None:
    """With JSON, the limits that a draw may miss still reach the reader, on standard error."""
    if document is None:
        caveats = list(_caveats(result)) or ["Every allocation that can be drawn keeps every limit."]
        click.echo("\n".join(map(printable, [*lines, "", *caveats])))
        return
    common.print_json(document)
    for caveat in _caveats(result):
        common.warn(caveat)


def _caveats(result: Lottery | Draw) -> Iterator[str]:
    if result.rounded:
        yield f"Kept to the floor or ceiling of a fractional bound: {listed(result.rounded, most=20)}."
    if result.on_average:
        yield f"Kept only on average, so a draw may miss: {listed(result.on_average, most=20)}."


def _lottery_lines(instance: Instance, result: Lottery) -> Iterator[str]:
    yield f"A lottery over {counted(len(result.tickets), 'alternative' if is_collective(instance) else 'allocation')}."
    yield ""
    tickets = result.tickets[:_SHOWN_TICKETS]
    width = max(len(shown(weight)) for weight, _ in tickets)
    cut = len(tickets) < len(result.tickets)
    for weight, assignment in tickets:
        rows = [_held(names) if is_collective(instance) else f"{i}: {_held(names)}" for i, names in assignment.items()]
        cut |= len(rows) > _SHOWN_AGENTS
        yield f"{shown(weight):>{width}}  {'; '.join(rows[:_SHOWN_AGENTS])}{'; ...' * (len(rows) > _SHOWN_AGENTS)}"
    if cut:
        yield "This list is cut short. --json and -o give all of it."


def _draw_lines(instance: Instance, result: Draw, seed: str) -> Iterator[str]:
    yield f'Drawn with the seed "{seed}".'
    yield ""
    width = min(40, max(map(len, result.assignment), default=0))
    for agent, names in result.assignment.items():
        yield _held(names) if is_collective(instance) else f"{agent:<{width}}  {_held(names)}"


def _held(names: list[str]) -> str:
    return ", ".join(names) or "(nothing)"
