"""From a matrix of probabilities to deterministic allocations: the whole lottery, or one draw from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from exactver.lottery.chance import position, read_seed
from exactver.lottery.plan import plan
from exactver.model.allocation import Assignment
from exactver.model.instance import Instance
from exactver.model.lottery import Ticket


@dataclass(frozen=True)
class Lottery:
    """Every ticket keeps every limit, but those named: `rounded` to a bound's floor or ceiling, or `on_average`."""

    tickets: tuple[Ticket, ...]
    rounded: tuple[str, ...]
    on_average: tuple[str, ...]


@dataclass(frozen=True)
class Draw:
    """One ticket's assignment. `rounded` and `on_average` are those of the lottery."""

    assignment: Assignment
    rounded: tuple[str, ...]
    on_average: tuple[str, ...]


def decompose(instance: Instance, allocation: Mapping[Any, Any]) -> Lottery:
    """A lottery over deterministic allocations whose mean is exactly `allocation`, which must be feasible."""
    source, rounded, on_average = plan(instance, allocation)
    return Lottery(source.tickets(), rounded, on_average)


def draw(instance: Instance, allocation: Mapping[Any, Any], seed: str) -> Draw:
    """The ticket of `decompose`'s lottery that the SHA-256 of `seed` selects. The others are not listed."""
    words = read_seed(seed)
    source, rounded, on_average = plan(instance, allocation)
    return Draw(source.at(position(words, source.length)), rounded, on_average)
