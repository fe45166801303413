"""Numbers as spreadsheets write them."""

import re
import unicodedata
from fractions import Fraction
from functools import cached_property

from exactver.formats.tables.table import Row, Table
from exactver.model.errors import InputError, brief
from exactver.model.numbers import non_negative, number, whole

DASHES = frozenset({"-", "--", "---", "–", "—", ".", "n/a", "n.a."})
# These may also be names, so they count as empty only where a name makes no sense.
NOTHING = DASHES | {"na", "null", "none", "nil", "no preference", "no choice", "not ranked", "unranked"}
NOTHING |= {"not interested", "keine", "aucun", "ninguno", "ninguna"}

_NUMBER = re.compile(r"[+-]?(?=[.,]?[0-9])[0-9.,'’\s]++(/\s*[0-9]++|[eE][+-]?[0-9]++)?\s*%?")
_MONTH = (
    r"(jan|ene|gen|f[eé][bv]|m[aä]r|mrz|a[pvb]r|ma[yig]|ju[nli]|aug|ao[uû]|ago|se[pt]|o[ck]t|nov|d[eéi][cz])\w{0,6}"
)
_DATE = re.compile(
    r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}([ T,].*)?"  # 2026-01-03 and 1/3/26
    r"|0[1-9]/[0-9]{1,2}|[0-9]{1,2}/0[1-9]|[0-9]{2}\.[0-9]{2}\.|[0-9]+月[0-9]+日"  # with no year
    rf"|[0-9]{{1,2}}[-/. ]+{_MONTH}\.?([-/., ]+[0-9]{{2,4}})?|{_MONTH}[-/. ]+[0-9]{{1,4}}(, [0-9]{{4}})?",
    re.IGNORECASE,
)
_GROUPED = re.compile(
    r"([+-]?[1-9][0-9]{0,2}(?P<mark>[.,'’\s])[0-9]{3}(?:(?P=mark)[0-9]{3})*)(?:(?!(?P=mark))[.,]([0-9]+))?"
)
_ONE_MARK = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL = re.compile(r"[+-]?[0-9]*([.,])[0-9]+([eE][+-]?[0-9]+)?\s?%?")
_FORMS = {ord(sign): " " + unicodedata.normalize("NFKC", sign).replace("⁄", "/") for sign in "¼½¾⅓⅔⅕⅖⅗⅘⅙⅚⅐⅛⅜⅝⅞⅑⅒"}
_FORMS |= dict(zip(map(ord, "０１２３４５６７８９．，／％－−⁄"), "0123456789.,/%--/"))
_MIXED = re.compile(r"([0-9]+) +([0-9]+/[0-9]+)")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(_plain(cell)) is not None


def _plain(cell: str) -> str:
    """Wide digits, and the `½` that a spreadsheet's autocorrection makes of `1/2`, in ASCII."""
    return cell if cell.isascii() else cell.translate(_FORMS).strip()


def is_date(cell: str) -> bool:
    return _DATE.fullmatch(cell) is not None


def is_nothing(cell: str) -> bool:
    return not cell or cell.lower() in NOTHING


def mostly_numbers(cells: list[str]) -> bool:
    """Dates count too: they were fractions once, and must be refused where they stand."""
    distinct = [cell for cell in dict.fromkeys(cells) if not is_nothing(cell)][:2000]
    return 2 * sum(is_number(cell) or is_date(cell) for cell in distinct) >= max(len(distinct), 1)


class Numbers:
    """Reads one table's numbers. Unless all are `small`, the other cells settle whether `1,250` is a decimal."""

    def __init__(self, table: Table, small: bool = False) -> None:
        self._table, self._small = table, small
        self._known: dict[str, Fraction] = {}

    def at(self, row: Row, column: int) -> Fraction:
        cell = row[column]
        if cell not in self._known:
            self._known[cell] = self._read(_plain(cell), self._table.place(row, column))
        return self._known[cell]

    def amount(self, row: Row, column: int) -> Fraction:
        value = self.at(row, column)
        return value if value.numerator >= 0 else non_negative(value, self._table.place(row, column))

    def count(self, row: Row, column: int) -> int:
        place = self._table.place(row, column)
        if row[column].endswith("%"):
            raise InputError(f"must be a whole number, found {brief(row[column])}", place)
        return whole(self.at(row, column), place)

    def _read(self, cell: str, place: str) -> Fraction:
        if is_date(cell):
            raise InputError(
                f"{brief(cell)} is a date. Spreadsheets turn fractions such as 1/3 into dates; "
                "format the cells as text and type the number again",
                place,
            )
        if not cell:
            raise InputError("is empty, and needs a number", place)
        if not is_number(cell):
            return number(cell, place)
        word, scale = cell.removesuffix("%").strip(), 100 if cell.endswith("%") else 1
        if mixed := _MIXED.fullmatch(word):
            return (number(mixed[1], place) + number(mixed[2], place)) / scale
        if (grouped := _GROUPED.fullmatch(word)) and not self._is_decimal(word, place):
            word = f"{grouped[1].replace(grouped['mark'], '')}.{grouped[3] or 0}"
        return number(word.replace(",", ".") if _DECIMAL.fullmatch(word) else word, place) / scale

    def _is_decimal(self, word: str, place: str) -> bool:
        match = _ONE_MARK.fullmatch(word)
        if match is None:
            return False
        mark, separator = match[1], self._table.separator
        if self._small:
            return True
        # A workbook's own numbers come with a point and no last zero; beside text with commas they could be text too.
        native = separator is None and mark == "." and not word.endswith("0")
        if native and "," not in self._marks:
            return True
        if len(self._marks) == 1 and not native:
            return mark in self._marks
        if mark == "." and not self._marks and separator not in (";", None):
            return True
        plain = word.replace(mark, "")
        raise InputError(
            f"{brief(word)} could be {plain} or a decimal; write {plain}, or {word}0 for the decimal", place
        )

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks in those cells that can be read in one way only."""
        cells = {cell for row in self._table.rows for cell in row.cells}
        clear = (cell for cell in cells if not _ONE_MARK.fullmatch(cell.removesuffix("%").strip()))
        return {match[1] for cell in clear if (match := _DECIMAL.fullmatch(cell))}
