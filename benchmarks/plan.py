"""What is run beside what, and the targets."""

from fractions import Fraction
from typing import NamedTuple


class Peer(NamedTuple):
    name: str
    needs: str
    words: tuple[str, ...]


class Workload(NamedTuple):
    """`target` bounds our time over the peer's."""

    name: str
    peer: Peer | None = None
    target: Fraction | int | None = None
    shortcuts: bool = True

    @property
    def convex(self):
        """Whether the audit has a target: the set is convex and given by its rows."""
        return not self.name.startswith("ex-")


SERIAL = Peer("socialchoicekit", "socialchoicekit", ("float_serial",))
WARM = Peer("HiGHS warm", "highspy", ("float_ver", "warm"))
LITERAL = Peer("HiGHS literal", "highspy", ("float_ver", "literal"))
Z3 = Peer("z3 literal", "z3", ("z3_ver",))

WORKLOADS = [
    Workload("strict 1000", SERIAL, Fraction(1, 8)),
    *(Workload(name, WARM, Fraction(1, 2)) for name in ("ties 300", "wpi plain", "bids 4")),
    *(Workload(name, LITERAL, 1, shortcuts=False) for name in ("quotas 30", "fractional 30", "school 200")),
    *(Workload(name, WARM, 2) for name in ("quotas 60", "fractional 60", "school 1000", "wpi balanced")),
    Workload("ex-ante 20", Z3, 1),
    Workload("ex-ante 40"),
    Workload("ex-post 12"),
    Workload("ex-post 16"),
    Workload("claimwise 60"),
    Workload("wpi fractional", WARM),
    Workload("district 20000"),
    Workload("strict 100", SERIAL),
    Workload("ties 30", WARM),
    Workload("school 2000"),
]
GROWTH = [("strict 100", "strict 1000"), ("ties 30", "ties 300"), ("school 200", "school 2000")]


def select(word):
    """A planned workload, all of a family, or another size of one, beside the peer that can take it."""
    family = word.split()[0]
    planned = [workload for workload in WORKLOADS if word in (workload.name, workload.name.split()[0])]
    peers = {"strict": SERIAL, "ex-ante": Z3, "ex-post": None, "claimwise": None, "district": None}
    return planned or [Workload(word, peers.get(family, WARM))]
