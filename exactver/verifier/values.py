"""Files, shapes and exact numbers. Whatever is not as expected raises `Invalid`."""

import json
import re
import reprlib
import sys
import tomllib
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from math import lcm
from typing import Any

MAX_FILE_BYTES = 500_000_000
MAX_AGENTS = MAX_OBJECTS = 1_000_000
MAX_PAIRS = 50_000_000
MAX_PARTIAL_OBJECTS = 1_000
MAX_NESTING = 50
MAX_DIGITS = 100_000
MAX_EXPONENT = 10_000
MAX_BRANCH_DEPTH = 1_000

Number = int | Fraction

_RATIO = re.compile(r"([+-]?[0-9]+)\s*/\s*(0*[1-9][0-9]*)")
_DECIMAL = re.compile(r"[+-]?(?=\.?[0-9])([0-9]*+)\.?([0-9]*+)(?:[eE][+-]?0*([0-9]{1,9}))?")


class Invalid(ValueError):
    """The certificate is malformed, or its evidence does not prove what it claims."""


class Digits(str):
    """A decimal as a file spells it. It never becomes a float, and it is no name."""


def fault(message: str, *values: object) -> Invalid:
    """Each `{}` in `message` quotes a value, cut short and escaped."""
    return Invalid(message.format(*map(reprlib.repr, values)))


def need(condition: object, message: str, *values: object) -> None:
    if not condition:
        raise fault(message, *values)


def load(path: str, toml: bool = False) -> Any:
    """The document in a JSON or TOML file."""
    data = bytearray()
    with open(path, "rb") as file:
        while chunk := file.read(1 << 20):
            data += chunk
            need(len(data) <= MAX_FILE_BYTES, f"the file is past the limit of {MAX_FILE_BYTES:,} bytes")
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + 2 * MAX_BRANCH_DEPTH)  # a branch is two deep in JSON
    try:
        words = data.decode(json.detect_encoding(data))
        if toml:
            return tomllib.loads(words, parse_float=lambda word: Digits(word.replace("_", "")))
        return json.loads(words, object_pairs_hook=_unique, parse_int=number, parse_float=Digits, parse_constant=Digits)
    except RecursionError:
        raise Invalid("the file is nested too deeply") from None
    except ValueError as error:
        raise Invalid(f"cannot be read as {'TOML' if toml else 'JSON'}: {error}") from None
    finally:
        sys.setrecursionlimit(limit)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        need(key not in result, "the key {} is repeated", key)
        result[key] = value
    return result


def number(value: object) -> Number:
    """An integer, or the digits of a decimal or a ratio. Whole numbers stay `int`, which is much faster."""
    if type(value) is int:
        return value
    need(isinstance(value, str | Decimal), "expected an exact number, found {}", value)
    word = str(value).strip()
    if len(word) < 20 and word.isascii() and word.removeprefix("-").isdigit():
        return int(word)
    too_long = f"a number may have at most {MAX_DIGITS:,} digits above and below the line"
    need(len(word) <= 2 * MAX_DIGITS + 2, too_long)
    # Decimal is exact here, and free of Python's limit on the digits of an int.
    if match := _RATIO.fullmatch(word):
        need(max(len(match[1].lstrip("+-")), len(match[2])) <= MAX_DIGITS, too_long)
        result = Fraction(int(Decimal(match[1])), int(Decimal(match[2])))
    else:
        need(len(word) <= MAX_DIGITS + 20, too_long)
        match = _DECIMAL.fullmatch(word)
        need(match and int(match[3] or 0) <= MAX_EXPONENT, "{} is no number, or its exponent is past the limit", word)
        need(match and len(match[1] + match[2]) <= MAX_DIGITS, too_long)
        result = Fraction(Decimal(word))
    return result.numerator if result.denominator == 1 else result


def amount(value: object) -> Number:
    result = number(value)
    need(result >= 0, "{} must not be negative", value)
    return result


def whole(value: object) -> int:
    result = amount(value)
    need(result.denominator == 1, "expected a whole number, found {}", value)
    return result.numerator


def add(numbers: Collection[Number]) -> Number:
    """Their sum, with one reduction to lowest terms in place of one for each."""
    unit = lcm(*{x.denominator for x in numbers})
    top = sum(x.numerator * (unit // x.denominator) for x in numbers)
    return Fraction(top, unit) if top % unit else top // unit


def text(value: Number) -> str:
    """Lowest terms, at any length."""
    return f"{Decimal(value.numerator)}" + (f"/{Decimal(value.denominator)}" if value.denominator > 1 else "")


def name(value: Any, known: Collection[str] | None = None) -> str:
    """Text, or a whole number that stands for its digits."""
    result: str = str(value) if type(value) is int and abs(value) < 10**100 else value
    need(type(result) is str and result.strip(), "expected a name, found {}", value)
    need(known is None or result in known, "{} is not known here", result)
    return result


def items(value: Any, length: int | None = None) -> list[Any]:
    need(isinstance(value, list | tuple), "expected a list, found {}", value)
    need(length in (None, len(value)), "expected a list of length {}, found {}", length, value)
    return list(value)


def names(value: object, known: Collection[str] | None = None) -> list[str]:
    result = [name(item, known) for item in items(value)]
    need(len(set(result)) == len(result), "a name is repeated in {}", value)
    return result


def table(value: Any, known: Collection[str] | None = None) -> dict[str, Any]:
    need(isinstance(value, dict), "expected a table, found {}", value)
    return dict(zip(names(list(value), known), value.values()))


def record(value: object, required: str, optional: str = "") -> dict[str, Any]:
    """A table with the `required` keys and at most the `optional` ones. A null counts as left out."""
    result = {key: item for key, item in table(value, f"{required} {optional}".split()).items() if item is not None}
    for key in required.split():
        need(key in result, "{} is missing", key)
    return result
