"""Rankings as a grid of ranks or scores."""

from exactver.formats.tables import headers
from exactver.formats.tables.cells import is_nothing, is_number
from exactver.formats.tables.identity import corner_column, key_columns, one_per_row
from exactver.formats.tables.names import Names
from exactver.formats.tables.scores import Rankings, Scale, Task, is_mark
from exactver.formats.tables.table import Row, Table, some
from exactver.model.errors import InputError, brief

_NEVER = (
    headers.NAME | headers.EMAIL | headers.TIME | headers.REMARK | headers.TOTAL | {"start", "completion", "address"}
)
_ASIDE = _NEVER | headers.ID | headers.ATTRIBUTE | headers.AGENT | headers.RANK | {"capacity", "seat", "demand"}


def grid_columns(table: Table, task: Task) -> list[int]:
    """The columns that hold numbers under a name. Empty if the table is no grid."""

    def is_named(k: int) -> bool:
        title = table.header[k]
        return _is_known(title, task) or not (headers.is_only(title, _ASIDE) or title.startswith("Unnamed: "))

    def distinct(*columns: int) -> list[str]:
        return [cell for cell in dict.fromkeys(table.values(*columns)) if not is_nothing(cell)]

    corner = corner_column(table, table.header)
    marked = [k for k in table.columns if k != corner and (not (cells := distinct(k)) or any(map(is_mark, cells)))]
    named = _ranking_question(table, task, marked) or list(filter(is_named, marked))
    # Between two objects, even "Code" or "Time" is an object.
    columns = [k for k in marked if named and named[0] <= k <= named[-1]] if not table.questions else named
    cells = distinct(*columns)[:2000]
    if {"x", "y"} <= {cell.lower() for cell in cells}:  # each can be a tick, but together they are names
        return []
    return columns if cells and 2 * sum(map(is_mark, cells)) > len(cells) else []


def _ranking_question(table: Table, task: Task, columns: list[int]) -> list[int]:
    """A form may have other grids, such as "Your skills [Python]"."""
    asked = {k: table.questions[k] for k in columns if k in table.questions}
    known = {question for question, row in asked.values() if task.items.has(row)}
    known |= {
        question for question, _ in asked.values() if headers.mentions(question, task.items.words | headers.CHOICE)
    }
    return [k for k, (question, _) in asked.items() if question in known or not known]


def _is_known(title: str, task: Task) -> bool:
    return task.items.has(title) or task.rankers.has(title)


def read_grid(table: Table, task: Task, columns: list[int]) -> tuple[Rankings, str]:
    corner = corner_column(table, table.header)
    rest = [corner, *(k for k in table.columns if k < columns[0] and k != corner)]
    asked = {k: table.questions[k] for k in columns if k in table.questions and not _is_known(table.header[k], task)}
    if asked:  # a form may ask for the name last
        later = [k for k in table.columns if k > columns[0] and k not in table.questions and k != corner]
        rest += [k for k in later if headers.is_label(table.header[k]) or k in table.headed(headers.NAME)]
    if len(questions := dict.fromkeys(question for question, _ in asked.values())) > 1:
        table.notes.warn(f"read {some(map(brief, questions))} as one ranking; delete any that is no part of it.")
    titles = {k: asked[k][1] if k in asked else table.header[k] for k in columns}
    upright = _is_upright(table, task, rest, list(titles.values()))
    down, across = (task.rankers, task.items) if upright else (task.items, task.rankers)
    keys, names = key_columns(table, down, rest), column_names(table, across, titles)
    scale = Scale(table, task)
    task.items.headed = True

    def cells(row: Row) -> dict[str, str]:
        return {name: cell for k, name in names.items() if (cell := scale.read(row, k))}

    marks = one_per_row(table, down, keys, cells)
    if not upright:
        marks = {name: {item: row[name] for item, row in marks.items() if name in row} for name in names.values()}
    heading = next((question for question, _ in asked.values()), table.header[corner])
    rankings, meaning = scale.rankings(marks, heading, grid=True)
    for k in sorted(set(table.columns).difference(keys, columns, [corner])):
        suspect = k > columns[0] or any(map(is_number, table.values(k))) and k not in table.headed(headers.ID)
        if suspect and not asked and not headers.mentions(table.header[k], _NEVER):
            table.notes.warn(f"{table.title(k)} was not read as an {across.what}; if it is one, list it in --supply.")
    shape = f"a row per {down.what} and a column per {across.what}, with {meaning}."
    return rankings, shape + table.ignoring(keys + columns)


def column_names(table: Table, names: Names, titles: dict[int, str]) -> dict[int, str]:
    names.learn(titles.values())
    header = table.header
    columns: dict[str, int] = {}
    for k, title in titles.items():
        name = names.at(table, header, k) if title == header[k] else names.resolve(title, table, header, k)
        if columns.setdefault(name, k) != k:
            raise InputError(f"{names.what} {brief(name)} heads two columns", table.place(header, k))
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
