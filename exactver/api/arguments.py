"""Arguments that several functions share."""

from collections.abc import Mapping
from typing import Any

from exactver.lp.deadline import OutOfTime
from exactver.model.errors import InputError, brief
from exactver.model.instance import Instance


def as_instance(value: Instance | Mapping[Any, Any]) -> Instance:
    if isinstance(value, Instance):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"expected an Instance or a dict of rankings, found {brief(value)}; `load` reads a file")
    if isinstance(value.get("preferences"), Mapping) and "partial" not in value["preferences"]:
        return Instance.from_document(value)
    return Instance(value)


def seconds(time_limit: float | None) -> float | None:
    if time_limit is not None and (not isinstance(time_limit, int | float) or not time_limit >= 0):
        raise InputError(f"expected a number of seconds, found {brief(time_limit)}", "time_limit")
    return time_limit


def stops(interruptible: bool) -> tuple[type[BaseException], ...]:
    """What ends a computation as "undecided"."""
    return (OutOfTime, KeyboardInterrupt) if interruptible else (OutOfTime,)


def why_stopped(stop: BaseException) -> str:
    return "the time limit was reached" if isinstance(stop, OutOfTime) else "it was interrupted"
