"""An allocation over one common denominator. Whole numbers add and compare without a gcd."""

from fractions import Fraction
from math import lcm
from typing import NamedTuple

from exactver.model.allocation import Matrix

Amount = int | Fraction


class Scaled(NamedTuple):
    """`rows` are the allocation's times `unit`."""

    unit: int
    rows: dict[str, dict[str, Amount]]


def scaled(allocation: Matrix) -> Scaled:
    """In whole numbers, unless unrelated denominators would make those long: then the unit is 1."""
    denominators = {amount.denominator for row in allocation.values() for amount in row.values()}
    unit, longest = 1, 4 * max(denominators, default=1).bit_length() + 256
    for denominator in denominators:
        unit = lcm(unit, denominator)
        if unit.bit_length() > longest:
            return Scaled(1, {holder: dict(row) for holder, row in allocation.items()})
    factors = {denominator: unit // denominator for denominator in denominators}
    rows: dict[str, dict[str, Amount]] = {
        holder: {name: amount.numerator * factors[amount.denominator] for name, amount in row.items()}
        for holder, row in allocation.items()
    }
    return Scaled(unit, rows)
