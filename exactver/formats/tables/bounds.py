"""Which columns of a table of quotas hold the limits, and which others must not go unread."""

import re

from exactver.formats.tables import headers
from exactver.formats.tables.cells import mostly_numbers
from exactver.formats.tables.groups import LIMIT, is_limit
from exactver.formats.tables.names import Names
from exactver.formats.tables.table import Table
from exactver.model.errors import InputError

EACH = frozenset({"each", "every", "per"})
_SENSES = frozenset({"min", "minimum", "at least", "lower", "floor", ">=", "≥", "=", "==", "exactly", "exact"})
_PLAIN = LIMIT | headers.AGENT | headers.OBJECT | headers.ID | headers.GROUP | headers.TOTAL | headers.AMOUNT | EACH
_PLAIN |= {"bound", "allowed", "count", "pct", "intake", "supervision"}


def bound_columns(table: Table) -> dict[str, int]:
    """The columns of "min" and "max". Empty if the table sets no limits."""
    found: dict[str, int] = {}
    plain = [k for k in table.columns[1:] if headers.is_only(table.header[k], LIMIT)]
    limits = [k for k in table.columns if is_limit(table, k) and (k in plain or mostly_numbers(table.values(k)))]
    least = [k for k in limits if headers.mentions(table.header[k], headers.MIN)]
    most = [k for k in limits if k not in least]
    most = [k for k in most if headers.mentions(table.header[k], headers.MAX)] or most
    for key, columns in (("min", least), ("max", most)):
        if len(columns) > 1:
            raise InputError(
                f"{table.title(columns[0])} and {table.title(columns[1])} could each be the {key}; keep one"
            )
        if columns:
            found[key] = columns[0]
    if "max" in found and headers.mentions(
        table.header[found["max"]], frozenset({"reserved", "required", "guaranteed"})
    ):
        raise InputError(f"{table.title(found['max'])} could be a min or a max; head it 'Min' or 'Max'")
    return found


def refuse_senses(table: Table, columns: list[int]) -> None:
    """A column that turns some limits round, or a list of those whom a limit leaves out."""
    for k in columns:
        cells = {cell.lower() for cell in table.values(k)}
        if cells & _SENSES and cells <= _SENSES | headers.MAX | {"at most", "<=", "≤"} and k != table.columns[0]:
            raise InputError(f"{table.title(k)} says which way each limit goes; use two columns, 'Min' and 'Max'")
        if cells and headers.mentions(table.header[k], headers.NEGATIVE):
            raise InputError(f"{table.title(k)} says who is left out; list those whom each limit covers")


def check_unread(table: Table, columns: list[int], label: int | None, free: list[Names]) -> None:
    """To ignore a column of members would widen every limit, and to ignore one of numbers would drop some.

    `free` are the sides that no column has been read as.
    """
    for k in columns:
        cells = table.values(k)
        if mostly_numbers(cells) and not re.search("[;|]", "".join(cells)):
            if k != table.columns[0] and not headers.mentions(
                table.header[k], headers.ID | headers.GROUP | headers.BYSTANDER
            ):
                table.notes.warn(f"{table.title(k)} was not read; if it is a limit, head it 'Min' or 'Max'.")
            continue
        lists = [parts for cell in cells if (parts := re.split("[;|,]", cell))[1:] or k != label]
        for names in free:
            hits = sum(any(map(names.has, parts)) for parts in lists)
            if 2 * hits > len(lists) and not headers.mentions(table.header[k], headers.BYSTANDER):
                advice = f"head it '{names.what}s' if the limits are on them, or else delete it"
                raise InputError(f"{table.title(k)} names {names.what}s; {advice}", table.place(table.header, k))
    for k in bound_columns(table).values():
        if not headers.is_only(table.header[k], _PLAIN):
            table.notes.warn(f"{table.title(k)} was read as a plain limit; only other columns say whom it covers.")
