import openpyxl
import pytest

from exactver.formats import load


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes, or sheets of rows as a workbook, and gives the path."""

    def write(content, name="table.csv"):
        path = tmp_path / name
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def notes():
    return []


@pytest.fixture
def read(write, notes):
    """`load` on tables given as text. A keyword's text is a table if it has a line end."""

    def read(content, name="preferences.csv", **flags):
        for key, value in flags.items():
            if isinstance(value, list):
                flags[key] = [write(item, f"{key}{k}.csv") for k, item in enumerate(value)]
            elif isinstance(value, str) and "\n" in value:
                flags[key] = write(value, f"{key}.csv")
        return load(write(content, name), notes=notes, **flags)

    return read
