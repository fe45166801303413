"""Waiting lists as a table with the columns `object`, `position` and `agent`."""

from collections.abc import Mapping, Sequence

from exactver.formats.columns import find_column, open_table
from exactver.formats.files import FilePath, reading
from exactver.formats.tables.cells import tidy
from exactver.formats.tables.opening import open_sheet
from exactver.model.errors import InputError
from exactver.model.numbers import whole

_HEADINGS = ("object", "position", "agent")

Lists = Mapping[str, Sequence[str]]


def waiting_rows(lists: Lists) -> list[list[str]]:
    return [[*_HEADINGS], *([name, str(k), i] for name, agents in lists.items() for k, i in enumerate(agents, 1))]


def waiting_differences(path: FilePath, lists: Lists, notes: list[str]) -> list[str]:
    """Where the table departs from `lists`. Its rows may be in any order."""
    missing = {(_plain(name), int(k), _plain(agent)) for name, k, agent in waiting_rows(lists)[1:]}
    faults = []
    with reading(path, notes) as told:
        if not missing and len(open_sheet(told).rows) == 1:  # nobody waits, so there are only the headings
            return []
        table = open_table(path, told, ["waiting"])
        if len(columns := [k for word in _HEADINGS if (k := find_column(table, word)) is not None]) < len(_HEADINGS):
            raise InputError(f"a table of waiting lists needs the columns {', '.join(_HEADINGS)}")
        for row in table.rows:
            name, position, agent = (row[k] for k in columns)
            if (entry := (_plain(name), whole(position, table.place(row, columns[1])), _plain(agent))) not in missing:
                faults.append(f"{path}: row {row.number}: {agent} is not number {position} for {name} in the draw")
            missing.discard(entry)
    return faults + [f"{path} lacks {agent}, who is number {k} for {name}" for name, k, agent in sorted(missing)]


def _plain(name: str) -> str:
    """As a table holds it, with or without the apostrophe that keeps it from being run as a formula."""
    return tidy(tidy(name).lstrip("'"))
