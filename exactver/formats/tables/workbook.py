"""xlsx workbooks, read with openpyxl."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import openpyxl
from openpyxl.utils.escape import unescape

from exactver.formats.files import Notes
from exactver.formats.tables import headers
from exactver.formats.tables.table import Row, Table, build_table, some
from exactver.model.errors import InputError, brief, unknown
from exactver.model.limits import MAX_FILE_BYTES

MAX_ROWS = 1_048_576
# Counted to the last cell of each row, since the empty ones before it cost time too.
MAX_CELLS = 5_000_000
# Real sheets unpack to about 10 times their size, and the most regular ones to about 30 times.
MAX_EXPANSION = 200
_SMALL = 10_000_000


def read_workbook(data: bytes, sheet: str | None, role: headers.Words, notes: Notes) -> Table:
    """The sheet of this name, or else the only one, the one with a name in `role`, or the first."""
    try:
        _check_archive(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl reports each feature that it would not write back
            book = _open(data, values=False)
            pages = [page for page in book.worksheets if page.sheet_state == "visible"]
            names = [page.title for page in pages if _is_table(page)] or [page.title for page in pages[:1]]
            name = _named(book, sheet) if sheet else _likeliest(names, role)
            rows = list(_rows(data, book[name]))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file can raise anything from zlib, the XML parser or openpyxl
        raise InputError(f"is not an xlsx workbook, or is damaged ({brief(str(error))})") from None
    if not sheet and len(names) > 1:
        tell = notes.say if headers.mentions(name, role) else notes.warn
        tell(f"read the sheet {brief(name)} of {some(map(brief, names))}; write FILE.xlsx#SHEET for another.")
    return build_table(rows, notes, None)


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        size = sum(part.file_size for part in parts)  # zipfile never yields more than the size declared
        if size > min(MAX_FILE_BYTES, max(_SMALL, MAX_EXPANSION * len(data))):
            raise InputError(
                f"unpacks to {size:,} bytes; the limits are {MAX_FILE_BYTES:,} bytes and {MAX_EXPANSION} times its size"
            )
        if "content.xml" in archive.namelist():
            raise InputError("is an OpenDocument file; save it as xlsx or CSV")
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("is not an xlsx workbook: it is packed by another method")
            with archive.open(part) as file:
                if part.filename.endswith((".xml", ".rels")) and b"<!DOCTYPE" in file.read(4096).replace(b"\0", b""):
                    raise InputError("declares XML entities, which no workbook needs")


def _open(data: bytes, values: bool) -> Any:
    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _named(book: Any, sheet: str) -> str:
    names = {page.title.strip().casefold(): str(page.title) for page in book.worksheets}
    if sheet.strip().casefold() not in names:
        raise unknown("sheet", sheet, names.values())
    return names[sheet.strip().casefold()]


def _likeliest(names: list[str], role: headers.Words) -> str:
    if not names:
        raise InputError("is empty")
    # "Project choices" is no sheet of seats, though "Projects" may be.
    sides = headers.AGENT | headers.OBJECT
    fitting = [name for name in names if headers.mentions(name, role - sides)]
    fitting += [name for name in names if headers.is_only(name, role & sides)]
    return (fitting or [name for name in names if headers.mentions(name, role)] or names)[0]


def _is_table(page: Any) -> bool:
    """A cover sheet has one cell in a row at most."""
    return any(sum(cell.value is not None for cell in cells) > 1 for _, cells in _cells(page))


def _cells(page: Any) -> Iterator[tuple[int, Any]]:
    page.reset_dimensions()  # the declared size may be too small, or the whole sheet
    seen = 0
    for number, cells in enumerate(page.iter_rows(), 1):
        seen += len(cells)
        if number > MAX_ROWS:
            raise InputError(f"has more than the limit of {MAX_ROWS:,} rows")
        if seen > MAX_CELLS:
            raise InputError(f"has more than the limit of {MAX_CELLS:,} cells for a sheet; save it as CSV")
        yield number, cells


def _rows(data: bytes, page: Any) -> Iterator[Row]:
    """openpyxl gives a cell's formula or its saved value, never both, so a sheet with formulas is read twice."""
    saved: Iterator[tuple[int, Any]] | None = None
    for number, cells in _cells(page):
        if formulas := [k for k, cell in enumerate(cells) if cell.data_type == "f"]:
            saved = saved or _cells(_open(data, values=True)[page.title])
            cells = next(values for k, values in saved if k == number)
            for k in formulas:
                if cells[k].value is None and cells[k].data_type != "str":
                    cause = "the formula has no saved value; open the workbook in a spreadsheet program and save it"
                    raise InputError(cause, f"cell {cells[k].coordinate}")
        if cells:
            yield Row(number, number, ["" if cell.value is None else _text(cell) for cell in cells])


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return str(unescape(value)) if "_x00" in value else value
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    style = re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
    if "%" in style:
        return f"{Decimal(repr(value)).scaleb(2):f}%"
    if "?/" in style:  # the user typed a fraction and sees one; the file keeps the nearest float
        fraction = Fraction(value).limit_denominator(10**6)
        if f"{float(fraction):.15g}" == f"{value:.15g}":
            return str(fraction)
    if isinstance(value, int) and re.fullmatch("00+", style):
        return str(value).zfill(len(style))
    return repr(value).removesuffix(".0")
