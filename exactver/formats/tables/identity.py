"""Which column says whose row it is, and what to do when one name has two rows."""

from collections.abc import Callable, Collection
from typing import TypeVar

from exactver.formats.tables import headers
from exactver.formats.tables.cells import is_date, mostly_numbers
from exactver.formats.tables.names import Names, fold
from exactver.formats.tables.table import Row, Table, some
from exactver.model.errors import InputError, brief

Value = TypeVar("Value")

_GIVEN = frozenset({"first", "given", "firstname", "forename", "vorname", "prenom"})
_FAMILY = frozenset({"last", "family", "lastname", "surname", "nachname", "nom"})


def key_columns(table: Table, names: Names, among: Collection[int]) -> list[int]:
    """The column that names each row; two, where given name and family name stand apart."""
    columns = [k for k in among if table.values(k) and not _is_time(table, k)]
    columns.sort(key=lambda k: (-round(names.fit(table.values(k)), 1), _standing(table.header[k], names)))
    if not columns or (headers.is_only(table.header[columns[0]], headers.ATTRIBUTE) and table.repeats(columns[0])):
        raise InputError(f"no column has the {names.what}s' names; add one headed 'Name'")
    return whole_name(table, names, columns[0], columns)


def whole_name(table: Table, names: Names, key: int, among: Collection[int]) -> list[int]:
    """This column, with the one for the other half of the name if there is one."""
    best = [key]
    personal = [k for k in among if headers.mentions(table.header[k], headers.NAME)]
    given = [k for k in personal if headers.mentions(table.header[k], _GIVEN)]
    family = [k for k in personal if headers.mentions(table.header[k], _FAMILY) and k not in given]
    if given and family and best[0] in (given[0], family[0]) and not names.fit(table.values(*best)):
        return [given[0], family[0]]
    return best


def corner_column(table: Table, titles: Row) -> int:
    """The column that names a grid's rows: the first, unless that is plainly another."""
    first = table.columns[0]
    if titles[first] and not headers.is_label(titles[first]) and mostly_numbers(table.values(first)):
        named = [k for k in table.columns if headers.is_only(titles[k], headers.AGENT | headers.NAME | headers.ID)]
        return next((k for k in named if not mostly_numbers(table.values(k))), first)
    return first


def _is_time(table: Table, column: int) -> bool:
    if headers.is_only(table.header[column], headers.TIME | {"start", "end", "completion", "last", "modified"}):
        return True
    return all(is_date(cell) and ":" in cell for cell in table.values(column))


def _standing(heading: str, names: Names) -> float:
    """Lower is likelier to head the names. A bare "ID" is often only a form's counter."""
    if headers.mentions(heading, headers.EMAIL):
        return 3
    if headers.mentions(heading, headers.BYSTANDER) and headers.mentions(heading, headers.NAME):
        return 1.5
    if headers.is_only(heading, names.words | headers.NAME | headers.ID | _GIVEN | _FAMILY):
        return 2 if headers.is_only(heading, headers.ID) else 0
    if headers.mentions(heading, names.words | headers.NAME):
        return 1
    return 5 if headers.mentions(heading, headers.ATTRIBUTE | headers.REMARK) else 4


def row_names(table: Table, names: Names, keys: list[int]) -> list[str]:
    if len(keys) == 1:
        names.learn(table.values(*keys))
        return [names.at(table, row, keys[0]) for row in table.rows]
    words = [" ".join(row[k] for k in keys).strip() for row in table.rows]
    names.learn(words)
    return [names.resolve(word, table, row, keys[0]) for word, row in zip(words, table.rows)]


def _personal(table: Table, names: Names) -> list[int]:
    """The columns that tell namesakes apart."""
    return [
        k
        for k in table.columns
        if headers.mentions(heading := table.header[k], headers.EMAIL)
        or (headers.mentions(heading, headers.ID) and headers.mentions(heading, names.words))
    ]


def _refuse_difference(table: Table, who: str, first: Row, row: Row, columns: list[int]) -> None:
    """Rows that differ may be two people. A form sent twice differs only in its time, counter and comments."""
    for k in columns:
        if first[k] == row[k] or fold(first[k]) == fold(row[k]) or (is_date(row[k]) and ":" in row[k]):
            continue
        heading = table.header[k]
        passing = headers.mentions(heading, headers.TIME | headers.REMARK | {"response", "submission", "duration"})
        if not (passing or headers.is_only(heading, headers.ID) or (not heading and row[k].isdigit())):
            advice = "give each its own name, or keep one, or head the column of names 'Name'"
            raise InputError(f"{who} has two rows that differ in {table.title(k)}; {advice}", table.lines(first, row))


def refuse_namesakes(table: Table, names: Names, owners: list[str]) -> None:
    """Where an agent has many rows, all must have one address and one id."""
    own = names.words | headers.EMAIL | headers.ID | {"e", "address"}
    personal = [k for k in _personal(table, names) if headers.is_only(table.header[k], own)]
    rows: dict[str, Row] = {}
    for name, row in zip(owners, table.rows) if personal else ():
        first = rows.setdefault(name, row)
        _refuse_difference(table, f"agent {brief(name)}", first, row, [k for k in personal if first[k] and row[k]])


def one_per_row(table: Table, names: Names, keys: list[int], read: Callable[[Row], Value]) -> dict[str, Value]:
    """Name -> what its row says. A row that only repeats an earlier one counts once."""
    personal = _personal(table, names)
    rows: dict[str, Row] = {}
    values: dict[str, Value] = {}
    repeats = []
    for name, row in zip(row_names(table, names, keys), table.rows):
        value = read(row)
        first = rows.setdefault(name, row)
        if first is row:
            values[name] = value
            continue
        who, where = f"{names.what} {brief(name)}", table.lines(first, row)
        _refuse_difference(table, who, first, row, personal)
        if values[name] != value:
            raise InputError(f"{who} has two rows that disagree; keep one of them", where)
        if not any(first[k] for k in personal if k not in keys or "@" in first[k]):
            _refuse_difference(table, who, first, row, [k for k in table.columns if k not in keys])
        repeats.append(f"{brief(name)} ({where})")
    if repeats:
        table.notes.warn(f"rows that repeat an earlier one count once: {some(repeats)}.")
    return values
