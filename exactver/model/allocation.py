"""Allocations: agent -> object -> amount, with zeros left out."""

from collections.abc import Collection, Mapping
from fractions import Fraction

from exactver.model import fields
from exactver.model.numbers import non_negative, text
from exactver.model.rankings import Ranking

Allocation = dict[str, dict[str, Fraction]]
Matrix = Mapping[str, Mapping[str, Fraction]]
# A deterministic allocation: what each agent gets.
Assignment = dict[str, list[str]]

# In voting and budgeting all share one outcome. Inside exactver it is an allocation with this one row.
EVERYONE = "*"


def read_matrix(value: object, holders: Collection[str], objects: Collection[str], place: str) -> Allocation:
    """The rows that `value` has. A row may be a list of objects, each then held in full."""
    rows = fields.table(value, holders, "agent", place)
    return {agent: read_row(row, objects, f"{place}.{agent}".lstrip(".")) for agent, row in rows.items()}


def read_row(value: object, objects: Collection[str], place: str) -> dict[str, Fraction]:
    if isinstance(value, str | list | tuple):
        held = fields.names([value] if isinstance(value, str) else value, objects, "object", place)
        return dict.fromkeys(held, Fraction(1))
    row = fields.table(value, objects, "object", place)
    amounts = {name: non_negative(amount, f"{place}.{name}".lstrip(".")) for name, amount in row.items()}
    return {name: amount for name, amount in amounts.items() if amount}


def matrix_document(matrix: Matrix) -> dict[str, dict[str, str]]:
    return {agent: {name: text(amount) for name, amount in row.items() if amount} for agent, row in matrix.items()}


def tier_totals(ranking: Ranking, row: Mapping[str, Fraction]) -> list[Fraction]:
    """What `row` holds of each tier."""
    zero = Fraction(0)
    held = row.keys()
    return [zero if held.isdisjoint(tier) else sum((row.get(name, zero) for name in tier), zero) for tier in ranking]
