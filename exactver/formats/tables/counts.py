"""Tables of seats (`--supply`) and of capacities (`--capacity`)."""

from dataclasses import dataclass, replace

from exactver.formats.tables import headers
from exactver.formats.tables.cells import Numbers, is_date, is_number, mostly_numbers
from exactver.formats.tables.identity import key_columns, one_per_row
from exactver.formats.tables.names import Names, refuse_slips
from exactver.formats.tables.table import Row, Table, some
from exactver.model.display import counted
from exactver.model.errors import InputError, brief

_UNLIMITED = frozenset({"unlimited", "no limit", "any", "all", "inf", "∞"})
_VAGUE = {"object": frozenset({"size", "demand", "load"}), "agent": frozenset({"size"})}


@dataclass(frozen=True)
class Counts:
    """A table with a row for each name, and the column of its numbers."""

    table: Table
    value: int

    def keys(self, names: Names) -> list[int]:
        return key_columns(self.table, names, [k for k in self.table.columns if k != self.value])


def find_counts(sheet: Table, names: Names) -> Counts:
    if len(sheet.rows) == 2 and _is_sideways(*sheet.rows):
        top, bottom = sheet.rows
        pairs = [[top[k], bottom[k]] for k in sheet.columns]
        sheet = replace(sheet, rows=[Row(bottom.number, bottom.line, pair) for pair in pairs])
    first = sheet.rows[0]
    headed = headers.is_label(first.filled[0]) or not any(
        is_number(cell) or is_date(cell) or cell.lower() in _UNLIMITED for cell in first.filled
    )
    table = sheet.body(headed, names.has)
    table.refuse_overhang()
    if len(table.columns) < 2 or not table.rows:
        raise InputError(f"needs a row for each {names.what}, with its name and a number")
    return Counts(table, _value_column(table, names))


def _is_sideways(top: Row, bottom: Row) -> bool:
    """Names above their numbers."""
    numbers = all(map(is_number, bottom.filled[1:])) and len(bottom.filled) > 1
    labelled = any(headers.mentions(cell, headers.SEATS | headers.MAX | {"count", "number"}) for cell in top.cells)
    return (
        numbers
        and not labelled
        and (len(top.filled) > 2 or is_number(bottom.filled[0]) and not any(map(is_number, top.filled)))
    )


def _counts_something_else(heading: str, names: Names) -> bool:
    """Such as "Max age", "Seats taken" and "Room"."""
    if names.what == "object" and headers.mentions(heading, headers.BYSTANDER):
        return True
    if headers.mentions(heading, headers.NAME | headers.MIN | {"taken", "used", "filled"}):
        return True
    about = headers.mentions(heading, headers.ATTRIBUTE - {"class", "unnamed"}) and not headers.mentions(
        heading, headers.SEATS | headers.AGENT
    )
    return about or headers.is_only(heading, frozenset({"room", "id", "code"}))


def _value_column(table: Table, names: Names) -> int:
    least = table.headed(headers.MIN)
    numeric = [
        k
        for k in table.columns
        if k not in least and mostly_numbers([c for c in table.values(k) if c.lower() not in _UNLIMITED] or ["1"])
    ]
    other = {k for k in table.columns if _counts_something_else(table.header[k], names)}
    for among in (numeric, table.columns[1:]):
        for words in (headers.SEATS - _VAGUE[names.what], headers.MAX):
            if len(titled := [k for k in table.headed(words) if k in among and k not in other]) == 1:
                return titled[0]
    if len(table.columns) == 2:
        numeric = numeric[-1:] or table.columns[1:]
    else:
        numeric = [k for k in numeric if table.values(k) and k != table.columns[0]]
    numeric = [k for k in numeric if k not in other]
    if len(numeric) != 1:
        word = "seats" if names.what == "object" else "capacity"
        raise InputError(f"cannot tell which column has the numbers; head just one column {word!r}")
    return numeric[0]


def read_counts(counts: Counts, names: Names, other: Names) -> dict[str, int | str]:
    """Name -> number. `other` is the opposite side, whose table this must not be."""
    table, keys = counts.table, counts.keys(names)
    _refuse_other_side(table, keys[0], names, other)
    numbers, before = Numbers(table), dict(names.known)

    def read(row: Row) -> int | str:
        if row[counts.value].lower() in _UNLIMITED:
            return "unlimited" if names.what == "agent" else len(other.known)
        return numbers.count(row, counts.value)

    result = one_per_row(table, names, keys, read)
    missing, added = [name for name in before if name not in result], [name for name in result if name not in before]
    refuse_slips(names, before, result)
    word = "seats" if names.what == "object" else "capacities"
    ignored = table.ignoring([*keys, counts.value])
    unranked = f" Nobody ranks {some(map(brief, added))}." if added else ""
    table.notes.say(
        f"{word} of {counted(len(result), names.what)}, from {table.title(counts.value)}.{ignored}{unranked}"
    )
    if missing:
        table.notes.warn(f"no row for {some(map(brief, missing))}; the default is 1, unless the instance says more.")
    for k in table.headed(headers.MIN):
        table.notes.warn(f"{table.title(k)} counts only if this table is also given as --quotas.")
    names.report(table.notes)
    return result


def _refuse_other_side(table: Table, key: int, names: Names, other: Names) -> None:
    """Where ids are numbers on both sides, only the heading shows that a table came under the wrong flag."""
    title, cells = table.header[key], table.values(key)
    titled = headers.mentions(title, other.words) and not headers.mentions(title, names.words)
    if other.fit(cells) > 0.5 and (titled or names.fit(cells) == 0):
        flag = "--supply" if other.what == "object" else "--capacity"
        raise InputError(f"{table.title(key)} lists {other.what}s, not {names.what}s; give this table as {flag}")
