from decimal import Decimal
from fractions import Fraction as F

import pytest
from flint import fmpq, fmpz
from hypothesis import given
from hypothesis import strategies as st

from exactver.model.errors import InputError
from exactver.model.numbers import non_negative, number, text, whole


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (0.1, F(1, 10)),
        (1e22, 10**22),
        (Decimal("0.10"), F(1, 10)),
        (" -2 / 6 ", F(-1, 3)),
        ("+.5e-2", F(1, 200)),
        ("5.", 5),
        ("1E3", 1000),
        (fmpq(2, 6), F(1, 3)),
        (fmpz(7), 7),
    ],
)
def test_exact_values(value, expected):
    assert number(value) == expected
    assert type(number(value)) is F


@pytest.mark.parametrize(
    "value",
    [True, None, [], 1j, "", ".", "1/0", "1/-2", "0.5/2", "1,5", "1_000", "٣", "0x10", "nan", "1e10001", "1e-10001"]
    + [1 / 3, 0.1 + 0.2, float("inf"), Decimal("NaN"), pytest.param("9" * 100_001, id="digits")],
)
def test_refusals_name_the_place(value):
    with pytest.raises(InputError, match="^here: "):
        number(value, "here")


def test_signs_and_whole_numbers():
    assert whole("6/2") == 3
    with pytest.raises(InputError, match="whole number"):
        whole("1/2")
    with pytest.raises(InputError, match="negative"):
        non_negative("-1/2")


@given(st.fractions())
def test_text_is_in_lowest_terms_and_reads_back(value):
    assert text(value) == str(value)
    assert number(text(value)) == value


def test_fractions_past_pythons_limit_on_digits():
    assert text(F(1, 10**6000)) == "1/1" + "0" * 6000
    assert number("1/1" + "0" * 6000) == F(1, 10**6000)
