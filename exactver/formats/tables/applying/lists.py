"""Lists of names in one cell."""

import re
from collections.abc import Iterable

from exactver.formats.tables.names import Names
from exactver.formats.tables.recipe import Recipe
from exactver.formats.tables.words import v

_QUOTE = re.compile(r"""(?<![^\s\[,])['"]|['"](?![^\],])""")
_NUMBERING = re.compile(r"(?:^|(?<=[,;>\n]))\s?([0-9]+)[.)] ")
_TIE = re.compile(r"(^|[,;>] ?)[({\[]([^(){}\[\]]+)[)}\]](?= ?[,;>]|$)")
# While a cell is split, the signs inside its `whole` names stand in a private plane of Unicode.
_HIDDEN = {code: 0xF0000 + code for code in range(128)}
_SHOWN = {hidden: code for code, hidden in _HIDDEN.items()}


def plain_list(cell: str) -> str:
    """A list without arrows, numbering or Python's brackets, and with `~` for a tie in brackets."""
    cell = re.sub("->|=>|>>|[→≻]", ">", cell)
    if cell.startswith("[") and cell.endswith("]") and cell.find("[", 1) <= cell.find("]"):
        cell = _QUOTE.sub("", cell[1:-1])
    if (numbers := _NUMBERING.findall(cell)) == [str(k + 1) for k in range(len(numbers))]:
        cell = _NUMBERING.sub("", cell)
    return _TIE.sub(lambda match: match[1] + re.sub("[,;]", "~", match[2]), cell)


def split_list(cell: str, marks: list[str]) -> list[list[str]]:
    """The tiers of "a > b ~ c", or of "a;b;c;" as some forms write it. One of `marks` stands between two tiers."""
    parts = re.split("|".join(map(re.escape, marks or [">"])), plain_list(cell))
    tiers = (re.split("~|=" if marks == [">"] else "~| = ", part) for part in parts)
    return [[word for word in map(str.strip, tier) if word and word not in v.BLANK] for tier in tiers]


def _split_tie(cell: str, marks: list[str]) -> list[str]:
    marks = ["~"] if "~" in cell else [mark for mark in marks if mark in cell]
    parts = re.split("|".join(map(re.escape, marks)), cell.strip("{}")) if marks else [cell]
    return [part.strip() for part in parts if part.strip()]


def names_in(recipe: Recipe, items: Names, cells: Iterable[str]) -> dict[str, list[list[str]]]:
    """The tiers of names in each cell: one at most, unless the cells are lists."""
    whole = set(recipe.whole)

    def split(cell: str) -> list[list[str]]:
        if cell in whole or (recipe.cells != "list" and items.has(cell)):
            return [[cell]]
        for name in recipe.whole if recipe.cells != "choice" else ():
            cell = cell.replace(name, name.translate(_HIDDEN))
        tiers = split_list(cell, recipe.split) if recipe.cells == "list" else [_split_tie(cell, recipe.split)]
        return [[word.translate(_SHOWN) for word in tier] for tier in tiers] if whole else tiers

    return {cell: split(cell) for cell in dict.fromkeys(cells)}
