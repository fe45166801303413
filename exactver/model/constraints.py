"""The kinds of constraint, and their reading from and writing to documents."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exactver.model import fields
from exactver.model.allocation import EVERYONE, Allocation, Matrix, matrix_document, read_matrix, read_row
from exactver.model.errors import InputError
from exactver.model.limits import MAX_NESTING
from exactver.model.numbers import non_negative, number, text


@dataclass(frozen=True)
class Quota:
    """Bounds on the total that `agents` get of `objects`. None means all."""

    name: str | None
    agents: tuple[str, ...] | None
    objects: tuple[str, ...] | None
    min: Fraction | None
    max: Fraction | None


@dataclass(frozen=True)
class Share:
    """Bounds on the fraction that `agents` make up of all that is given out of `objects`."""

    name: str | None
    agents: tuple[str, ...]
    objects: tuple[str, ...] | None
    min: Fraction | None
    max: Fraction | None


@dataclass(frozen=True)
class Linear:
    """Bounds on the sum of coefficient * p(agent, object)."""

    name: str | None
    terms: tuple[tuple[str, str, Fraction], ...]
    min: Fraction | None
    max: Fraction | None


@dataclass(frozen=True)
class Welfare:
    """A floor on the sum of the agents' expected utilities."""

    name: str | None
    utilities: Matrix
    min: Fraction


@dataclass(frozen=True)
class Endowment:
    """Every agent's outcome stochastically dominates her row of `allocation`."""

    name: str | None
    allocation: Matrix


@dataclass(frozen=True)
class Hull:
    """The outcome is a lottery over `allocations`."""

    name: str | None
    allocations: tuple[Matrix, ...]


@dataclass(frozen=True)
class AnyOf:
    """All the constraints of at least one option hold."""

    name: str | None
    options: tuple[tuple["Constraint", ...], ...]


@dataclass(frozen=True)
class Integral:
    """Every entry is 0 or 1."""

    name: str | None


@dataclass(frozen=True)
class ExPost:
    """The outcome is a lottery over deterministic allocations that each meet `constraints`."""

    name: str | None
    constraints: tuple["Constraint", ...]


Constraint = Quota | Share | Linear | Welfare | Endowment | Hull | AnyOf | Integral | ExPost

KINDS: dict[type, str] = {
    Quota: "quota",
    Share: "share",
    Linear: "linear",
    Welfare: "welfare",
    Endowment: "endowment",
    Hull: "hull",
    AnyOf: "any_of",
    Integral: "integral",
    ExPost: "ex_post",
}
_CLASSES: dict[str, Any] = {kind: cls for cls, kind in KINDS.items()}


@dataclass(frozen=True)
class Scope:
    """The names that constraints may use. `collective`: all share one outcome. `partial`: some order is partial."""

    agents: Collection[str]
    objects: Collection[str]
    collective: bool
    partial: bool
    depth: int = 0
    drawn: bool = False


def read_constraints(value: object, scope: Scope, place: str) -> tuple[Constraint, ...]:
    if scope.depth > MAX_NESTING // 4:  # each level is three deep in a document
        raise InputError(f"constraints may nest at most {MAX_NESTING // 4} deep", place)
    return tuple(_constraint(item, scope, f"{place}[{k}]") for k, item in enumerate(fields.items(value, place)))


def _constraint(value: object, scope: Scope, place: str) -> Constraint:
    kind = fields.required(fields.table(value, None, "key", place), "kind", place)
    cls = _CLASSES[fields.choice(kind, _CLASSES, "kind of constraint", f"{place}.kind")]
    entry = fields.table(value, ["kind", *cls.__match_args__], "key", place)
    if cls is ExPost and scope.depth:
        raise InputError("an ex_post constraint cannot stand inside another constraint", place)
    if cls is Hull and scope.drawn:
        raise InputError("a hull cannot stand inside ex_post; give the hull of the allowed allocations alone", place)
    if cls is Endowment and scope.partial:
        raise InputError("an endowment needs rankings; it is not defined for partial orders", place)
    if scope.collective and (cls in (Share, ExPost) or "agents" in entry):
        what = "'agents'" if cls is Quota else kind
        raise InputError(f"{what} has no meaning where all share one outcome", place)
    name = None if entry.get("name") is None else fields.name(entry["name"], f"{place}.name")
    result: Constraint = cls(name, *_READERS[cls](entry, scope, place))
    return result


def _bounds(entry: Mapping[str, Any], read: Callable[[object, str], Fraction], place: str) -> list[Fraction | None]:
    if entry.get("min") is None and entry.get("max") is None:
        raise InputError("give a 'min', a 'max' or both", place)
    return [None if entry.get(key) is None else read(entry[key], f"{place}.{key}") for key in ("min", "max")]


def _quota(entry: Mapping[str, Any], scope: Scope, place: str) -> list[Any]:
    groups = [
        None if entry.get(key) is None else fields.names(entry[key], known, key[:-1], f"{place}.{key}")
        for key, known in (("agents", scope.agents), ("objects", scope.objects))
    ]
    return [*groups, *_bounds(entry, non_negative, place)]


def _share(entry: Mapping[str, Any], scope: Scope, place: str) -> list[Any]:
    fields.required(entry, "agents", place)
    values = _quota(entry, scope, place)
    if any(bound is not None and bound > 1 for bound in values[2:]):
        raise InputError("a share lies between 0 and 1; write 40% as 0.4", place)
    return values


def _linear(entry: Mapping[str, Any], scope: Scope, place: str) -> list[Any]:
    terms = []
    for k, item in enumerate(fields.items(fields.required(entry, "terms", place), f"{place}.terms")):
        here = f"{place}.terms[{k}]"
        if len(fields.items(item, here)) != (2 if scope.collective else 3):
            shape = "[alternative, coefficient]" if scope.collective else "[agent, object, coefficient]"
            raise InputError(f"a term is {shape}", here)
        agent = EVERYONE if scope.collective else fields.known_name(item[0], scope.agents, "agent", here)
        terms.append((agent, fields.known_name(item[-2], scope.objects, "object", here), number(item[-1], here)))
    return [tuple(terms), *_bounds(entry, number, place)]


def _welfare(entry: Mapping[str, Any], scope: Scope, place: str) -> list[Any]:
    utilities = {}
    rows = fields.table(fields.required(entry, "utilities", place), scope.agents, "agent", f"{place}.utilities")
    for agent, row in rows.items():
        here = f"{place}.utilities.{agent}"
        values = fields.table(row, scope.objects, "object", here)
        utilities[agent] = {o: u for o, value in values.items() if (u := number(value, f"{here}.{o}"))}
    return [utilities, number(fields.required(entry, "min", place), f"{place}.min")]


def _matrix(value: object, scope: Scope, place: str) -> Allocation:
    if scope.collective:
        return {EVERYONE: read_row(value, scope.objects, place)}
    return read_matrix(value, scope.agents, scope.objects, place)


def _endowment(entry: Mapping[str, Any], scope: Scope, place: str) -> list[Any]:
    return [_matrix(fields.required(entry, "allocation", place), scope, f"{place}.allocation")]


def _hull(entry: Mapping[str, Any], scope: Scope, place: str) -> list[Any]:
    points = fields.items(fields.required(entry, "allocations", place), f"{place}.allocations")
    if not points:
        raise InputError("a hull needs at least one allocation", f"{place}.allocations")
    return [tuple(_matrix(point, scope, f"{place}.allocations[{k}]") for k, point in enumerate(points))]


def _any_of(entry: Mapping[str, Any], scope: Scope, place: str) -> list[Any]:
    options = fields.items(fields.required(entry, "options", place), f"{place}.options")
    if not options:
        raise InputError("any_of needs at least one option", f"{place}.options")
    inner = replace(scope, depth=scope.depth + 1)
    return [tuple(read_constraints(option, inner, f"{place}.options[{k}]") for k, option in enumerate(options))]


def _ex_post(entry: Mapping[str, Any], scope: Scope, place: str) -> list[Any]:
    inner = replace(scope, depth=scope.depth + 1, drawn=True)
    return [read_constraints(fields.required(entry, "constraints", place), inner, f"{place}.constraints")]


_READERS: dict[type, Callable[[Mapping[str, Any], Scope, str], list[Any]]] = {
    Quota: _quota,
    Share: _share,
    Linear: _linear,
    Welfare: _welfare,
    Endowment: _endowment,
    Hull: _hull,
    AnyOf: _any_of,
    Integral: lambda *_: [],
    ExPost: _ex_post,
}


def constraint_document(constraint: Constraint, collective: bool) -> dict[str, Any]:
    def matrix(rows: Matrix) -> object:
        return matrix_document(rows)[EVERYONE] if collective else matrix_document(rows)

    def several(constraints: tuple[Constraint, ...]) -> object:
        return [constraint_document(inner, collective) for inner in constraints]

    writers: dict[str, Callable[[Any], object]] = {
        "name": str,
        "agents": list,
        "objects": list,
        "min": text,
        "max": text,
        "terms": lambda terms: [[o, text(a)] if collective else [i, o, text(a)] for i, o, a in terms],
        "utilities": matrix_document,
        "allocation": matrix,
        "allocations": lambda points: [matrix(point) for point in points],
        "options": lambda options: [several(option) for option in options],
        "constraints": several,
    }
    written = {key: writers[key](value) for key, value in vars(constraint).items() if value is not None}
    return {"kind": KINDS[type(constraint)], **written}


def label(constraint: Constraint, index: int) -> str:
    """What messages call a constraint: the user's name for it, or else its kind and its position from 1."""
    return constraint.name or f"constraint {index + 1} ({KINDS[type(constraint)]})"
