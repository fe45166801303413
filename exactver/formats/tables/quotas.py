"""Tables of limits on groups (`--quotas`)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import Any

from exactver.formats.tables import headers
from exactver.formats.tables.bounds import EACH, bound_columns, check_unread, refuse_senses
from exactver.formats.tables.cells import Numbers, is_nothing, mostly_numbers
from exactver.formats.tables.groups import Attribute, Members, is_limit
from exactver.formats.tables.names import Names, fold
from exactver.formats.tables.table import Row, Table, some
from exactver.model.display import counted
from exactver.model.errors import InputError, brief
from exactver.model.limits import MAX_PAIRS
from exactver.model.numbers import text

_MEMBERS = frozenset({"member", "who", "group"})
_SHAPE = "head its columns 'name', 'objects' or 'agents' (or both), and 'min' or 'max' (or both)"


@dataclass
class _Limit:
    """One row, or several that list the members of one group. A side that is absent means all."""

    row: Row
    name: str
    members: dict[str, list[str]] = field(default_factory=dict)
    each: str | None = None
    # The value, and whether it is a percentage.
    bounds: dict[str, tuple[Fraction, bool]] = field(default_factory=dict)


class QuotaReader:
    """One table of limits. Unless `grouped`, rows that have a name in common still stand each for itself."""

    def __init__(self, table: Table, sides: tuple[Names, Names], attributes: list[Attribute], grouped: bool) -> None:
        self.table, self._sides = table, {names.what: names for names in sides}
        self._numbers, self._members = Numbers(table), Members(table, attributes)
        self._bounds = bound_columns(table)
        self._lists: dict[int, Names] = {}  # columns that list names
        self._picks: dict[int, Attribute] = {}  # columns of values from another table
        rest = [k for k in table.columns if k not in self._bounds.values()]
        rest = [k for k in rest if not (is_limit(table, k) and mostly_numbers(table.values(k)))]
        rest = [k for k in rest if not headers.mentions(table.header[k], headers.REMARK)]
        refuse_senses(table, rest)
        self._classify(rest)
        self._label = next((k for k in rest if k not in self._lists and k not in self._picks and grouped), None)
        check_unread(table, [k for k in rest if k not in self._lists and k not in self._picks], self._label, self._free)
        if table.columns[-1] not in self._lists:
            table.refuse_overhang()
        self._limits = self._merged([self._limit(row) for row in table.rows])

    def constraints(self, supply: Mapping[str, int]) -> list[dict[str, Any]]:
        limits = [limit for limit in self._limits if limit.bounds]
        if sum(map(self._size, limits)) > MAX_PAIRS // 5:
            raise InputError(f"its limits would name more than {MAX_PAIRS // 5:,} agents and objects in all")
        result = [self._constraint(part, supply) for limit in limits for part in self._spread(limit)]
        self._report(limits, len(result))
        if blank := [
            limit.row
            for limit in self._limits
            if not any(limit.row[k] for k in self._bounds.values()) and not limit.bounds
        ]:
            self.table.notes.warn(f"no number in {some(map(self.table.lines, blank))}, so nothing is limited there.")
        self._warn_of_seats(limits, supply)
        return result

    def _per(self, limit: _Limit) -> str | None:
        """The side that a heading such as "Max per project" applies this row's limit to, one by one."""
        sides = set()
        for key in limit.bounds:
            words = headers.tokens(self.table.header[self._bounds[key]])
            after = {word for before, word in pairwise(words) if before in EACH}
            sides.add(next((what for what, names in self._sides.items() if after & names.words), None))
        if len(sides) > 1:
            raise InputError(
                "one bound is for each and one for all together; use two tables", self.table.lines(limit.row)
            )
        side = next(iter(sides), None)
        return None if side and len(limit.members.get(side, ())) == 1 else side

    def _classify(self, columns: list[int]) -> None:
        """By heading first; a column whose heading says nothing may still fill a side that no other does."""
        table, last = self.table, len(self.table.header.cells) - 1
        for k in columns:
            title = table.header[k]
            sides = [names for names in self._sides.values() if headers.mentions(title, names.words)]
            picks = [item for item in self._members.attributes if title and fold(item.title) == fold(title)]
            matching = any(fold(cell) in item.members for item in picks for cell in table.values(k))
            if matching or (picks and not sides and not headers.mentions(title, headers.NAME | headers.GROUP)):
                self._picks[k] = picks[0]
            elif len(sides) == 1 and not self._is_label(k, sides[0]):
                self._lists[k] = sides[0]
            elif headers.is_only(title, headers.ATTRIBUTE - {"index", "unnamed"}):
                cause = f"no table says who has which {brief(title)}; give one with a further --quotas"
                raise InputError(f"{cause}, or head the column 'Name'", table.place(table.header, k))
            elif k > last and last in self._lists:  # members that run on past their heading
                self._lists[k] = self._lists[last]
        for k in reversed(columns):
            if k not in self._lists and k not in self._picks:
                self._classify_by_content(k)
        if not self._lists and not self._picks:
            raise InputError(
                f"does not say who is in each group; {_SHAPE}, or give the table of members with a further --quotas"
            )

    def _is_label(self, column: int, names: Names) -> bool:
        """Such as "Project group" or "School", where a later column lists the projects."""
        if column not in self.table.columns[:2] or self._members.fit(names, column):
            return False
        return any(k > column and self._members.fit(names, k) for k in self.table.headed(names.words))

    @property
    def _free(self) -> list[Names]:
        """The sides that no column gives yet."""
        taken = (*self._lists.values(), *(item.names for item in self._picks.values()))
        return [names for names in self._sides.values() if names not in taken]

    def _classify_by_content(self, column: int) -> None:
        table, free = self.table, self._free
        taken = self._sides.keys() - {names.what for names in free}
        cells = table.values(column)
        picks = [item for item in self._members.attributes if item.names in free]
        picks = [item for item in picks if 2 * sum(fold(cell) in item.members for cell in cells) > len(cells)]
        fits = [names for names in free if 2 * self._members.fit(names, column) > min(len(cells), 50)]
        if taken and (
            mostly_numbers(cells) or headers.is_only(table.header[column], headers.NAME | {"label", "constraint"})
        ):
            return  # the rows' own names or numbers
        if taken and table.header[column] and not headers.mentions(table.header[column], _MEMBERS):
            fits = []  # a lecturer may share her name with a student
        if len(fits) > 1 or (not fits and len(picks) > 1):
            options = "'agents' or 'objects'" if fits else " or ".join(brief(item.title) for item in picks[:4])
            raise InputError(f"{table.title(column)} can be read in several ways; head it {options}")
        if fits:
            self._lists[column] = fits[0]
        elif picks:
            self._picks[column] = picks[0]
        elif cells and all("=" in cell for cell in cells) and "agent" not in taken:
            self._lists[column] = self._sides["agent"]

    def _limit(self, row: Row) -> _Limit:
        limit = _Limit(row, "" if self._label is None else row[self._label])
        if headers.is_total(limit.name) and not any(row[k] for k in (*self._lists, *self._picks)):
            cause = f"{brief(limit.name)} could be a sum or a limit; delete the row, or write 'all' as its members"
            raise InputError(cause, self.table.lines(row))
        self._read_lists(limit, row)
        for k, attribute in self._picks.items():
            if row[k] and (fold(row[k]) in attribute.members or fold(row[k]) not in ("all", "any", "*")):
                picked = self._picked(attribute, row, k)
                earlier = set(limit.members.get(attribute.names.what, picked))
                limit.members[attribute.names.what] = [name for name in picked if name in earlier]
        for key, k in self._bounds.items():
            if not is_nothing(row[k]) and row[k].lower() not in ("unlimited", "no limit"):
                value, titled = self._numbers.amount(row, k), self._is_percent(k) and not row[k].endswith("%")
                limit.bounds[key] = (value / 100 if titled else value, titled or row[k].endswith("%"))
        limit.each = limit.each or self._per(limit)
        return limit

    def _read_lists(self, limit: _Limit, row: Row) -> None:
        for k, names in self._lists.items():
            cell = row[k]
            if headers.mentions(cell, EACH) and headers.is_only(cell, EACH | names.words) and not names.has(cell):
                limit.each = names.what
            elif cell and (members := self._members.read(names, row, k)) is not None:
                limit.members.setdefault(names.what, []).extend(members)
        if not self._picks and self._has_one_side and not any(row[k] for k in self._lists):
            what = next(iter(self._lists.values())).what
            limit.members[what] = []
            self.table.notes.warn(f"{self.table.lines(row)} lists no {what}s, so it covers none; write 'all' for all.")

    def _is_percent(self, column: int) -> bool:
        title = self.table.header[column]
        return "%" in title or headers.mentions(title, frozenset({"percent", "percentage", "pct"}))

    def _picked(self, attribute: Attribute, row: Row, column: int) -> list[str]:
        """A supervisor may have no project this year, but only if everyone who has one is accounted for."""
        is_new = fold(row[column]) not in attribute.members
        if is_new and set(map(fold, self.table.values(column))) >= attribute.members.keys():
            self.table.notes.warn(f"no {attribute.names.what} has {brief(row[column])} as {brief(attribute.title)}.")
            return []
        return attribute.select(row[column], self.table.place(row, column))

    @property
    def _has_one_side(self) -> bool:
        return len({names.what for names in self._lists.values()}) == 1

    def _merged(self, limits: list[_Limit]) -> list[_Limit]:
        """Where a table lists one side only, the rows with one name are one group."""
        if self._picks or not self._has_one_side:
            return limits
        groups: dict[object, _Limit] = {}
        for limit in limits:
            first = groups.setdefault(fold(limit.name) if limit.name and limit.members else limit.row, limit)
            if first is limit:
                continue
            for key, bound in limit.bounds.items():
                if first.bounds.setdefault(key, bound) != bound:
                    cause = f"the group {brief(limit.name)} has two different limits; if these are seats, use --supply"
                    raise InputError(cause, self.table.lines(first.row, limit.row))
            for what, members in limit.members.items():
                first.members[what] += members
        return list(groups.values())

    def _size(self, limit: _Limit) -> int:
        copies = len(self._sides[limit.each].known) if limit.each else 1
        return copies * (1 + sum(map(len, limit.members.values())))

    def _spread(self, limit: _Limit) -> list[_Limit]:
        """One limit for each object, or agent, where the row says "each"."""
        described = [limit.row[k] for k in sorted({*self._picks, *self._lists}) if limit.row[k]]
        if limit.each is None:
            limit.name = limit.name or " at ".join(described)[:80]
            return [limit]
        name = limit.name or " ".join(cell for cell in described if not headers.mentions(cell, EACH))[:80]
        return [
            _Limit(
                limit.row, f"{name} at {one}" if name else one, {**limit.members, limit.each: [one]}, None, limit.bounds
            )
            for one in limit.members.get(limit.each, self._sides[limit.each].known)
        ]

    def _constraint(self, limit: _Limit, supply: Mapping[str, int]) -> dict[str, Any]:
        members = {f"{what}s": list(dict.fromkeys(names)) for what, names in limit.members.items()}
        shares = {headers.mentions(self.table.header[self._bounds[key]], frozenset({"share"})) for key in limit.bounds}
        place = self.table.lines(limit.row)
        if True in shares:
            if False in shares or "agents" not in members or any(value > 1 for value, _ in limit.bounds.values()):
                raise InputError("a share needs a group of agents, and both bounds from 0% to 100%", place)
            bounds = {key: value for key, (value, _) in limit.bounds.items()}
        else:
            seats = sum(supply[name] for name in members.get("objects", supply))
            bounds = {key: value * seats if percent else value for key, (value, percent) in limit.bounds.items()}
        kind = "share" if True in shares else "quota"
        return {
            "kind": kind,
            "name": limit.name or None,
            **members,
            **{key: text(value) for key, value in bounds.items()},
        }

    def _report(self, limits: list[_Limit], total: int) -> None:
        table = self.table
        parts = [f"{names.what}s from {table.title(k)}" for k, names in self._lists.items() if table.header[k]][:4]
        parts += [
            f"{item.names.what}s by {brief(item.title)} of {item.table.notes.file}" for item in self._picks.values()
        ]
        parts += [f"{key} from {table.title(k)}" for key, k in self._bounds.items()]
        if any(percent for limit in limits for _, percent in limit.bounds.values()):
            shares = any(k in self._bounds.values() for k in table.headed(frozenset({"share"})))
            parts.append(f"percentages are of {'what is given out' if shares else 'the seats'}")
        parts += [f"{word} is {brief(name)}" for word, name in list(self._members.by_number.items())[:1]]
        used = [*self._lists, *self._picks, *self._bounds.values(), *([] if self._label is None else [self._label])]
        table.notes.say(f"{counted(total, 'quota')}; {', '.join(parts)}.{table.ignoring(used)}")
        if everyone := [limit.name for limit in limits if limit.name and limit.each == "object" and not limit.members]:
            table.notes.say(f"{brief(everyone[0])} counts all agents, since the table picks none.")
        for names in self._sides.values():
            names.report(table.notes)

    def _warn_of_seats(self, limits: list[_Limit], supply: Mapping[str, int]) -> None:
        def exceeds(limit: _Limit) -> bool:
            return "max" in limit.bounds and limit.bounds["max"][0] > supply[limit.members["object"][0]]

        by_object = all(list(limit.members) == ["object"] and len(limit.members["object"]) == 1 for limit in limits)
        if by_object and any(map(exceeds, limits)):
            self.table.notes.warn("a quota never adds seats; if these numbers are seats, give the table as --supply.")
