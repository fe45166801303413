"""An allocation from a document: what `solve` or `draw` writes, a certificate, or a bare allocation."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from exactver.model.allocation import Allocation
from exactver.model.errors import InputError, brief
from exactver.model.instance import Instance, holders, is_collective, read_allocation
from exactver.model.numbers import whole
from exactver.model.schema import FORMAT

_BODIES = ("allocation", "outcome", "assignment")


def allocation_from_document(document: object, instance: Instance) -> Allocation:
    if not isinstance(document, Mapping) or not _is_wrapper(document, instance):
        return read_allocation(instance, document)
    if "format" in document and whole(document["format"], "format") != FORMAT:
        raise InputError(f"this release reads format {FORMAT}, not {brief(document['format'])}", "format")
    if document.get("status", "solved") != "solved":
        raise InputError(f"holds no allocation, since its status is {brief(document['status'])}")
    for key in _BODIES:
        if document.get(key) is not None:
            return read_allocation(instance, document[key], key)
    if "preferences" in document:
        raise InputError("is an instance, not an allocation; give the instance first and the allocation second")
    raise InputError("holds no 'allocation' or 'outcome'")


def _is_wrapper(document: Mapping[str, Any], instance: Instance) -> bool:
    """Agents may be called "allocation" or "format", so a key counts only if its value cannot be an agent's row."""
    names = {*holders(instance), *(instance.objects if is_collective(instance) else ())}
    if any(key in document and key not in names for key in (*_BODIES, "format", "status", "preferences")):
        return True
    if not is_collective(instance) and isinstance(document.get("format"), int | Decimal):
        return True
    return any(isinstance(body := document.get(key), Mapping) and _has_rows(body, instance) for key in _BODIES)


def _has_rows(body: Mapping[str, Any], instance: Instance) -> bool:
    return is_collective(instance) or any(isinstance(row, Mapping | list) for row in body.values())
