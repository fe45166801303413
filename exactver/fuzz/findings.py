"""Instances that need a look, saved with their certificates and the command that replays them."""

import os
import shlex
from collections.abc import Sequence
from hashlib import sha256

from exactver.formats.output import dumps, write_whole
from exactver.fuzz.families import Document
from exactver.fuzz.reports import Case
from exactver.model.errors import InputError
from exactver.model.instance import Instance

_FOLDERS = {"failed": "counterexample", "undecided": "undecided", "crashed": "crash"}


def refuse_bad_folder(folder: str) -> None:
    """Fail now, and not when a long search has found something."""
    nearest = os.path.abspath(folder)
    while not os.path.lexists(nearest):
        nearest = os.path.dirname(nearest)
    if not folder or not os.path.isdir(nearest):
        raise InputError("is not a folder", file=folder or "''")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError("cannot be written: the folder is not writable", file=folder)


def summary(case: Case) -> Document:
    instance = Instance.from_document(case.document).to_document()
    return {"index": str(case.index), "reason": case.answer.reason, "instance": instance}


def save(case: Case, parent: str, command: Sequence[str]) -> Document:
    """Writes a folder that is named after its content, so one finding never overwrites another. Says what it holds."""
    found = summary(case)
    content = ascii([found["instance"], command]).encode()
    folder = os.path.join(parent, f"{_FOLDERS[case.answer.status]}-{sha256(content).hexdigest()[:8]}")
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=folder) from None
    paths = {name: os.path.join(folder, name) for name in ("instance.json", *case.answer.files)}
    for name, document in {"instance.json": found["instance"], **case.answer.files}.items():
        write_whole(paths[name], dumps(document))
    replay = shlex.join([*command, "--replay", paths["instance.json"]])
    write_whole(os.path.join(folder, "replay.sh"), os.fsencode(replay + "\n"))
    certificates = [path for name, path in paths.items() if name.endswith(".certificate.json")]
    return found | {"file": paths["instance.json"], "certificates": certificates, "replay": replay}
