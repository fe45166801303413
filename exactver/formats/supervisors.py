"""A table of priorities that is keyed by supervisor. Other tables say which objects are hers, and what her limit is."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from exactver.formats.columns import Names, Table, fold, is_number
from exactver.formats.files import Notes
from exactver.formats.tables.applying.groups import Attribute
from exactver.formats.tables.applying.rankings import Rankings
from exactver.formats.tables.cells import quoted
from exactver.formats.tables.words import is_label, mentions, v
from exactver.model.display import counted
from exactver.model.errors import InputError, brief

Document = dict[str, Any]
# Each supervisor's objects.
Groups = Mapping[str, Sequence[str]]


def names_objects(sheet: Table, objects: Names, attributes: Iterable[Attribute]) -> bool:
    """Whether the table is plainly keyed by object. Numbers alone do not tell, for supervisors may be numbered too."""
    titles = {fold(item.title) for item in attributes if item.names is objects}
    first = sheet.rows[0]
    for k in sheet.columns:
        cells = _below(sheet, k) or [first[k]]
        if objects.fit(cells) <= 0.5 or _heads_supervisors(first[k], titles) or _heads_agents(first[k]):
            continue
        if k == sheet.columns[0] or mentions(first[k], objects.words) or not all(map(is_number, cells)):
            return True
    return objects.fit(cell for cell in first.filled[1:] if not is_number(cell)) > 0.5


def find_supervisors(
    sheet: Table, quotas: Sequence[Document], attributes: Iterable[Attribute], agents: Names
) -> Groups | None:
    """The supervisors, if the table names them: the values of a column that describes objects, or else quotas."""
    limits = {quota["name"]: quota["objects"] for quota in quotas if _is_limit(quota) and quota.get("name")}
    idle = {name: objects for name, objects in limits.items() if not objects}
    for item in attributes:
        if item.names.what == "object" and (item.used or mentions(item.title, v.SUPERVISOR)):
            groups = {item.spelling[key]: list(dict.fromkeys(members)) for key, members in item.members.items()}
            if _named(sheet, groups, agents, {fold(item.title)}):
                return idle | groups
    if not (named := _named(sheet, limits, agents, set())):
        return None
    # A supervisor may have sent in no ranking. A limit on a whole department is told from hers by its overlap.
    taken = {name for supervisor in named for name in limits[supervisor]}
    silent = {name: set(objects) for name, objects in limits.items() if taken.isdisjoint(objects)}
    alone = [name for name, hers in silent.items() if sum(not hers.isdisjoint(other) for other in silent.values()) < 2]
    return {name: objects for name, objects in limits.items() if name in named or name in alone}


def rankers(groups: Groups, objects: Names) -> Names:
    """Who may have a ranking in the table: the supervisors, and the objects that have none."""
    owner: dict[str, str] = {}
    for supervisor, hers in groups.items():
        for name in hers:
            if owner.setdefault(name, supervisor) != supervisor:
                both = f"{brief(owner[name])} and {brief(supervisor)}"
                raise InputError(f"{brief(name)} belongs to both {both}, but only one supervisor can rank for it")
    supervisors = Names("supervisor", groups)
    names = Names("supervisor", [*groups, *(o for o in objects.known if o not in owner and not supervisors.has(o))])
    names.words = v.SUPERVISOR
    return names


def supervised(
    groups: Groups, rankings: Rankings, quotas: Sequence[Document], notes: Notes
) -> tuple[dict[str, Document], Rankings, list[Document]]:
    """The keys `supervisors`, `priorities` and `constraints`. A supervisor takes over the quota on just her objects."""
    owners = {frozenset(hers): name for name, hers in groups.items()}
    limits: dict[str, Fraction] = {}
    rest = []
    for quota in quotas:
        if _is_limit(quota) and (owner := owners.get(frozenset(quota["objects"]))) is not None:
            most = Fraction(quota["max"])
            if most.denominator != 1:
                raise InputError(f"the limit of {brief(owner)} is {most}, but a supervisor's limit is a whole number")
            limits[owner] = min(most, limits.get(owner, most))
            rest += [{**quota, "max": None}] if Fraction(quota.get("min") or 0) else []
        else:
            rest.append(quota)
    supervisors = {
        name: {"objects": list(hers), "limit": limits[name], "priorities": rankings.get(name)}
        for name, hers in groups.items()
        if hers and name in limits
    }
    # Without a limit, a supervisor only lends her ranking to her objects.
    priorities = {
        thing: ranking
        for name, ranking in rankings.items()
        if name not in supervisors
        for thing in groups.get(name, [name])
    }
    if silent := [name for name, hers in groups.items() if hers and name not in rankings]:
        notes.warn(f"no priorities for {_some(silent)}, for whom all agents tie.")
    if unlimited := [name for name, hers in groups.items() if hers and name not in limits]:
        notes.warn(f"--quotas gives no limit for {_some(unlimited)}, so only the objects' seats count there.")
    return supervisors, priorities, rest


def _is_limit(quota: Document) -> bool:
    return quota["kind"] == "quota" and "objects" in quota and "agents" not in quota and "max" in quota


def _named(sheet: Table, groups: Groups, agents: Names, titles: set[str]) -> set[str]:
    """The supervisors in a column that is headed as theirs, or else in the first column or the first row."""
    names, first = Names("supervisor", groups), sheet.rows[0]
    for k in sheet.columns:
        if _heads_supervisors(first[k], titles) and names.fit(cells := _below(sheet, k)):
            return set(filter(None, map(names.find, cells)))
    key = sheet.columns[0]
    for cells in ([] if _heads_agents(first[key]) else key.cells, first.filled):
        strangers = [cell for cell in cells if not agents.has(cell) and not is_number(cell)]
        # The first cell may be a heading.
        if max(names.fit(strangers), names.fit(strangers[1:])) > 0.5:
            return set(filter(None, map(names.find, strangers)))
    return set()


def _below(sheet: Table, column: int) -> list[str]:
    return [row[column] for row in sheet.rows[1:] if row[column]]


def _heads_supervisors(heading: str, titles: set[str]) -> bool:
    return mentions(heading, v.SUPERVISOR) or (fold(heading) in titles and not is_label(heading))


def _heads_agents(heading: str) -> bool:
    return mentions(heading, v.AGENT) and not mentions(heading, v.OBJECT)


def _some(names: Sequence[str]) -> str:
    return f"{counted(len(names), 'supervisor')} ({quoted(names)})"
