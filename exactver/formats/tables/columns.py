"""Rows, and columns with what their headings and cells show."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from functools import cached_property

from exactver.formats.tables.cells import fold, is_nothing, mostly_numbers, tidy
from exactver.formats.tables.words import is_only, mentions, ordinal, stem
from exactver.model.display import listed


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

    def joined(self, columns: Sequence[int]) -> str:
        return self[columns[0]] if len(columns) == 1 else " ".join(filter(None, map(self.__getitem__, columns)))

    def changed(self, cells: Mapping[int, str]) -> "Row":
        width = max(len(self.raw), max(cells) + 1)
        return Row(self.number, self.line, [cells.get(k, x) for k, x in enumerate((self.raw + [""] * width)[:width])])


class Column(int):
    """A column's position, which also knows its heading and its cells. In a message it reads as its `title`."""

    def __new__(cls, position: int, *_: object) -> "Column":
        return super().__new__(cls, position)

    def __init__(self, position: int, heading: str, title: str, rows: Sequence[Row]) -> None:
        self.heading, self.title, self.rows = heading, title, rows
        self.ordinal, self.stem = ordinal(heading), stem(heading)

    def __str__(self) -> str:
        return self.title

    def mentions(self, words: Set[str]) -> bool:
        return mentions(self.heading, words)

    def is_only(self, words: Set[str]) -> bool:
        return is_only(self.heading, words)

    @cached_property
    def cells(self) -> list[str]:
        """The cells that are not empty."""
        return Columns([self]).cells

    @cached_property
    def folded(self) -> set[str]:
        return set(map(fold, set(self.cells)))

    @cached_property
    def is_numeric(self) -> bool:
        return mostly_numbers(self.cells)

    @property
    def repeats(self) -> bool:
        return len(set(self.cells)) < len(self.cells)


class Columns(list[Column]):
    """Some columns of one table. A selection makes new `Columns`, and none is ever changed."""

    def __str__(self) -> str:
        return listed([k.title for k in self], most=len(self))

    def __sub__(self, others: Iterable[int]) -> "Columns":
        unwanted = set(others)
        return self.where(lambda k: k not in unwanted)

    def where(self, test: Callable[[Column], object]) -> "Columns":
        return Columns(filter(test, self))

    def headed(self, words: Set[str]) -> "Columns":
        return self.where(lambda k: k.mentions(words))

    def but(self, words: Set[str]) -> "Columns":
        return self - self.headed(words)

    def only(self, words: Set[str]) -> "Columns":
        return self.where(lambda k: k.is_only(words))

    @property
    def rest(self) -> "Columns":
        return Columns(self[1:])

    @cached_property
    def cells(self) -> list[str]:
        """The cells that are not empty, row by row."""
        rows, positions = (row.cells for row in (self[0].rows if self else ())), list(map(int, self))
        return [cell for row in rows for k in positions if k < len(row) and (cell := row[k])]

    @cached_property
    def distinct(self) -> list[str]:
        """The different cells, without those that stand for nothing."""
        return [cell for cell in dict.fromkeys(self.cells) if not is_nothing(cell)]

    @property
    def is_numeric(self) -> bool:
        return mostly_numbers(self.distinct)

    @property
    def repeats(self) -> bool:
        """Whether two rows say the same in all these columns."""
        texts = [text for row in self[0].rows if (text := row.joined(self))]
        return len(set(texts)) < len(texts)

    def find(self, cell: str) -> tuple[Row, Column]:
        return next((row, k) for row in self[0].rows for k in self if row[k] == cell)
