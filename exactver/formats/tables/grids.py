"""Rankings given by numbers: a grid, a row per pair, or one list that every object shares."""

from exactver.formats.tables import headers
from exactver.formats.tables.cells import is_nothing, is_number, mostly_numbers
from exactver.formats.tables.identity import key_columns, one_per_row, row_names
from exactver.formats.tables.names import Names
from exactver.formats.tables.scores import Marks, Rankings, Scale, Task, is_mark, is_place
from exactver.formats.tables.table import Row, Table
from exactver.model.errors import InputError, brief
from exactver.model.limits import MAX_PAIRS

VALUE = headers.RANK | headers.SCORE | headers.EITHER
_ASIDE = headers.NAME | headers.ID | headers.EMAIL | headers.TIME | headers.REMARK | headers.TOTAL | headers.ATTRIBUTE


def grid_columns(table: Table, task: Task) -> list[int]:
    """The columns, after the first, that hold numbers under a name. Empty if the table is no grid."""

    def is_named(k: int) -> bool:
        title = table.header[k]
        aside = headers.is_only(title, _ASIDE | headers.AGENT | headers.RANK | {"start", "completion", "address"})
        return task.items.has(title) or task.rankers.has(title) or not (aside or title.startswith("Unnamed: "))

    def has_marks(k: int) -> bool:
        cells = [cell for cell in dict.fromkeys(table.values(k)) if not is_nothing(cell)]
        return not cells or any(map(is_mark, cells))

    named = [k for k in table.columns[1:] if is_named(k)]
    named = [k for k in named if headers.bracketed(table.header[k]) and not task.items.has(table.header[k])] or named
    columns = [k for k in named if has_marks(k)]
    cells = [cell for cell in dict.fromkeys(table.values(*columns)) if not is_nothing(cell)][:2000]
    return columns if cells and 2 * sum(map(is_mark, cells)) > len(cells) else []


def read_grid(table: Table, task: Task, columns: list[int]) -> tuple[Rankings, str]:
    rest = [k for k in table.columns if k < columns[0]]
    titles = {k: _column_name(table.header[k], task) for k in columns}
    upright = _is_upright(table, task, rest, list(titles.values()))
    down, across = (task.rankers, task.items) if upright else (task.items, task.rankers)
    keys = key_columns(table, down, rest)
    names = column_names(table, across, titles)
    scale = Scale(table, task)
    task.items.headed = True

    def cells(row: Row) -> dict[str, str]:
        return {name: cell for k, name in names.items() if (cell := scale.read(row, k))}

    marks = one_per_row(table, down, keys, cells)
    if not upright:
        marks = {name: {item: row[name] for item, row in marks.items() if name in row} for name in names.values()}
    question = table.header[columns[0]].rpartition("[")[0] if titles[columns[0]] != table.header[columns[0]] else ""
    rankings, meaning = scale.rankings(marks, question or table.header[rest[0]])
    for k in table.columns:
        if k > columns[0] and k not in names and not question and not headers.mentions(table.header[k], _ASIDE):
            table.notes.warn(f"{table.title(k)} was not read as an {across.what}.")
    shape = f"a row per {down.what} and a column per {across.what}, with {meaning}."
    return rankings, shape + table.ignoring(keys + columns)


def _column_name(title: str, task: Task) -> str:
    return title if task.items.has(title) or task.rankers.has(title) else headers.bracketed(title) or title


def column_names(table: Table, names: Names, titles: dict[int, str]) -> dict[int, str]:
    names.learn(titles.values())
    columns: dict[str, int] = {}
    for k, title in titles.items():
        name = (
            names.at(table, table.header, k)
            if title == table.header[k]
            else names.resolve(title, table, table.header, k)
        )
        if columns.setdefault(name, k) != k:
            raise InputError(f"{names.what} {brief(name)} heads two columns", table.place(table.header, k))
    return {k: name for name, k in columns.items()}


def _is_upright(table: Table, task: Task, rest: list[int], titles: list[str]) -> bool:
    """Whether each row is one ranking. The names decide if they can, and then the corner cell."""

    def fit(down: Names, across: Names) -> float:
        return max(down.fit(table.values(k)) for k in rest) + across.fit(titles)

    upright, turned = fit(task.rankers, task.items), fit(task.items, task.rankers)
    said = headers.corner_says(table.header[rest[0]], task.rankers.words, task.items.words)
    if upright != turned and (task.is_priority or min(upright, turned) == 0):
        return upright > turned
    if said is None and task.is_priority and upright:
        cause = "the rows could be agents or objects; say which by writing 'agent' or 'object' in this cell"
        raise InputError(cause, table.place(table.header, rest[0]))
    return said is not False


def long_columns(table: Table, task: Task) -> tuple[int, int, int] | None:
    """The columns of who ranks, what she ranks and the number, if the table has a row per pair."""

    def is_numeric(k: int) -> bool:
        return mostly_numbers(cells := table.values(k)) or (bool(cells) and all(map(is_place, set(cells))))

    named = headers.AGENT | headers.OBJECT | headers.NAME | headers.ID
    values = [k for k in table.headed(VALUE) if is_numeric(k) and not headers.mentions(table.header[k], headers.ID)]
    values.sort(key=lambda k: [not headers.mentions(table.header[k], words) for words in (headers.RANK, headers.SCORE)])
    if not values and len(table.columns) == 3:
        values = [k for k in table.columns[1:] if is_numeric(k) and not headers.is_only(table.header[k], named)]
        values = values if len(values) == 1 else []
    if not values:
        return None
    rest = [k for k in table.columns if k != values[0] and table.values(k)]
    rest = [
        k
        for k in rest
        if not is_numeric(k)
        or headers.is_only(table.header[k], named | {"choice", "option"})
        or len(rest) == 2
        and k < values[0]
    ]
    pair = name_columns(table, task.rankers, task.items, rest)
    if pair is None or (not table.headed(VALUE) and not _is_paired(table, task, *pair)):
        return None
    return *pair, values[0]


def _is_paired(table: Table, task: Task, ranker: int, item: int) -> bool:
    """With no telling headings, a row per pair shows in names that come again."""
    cells = table.values(ranker)
    return len(set(cells)) < len(cells) or headers.is_only(table.header[item], task.items.words)


def name_columns(table: Table, first: Names, second: Names, among: list[int]) -> tuple[int, int] | None:
    """Two columns of names, told apart by the names in them, then by their headings, then by their order."""

    def merit(names: Names, other: Names, k: int) -> float:
        title = table.header[k]
        words = headers.mentions(title, names.words) - headers.mentions(title, other.words)
        aside = headers.mentions(title, headers.TIME | headers.REMARK | headers.EMAIL | headers.ATTRIBUTE) or not title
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
    for name, row in zip(row_names(table, task.rankers, [ranker]), table.rows):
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
    return rankings, shape + table.ignoring([ranker, item, value])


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
