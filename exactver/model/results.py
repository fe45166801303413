"""What solving and checking give."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

from exactver.model import notebook
from exactver.model.allocation import EVERYONE, Allocation
from exactver.model.instance import Instance
from exactver.model.timeline import Round, eater_totals


class Progress(NamedTuple):
    done: int
    total: int
    note: str


@dataclass(frozen=True, repr=False, eq=False)
class Solution:
    """A rule's answer. `allocation` is empty unless the status is "solved"; `conflict` explains "infeasible"."""

    instance: Instance
    rule: str
    status: Literal["solved", "infeasible", "undecided"]
    allocation: Allocation = field(default_factory=dict)
    conflict: tuple[str, ...] = ()
    note: str = ""
    _established: Mapping[str, list[Fraction]] = field(default_factory=dict)
    _make_rounds: Callable[["Solution"], tuple[Round, ...]] | None = None
    _make_evidence: dict[str, Any] | Callable[[], dict[str, Any]] | None = None
    _statistics: Mapping[str, int | str] = field(default_factory=dict)

    @property
    def outcome(self) -> dict[str, Fraction]:
        """In voting, each alternative's probability; in budgeting, each project's share of the budget."""
        return self.allocation.get(EVERYONE, {})

    @cached_property
    def guarantees(self) -> dict[str, list[Fraction]]:
        """Each eater's total per tier, best first. If undecided, the least that she was shown to get."""
        return eater_totals(self.instance, self.allocation) if self.status == "solved" else dict(self._established)

    @cached_property
    def rounds(self) -> tuple[Round, ...]:
        """The rounds in which someone eats; none for a rule that is not vigilant eating."""
        return self._make_rounds(self) if self._make_rounds else ()

    @cached_property
    def _evidence(self) -> dict[str, Any] | None:
        return self._make_evidence() if callable(self._make_evidence) else self._make_evidence

    def __repr__(self) -> str:
        return f"<Solution: {self.rule}, {self.status}{'; ' if self.note else ''}{self.note}>"

    def _repr_html_(self) -> str:
        caption = "; ".join(filter(None, [f"{self.rule}, {self.status}", self.note]))
        if self.status == "solved":
            return notebook.allocation_table(caption, self.instance, self.allocation)
        return notebook.table(caption, ["in conflict"] if self.conflict else [], ([name] for name in self.conflict))


@dataclass(frozen=True, repr=False)
class Verdict:
    """The answer for one property. `witness` is the allocation that beats the one checked, if that is the reason."""

    name: str
    verdict: Literal["holds", "fails", "undecided"]
    reason: str
    evidence: dict[str, Any] = field(default_factory=dict)
    witness: Allocation | None = None

    def __bool__(self) -> bool:
        raise TypeError('a verdict may be "undecided"; compare its .verdict with "holds" or "fails"')

    def __repr__(self) -> str:
        return f"<Verdict: {self.name} {self.verdict}. {self.reason}>"


@dataclass(frozen=True)
class Snap:
    """The allocation as it was written, of which `changed` entries were moved by at most `tolerance`."""

    tolerance: Fraction
    original: Allocation
    changed: int


@dataclass(frozen=True, repr=False, eq=False)
class Audit(Mapping[str, Verdict]):
    """Property name -> verdict, on `allocation`. `hint` says if snapping to simple fractions would change a verdict."""

    instance: Instance
    allocation: Allocation
    _verdicts: Mapping[str, Verdict]
    snapped: Snap | None = None
    hint: str = ""

    def __getitem__(self, name: str) -> Verdict:
        return self._verdicts[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._verdicts)

    def __len__(self) -> int:
        return len(self._verdicts)

    def __bool__(self) -> bool:
        raise TypeError("an audit is neither true nor false; look at the .verdict of each of its values")

    def __repr__(self) -> str:
        return f"<Audit: {', '.join(f'{name} {verdict.verdict}' for name, verdict in self.items())}>"

    def _repr_html_(self) -> str:
        caption = "These verdicts are about the snapped allocation." if self.snapped else self.hint
        rows = ([name, verdict.verdict, verdict.reason] for name, verdict in self.items())
        return notebook.table(caption, ["property", "verdict", "reason"], rows)
