"""The instances and allocations that the paper prints, and counterexamples that several checks use."""

from itertools import count
from random import Random

from exactver.fuzz import Family
from exactver.fuzz.generation import seeded
from proofs_checks.tools import market, matrix
from tests.generate import document_of

DIAGONAL = market("a > b", "a > b") | {
    "constraints": [{"kind": "linear", "terms": [["1", "a", 1], ["2", "b", 1]], "max": "1/2"}]
}

P = matrix("1/2 0 1/2", "1/2 1/2 0", "0 1/2 1/2")
Q = matrix("1/3 1/3 1/3", "1/3 1/3 1/3", "1/3 1/3 1/3")
SEGMENT = market("a > b > c", "b > c > a", "c > a > b") | {
    "constraints": [{"kind": "hull", "allocations": [document_of(P), document_of(Q)]}]
}

ONE_STABLE = market("b > a > c", "a > b > c", "a > b > c", a="1 > 3 > 2", b="2 > 1 > 3", c="2 > 1 > 3")
MANIPULABLE = market("b > c > a", "b > c > a", "a > b > c", a="1 ~ 2 > 3", b="3 > 1 ~ 2", c="3 > 1 ~ 2")

FIVE = market(
    *["c > d > e > a > b"] * 2,
    "a > b > d > c > e",
    *["a > b > c > d > e"] * 2,
    c="3 ~ 4 ~ 5 > 1 ~ 2",
    d="3 ~ 4 ~ 5 > 1 ~ 2",
)
FIVE_PRINTED = matrix(*["0 0 1/3 1/3 1/3"] * 2, "1/3 1/3 0 1/3 0", *["1/3 1/3 1/6 0 1/6"] * 2)
FIVE_CLAIMWISE = matrix(*["0 0 1/2 3/10 1/5"] * 2, *["1/3 1/3 0 2/15 1/5"] * 3)

# The paper prints each agent's first three objects. The others follow in alphabetical order.
EIGHT = market(
    *(
        " > ".join([*top, *(o for o in "abcdefgh" if o not in top)])
        for top in ("aeg", "afg", "beg", "bfg", "ceh", "cfh", "deh", "dfh")
    ),
    e="1 ~ 3 > 5 ~ 7 > 2 ~ 4 ~ 6 ~ 8",
)
EIGHT_PRINTED = matrix(
    "1/2 0 0 0 1/4 0 1/4 0",
    "1/2 0 0 0 0 1/4 1/4 0",
    "0 1/2 0 0 1/4 0 1/4 0",
    "0 1/2 0 0 0 1/4 1/4 0",
    "0 0 1/2 0 1/4 0 0 1/4",
    "0 0 1/2 0 0 1/4 0 1/4",
    "0 0 0 1/2 1/4 0 0 1/4",
    "0 0 0 1/2 0 1/4 0 1/4",
)

# Not from the paper.
RIVALS = market("a > b", "a > b")
THREE = market("a > b > c", "a > c > b", "b > a > c")
TRADERS = market("c > a > b", "c > b > a", "a > c > b", b="1 ~ 2 > 3", c="3 > 1 ~ 2")
TWO_PAIRS = market(*["a > b > c > d"] * 2, *["b > a > d > c"] * 2)
DOUBLE_CLAIMWISE = market("b > a > c", "a > c > b", a="1 > 2", b="2 > 1", c="2 > 1") | {"capacity": {"1": 2}}
DOUBLE_FRACTIONAL = market("b > c > a", "c > a > b", a="1 > 2", b="2 > 1", c="1 > 2") | {"capacity": {"1": 2}}


def with_quotas(size, lower=False):
    """Markets without end, with quotas on nested groups at each object. With the rows, these form a bi-hierarchy."""
    for k in count():
        rng, document, quotas = Random(k), seeded(Family(agents=(3, size), objects=(2, 4), seats=3), "quotas", k), []
        agents = list(document["preferences"])
        for o in document["objects"]:
            line = rng.sample(agents, len(agents))
            for end in rng.sample(range(1, len(line) + 1), 2):
                bound = {"min": 1} if lower and rng.random() < 0.3 else {"max": rng.randint(0, 2)}
                quotas.append({"kind": "quota", "agents": line[:end], "objects": [o], **bound})
        yield document | {"constraints": quotas}
