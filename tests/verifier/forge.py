"""Ways to tamper with a certificate. Each changes it in place, and may leave a claim that is still true."""

import copy
import json
from fractions import Fraction
from pathlib import Path
from random import Random

from exactver.model.instance import Instance
from exactver.verifier import Invalid, verify
from tests import generate, oracle

STORED = [json.loads(line) for line in Path(__file__).with_name("format-1.jsonl").read_text().splitlines()]
JUNK = [None, True, -1, 0, 1, 2, 0.5, "", "0", "1", "-1", "1/2", "a", "*", "gain", [], {}, [[]], ["a"], {"a": 1}]
CLAIMS = [*oracle.PROPERTIES, "ver-outcome", "vigilant-priority-outcome", "infeasible", "lottery"]


def places(value):
    """Every (container, key) in a document."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def found(certificate, wanted):
    """All that stands under the key `wanted` in the evidence, unless empty."""
    entries = list(certificate["verdicts"].values())
    return [holder[key] for holder, key in places(entries) if key == wanted and holder[key]]


def flip_verdict(rng, certificate):
    entry = rng.choice(list(certificate["verdicts"].values()))
    entry["verdict"] = "fails" if entry["verdict"] == "holds" else "holds"


def rename_claim(rng, certificate):
    verdicts = certificate["verdicts"]
    claims = rng.choice([CLAIMS, [*oracle.EFFICIENCY, *oracle.ON_MARKET, "ver-outcome", "vigilant-priority-outcome"]])
    verdicts[rng.choice(claims)] = verdicts.pop(rng.choice(list(verdicts)))


def change_multiplier(rng, certificate):
    for multipliers in _one(rng, found(certificate, "multipliers")):
        row = rng.choice(multipliers)
        row[-1] = str(Fraction(row[-1]) * rng.choice([-1, 0, 2, Fraction(1, 2), 1 + Fraction(1, 10**30)]))


def drop_part(rng, certificate):
    kind = rng.choice(["multipliers", "steps", "cases", "proofs", "lottery", "tiers", "moves"])
    for parts in _one(rng, found(certificate, kind)):
        del parts[rng.randrange(len(parts))]


def reorder(rng, certificate):
    for parts in _one(rng, [parts for key in ("steps", "cases", "order") for parts in found(certificate, key)]):
        rng.shuffle(parts)


def change_order(rng, certificate):
    eaters = list(oracle.Problem(certificate["instance"]).tiers())
    rng.choice(list(certificate["verdicts"].values()))["evidence"]["order"] = rng.sample(eaters, len(eaters))


def other_allocation(rng, certificate):
    problem = oracle.Problem(certificate["instance"])
    allocation = certificate["allocation"] or {}
    if rng.random() < 0.5 or not any(allocation.values()):
        certificate["allocation"] = generate.document_of(generate.deterministic(rng, problem))
    else:
        row = rng.choice([row for row in allocation.values() if row])
        o, other = rng.choice(list(row)), rng.choice(problem.objects)
        moved = Fraction(row[o]) * rng.choice([1, Fraction(1, 2), Fraction(1, 10**20)])
        row[o] = str(Fraction(row[o]) - moved)
        row[other] = str(Fraction(row.get(other, 0)) + moved * rng.randint(0, 1))


def alter_instance(rng, certificate):
    instance = certificate["instance"]
    problem = oracle.Problem(instance)
    i, o = rng.choice(problem.agents), rng.choice(problem.objects)
    changes = {
        "preferences": {**instance["preferences"], i: generate.ranking(rng, problem.objects)},
        "priorities": {**instance.get("priorities", {}), o: generate.ranking(rng, problem.agents)},
        "supply": {**problem.supply, o: rng.randint(0, 3)},
        "capacity": {**problem.capacity, i: rng.randint(0, 3)},
        "stability": rng.choice(generate.NOTIONS),
        "rates": {i: rng.choice([0, 2, "1/2", [{"until": "1/3", "rate": 0}, {"rate": 1}]])},
        "complete": True,
    }
    key = rng.choice([*changes, *(key for key in instance if key not in ("format", "problem", "objects"))])
    if key in changes and (key not in instance or key == "preferences" or rng.random() < 0.5):
        instance[key] = changes[key]
    else:
        del instance[key]


def loosen_constraint(rng, certificate):
    spots = list(places(certificate["instance"].get("constraints")))
    for holder, key in _one(rng, [(holder, key) for holder, key in spots if key in ("min", "max", "options", "kind")]):
        if key == "options":
            holder[key][rng.randrange(len(holder[key]))] = []
        elif key == "kind":
            holder.clear()
            holder.update(kind="quota", min=0)
        else:
            holder[key] = str(Fraction(holder[key]) + Fraction(rng.choice([-1, 1]), 5))


def scramble(rng, certificate):
    """Anywhere at all: remove a part, or put junk or another part in its place."""
    spots = list(places(certificate))
    (holder, key), (other, other_key) = rng.choice(spots), rng.choice(spots)
    if rng.random() < 0.2:
        del holder[key]
    else:
        holder[key] = copy.deepcopy(rng.choice([rng.choice(JUNK), other[other_key]]))


def _one(rng, options):
    return rng.sample(options, min(1, len(options)))


FORGERIES = [flip_verdict, rename_claim, change_multiplier, drop_part, reorder, change_order]
FORGERIES += [other_allocation, alter_instance, loosen_constraint, scramble]


def single_claims(certificate):
    """The certificate taken apart, so that one claim's rejection cannot hide another's wrong acceptance."""
    for claim, entry in certificate["verdicts"].items():
        verdicts = {claim: entry}
        while entry["evidence"].get("kind") == "implied":
            claim = entry["evidence"]["by"]
            entry = verdicts[claim] = certificate["verdicts"][claim]
        yield {**certificate, "verdicts": verdicts}


def accepts(certificate):
    try:
        return bool(verify(certificate))
    except Invalid as error:
        assert "malformed (" not in str(error), "a rejection names its cause"
        return False


def statement(certificate):
    """What a certificate that was accepted says, without its proof."""
    claims = [
        (claim, entry["verdict"] == "holds", {key: entry["evidence"].get(key) for key in ("order", "endowment")})
        for claim, entry in certificate["verdicts"].items()
    ]
    return certificate["instance"], certificate.get("allocation"), claims


def is_true(certificate):
    """By the oracle. The instance must also be one that exactver itself reads."""
    document, allocation, claims = statement(certificate)
    problem = oracle.Problem(Instance.from_document(document).to_document())
    return all(oracle.holds(problem, allocation, claim, **extras) == holds for claim, holds, extras in claims)


def forged(certificate, seed, *forgeries):
    rng, result = Random(seed), copy.deepcopy(certificate)
    for forgery in forgeries:
        forgery(rng, result)
    return result
