"""From a file to a table, whatever its name ends in."""

import re

from exactver.formats.files import FilePath, Notes, read_content, split_sheet
from exactver.formats.tables.delimited import read_delimited
from exactver.formats.tables.headers import Words
from exactver.formats.tables.table import Row, Table, build_table
from exactver.model.errors import InputError


def read_table(path: FilePath, notes: Notes, role: Words = frozenset()) -> Table:
    return as_table(read_content(path, notes), notes, role)


def as_table(content: str | bytes, notes: Notes, role: Words) -> Table:
    """`content` is text, or the bytes of a workbook, whose sheet may have a word of `role` in its name."""
    if isinstance(content, bytes):
        from exactver.formats.tables.workbook import read_workbook

        return read_workbook(content, split_sheet(notes.file)[1], role, notes)
    if notes.file.lower().endswith(".tex"):
        from exactver.formats.latex import read_tabular

        return build_table((Row(k, k, cells) for k, cells in enumerate(read_tabular(content), 1)), notes, None)
    if re.match(r'\s*(\{\s*"|<(\?xml|!doctype|html|table))', content, re.IGNORECASE):
        raise InputError("is not a table; a table must be xlsx, CSV or TSV")
    return read_delimited(content, notes)
