"""From ranks or scores to rankings."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, pairwise

from flint import fmpq

from exactver.formats.files import Notes
from exactver.formats.tables import headers
from exactver.formats.tables.cells import Numbers, is_date, is_nothing, is_number
from exactver.formats.tables.legends import labelled_number, stated_scale
from exactver.formats.tables.names import Names
from exactver.formats.tables.table import Row, Table
from exactver.model.display import counted
from exactver.model.errors import InputError, brief
from exactver.model.numbers import to_fmpq

Rankings = dict[str, list[list[str]]]
# Who ranks -> what she ranks -> the text of the cell.
Marks = dict[str, dict[str, str]]

TICKS = frozenset({"x", "✓", "✔", "yes", "y", "true"})
_CROSSES = frozenset({"no", "n", "false"})
_LOW_IS_GOOD = frozenset({"distance", "lottery"})
# Floats carry 15 or 16 digits, and arithmetic spoils the last few. This decides a warning and nothing else.
_NOISE = fmpq(1, 10**12)


@dataclass(frozen=True)
class Task:
    """Who ranks what, and what the flags say. `cells_is_shared`: the flag was given for another table."""

    rankers: Names
    items: Names
    cells: str | None = None
    round_scores: int | None = None
    cells_is_shared: bool = False

    @property
    def is_priority(self) -> bool:
        return self.items.what == "agent"

    @property
    def own_cells(self) -> str | None:
        return None if self.cells_is_shared else self.cells

    @property
    def flag(self) -> str:
        return "--priority-cells" if self.is_priority else "--cells"


def is_place(cell: str) -> bool:
    """Whether the cell is such as "2nd" or "First choice"."""
    if is_number(cell) or is_date(cell) or headers.ordinal(cell) is None:
        return False
    return all(word in headers.CHOICE or word == "place" for word in headers.stem(cell))


def is_mark(cell: str) -> bool:
    if is_number(cell) or is_date(cell) or cell.lower() in TICKS or cell.lower() in _CROSSES:
        return True
    return is_place(cell) or labelled_number(cell) is not None


class Scale:
    """Collects the cells of a table of ranks or scores, and orders by them."""

    def __init__(self, table: Table, task: Task) -> None:
        self._table, self._task, self._numbers = table, task, Numbers(table)
        self._values: dict[str, Fraction] = {}
        self._first: dict[str, str] = {}  # the first cell of each kind: number, place, tick
        self._stated: set[str | None] = set()  # what cells such as "1 (best)" say of the scale

    def read(self, row: Row, column: int) -> str | None:
        """The cell's text, or None if it ranks nothing."""
        cell = row[column]
        if cell in self._values:
            return cell
        if is_nothing(cell) or cell.lower() in _CROSSES:
            return None
        if cell.lower() in TICKS:
            kind, self._values[cell] = "tick", Fraction(1)
        elif labelled := labelled_number(cell):
            kind, self._values[cell] = "number", Fraction(labelled[0])
            self._stated.add(labelled[1])
        elif is_place(cell):
            kind, self._values[cell] = "place", Fraction(headers.ordinal(cell) or 0)
        else:
            kind, self._values[cell] = "number", self._numbers.at(row, column)
        self._first.setdefault(kind, self._table.place(row, column))
        if "tick" in self._first and len(self._first) > 1:
            raise InputError("a tick stands among numbers; give it a number or leave it empty", self._first["tick"])
        return cell

    def value(self, cell: str) -> Fraction:
        return self._values[cell]

    def rankings(self, marks: Marks, heading: str, grid: bool = False) -> tuple[Rankings, str]:
        """The rankings, and in words how the numbers were taken. `heading` may say what they are."""
        rest = "last" if self._task.is_priority else "not ranked"
        if self._kind(heading) == "rank":
            zero_is_best = self._zero_is_best(marks, grid, headers.mentions(heading, frozenset({"distance"})))
            levels, _ = _levels({cell: value for cell, value in self._values.items() if value or zero_is_best})
            meaning = f"ranks ({0 if zero_is_best else 1} is best; empty is {rest})"
        else:
            levels, keys = _levels({cell: -value for cell, value in self._scores().items()})
            meaning = f"scores (higher is better; 0 or empty is {rest})"
            _warn_of_noise(marks, levels, keys, self._table.notes)
        return {ranker: _tiers(row, levels) for ranker, row in marks.items()}, meaning

    def _kind(self, heading: str) -> str:
        task, values = self._task, self._values.values()
        said = {
            kind
            for kind, words in (("rank", headers.RANK | _LOW_IS_GOOD), ("score", headers.SCORE))
            if headers.mentions(heading, words)
        }
        if headers.mentions(heading, headers.SCORE) and not headers.mentions(heading, headers.RANK):
            said = {"score"}  # such as "Lottery points"
        stated = set(filter(None, {*self._stated, stated_scale(heading)}))
        said = stated or said
        said = {"rank"} if "place" in self._first else said
        own = None if task.own_cells == "choice" else task.own_cells
        if len(said) == 1:
            (kind,) = said
            if own and own != kind:
                self._table.notes.warn(f"the table speaks of {kind}s, but {task.flag} {own} was followed.")
            return own or kind
        from_one = all(value.denominator == 1 for value in values) and min(values, default=1) == 1
        if not own and not stated and from_one and headers.mentions(heading, headers.EITHER - {"value", "weight"}):
            return "rank"
        no_ranks = any(0 < value < 1 for value in values) or any(cell.endswith("%") for cell in self._values)
        if task.cells in ("rank", "score") and (own or task.cells == "score" or not no_ranks):
            return task.cells
        if all(value == 1 for value in values) or (no_ranks and task.cells is None and min(values) >= 0):
            return "score"
        flag = "--cells" if task.cells is None else task.flag
        raise InputError(
            "the numbers could be ranks (1 is best) or scores (higher is better); "
            f"say which with {flag} rank or {flag} score"
        )

    def _zero_is_best(self, marks: Marks, grid: bool, measured: bool) -> bool:
        """Ranks may count from 0, or 0 may stand for "not ranked" in a table that has a cell for every pair."""
        if negative := next((cell for cell, value in self._values.items() if value < 0), None):
            raise InputError(f"a rank must not be negative, found {brief(negative)}", self._where(negative))
        zeros = [cell for cell, value in self._values.items() if not value]
        if not zeros or measured:
            return measured
        counts = [sum(cell in zeros for cell in row.values()) for row in marks.values() if row]
        has_gaps = any(0 < len(row) < len(self._task.items.known) for row in marks.values())
        if min(counts) > 0 and (has_gaps or (not grid and max(counts) == 1)):
            return True
        if min(counts) == 0 and has_gaps or min(counts) > 0 and 2 * counts.count(1) >= len(counts):
            cause = "a rank of 0 could mean best or not ranked; count from 1, and leave empty what is not ranked"
            raise InputError(cause, self._where(zeros[0]))
        self._table.notes.warn("a rank of 0 was read as not ranked.")
        return False

    def _scores(self) -> dict[str, Fraction]:
        places = self._task.round_scores
        scores = {cell: value if places is None else round(value, places) for cell, value in self._values.items()}
        if min(self._values.values(), default=0) < 0:
            if self._task.is_priority:
                return scores
            self._table.notes.warn("scores below 0 were read as not ranked, like 0; add a constant to keep them.")
        return {cell: score for cell, score in scores.items() if self._values[cell] > 0}

    def _where(self, cell: str) -> str:
        return next(self._table.place(row, row.cells.index(cell)) for row in self._table.rows if cell in row.cells)


def _levels(keys: Mapping[str, Fraction]) -> tuple[dict[str, int], list[fmpq]]:
    """Each cell's position among the distinct keys, and those keys. Fractions are too slow to compare in bulk."""
    quick = {cell: to_fmpq(key) for cell, key in keys.items()}
    levels: dict[str, int] = {}
    distinct: list[fmpq] = []
    for key, cells in groupby(sorted(quick, key=quick.__getitem__), quick.__getitem__):
        levels |= dict.fromkeys(cells, len(distinct))
        distinct.append(key)
    return levels, distinct


def _tiers(row: Mapping[str, str], levels: Mapping[str, int]) -> list[list[str]]:
    level = {item: levels[cell] for item, cell in row.items() if cell in levels}
    return [list(tier) for _, tier in groupby(sorted(level, key=level.__getitem__), level.get)]


def _warn_of_noise(marks: Marks, levels: Mapping[str, int], keys: list[fmpq], notes: Notes) -> None:
    def close(low: int, high: int) -> bool:
        first, second = keys[low], keys[high]
        return bool(second - first < _NOISE * abs(first) and first.q * second.q > 1)

    suspects = {level for pair in pairwise(range(len(keys))) if close(*pair) for level in pair}
    splits = []
    for ranker, row in marks.items() if suspects else ():
        cells = {levels[cell]: cell for cell in row.values() if levels.get(cell) in suspects}
        splits += [(ranker, cells[low], cells[high]) for low, high in pairwise(sorted(cells)) if close(low, high)]
    if splits:
        ranker, first, second = splits[0]
        notes.warn(
            f"float noise alone parts {counted(len(splits), 'pair')} of scores, such as {second[:30]} and "
            f"{first[:30]} for {brief(ranker)}. They count as different; --round-scores 9 makes them ties."
        )
