"""The one family of errors that exactver raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used: what is wrong (`cause`), where (`place`) and in which `file`."""

    def __init__(self, cause: str, place: str = "", file: str = "") -> None:
        super().__init__(cause, place, file)
        self.cause, self.place, self.file = cause, place, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)

    def in_file(self, file: object) -> "InputError":
        """The same error, naming `file` unless it names one already."""
        return InputError(self.cause, self.place, self.file or str(file))


def brief(value: object) -> str:
    """A value as an error message quotes it: never longer than a line."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # past Python's limits on digits and depth
        return f"a very large {type(value).__name__}"
    return text if len(text) <= 60 else text[:57] + "..."


def unknown(what: str, name: str, known: Iterable[str], place: str = "") -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    folded = {candidate.casefold(): candidate for candidate in known}
    near = get_close_matches(name[:200].casefold().strip(), list(folded), n=1, cutoff=0.5)
    if near:
        hint = f"; did you mean {brief(folded[near[0]])}?"
    else:
        hint = f"; choose from {', '.join(folded.values())}" if 0 < len(folded) <= 20 else ""
    return InputError(f"unknown {what} {brief(name)}{hint}", place)
