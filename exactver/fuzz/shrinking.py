"""From a counterexample to a small one, without leaving the family.

The steps know the format: dropping an agent also drops her from every priority and constraint, which a shrinker that
sees only a sequence of random choices does not manage.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Any

from exactver.fuzz.families import Document, Family, agent_names, object_names, sizes
from exactver.fuzz.generation import Tiers

MOST_TRIES = 5000


def shrink(document: Document, family: Family, fails: Callable[[Document], bool]) -> Iterator[Document]:
    """Ever simpler documents that fail. The last is one that no single step improves."""
    tried: set[str] = set()
    while True:
        for candidate in simpler(document, family):
            if len(tried) == MOST_TRIES:
                return
            if repr(candidate) not in tried:
                tried.add(repr(candidate))
                if fails(candidate):
                    yield (document := candidate)
                    break
        else:
            return


def simpler(document: Document, family: Family) -> Iterator[Document]:
    """Each is smaller, or as small and plainer, so shrinking ends."""
    yield from _smaller_markets(document, family)
    for constraints in _simpler_lists(document.get("constraints", [])):
        yield document | {"constraints": constraints}
    for eater in document.get("rates", {}):
        yield document | {"rates": {name: rate for name, rate in document["rates"].items() if name != eater}}
    for key in ("supply", "capacity"):
        for name, amount in document.get(key, {}).items():
            if amount > 1:
                yield document | {key: document[key] | {name: amount - 1}}
    for key, plainer in (("priorities", _plainer_priorities), ("preferences", _plainer_rankings)):
        for name, tiers in document.get(key, {}).items():
            for ranking in plainer(tiers, family):
                yield document | {key: document[key] | {name: ranking}}


def _smaller_markets(document: Document, family: Family) -> Iterator[Document]:
    agents, objects, allowed = list(document["preferences"]), document["objects"], set(sizes(family))
    dropped = [*product(agents, objects), *product(agents, [None]), *product([None], objects)]
    for agent, name in dropped:
        kept, left = [i for i in agents if i != agent], [o for o in objects if o != name]
        if (len(kept), len(left)) in allowed:
            names = dict(zip(kept + left, agent_names(len(kept)) + object_names(len(left))))
            smaller = renamed(document, names)
            if smaller.get("constraints") or not family.constraints:
                yield smaller


def renamed(document: Document, names: Mapping[str, str]) -> Document:
    """With these new names for agents and objects. Those without one are left out, and so is what then says nothing."""

    def members(group: list[str]) -> list[str]:
        return [names[name] for name in group if name in names]

    def table(rows: Mapping[str, Any], entry: Callable[[Any], Any] = lambda value: value) -> dict[str, Any]:
        return {names[name]: entry(value) for name, value in rows.items() if name in names}

    def matrix(rows: Mapping[str, Any]) -> dict[str, Any]:
        return table(rows, lambda row: table(row) if isinstance(row, dict) else row)

    def rankings(rows: Mapping[str, Tiers]) -> dict[str, Tiers]:
        return table(rows, lambda tiers: [members(tier) for tier in tiers if members(tier)])

    def constraints(entries: list[Document]) -> list[Document]:
        return [entry for entry in map(keys, entries) if [] not in entry.values()]

    def keys(entry: Document) -> Document:
        return {key: readers[key](value) if key in readers else value for key, value in entry.items()}

    readers: dict[str, Callable[[Any], Any]] = {
        **dict.fromkeys(("agents", "objects"), members),
        **dict.fromkeys(("preferences", "priorities"), rankings),
        **dict.fromkeys(("supply", "capacity", "rates"), table),
        **dict.fromkeys(("allocation", "utilities"), matrix),
        "allocations": lambda points: list(map(matrix, points)),
        "terms": lambda terms: [[*members(t[:-1]), t[-1]] for t in terms if len(members(t[:-1])) == len(t) - 1],
        "options": lambda options: list(map(constraints, options)),
        "constraints": constraints,
    }
    return keys(document)


def _simpler_lists(items: list[Any]) -> Iterator[list[Any]]:
    """With an item dropped, unless it is the only one, or with an item simplified."""
    for k in range(len(items) if len(items) > 1 else 0):
        yield items[:k] + items[k + 1 :]
    for k, item in enumerate(items):
        for plainer in _simpler_items(item):
            yield [*items[:k], plainer, *items[k + 1 :]]


def _simpler_items(item: Any) -> Iterator[Any]:
    if isinstance(item, list) and item and isinstance(item[0], dict):  # an option of any_of
        yield from _simpler_lists(item)
    elif isinstance(item, dict) and "kind" in item:
        for key, value in item.items():
            if isinstance(value, list):
                yield from (item | {key: plainer} for plainer in _simpler_lists(value))


def _plainer_priorities(tiers: Tiers, family: Family) -> Iterator[Tiers]:
    for k in range(len(tiers) - 1 if family.priorities == "weak" else 0):
        yield [*tiers[:k], sorted(tiers[k] + tiers[k + 1], key=int), *tiers[k + 2 :]]
    yield from _more_sorted(tiers)


def _plainer_rankings(tiers: Tiers, family: Family) -> Iterator[Tiers]:
    for k, tier in enumerate(tiers):
        if family.short_lists:
            yield tiers[:k] + tiers[k + 1 :]
        for name in tier if len(tier) > 1 else ():
            yield [*tiers[:k], [name], [other for other in tier if other != name], *tiers[k + 1 :]]
    yield from _more_sorted(tiers)


def _more_sorted(tiers: Tiers) -> Iterator[Tiers]:
    for k in range(len(tiers) - 1):
        if tiers[k] > tiers[k + 1]:
            yield [*tiers[:k], tiers[k + 1], tiers[k], *tiers[k + 2 :]]
