"""xlsx workbooks. openpyxl's own reader cannot stream merged cells, pads empty ones, and knows no Strict OOXML."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from xml.etree.ElementTree import Element, iterparse

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601
from openpyxl.utils.escape import unescape

from exactver.formats.files import Notes, split_sheet
from exactver.formats.tables.cells import quoted
from exactver.formats.tables.columns import Row
from exactver.formats.tables.table import TOO_MANY_CELLS, UNSAVED, Table, gather, letters
from exactver.formats.tables.words import Words, is_only, mentions, v
from exactver.model.errors import InputError, brief, unknown
from exactver.model.limits import MAX_FILE_BYTES, MAX_PAIRS

MAX_ROWS = 1_048_576
# Real sheets unpack to about 10 times their size, and the most regular ones to about 30 times.
MAX_EXPANSION = 200
_SMALL = 10_000_000
# The standard's formats for East Asia and Thailand, which a file names by number alone.
_FORMATS = BUILTIN_FORMATS | dict.fromkeys([*range(27, 37), *range(50, 59), *range(71, 82)], "d-m")
_FORMATS |= {67: "0%", 68: "0%", 69: "?/?", 70: "?/?"}


def read_workbook(data: bytes, words: Words, notes: Notes) -> Table:
    """The sheet that the user named, or else the only one, the one with one of `words` in its name, or the first."""
    try:
        book = _Book(data)
        name = notes.section.used["sheet"] = _sheet(book, words, notes)
        found = dict(book.rows(name))
        if len(found) * max(map(max, found.values()), default=0) > MAX_PAIRS:
            raise InputError(TOO_MANY_CELLS)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file can raise anything from zlib or the XML parser
        raise InputError(f"is not an xlsx workbook, or is damaged ({brief(str(error))})") from None
    rows = (Row(n, n, [cells.get(k, "") for k in range(max(cells) + 1)]) for n, cells in sorted(found.items()))
    # A program that cannot calculate saves 0 for each formula, and asks the next one to calculate.
    stale = book.formulas if book.is_stale and set(book.formulas.values()) <= {"0", ""} else {}
    return Table(gather(rows), notes, None, merges=book.merges, doubts={cell: UNSAVED for cell in stale if stale[cell]})


def _sheet(book: "_Book", words: Words, notes: Notes) -> str:
    if said := split_sheet(notes.file)[1] or notes.section.said.get("sheet"):
        if found := [name for name in book.sheets if name.strip().casefold() == said.strip().casefold()]:
            return found[0]
        raise unknown("sheet", said, book.sheets)
    # A cover sheet has one cell in a row at most.
    names = [name for name in book.visible if book.visible[1:] and any(len(row) > 1 for _, row in book.rows(name))]
    names = names or book.visible[:1]
    # "Project choices" is no sheet of seats, though "Projects" may be.
    sides = v.AGENT | v.OBJECT
    fitting = [name for name in names if mentions(name, words - sides)]
    fitting += [name for name in names if is_only(name, words & sides)]
    name = (fitting or [name for name in names if mentions(name, words)] or names)[0]
    if names[1:]:
        tell = notes.say if mentions(name, words) else notes.warn
        tell(f"read the sheet {brief(name)} of {quoted(names)}; write FILE.xlsx#SHEET for another.")
    return name


class _Book:
    """Tags are matched without their namespaces, which is all that Strict OOXML changes here."""

    def __init__(self, data: bytes) -> None:
        self._archive = _checked(data)
        path = next(target for kind, target in self._links("").values() if kind == "officeDocument")
        links = self._links(path)
        parts = dict(links.values())
        book = next(self._elements(path, "workbook"))
        self.sheets, self.visible = {}, []
        for sheet in book.iterfind(".//{*}sheet"):
            kind, target = links[next(value for key, value in sheet.items() if key.endswith("}id"))]
            if kind == "worksheet":
                self.sheets[sheet.attrib["name"]] = target
                self.visible += [sheet.attrib["name"]] * (sheet.get("state", "visible") == "visible")
        settings = {key for item in book for key, value in item.items() if value in ("1", "true")}
        self.is_stale = "fullCalcOnLoad" in settings
        self._epoch = MAC_EPOCH if "date1904" in settings else WINDOWS_EPOCH
        self._strings = list(map(_text, self._elements(parts.get("sharedStrings"), "si")))
        self._styles: list[str] = []
        for styles in self._elements(parts.get("styles"), "styleSheet"):
            own = styles.iterfind("{*}numFmts/{*}numFmt")
            codes = _FORMATS | {int(item.attrib["numFmtId"]): item.get("formatCode", "") for item in own}
            found = [codes.get(int(item.get("numFmtId", 0)), "") for item in styles.iterfind("{*}cellXfs/{*}xf")]
            self._styles = ["date" if is_date_format(code) else re.sub(r'"[^"]*"|\\.', "", code) for code in found]

    def rows(self, name: str) -> Iterator[tuple[int, dict[int, str]]]:
        """Each row's number and filled cells. On the way, `merges` and `formulas` become those of this sheet."""
        self.merges: list[tuple[range, range]] = []
        self.formulas: dict[tuple[int, int], str] = {}
        number = 0
        for item in self._elements(self.sheets[name], "row", "mergeCell"):
            space = item.tag[: item.tag.find("}") + 1]
            if item.tag.endswith("mergeCell"):
                left, top, right, bottom = range_boundaries(item.attrib["ref"])
                self.merges.append((range(top, bottom + 1), range(left - 1, right)))
                continue
            if (number := int(float(item.get("r", number + 1)))) > MAX_ROWS:
                raise InputError(f"has more than the limit of {MAX_ROWS:,} rows")
            cells, k = {}, -1
            for cell in item:
                k = column_index_from_string(place.rstrip("0123456789")) - 1 if (place := cell.get("r")) else k + 1
                value = cell.findtext(space + "v")
                if cell.find(space + "f") is not None:
                    if not value and cell.get("t") != "str":
                        raise InputError(UNSAVED, f"cell {letters(k)}{number}")
                    self.formulas[number, k] = value or ""
                if len(cell) and (text := self._shown(cell, value) if value else _text(cell)):
                    cells[k] = text
            if cells:
                yield number, cells

    def _shown(self, cell: Element, saved: str) -> str:
        """A cell's value as its user sees it."""
        kind, style = cell.get("t", "n"), int(cell.get("s", 0))
        code = self._styles[style] if style < len(self._styles) else ""
        if kind not in ("n", "d"):
            return self._strings[int(saved)] if kind == "s" else str(saved == "1") if kind == "b" else unescape(saved)
        if kind == "d" or code == "date":
            try:
                date = from_ISO8601(saved) if kind == "d" else from_excel(float(saved), self._epoch)
            except (OverflowError, ValueError):
                return "#VALUE!"
            return str(date).removesuffix(" 00:00:00")
        value = float(saved) if re.search("[.eE]", saved) else int(saved)
        if "%" in code:
            return f"{Decimal(repr(value)).scaleb(2):f}%"
        if "?/" in code:  # the user typed a fraction and sees one; the file keeps the nearest float
            fraction = Fraction(value).limit_denominator(10**6)
            if f"{float(fraction):.15g}" == f"{value:.15g}":
                return str(fraction)
        return repr(value).removesuffix(".0").zfill(len(code) if isinstance(value, int) and not code.strip("0") else 0)

    def _links(self, path: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this part refers to, by its id."""
        folder, name = posixpath.split(path)
        links = {}
        for link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
            target = posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/")
            links[link.attrib["Id"]] = posixpath.basename(link.attrib["Type"]), target
        return links

    def _elements(self, path: str | None, *tags: str) -> Iterator[Element]:
        if path is None:
            return
        path = next((name for name in self._archive.namelist() if name.lower() == path.lower()), path)
        with self._archive.open(path) as file:
            if b"<!DOCTYPE" in file.read(4096).replace(b"\0", b""):
                raise InputError("declares XML entities, which no workbook needs")
            file.seek(0)
            endings = tuple("}" + tag for tag in tags)
            for _, element in iterparse(file):
                if element.tag.endswith(endings):
                    yield element
                    element.clear()


def _text(element: Element) -> str:
    """The text of a string, without the phonetic guides that Japanese workbooks add."""
    parts = (child for child in element if not child.tag.endswith("}rPh"))
    text = "".join((part.text or "") if part.tag.endswith("}t") else _text(part) for part in parts)
    return str(unescape(text)) if "_x" in text and element.tag.endswith(("}si", "}is")) else text


def _checked(data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(part.file_size for part in archive.infolist())  # zipfile never yields more than the size declared
    if size > min(MAX_FILE_BYTES, max(_SMALL, MAX_EXPANSION * len(data))):
        limits = f"{MAX_FILE_BYTES:,} bytes and {MAX_EXPANSION} times its size"
        raise InputError(f"unpacks to {size:,} bytes; the limits are {limits}")
    if "content.xml" in archive.namelist():
        raise InputError("is an OpenDocument file; save it as xlsx or CSV")
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in archive.infolist()):
        raise InputError("is not an xlsx workbook: it is packed by another method")
    return archive
