import datetime
import zipfile
from fractions import Fraction as F

import openpyxl
import pytest

from exactver.formats import load, load_allocation
from exactver.model.errors import InputError
from exactver.model.instance import Instance

WISHES = [
    ["Wishes"],
    [],
    ["Time", "Student", "Choice 1", "Choice 2"],
    [datetime.datetime(2026, 9, 1, 10), 1, "x", 7.0],
    [None, 2.0, 7],
]
MARKET = Instance({"1": "x > 7", "2": "7"})
SHEET = "xl/worksheets/sheet1.xml"


def edited(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[SHEET]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(old, new, 1) if name == SHEET else content)
    return path


def test_one_workbook_may_hold_every_table(write, notes):
    path = write(
        {"Read me": [["Hello"]], "Seats": [["Project", "Seats"], ["x", 2], [7, 3]], "Choices": WISHES}, "b.xlsx"
    )
    expected = MARKET.replace(supply={"x": 2, "7": 3})
    assert load(path, supply=path, notes=notes) == expected
    assert load(f"{path}#choices", supply=f"{path}#Seats") == expected
    with pytest.raises(InputError, match="did you mean 'Seats'"):
        load(f"{path}#Seat")


def test_a_cover_sheet_is_passed_over(write):
    assert load(write({"Cover": [["Autumn"], ["Hello"]], "Sheet2": WISHES}, "b.xlsx")) == MARKET


def test_numbers_kept_as_text_may_have_points_between_thousands(write):
    path = write({"S": [["score", "x", "y"], ["i", "10,5", "2.000"]]}, "b.xlsx")
    assert load(path).preferences["i"] == (("y",), ("x",))


def test_a_guess_at_the_sheet_is_a_warning(write):
    with pytest.warns(UserWarning, match="read the sheet '2025'"):
        load(write({"2025": WISHES, "2026": WISHES}, "b.xlsx"))


@pytest.mark.parametrize("size", [b"A1:A1", b"A1:XFD1048576"])
def test_the_declared_size_is_not_believed(size, write):
    assert load(edited(write({"S": WISHES}, "b.xlsx"), b"A1:D5", size)) == MARKET


def test_numbers_are_read_as_they_are_shown(write):
    path = write({"S": [["agent", "x", 7], [1, 1 / 3, 0.07], [2, None, 0.1]]}, "a.xlsx")
    book = openpyxl.load_workbook(path)
    book.active["B2"].number_format, book.active["C2"].number_format = "# ?/?", "0%"
    book.save(path)
    assert load_allocation(path, MARKET) == {"1": {"x": F(1, 3), "7": F(7, 100)}, "2": {"7": F(1, 10)}}


def test_a_fraction_turned_into_a_date_is_refused(write):
    path = write({"S": [["agent", "x", 7], [1, 0, datetime.date(2026, 1, 3)]]}, "a.xlsx")
    with pytest.raises(InputError, match="cell C2: '2026-01-03' is a date"):
        load_allocation(path, MARKET)


def test_a_formula_counts_by_its_saved_value(write):
    path = write({"S": [["agent", "x", 7], [1, "=1/4", 0]]}, "a.xlsx")
    with pytest.raises(InputError, match="cell B2: the formula has no saved value"):
        load_allocation(path, MARKET)
    assert load_allocation(edited(path, b"</f>", b"</f><v>0.25</v>"), MARKET)["1"] == {"x": F(1, 4)}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'<row r="5"', b'<row r="99999999999"', "1,048,576 rows"),
        (b"<sheetData>", b"<sheetData>" + b" " * 30_000_000, "unpacks to"),
        (b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet', "XML entities"),
        (b"</sheetData>", b"", "damaged"),
    ],
    ids=["rows", "expansion", "entities", "damage"],
)
def test_refusals(old, new, message, write):
    with pytest.raises(InputError, match=message):
        load(edited(write({"S": WISHES}, "b.xlsx"), old, new))


def test_an_old_workbook_is_named_as_such(write):
    with pytest.raises(InputError, match="save it as xlsx"):
        load(write(b"\xd0\xcf\x11\xe0" + bytes(100), "b.xls"))
