"""An allocation from a table: a matrix, a row per pair with its amount, or a row per agent with what she got."""

import re
from dataclasses import replace
from fractions import Fraction

from exactver.formats.tables import headers
from exactver.formats.tables.cells import NOTHING, Numbers, is_date, is_nothing, is_number, mostly_numbers
from exactver.formats.tables.grids import column_names
from exactver.formats.tables.groups import Members
from exactver.formats.tables.identity import corner_column, key_columns, one_per_row
from exactver.formats.tables.names import Names, misspelling
from exactver.formats.tables.pairs import name_columns
from exactver.formats.tables.scores import TICKS
from exactver.formats.tables.table import Row, Table
from exactver.model.allocation import EVERYONE, Allocation
from exactver.model.display import shown
from exactver.model.errors import InputError, brief
from exactver.model.instance import Instance, holders, is_collective

_UNPLACED = NOTHING | {"", "unassigned", "unmatched", "unallocated", "unplaced", "not assigned", "nothing"}
_WAITING = frozenset({"waitlist", "waitlisted", "wait list", "waiting list", "rejected", "declined", "withdrawn"})
_UNPLACED |= _WAITING
_ANSWERS = TICKS | {"no", "n", "false"}
_PERCENT = re.compile(r"\s*(\((in )?%\)|\[%\]|%)$")
# Days since 1900: what is left of a date whose cell was set back to a number.
_DAY_NUMBERS = range(36_526, 73_051)


def read_allocation_table(sheet: Table, instance: Instance) -> Allocation:
    agents, objects = Names("agent", holders(instance)), Names("object", instance.objects)
    rows, shape = _outcome(sheet, objects) if is_collective(instance) else _allocation(sheet, agents, objects)
    sheet.notes.say(f"an allocation with {shape}")
    if large := next((x for row in rows.values() for x in row.values() if x > 1), None):
        sheet.notes.warn(
            f"an amount of {shown(large)} is more than a whole; if these are percentages, write them with %."
        )
    agents.report(sheet.notes)
    objects.report(sheet.notes)
    return {agent: {name: x for name, x in rows.get(agent, {}).items() if x} for agent in holders(instance)}


class _Amounts:
    def __init__(self, table: Table) -> None:
        self._table, self._numbers = table, Numbers(table, small=True)

    def at(self, row: Row, column: int, percent: bool = False) -> Fraction:
        cell = row[column]
        if is_nothing(cell) or cell.lower() in ("no", "n", "false"):
            return Fraction(0)
        if cell.lower() in TICKS:
            return Fraction(1)
        if len(cell) == 5 and cell.isascii() and cell.isdigit() and int(cell) in _DAY_NUMBERS:
            cause = f"{cell} looks like a date's day number; format the cells as text and type the fraction again"
            raise InputError(cause, self._table.place(row, column))
        amount = self._numbers.amount(row, column)
        return amount / 100 if percent and not cell.endswith("%") else amount


def _allocation(sheet: Table, agents: Names, objects: Names) -> tuple[Allocation, str]:
    def is_name(word: str) -> bool:
        return agents.has(word) or objects.has(word)

    first = sheet.rows[0]
    if len(sheet.columns) < 2:
        table = sheet.body(not agents.has(first.filled[0]))
        return {agents.at(table, row, table.columns[0]): {} for row in table.rows}, "no objects."
    if (upright := _matrix_way(sheet, agents, objects)) is not None:
        return _matrix(sheet.body(True, is_name), agents, objects, upright)
    below = replace(sheet, rows=sheet.rows[1:]).values(*sheet.columns)
    if objects.fit(first.filled) == 1 and not agents.fit(first.filled) and agents.fit(below) > 0.5 > objects.fit(below):
        sheet = sheet.turned()  # each object above those who get it
        first = sheet.rows[0]
    labelled = all(headers.is_label(cell) or headers.is_only(cell, headers.AMOUNT) for cell in first.filled)
    slip = misspelling(first.filled[0], list(agents.known)[:10_000]) is not None
    headed = labelled or not (any(map(is_name, first.filled)) or any(map(is_number, first.filled)) or slip)
    if headed and not any(headers.mentions(cell, agents.words | objects.words | headers.NAME) for cell in first.filled):
        sheet.notes.warn(f"{sheet.lines(first)} names no agent or object, and was taken as the headings.")
    table = sheet.body(headed, is_name)
    if not table.rows:
        raise InputError("has headings but no rows below them")
    amount = _amount_column(table, objects)
    pair = name_columns(table, agents, objects, [k for k in _without_wishes(table) if k != amount])
    if pair is None:
        raise InputError("needs a column of agents and a column of objects, or a matrix with names on both sides")
    _refuse_unread(table, objects, pair[1], [k for k in _without_wishes(table) if k not in (*pair, amount)])
    if amount is None:
        return _assignment(table, agents, objects, *pair)
    return _long(table, agents, objects, *pair, amount)


def _refuse_unread(table: Table, objects: Names, item: int, columns: list[int]) -> None:
    """Other columns may hold the result in place of `item`, or say that a row is none."""
    sure = headers.mentions(table.header[item], headers.RESULT)
    for k in columns:
        title, cells = table.header[k], table.values(k)
        for row in table.rows:
            if row[k].lower() in _WAITING and objects.has(row[item]):
                cause = f"{brief(row[k])} stands beside {brief(row[item])}; keep only the rows of places given"
                raise InputError(cause, table.place(row, k))
        rival = title and headers.stem(title) != headers.stem(table.header[item]) and not mostly_numbers(cells)
        aside = headers.mentions(title, headers.PAST | headers.NAME | headers.AGENT)
        if rival and not (sure or aside) and objects.fit(cells) == 1 and cells != table.values(item):
            cause = f"{table.title(item)} and {table.title(k)} both name objects; head the result 'Assigned'"
            raise InputError(cause, table.lines(table.header))


def _title(heading: str, names: Names) -> str:
    """A matrix's heading without its unit, as in "Robotics (%)"."""
    return heading if names.has(heading) else _PERCENT.sub("", heading)


def _without_wishes(table: Table) -> list[int]:
    """A result is often typed in beside the choices, which are no part of it."""
    wishes = set(table.headed(headers.CHOICE)).difference(table.headed(headers.RESULT))
    rest = [k for k in table.columns if k not in wishes]
    if wishes and len(rest) < 2:
        raise InputError("holds preferences, not an allocation; head the column of results 'Assigned'")
    return rest


def _matrix_way(sheet: Table, agents: Names, objects: Names) -> bool | None:
    """True for agents by objects, False for objects by agents, None if this is no matrix."""
    first, below = sheet.rows[0], replace(sheet, rows=sheet.rows[1:])
    key = corner_column(replace(below, header=first), first)
    rest = [k for k in sheet.columns if k != key]
    titles = [first[k] for k in rest if first[k] and not headers.is_only(first[k], headers.TOTAL)] or first.filled[1:]
    titles = [title if agents.has(title) else _title(title, objects) for title in titles]
    cells = [cell for cell in set(below.values(*rest)) if not is_nothing(cell)]
    if cells and not any(is_number(cell) or is_date(cell) or cell.lower() in TICKS for cell in cells):
        return None
    if (agents.has(first[key]) or objects.has(first[key])) and not headers.is_label(first[key]):
        return None
    across = objects.fit(titles), agents.fit(titles)
    if max(across) < 0.5 or (max(across) < 1 and all(map(headers.is_label, first.filled[:2]))):
        return None
    upright, turned = across[0] + agents.fit(below.values(key)), across[1] + objects.fit(below.values(key))
    if upright != turned:
        return upright > turned
    return headers.corner_says(first[key], agents.words, objects.words) is not False


def _matrix(table: Table, agents: Names, objects: Names, upright: bool) -> tuple[Allocation, str]:
    table.refuse_overhang()
    down, across = (agents, objects) if upright else (objects, agents)
    aside = headers.TOTAL | headers.NAME | headers.ID | headers.EMAIL | headers.REMARK | down.words | {"row"}
    corner = corner_column(table, table.header)
    others = [k for k in table.columns if k != corner]
    columns = [k for k in others if across.has(table.header[k]) or not headers.is_only(table.header[k], aside)]
    columns = [k for k in columns if across.has(title := table.header[k]) or title.lower() not in _UNPLACED - {""}]
    titles = {k: _title(table.header[k], across) for k in columns}
    names = column_names(table, across, titles)
    percent = {k for k in columns if titles[k] != table.header[k] or "%" in table.header[corner]}
    amounts = _Amounts(table)

    def read(row: Row) -> dict[str, Fraction]:
        return {name: amounts.at(row, k, k in percent) for k, name in names.items() if row[k] not in ("", "0")}

    rest = [k for k in table.columns if k not in names]
    keys = key_columns(table, down, rest) if rest[1:] and table.rows else rest[:1]
    rows = one_per_row(table, down, keys, read)
    if not upright:
        rows = {name: {item: row[name] for item, row in rows.items() if name in row} for name in names.values()}
    return rows, f"a row per {down.what} and a column per {across.what}.{table.ignoring(keys + columns)}"


def _amount_column(table: Table, objects: Names) -> int | None:
    numeric = [k for k in table.columns[1:] if mostly_numbers(table.values(k))]
    titled = [k for k in numeric if headers.mentions(table.header[k], headers.AMOUNT) or "%" in table.header[k]]
    if len(table.columns) > 2 and titled:
        return titled[0]
    for k in table.columns[2:]:  # amounts in words, which must be read or refused
        cells, title = table.values(k), table.header[k]
        answers = {cell.lower() for cell in cells} <= _ANSWERS and headers.mentions(
            title, headers.RESULT | {"accepted"}
        )
        chances = headers.is_only(title, headers.AMOUNT - {"allocation"})
        if cells and not objects.fit(cells) and (answers or chances):
            return k
    aside = headers.AGENT | headers.OBJECT | headers.ID | headers.RANK | headers.SCORE | headers.CHOICE | headers.TIME
    spare = [
        k for k in numeric if k > table.columns[1] and not headers.mentions(table.header[k], aside | headers.ATTRIBUTE)
    ]
    if not spare:
        return None
    if len(spare) > 1 or objects.fit(table.values(spare[0])) == 1:
        if all(objects.fit(table.values(k)) == 1 for k in spare) and set(table.values(*spare)) != {"1"}:
            return None
        raise InputError(f"cannot tell what {table.title(spare[0])} holds; head the columns 'agent, object, amount'")
    return spare[0]


def _long(table: Table, agents: Names, objects: Names, agent: int, item: int, amount: int) -> tuple[Allocation, str]:
    table.refuse_overhang()
    amounts, title = _Amounts(table), table.header[amount]
    percent = "%" in title or headers.mentions(title, frozenset({"percent", "percentage"}))
    rows: Allocation = {}
    seen: dict[tuple[str, str], Row] = {}
    for row in table.rows:
        holder = agents.at(table, row, agent)
        if row[item].lower() in _UNPLACED and not objects.has(row[item]) and (row[item] or is_nothing(row[amount])):
            continue
        name = objects.at(table, row, item)
        if (first := seen.setdefault((holder, name), row)) is not row:
            raise InputError(f"{brief(holder)} has two amounts of {brief(name)}; keep one", table.lines(first, row))
        if not row[amount]:
            raise InputError("the amount is missing", table.place(row, amount))
        rows.setdefault(holder, {})[name] = amounts.at(row, amount, percent)
    return (
        rows,
        f"a row per agent and object, and amounts in {table.title(amount)}.{table.ignoring([agent, item, amount])}",
    )


def _assignment(table: Table, agents: Names, objects: Names, agent: int, item: int) -> tuple[Allocation, str]:
    """Each row gives the agents that it names the objects that it names."""

    def like(column: int, other: int) -> list[int]:
        """The columns with the heading of this one, but for a number; or with none, to its right."""
        stem = headers.stem(table.header[column])
        same = [k for k in table.columns if table.header[k] and headers.stem(table.header[k]) == stem]
        unheaded = [k for k in table.columns if not table.header[k] and k > column > other]
        return sorted({column, *same, *unheaded} - {other})

    def named(names: Names, row: Row, columns: list[int]) -> list[str]:
        found = []
        for k in columns:
            if names.has(row[k]):
                found.append(names.at(table, row, k))
            elif row[k].lower() not in _UNPLACED:
                found += members.read(names, row, k) or [names.at(table, row, k)]
        return found

    members, left, right = Members(table, []), like(agent, item), like(item, agent)
    rows: Allocation = {}
    for row in table.rows:
        takers, taken = named(agents, row, left), named(objects, row, right)
        if taken and not takers and agent < item:
            raise InputError("the agent's name is missing", table.place(row, agent))
        for holder in takers:
            rows.setdefault(holder, {}).update(dict.fromkeys(taken, Fraction(1)))
    return (
        rows,
        f"agents in {table.title(agent)} and what they get in {table.title(item)}.{table.ignoring(left + right)}",
    )


def _outcome(sheet: Table, objects: Names) -> tuple[Allocation, str]:
    """The one row of voting and budgeting, written across or down."""
    first = sheet.rows[0]
    if len(sheet.rows) == 2 and all(map(objects.has, first.filled[1:])) and not _is_down(sheet, objects):
        table = sheet.body(True)
        table.refuse_overhang()
        columns = [
            k
            for k in table.columns
            if k != table.columns[0] or objects.has(first[k]) and is_number(sheet.rows[1][k] or "0")
        ]
        names, amounts = column_names(table, objects, {k: first[k] for k in columns}), _Amounts(table)
        return {
            EVERYONE: {name: amounts.at(sheet.rows[1], k) for k, name in names.items()}
        }, "a column per alternative."
    table = sheet.body(not any(map(is_number, first.filled)), objects.has)
    table.refuse_overhang()
    keys = key_columns(table, objects, table.columns)
    rest = [k for k in table.columns if k not in keys]
    rest = [k for k in rest if headers.mentions(table.header[k], frozenset({"share"}))] or rest
    rest = [k for k in rest if headers.mentions(table.header[k], headers.AMOUNT)] or rest
    if len(rest) != 1:
        raise InputError("needs a column of alternatives and one column of numbers, headed 'share'")
    amounts, percent = _Amounts(table), "%" in table.header[rest[0]]
    shares = one_per_row(table, objects, keys, lambda row: amounts.at(row, rest[0], percent))
    return {EVERYONE: shares}, f"a row per alternative, and shares in {table.title(rest[0])}."


def _is_down(sheet: Table, objects: Names) -> bool:
    return (
        len(sheet.columns) == 2 and objects.has(sheet.rows[1][sheet.columns[0]]) and is_number(sheet.rows[0].cells[-1])
    )
