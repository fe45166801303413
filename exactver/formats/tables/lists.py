"""Lists of names in one cell."""

import re

_QUOTE = re.compile(r"""(?<![^\s\[,])['"]|['"](?![^\],])""")
_NUMBERING = re.compile(r"(?:^|(?<=[,;>\n]))\s?([0-9]+)[.)] ")
_TIE = re.compile(r"(^|[,;>] ?)[({\[]([^(){}\[\]]+)[)}\]](?= ?[,;>]|$)")


def plain_list(cell: str) -> str:
    """A list without arrows, numbering or Python's brackets, and with `~` for a tie in brackets."""
    cell = re.sub("->|=>|>>|[→≻]", ">", cell)
    if cell.startswith("[") and cell.endswith("]") and cell.find("[", 1) <= cell.find("]"):
        cell = _QUOTE.sub("", cell[1:-1])
    if (numbers := _NUMBERING.findall(cell)) == [str(k + 1) for k in range(len(numbers))]:
        cell = _NUMBERING.sub("", cell)
    return _TIE.sub(lambda match: match[1] + re.sub("[,;]", "~", match[2]), cell)


def list_mark(cells: list[str]) -> str | None:
    """What stands between the names of a list. A name may hold commas and spaces, but its words keep their places."""
    distinct = set(cells)
    for mark in ">;|\n, ":
        lists = [[part.strip() for part in cell.split(mark)] for cell in distinct]
        later = {word for words in lists for word in words[1:]}
        moved = {words[0] for words in lists} & later
        if later and (mark not in ", " or 3 * len(moved) >= len(later) or (mark == "," and len(lists) < 4)):
            return mark
    return None
