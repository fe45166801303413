"""A table of text cells that remember where they stand."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from exactver.formats.files import Notes
from exactver.formats.tables import headers
from exactver.model.errors import InputError, brief
from exactver.model.limits import MAX_PAIRS

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_TITLE_ROWS = 20
_FOOTER = re.compile(
    r"# |(source|notes?|legend|total:|exported|generated|printed|created|last updated|end of)[: ].", re.I
)
TOO_MANY_CELLS = f"has more than the limit of {MAX_PAIRS:,} cells"


def tidy(cell: str) -> str:
    return (cell if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_INVISIBLE))).strip()


class Row:
    """`number` counts rows as a spreadsheet program does, and `line` as a text editor does."""

    __slots__ = ("cells", "line", "number", "raw")

    def __init__(self, number: int, line: int, raw: list[str]) -> None:
        cells = list(map(tidy, raw))
        self.number, self.line, self.cells, self.raw = number, line, cells, cells if cells == raw else raw
        while cells and not cells[-1]:
            cells.pop()

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass(frozen=True, eq=False)
class Table:
    """The rows that are not empty. `separator` is None in a workbook. `header` is empty until `body` sets it."""

    rows: Sequence[Row]
    notes: Notes
    separator: str | None
    header: Row = field(default_factory=lambda: Row(0, 0, []))
    # In a turned table, the rows of the file: one for each column.
    original: Sequence[Row] = ()

    @cached_property
    def columns(self) -> list[int]:
        """The columns that are not empty."""
        used: set[int] = set()
        for row in (self.header, *self.rows):
            if not used.issuperset(range(len(row.cells))):
                used.update(k for k, cell in enumerate(row.cells) if cell)
        return sorted(used)

    @cached_property
    def questions(self) -> dict[int, tuple[str, str]]:
        return headers.grid_question(dict(enumerate(self.header.cells)))

    def turned(self) -> "Table":
        """Rows for columns. Messages still name the file's own cells."""
        rows = [Row(k + 1, k + 1, [row[k] for row in self.rows]) for k in self.columns]
        return replace(self, rows=rows, original=self.rows)

    def values(self, *columns: int) -> list[str]:
        """The cells of these columns that are not empty, row by row."""
        return [cell for row in self.rows for k in columns if k < len(row.cells) and (cell := row.cells[k])]

    def repeats(self, column: int) -> bool:
        cells = self.values(column)
        return len(set(cells)) < len(cells)

    def headed(self, words: headers.Words) -> list[int]:
        """The columns whose heading has one of `words`."""
        return [k for k in self.columns if headers.mentions(self.header[k], words)]

    def title(self, column: int) -> str:
        if self.header[column]:
            return brief(self.header[column])
        return f"row {self.original[column].number}" if self.original else f"column {_letters(column)}"

    def place(self, row: Row, column: int) -> str:
        if self.original:
            row, column = self.original[column], row.number - 1
        cell = f"cell {_letters(column)}{row.number}"
        return cell if self.separator is None else f"line {row.line} ({cell})"

    def lines(self, *rows: Row) -> str:
        word = "column" if self.original else "row" if self.separator is None else "line"
        labels = (_letters(row.number - 1) if self.original else str(row.line) for row in rows)
        return f"{word}{'s' * (len(rows) > 1)} {' and '.join(labels)}"

    def body(self, headed: bool, is_name: Callable[[str], bool] = lambda _: False) -> "Table":
        """The table with its first row as the header if `headed`, and without totals and footnotes."""
        header = self.rows[0] if headed else self.header
        rows = [row for row in self.rows[headed:] if row.cells != header.cells or is_name(row.filled[0])]
        kept = len(rows)
        while kept > 1 and _is_footer(rows[kept - 1], rows[kept - 2]) and not is_name(rows[kept - 1].filled[0]):
            kept -= 1
        if rows[kept:]:
            self.notes.warn(f"left out {self.lines(rows[kept])} ({brief(rows[kept].filled[0])}) and any below it.")
        return replace(self, header=header, rows=rows[:kept])

    def refuse_overhang(self) -> None:
        """A cell with no heading is the mark of a comma that needed quotes, and all beside it may have shifted."""
        width = len(self.header.cells)
        for row in self.rows if width else ():
            if len(row.cells) > width:
                hint = "; put a name or number that has a comma in quotes" if self.separator == "," else ""
                raise InputError(f"{brief(row.cells[-1])} has no heading{hint}", self.place(row, len(row.cells) - 1))

    def ignoring(self, used: Iterable[int]) -> str:
        """The end of a note, naming the columns that were not read."""
        rest = sorted(set(self.columns).difference(used))
        return f" Ignored: {some(map(self.title, rest))}." if rest else ""


def build_table(rows: Iterable[Row], notes: Notes, separator: str | None) -> Table:
    """The table below any title."""
    kept: list[Row] = []
    width = 0
    for row in rows:
        if row.cells:
            kept.append(row)
            width = max(width, len(row.cells))
            if len(kept) * width > MAX_PAIRS:
                raise InputError(TOO_MANY_CELLS)
    if not kept:
        raise InputError("is empty")
    if kept[2:] and kept[2].filled[0].startswith('{"ImportId"'):  # Qualtrics: codes, then questions, then metadata
        del kept[2], kept[0]
    start = _first_row(kept, width)
    table = Table(kept[start:], notes, separator)
    if any(len(row.filled) > 1 for row in kept[:start]):
        notes.warn(f"the table starts at {table.lines(kept[start])}; what is above it was taken as a title.")
    return table


def _first_row(rows: Sequence[Row], width: int) -> int:
    """Below the plain titles. Rows of several cells, such as "Date, 1 May", are titles only above clear headings."""
    most = max(len(row.cells) - row.cells.count("") for row in rows)
    start = next((k for k, row in enumerate(rows) if not _is_title(row, most)), 0)

    def merit(k: int) -> tuple[bool, int, int]:
        size, labels = len(rows[k].filled), sum(map(headers.is_label, rows[k].filled[:100]))
        corner = size == most - 1 and not any(rows[k].cells[: width - size])  # as above a grid
        return size >= most - 1 and (corner or labels > 0), size + corner, labels

    best = max(range(start, min(len(rows), start + _TITLE_ROWS)), key=merit)
    is_header, size, labels = merit(best)
    above = rows[start:best]
    if not is_header or not above:
        return start
    narrower = all(merit(k)[1] < len(rows[best].filled) for k in range(start, best))
    apart = rows[best].number > above[-1].number + 1 and len(above) < 5 and labels > 0
    return best if narrower or apart or labels == size else start


def _is_title(row: Row, most: int) -> bool:
    first, *rest = row.filled
    if not rest:
        return most > 2 or (most == 2 and bool(row[0]))
    return first.startswith("# ") and not headers.is_label(first) and len(rest) < most - 1


def _is_footer(row: Row, above: Row) -> bool:
    first, *rest = row.filled
    if headers.is_total(first):
        return all(re.fullmatch(r"[0-9.,/% ]+", cell) for cell in rest)
    apart = row.number > above.number + 1
    if is_footnote(first):
        return apart or not rest
    return apart and not rest and (":" in first or first.count(" ") > 4)


def is_footnote(cell: str) -> bool:
    return _FOOTER.match(cell) is not None


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def some(words: Iterable[str]) -> str:
    """The first few of a list, for a message."""
    listed = list(words)
    return ", ".join(listed[:4]) + (f" and {len(listed) - 4:,} more" if len(listed) > 4 else "")
