"""Rankings with a row per pair and its number, or with one list of numbers that every object shares."""

from exactver.formats.tables import headers
from exactver.formats.tables.cells import is_nothing, is_number, mostly_numbers
from exactver.formats.tables.identity import key_columns, one_per_row, refuse_namesakes, row_names, whole_name
from exactver.formats.tables.names import Names
from exactver.formats.tables.scores import Marks, Rankings, Scale, Task, is_place
from exactver.formats.tables.table import Row, Table
from exactver.model.errors import InputError, brief
from exactver.model.limits import MAX_PAIRS

VALUE = headers.RANK | headers.SCORE | headers.EITHER
_NAMING = headers.AGENT | headers.OBJECT | headers.NAME | headers.ID


def long_columns(table: Table, task: Task) -> tuple[int, int, int] | None:
    """The columns of who ranks, what she ranks and the number, if the table has a row per pair."""
    value = _value_column(table)
    if value is None:
        return None
    rest = [k for k in table.columns if k != value and table.values(k)]

    def may_name(k: int) -> bool:
        titled = headers.is_only(table.header[k], _NAMING | {"choice", "option"})
        return titled or not _is_numeric(table, k) or (len(rest) == 2 and k < value)

    pair = name_columns(table, task.rankers, task.items, list(filter(may_name, rest)))
    plain = len(rest) == 2 and headers.is_only(table.header[value], VALUE)
    return (*pair, value) if pair and (plain or _is_paired(table, task, *pair)) else None


def _valued(table: Table) -> list[int]:
    """The columns that may be ranks or scores. A pupil's "Grade" or "Class rank" is the last resort."""
    titled = [
        k
        for k in table.headed(VALUE)
        if not headers.mentions(table.header[k], headers.ID)
        or headers.is_only(table.header[k], VALUE | {"number", "no", "nr"})
    ]
    titled = [k for k in titled if _is_numeric(table, k)]
    return [k for k in titled if not headers.mentions(table.header[k], headers.ATTRIBUTE)] or titled


def _value_column(table: Table) -> int | None:
    titled = _valued(table)
    for words in (headers.RANK, frozenset({"priority"}), headers.SCORE, headers.EITHER):
        if found := [k for k in titled if headers.mentions(table.header[k], words)]:
            return found[0]
    others = table.columns[1:] if len(table.columns) == 3 else []
    found = [k for k in others if _is_numeric(table, k) and not headers.is_only(table.header[k], _NAMING)]
    return found[0] if len(found) == 1 else None


def _is_numeric(table: Table, column: int) -> bool:
    cells = table.values(column)
    return mostly_numbers(cells) or (bool(cells) and all(map(is_place, set(cells))))


def _is_paired(table: Table, task: Task, ranker: int, item: int) -> bool:
    """A row per pair shows in names that come again, or in the heading of what is ranked."""
    return table.repeats(ranker) or headers.is_only(table.header[item], task.items.words)


def name_columns(table: Table, first: Names, second: Names, among: list[int]) -> tuple[int, int] | None:
    """Two columns of names, told apart by the names in them, then by their headings, then by their order."""

    def merit(names: Names, other: Names, k: int) -> float:
        title = table.header[k]
        words = headers.mentions(title, names.words) - headers.mentions(title, other.words)
        aside = headers.mentions(title, headers.TIME | headers.REMARK | headers.EMAIL | headers.ATTRIBUTE) or not title
        words -= headers.mentions(title, headers.PAST)
        words += names.what == "object" and headers.mentions(title, headers.RESULT)
        return 2 * names.fit(table.values(k)) + words - aside / 2 - headers.is_only(title, headers.ID) / 4

    among = among[:50]
    left, right = ({k: merit(*sides, k) for k in among} for sides in ((first, second), (second, first)))
    pairs = [(i, j) for i in among for j in among if i != j]
    return max(pairs, key=lambda pair: left[pair[0]] + right[pair[1]], default=None)


def read_long(table: Table, task: Task, ranker: int, item: int, value: int) -> tuple[Rankings, str]:
    scale = Scale(table, task)
    task.items.learn(table.values(item))
    marks: Marks = {}
    rows: dict[tuple[str, str], Row] = {}
    keys = whole_name(table, task.rankers, ranker, [k for k in table.columns if k not in (item, value)])
    owners = row_names(table, task.rankers, keys)
    if not task.is_priority:
        refuse_namesakes(table, task.rankers, owners)
    for k in set(_valued(table)).difference([ranker, item, value]):
        table.notes.warn(f"only {table.title(value)} counts; {table.title(k)} does not, even to break ties.")
    for name, row in zip(owners, table.rows):
        marks.setdefault(name, {})
        if not row[value] and is_nothing(row[item]):
            continue
        ranked, cell = task.items.at(table, row, item), scale.read(row, value)
        first = rows.setdefault((name, ranked), row)
        earlier = scale.read(first, value)
        if earlier != cell and not (earlier and cell and scale.value(earlier) == scale.value(cell)):
            raise InputError(f"{brief(name)} ranks {brief(ranked)} twice, differently", table.lines(first, row))
        if cell:
            marks[name][ranked] = cell
    rankings, meaning = scale.rankings(marks, table.header[value])
    shape = (
        f"a row per {task.rankers.what} ({table.title(ranker)}) and {task.items.what} ({table.title(item)}), "
        f"with {meaning}."
    )
    return rankings, shape + table.ignoring([*keys, item, value])


def common_column(table: Table, task: Task) -> int | None:
    """The column of ranks or scores, if this table of priorities has a row per agent and names no object."""
    titled = [k for k in table.headed(VALUE) if headers.ordinal(table.header[k]) is None]
    values = [k for k in titled if mostly_numbers(table.values(k)) and not task.rankers.has(table.header[k])]
    if len(values) != 1 or any(task.rankers.has(title) and not is_number(title) for title in table.header.cells):
        return None
    rest = [k for k in table.columns if k != values[0]]
    by_agent = [k for k in rest if task.items.fit(cells := table.values(k)) > 0.5 and len(set(cells)) == len(cells)]
    by_object = [k for k in rest if headers.mentions(table.header[k], headers.OBJECT)]
    paired = len(rest) == 2 and any(task.rankers.fit(table.values(k)) > 0.5 for k in rest if k not in by_agent[:1])
    return values[0] if by_agent and not by_object and not paired else None


def read_common(table: Table, task: Task, value: int) -> tuple[Rankings, str]:
    if len(task.rankers.known) * len(table.rows) > MAX_PAIRS:
        raise InputError(f"one order for every object would pass the limit of {MAX_PAIRS:,} pairs")
    keys = key_columns(table, task.items, [k for k in table.columns if k != value])
    scale = Scale(table, task)
    cells = one_per_row(table, task.items, keys, lambda row: scale.read(row, value))
    marks = {"every object": {agent: cell for agent, cell in cells.items() if cell}}
    rankings, meaning = scale.rankings(marks, table.header[value])
    shape = f"one order for every object, by {table.title(value)}, as {meaning}."
    return dict.fromkeys(task.rankers.known, rankings["every object"]), shape + table.ignoring([*keys, value])
