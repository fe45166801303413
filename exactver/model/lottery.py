"""A lottery over deterministic allocations."""

from fractions import Fraction
from typing import NamedTuple

from exactver.model.allocation import Assignment


class Ticket(NamedTuple):
    """One deterministic allocation, and the probability that it is drawn."""

    weight: Fraction
    assignment: Assignment
