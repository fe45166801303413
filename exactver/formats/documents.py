"""JSON and TOML, read strictly: decimals keep their digits, and a repeated key is an error."""

import json
import re
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any

from exactver.model.errors import InputError, brief
from exactver.model.limits import MAX_EXPONENT, MAX_NESTING
from exactver.model.numbers import number

_TOO_DEEP = f"is nested too deeply; an instance needs at most {MAX_NESTING} levels"


@dataclass
class _Fault:
    """Stands in the parsed document where something is wrong, since the parser's hooks are not told the place."""

    cause: str


def parse_json(text: str) -> Any:
    try:
        try:
            return _parse_json(text, long_integers=False)
        except (json.JSONDecodeError, InputError):
            raise
        except ValueError:  # an integer past Python's limit on digits
            return _parse_json(text, long_integers=True)
    except json.JSONDecodeError as error:
        cause = f"not valid JSON: {error.msg[0].lower()}{error.msg[1:].removesuffix(' at')}{_hint(text, error.pos)}"
        raise InputError(cause, f"line {error.lineno}, column {error.colno}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None


def _parse_json(text: str, long_integers: bool) -> Any:
    faults: list[_Fault] = []

    def fault(cause: str) -> _Fault:
        faults.append(_Fault(cause))
        return faults[-1]

    def table(pairs: list[tuple[str, Any]]) -> object:
        result = dict(pairs)
        if len(result) == len(pairs):
            return result
        repeated = next(key for key, _ in pairs if result.pop(key, result) is result)
        return fault(f"the key {brief(repeated)} is given twice")

    def integer(digits: str) -> object:
        try:
            return number(digits).numerator
        except InputError as error:
            return fault(error.cause)

    def decimal(digits: str) -> object:
        try:
            return _decimal(digits)
        except InputError as error:
            return fault(error.cause)

    document = json.loads(
        text,
        object_pairs_hook=table,
        parse_float=decimal,
        parse_int=integer if long_integers else None,
        parse_constant=lambda word: fault(f"must be finite, found {word}"),
    )
    if faults:
        _raise_first_fault(document, "")
    return document


def _raise_first_fault(value: object, place: str) -> None:
    if isinstance(value, _Fault):
        raise InputError(value.cause, place.removeprefix(".")[:200])
    if isinstance(value, dict):
        for key, item in value.items():
            _raise_first_fault(item, f"{place}.{key}")
    elif isinstance(value, list):
        for k, item in enumerate(value):
            _raise_first_fault(item, f"{place}[{k}]")


class _Digits(Decimal):
    """A decimal that messages quote as it was typed."""

    def __repr__(self) -> str:
        return str(self)


def _decimal(digits: str) -> Decimal:
    try:
        return _Digits(digits)
    except InvalidOperation:
        raise InputError(f"the exponent of {brief(digits)} is past the limit of {MAX_EXPONENT:,}") from None


def _hint(text: str, position: int) -> str:
    found = text[position : position + 1]
    if not found:
        return "; the file ends too soon"
    if found in "]}" and text[:position].rstrip().endswith(","):
        return "; remove the comma before the bracket"
    if found in "'“”‘’":
        return '; JSON takes straight double quotes (")'
    if found == "/" and text[position - 1 : position].isdigit():
        return '; write a fraction in quotes, as "2/3"'
    return "; JSON has no comments" if found in "/#" else ""


def parse_toml(text: str) -> dict[str, Any]:
    import tomllib

    # tomllib takes quadratic memory in the parts of a dotted key.
    if re.search(rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){{{MAX_NESTING}}}""", text):
        raise InputError(_TOO_DEEP)
    try:
        return tomllib.loads(text, parse_float=_decimal)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).removesuffix(")").rpartition(" (at ")
        if cause == "Cannot overwrite a value":
            cause = "a key is given twice"
        raise InputError(f"not valid TOML: {cause[:1].lower()}{cause[1:200]}", place) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:
        long = re.search(r"[0-9_]{640}", text)
        line = text.count("\n", 0, long.start() if long else 0) + 1
        raise InputError("in TOML, write so long a number in quotes", f"line {line}") from None
