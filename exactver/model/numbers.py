"""Exact numbers in and out. Users see `Fraction`; the engine computes with flint's `fmpq`."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational

from flint import fmpq, fmpz

from exactver.model.errors import InputError, brief
from exactver.model.limits import MAX_DIGITS, MAX_EXPONENT

# A float that needs more digits is the residue of arithmetic, such as 1/3 or 0.1 + 0.2, and not a typed decimal.
FLOAT_DIGITS = 12

_RATIO = re.compile(r"([+-]?)([0-9]+)\s*/\s*([0-9]+)")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")


def number(value: object, place: str = "") -> Fraction:
    """The exact value of an int, Fraction, Decimal, str, short float, or flint or sympy rational."""
    if type(value) is Fraction:
        return value
    if isinstance(value, bool):
        raise InputError(f"expected a number, found {value}", place)
    if isinstance(value, int | Fraction):
        return Fraction(value)
    if isinstance(value, str | Decimal):
        return _from_text(str(value).strip(), place)
    if isinstance(value, float):
        return _from_float(value, place)
    if isinstance(value, fmpq):
        return to_fraction(value)
    if isinstance(value, fmpz | Integral):
        return Fraction(int(value))
    if isinstance(value, Rational):  # sympy and numpy register their exact types here
        return Fraction(int(value.numerator), int(value.denominator))
    raise InputError(f'expected a number such as 2, 0.25 or "2/3", found {brief(value)}', place)


def non_negative(value: object, place: str = "") -> Fraction:
    result = number(value, place)
    if result.numerator < 0:
        raise InputError(f"must not be negative, found {brief(text(result))}", place)
    return result


def whole(value: object, place: str = "") -> int:
    result = non_negative(value, place)
    if result.denominator != 1:
        raise InputError(f"must be a whole number, found {brief(text(result))}", place)
    return result.numerator


def text(value: Fraction | fmpq | int) -> str:
    """Lowest terms, at any length: flint is free of Python's limit on digits."""
    return str(value if isinstance(value, fmpq) else to_fmpq(value))


def to_fmpq(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _from_float(value: float, place: str) -> Fraction:
    if not math.isfinite(value):
        raise InputError(f"must be finite, found {value}", place)
    shortest = float.__repr__(value)
    if len(Decimal(shortest).normalize().as_tuple().digits) > FLOAT_DIGITS:
        raise InputError(f'the float {shortest} looks rounded; pass a Fraction or a string such as "1/3"', place)
    return _from_text(shortest, place)


def _from_text(word: str, place: str) -> Fraction:
    if len(word) > 2 * MAX_DIGITS + 2:
        raise InputError(f"a number may have at most {MAX_DIGITS:,} digits above and below the line", place)
    if match := _RATIO.fullmatch(word):
        sign, top, bottom = match.groups()
        if not bottom.strip("0"):
            raise InputError(f"{brief(word)} divides by zero", place)
        result = Fraction(_integer(top, place), _integer(bottom, place))
    elif match := _DECIMAL.fullmatch(word):
        sign, before, after, exponent = match.groups("")
        power = _integer(exponent.lstrip("+-") or "0", place)
        if power > MAX_EXPONENT:
            raise InputError(f"the exponent of {brief(word)} is past the limit of {MAX_EXPONENT:,}", place)
        shift = (-power if exponent.startswith("-") else power) - len(after)
        result = _integer(before + after, place) * Fraction(10) ** shift
    elif word.lstrip("+-").lower() in ("inf", "infinity", "nan", "snan"):
        raise InputError(f"must be finite, found {word}", place)
    else:
        raise InputError(f'expected a number such as 2, 0.25 or "2/3", found {brief(word)}', place)
    return -result if sign == "-" else result


def _integer(digits: str, place: str) -> int:
    if len(digits) > MAX_DIGITS:
        raise InputError(f"a number may have at most {MAX_DIGITS:,} digits above and below the line", place)
    return int(digits) if len(digits) < 600 else int(fmpz(digits))
