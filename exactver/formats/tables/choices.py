"""Rankings with a column per choice, or with the whole ranking in one cell."""

import re
from collections import Counter
from collections.abc import Callable

from exactver.formats.tables import headers
from exactver.formats.tables.cells import DASHES, NOTHING, is_number, mostly_numbers
from exactver.formats.tables.identity import key_columns, one_per_row
from exactver.formats.tables.lists import list_mark, plain_list
from exactver.formats.tables.names import Names, fold
from exactver.formats.tables.scores import Rankings, Task
from exactver.formats.tables.table import Row, Table, some
from exactver.model.display import counted
from exactver.model.errors import InputError, brief

# The columns of each place in the ranking, best first.
Places = list[list[int]]

_RESERVE = headers.RESERVE | {"alternative"}
_LATER = _RESERVE | {"last", "least", "other", "next", "final"}
_ASIDE = headers.REMARK | headers.NEGATIVE | headers.PAST | {"year"}
_FILLERS = NOTHING | {"nan", "?"}
_PLACEHOLDER = re.compile(r"no \w+ (choice|preference)|\W*(please )?(select|choose)( one| an option)?\W*")
_NUMBERS = headers.RANK | {"score", "rating", "point", "weight"}


def numbered_columns(table: Table, sure: bool) -> Places:
    """Columns such as "Choice 1" and "2nd". Unless `sure`, any numbered series will do: "Project 1", or just "1"."""
    titles = {k: table.questions[k][1] if k in table.questions else table.header[k] for k in table.columns}
    places = {k: n for k, title in titles.items() if (n := headers.ordinal(title)) is not None}
    places = {k: n for k, n in places.items() if not _is_beside_the_point(titles[k])}
    stems = {k: headers.stem(titles[k]) for k in places}
    chosen = [k for k in places if _is_choice(titles[k]) or not (stems[k] or titles[k][-1].isdigit())]
    if not chosen and not sure and places:
        ((usual, size),) = Counter(stems.values()).most_common(1)
        chosen = [k for k in places if stems[k] == usual] if size > 1 or len(table.columns) == 2 else []
    elif chosen:
        chosen += [k for k in sorted(places.keys() - chosen) if not stems[k] and k > chosen[0]]
    columns: dict[int, list[int]] = {}
    for k in chosen:
        columns.setdefault(places[k], []).append(k)
    for first, *rest in columns.values():
        if other := next((k for k in rest if stems[k] != stems[first]), None):
            cause = f"{table.title(first)} and {table.title(other)} claim the same choice; rename or remove one"
            raise InputError(cause, table.lines(table.header))
    return [columns[n] for n in sorted(columns)]


def _is_choice(title: str) -> bool:
    return headers.mentions(title, headers.CHOICE)


def _is_beside_the_point(title: str) -> bool:
    """Such as "Why your first choice?" and "First name"."""
    return headers.mentions(title, headers.REMARK) or (headers.mentions(title, headers.NAME) and not _is_choice(title))


def with_unnumbered(table: Table, places: Places) -> Places:
    """Add the choices that have no number, such as "Favourite" before the others and "Backup" after them."""
    used = [k for place in places for k in place]
    usual, numeric = headers.stem(table.header[used[0]]), mostly_numbers(table.values(*used))
    others = [
        k
        for k in sorted(set(table.columns[1:]).difference(used))
        if (headers.mentions(table.header[k], headers.CHOICE | _RESERVE) or headers.stem(table.header[k]) == usual)
        and not headers.mentions(table.header[k], _ASIDE)
        and mostly_numbers(table.values(k)) == numeric
    ]
    first = headers.ordinal(table.questions.get(used[0], ("", table.header[used[0]]))[1]) or 0
    # pandas renames a repeated heading "Choice" to "Choice.1", "Choice.2", ...
    missing = first > 1 or table.header[used[0]].endswith(".1") or not _RESERVE.isdisjoint(usual)
    left, right = min(used), max(used)
    before = [[k] for k in others if k < left and missing][-1:]
    after = [[k] for k in others if k > right and headers.mentions(table.header[k], _LATER)]
    if first > 1 and not before and usual and set(usual) <= headers.CHOICE:
        raise InputError(
            f"the choices start at {table.title(used[0])}; head the first 'Choice 1'", table.lines(table.header)
        )
    for (k,) in after:
        if headers.mentions(table.header[k], frozenset({"least"})):
            table.notes.warn(f"{table.title(k)} was read as the last choice; if it means 'not this', delete it.")
    return before + places + after


def _refuse_own_numbers(table: Table) -> None:
    """In "Project 1, Rank 1, Project 2, Rank 2" the order of the columns is not the ranking."""
    stems = {k: " ".join(headers.stem(table.header[k])) for k in table.columns if headers.ordinal(table.header[k])}
    numbers = [k for k in stems if headers.is_only(stems[k], _NUMBERS) and mostly_numbers(table.values(k))]
    names = [k for k in stems if k not in numbers and headers.mentions(stems[k], headers.OBJECT | headers.CHOICE)]
    if len(numbers) == len(names) > 1:
        cause = f"{table.title(names[0])} has its own number in {table.title(numbers[0])}"
        advice = "give a row per pair ('agent, object, rank'), or delete the numbers if the columns are best first"
        raise InputError(f"{cause}; {advice}", table.lines(table.header))


def read_choices(table: Table, task: Task, places: Places) -> tuple[Rankings, str]:
    columns = [k for place in places for k in place]
    if len(columns) == 1 and _holds_lists(table, columns[0]):
        return read_lists(table, task, columns[0])
    _refuse_own_numbers(table)
    keys = key_columns(table, task.rankers, sorted(set(table.columns).difference(columns)))
    ties = _ties(table, task.items, columns)

    def tiers(row: Row) -> list[list[tuple[str, int]]]:
        return [[(word, k) for k in place for word in ties[row[k]]] for place in places]

    task.items.learn(word for cell in table.values(*columns) for word in ties[cell])
    rankings = _rankings(table, task, keys, tiers)
    for k in set(table.columns).difference(columns, keys):
        if len(cells := table.values(k)) > 1 and task.items.fit(cells) > 0.5 and not cells[0].isdigit():
            table.notes.warn(f"{table.title(k)} names {task.items.what}s too; to count it, head it 'Choice N'.")
    span = table.title(columns[0]) + (f" to {table.title(columns[-1])}" if columns[1:] else "")
    shape = f"a row per {task.rankers.what} ({table.title(keys[0])}) and a column per choice ({span})."
    return rankings, shape + table.ignoring(keys + columns)


def _holds_lists(table: Table, column: int) -> bool:
    """Under "Your top 3 choices" or no heading, but not under "Choice 1"."""
    title, mark = table.header[column], list_mark(list(map(plain_list, table.values(column))))
    several = not title or re.search(r"(?i)[a-z]{3}s\b|rank|order|list|top [0-9t]", title) is not None
    if mark == ",":  # a name that leads one list and follows in another is a name of its own
        lists = [[word.strip() for word in cell.split(",")] for cell in set(table.values(column))]
        several |= not {words[0] for words in lists}.isdisjoint(word for words in lists for word in words[1:])
    if mark in (",", " "):
        return several and (headers.ordinal(title) != 1 or "top" in headers.tokens(title))
    return mark == ">" or (mark is not None and (several or headers.ordinal(title) != 1))


def read_lists(table: Table, task: Task, column: int) -> tuple[Rankings, str]:
    """Each cell of `column` is a ranking: "a > b ~ c", or "a;b;c;" as some forms write it."""
    keys = key_columns(table, task.rankers, [k for k in table.columns if k != column])
    plain = {cell: plain_list(cell) for cell in ("", *table.values(column))}
    mark, title = list_mark(list(filter(None, plain.values()))) or ">", table.header[column]
    if row := next((row for row in table.rows if " < " in row[column]), None):
        raise InputError("'<' could point either way; write the best first, with '>'", table.place(row, column))
    if mark != ">" and title and not headers.mentions(title, headers.RANK | headers.CHOICE - {"priority"} | {"top"}):
        table.notes.warn(f"{table.title(column)} was read best first; if its names are equals, put '~' between them.")

    def tiers(row: Row) -> list[list[tuple[str, int]]]:
        parts = (re.split("~|=" if mark == ">" else "~| = ", part) for part in plain[row[column]].split(mark))
        return [[(word.strip(), column) for word in part if word.strip() not in ("", *DASHES)] for part in parts]

    task.items.learn(word for row in table.rows for tier in tiers(row) for word, _ in tier)
    shape = (
        f"a row per {task.rankers.what} ({table.title(keys[0])}), ranking in {table.title(column)}, split at {mark!r}."
    )
    return _rankings(table, task, keys, tiers), shape + table.ignoring([*keys, column])


def _rankings(
    table: Table, task: Task, keys: list[int], tiers: Callable[[Row], list[list[tuple[str, int]]]]
) -> Rankings:
    repeats: dict[Row, str] = {}

    def ranking(row: Row) -> list[list[str]]:
        seen, result = set(), []
        for tier in tiers(row):
            kept = []
            for word, column in tier:
                name = task.items.resolve(word, table, row, column)
                if name in seen:
                    repeats.setdefault(row, name)
                else:
                    seen.add(name)
                    kept.append(name)
            if kept:
                result.append(kept)
        return result

    rankings = one_per_row(table, task.rankers, keys, ranking)
    if repeats:
        row, name = next(iter(repeats.items()))
        table.notes.warn(
            f"an {task.items.what} is named twice in {counted(len(repeats), 'row')}, such as {brief(name)} in "
            f"{table.lines(row)}; its first place counts."
        )
    return rankings


def _ties(table: Table, items: Names, columns: list[int]) -> dict[str, list[str]]:
    """The names in each cell. Only `~` always marks a tie; other marks do if they stand between names."""
    cells = dict.fromkeys(table.values(*columns))
    alone = {fold(cell) for cell in cells}
    fillers = _fillers(table, items, columns, [cell for cell in cells if _is_filler(cell)] + _zero(table, columns))
    ties: dict[str, list[str]] = {cell: [] for cell in ("", *fillers)}
    guessed, doubtful = [], []
    for cell in cells:
        parts = [part.strip() for part in re.split(r"[;,|/=+&\n]| or ", cell.strip("{}"))]
        if cell in ties or items.has(cell):
            ties.setdefault(cell, [cell])
        elif "~" in cell:
            ties[cell] = [part.strip() for part in cell.split("~") if part.strip()]
        elif parts[1:] and not re.fullmatch("[0-9]+,0+", cell) and all(fold(p) in alone or items.has(p) for p in parts):
            ties[cell] = parts
            guessed.append(cell)
        else:
            ties[cell] = [cell]
            pieces = re.split("[;,|=\n]| and | or ", cell)
            if pieces[1:] and not is_number(cell) and any(fold(piece) in alone for piece in pieces):
                doubtful.append(cell)
    if doubtful:
        table.notes.warn(f"read as one name each: {some(map(brief, doubtful))}; for a tie, write 'a ~ b'.")
    if guessed:
        table.notes.warn(f"read as ties: {some(map(brief, guessed))}.")
    return ties


def _is_filler(cell: str) -> bool:
    return cell.lower() in _FILLERS or _PLACEHOLDER.fullmatch(cell[:100].lower()) is not None


def _zero(table: Table, columns: list[int]) -> list[str]:
    """Short lists of numbers may be padded with zeros, which shows where one has two."""
    return ["0"] if any([row[k] for k in columns].count("0") > 1 for row in table.rows) else []


def _fillers(table: Table, items: Names, columns: list[int], suspects: list[str]) -> list[str]:
    """A word such as "None" fills a short list, unless somewhere a real choice follows it."""
    fillers = {cell: None for cell in suspects if not items.has(cell)}
    for row in table.rows if fillers else ():
        cells = [row[k] for k in columns if row[k]]
        while cells and cells[-1] in suspects:
            cells.pop()
        for cell in cells:
            if cell.lower() not in DASHES:
                fillers.pop(cell, None)
    if fillers:
        table.notes.warn(f"read {some(map(brief, fillers))} as no choice.")
    return list(fillers)
