"""Shape checks for the parts of a document. Each error names its place, such as `constraints[2].max`."""

from collections.abc import Collection, Mapping, Sequence
from numbers import Integral
from typing import Any

from exactver.model.errors import InputError, brief, unknown


def name(value: object, place: str) -> str:
    """A name is text; a whole number stands for its digits."""
    if isinstance(value, str):
        if not value.strip():
            raise InputError("a name must not be empty", place)
        if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
            raise InputError(f"the name {brief(value)} is not valid Unicode", place)
        return value
    if isinstance(value, Integral) and not isinstance(value, bool) and abs(int(value)) < 10**100:
        return str(int(value))
    raise InputError(f"expected a name, found {brief(value)}", place)


def known_name(value: object, known: Collection[str], what: str, place: str) -> str:
    result = name(value, place)
    if result not in known:
        raise unknown(what, result, known, place)
    return result


def items(value: object, place: str) -> Sequence[Any]:
    if not isinstance(value, list | tuple | range):
        raise InputError(f"expected a list, found {brief(value)}", place)
    return value


def names(value: object, known: Collection[str] | None, what: str, place: str) -> tuple[str, ...]:
    """A list of distinct names, from among `known` if that is given."""
    seen: dict[str, None] = {}
    for k, item in enumerate(items(value, place)):
        here = f"{place}[{k}]"
        found = name(item, here) if known is None else known_name(item, known, what, here)
        if found in seen:
            raise InputError(f"{what} {brief(found)} is listed twice", here)
        seen[found] = None
    return tuple(seen)


def table(value: object, known: Collection[str] | None, what: str, place: str) -> dict[str, Any]:
    """A mapping whose keys are distinct names, from among `known` if that is given."""
    if not isinstance(value, Mapping):
        raise InputError(f"expected a table of {what} names and values, found {brief(value)}", place)
    result = {}
    for key, item in value.items():
        found = name(key, place) if known is None else known_name(key, known, what, place)
        if found in result:
            raise InputError(f"{what} {brief(found)} is listed twice", place)
        result[found] = item
    return result


def choice(value: object, options: Collection[str], what: str, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected one of {', '.join(options)}, found {brief(value)}", place)
    return known_name(value, options, what, place)


def required(fields: Mapping[str, Any], key: str, place: str) -> Any:
    if fields.get(key) is None:
        raise InputError(f"{key!r} is missing", place)
    return fields[key]
