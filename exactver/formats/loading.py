"""The two ways in: `load` for an instance, and `load_allocation`."""

from collections.abc import Sequence
from typing import Any

from exactver.formats.allocations import allocation_from_document
from exactver.formats.documents import parse_json, parse_toml
from exactver.formats.files import FilePath, decode, read_bytes, reading
from exactver.model import fields
from exactver.model.allocation import Allocation
from exactver.model.instance import Instance


def load(
    path: FilePath,
    *,
    supply: Any = None,
    capacity: Any = None,
    priorities: Any = None,
    quotas: FilePath | Sequence[FilePath] | None = None,
    stability: str | None = None,
    unranked: str | None = None,
    unprioritised: str | None = None,
    cells: str | None = None,
    problem: str | None = None,
    round_scores: int | None = None,
    min_funding: Any = None,
    notes: list[str] | None = None,
) -> Instance:
    """The instance in a file."""
    with reading(path, notes) as told:
        text = decode(read_bytes(path), told)
        document = parse_toml(text) if str(path).endswith(".toml") else parse_json(text)
        given = {
            "supply": supply,
            "capacity": capacity,
            "stability": stability,
            "unranked": unranked,
            "problem": problem,
        }
        keys = fields.table(document, None, "key", "")
        return Instance.from_document(keys | {key: value for key, value in given.items() if value is not None})


def load_allocation(path: FilePath, instance: Instance, *, notes: list[str] | None = None) -> Allocation:
    """The allocation in a file, with a row for every agent of `instance`."""
    with reading(path, notes) as told:
        return allocation_from_document(parse_json(decode(read_bytes(path), told)), instance)
