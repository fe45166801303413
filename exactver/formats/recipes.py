"""Recipes as users give and keep them: a TOML file with a section for each table, or `--read KEY=VALUE`."""

import json
import os
import re
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exactver.formats.documents import parse_toml
from exactver.formats.files import FilePath, Notes, Section, decode, read_bytes, reading, split_sheet
from exactver.model import fields
from exactver.model.errors import InputError, brief, unknown

FORMAT = 1
SIGNS = {"tab": "\t", "space": " "}
_INPUT = "preferences"
_EVERY = "all"
_RESULTS = ("allocation", "endowment")
_RULES = ("min-if-open", "together", "all-or-none", "apart", "clashes", "fixed", "weights")

# Each key with the kind of its value, or with the words that it may be.
KEYS: dict[str, str | tuple[str, ...]] = {
    **dict.fromkeys(["sheet", "encoding", "separator"], "text"),
    "decimal": (".", ","),
    "replace": "pairs",
    "heading": "row",
    "transposed": "switch",
    "skip": "rows",
    "fill": "columns",
    **dict.fromkeys(["where", "unless"], "filter"),
    **dict.fromkeys(["name", "category", "agent", "object"], "columns"),
    "columns": "tiers of columns",
    **dict.fromkeys(["sum", "min", "max", "percent", "share", "per-agent", "per-object"], "columns"),
    "groups": "pairs",
    **dict.fromkeys(["grouped", "shared"], "switch"),
    **dict.fromkeys(["ranking", "blank"], "text"),
    "label": "marks",
    "cells": ("rank", "score", "tick", "word", "choice", "equals", "list", "amount"),
    "split": "marks",
    **dict.fromkeys(["whole", "words", "unacceptable", "empty"], "texts"),
    "repeated": ("agree", "refuse", "first", "last", "add"),
    "ignore": "columns",
}
_TEXT_KEYS = "sheet encoding separator decimal replace"
_LAYOUT = f"{_TEXT_KEYS} heading transposed skip fill where unless agent object ignore"
_RANKINGS = f"{_LAYOUT} columns sum label cells split whole words unacceptable empty repeated"
_SECTIONS = {
    _EVERY: "encoding separator decimal replace",
    _INPUT: f"{_RANKINGS} ranking",
    "priorities": f"{_RANKINGS} shared",
    "supply": f"{_LAYOUT} columns sum blank repeated".replace(" agent", ""),
    "capacity": f"{_LAYOUT} columns sum blank repeated".replace(" object", ""),
    "quotas": f"{_LAYOUT} name category groups grouped min max percent share per-agent per-object",
    **dict.fromkeys(_RESULTS, f"{_LAYOUT} columns label cells percent empty repeated"),
    **dict.fromkeys(_RULES, f"{_LAYOUT} columns"),
}


@dataclass(frozen=True)
class Tables:
    """The tables that flags give beside the main file, and what the flags say of their numbers."""

    counts: dict[str, FilePath]
    priorities: FilePath | None
    quotas: Sequence[FilePath]
    cells: str | None
    priority_cells: str | None
    round_scores: int | None


class Recipes:
    """What the user said of each table, and how each was then read. `lines` collects the notes."""

    def __init__(self, recipe: object = None, read: object = None, lines: list[str] | None = None) -> None:
        self.lines = lines
        # Gives the columns of a section's table that other flags read.
        self.claimed: Callable[[str, Any], Sequence[int]] = lambda name, table: []
        self._said: dict[str, dict[str, Any]] = {}
        self._opened: dict[str, tuple[str, Section]] = {}
        if isinstance(recipe, str | os.PathLike):
            with reading(recipe, lines) as told:
                self._take(parse_toml(decode(read_bytes(recipe), told)))
        elif recipe is not None:
            self._take(recipe)
        for setting in _listed(read) if read is not None else ():
            self._take_setting(setting)

    @contextmanager
    def reading(self, name: str, path: FilePath) -> Iterator[Notes]:
        """As `files.reading`, for the table that the section `name` is about."""
        section = self.section(name)
        self._opened[section.name] = str(path), section
        with reading(path, self.lines, section) as told:
            yield told

    def section(self, name: str) -> Section:
        name = name.replace("_", "-")
        common, own = self._said.get(_EVERY, {}), self._said.get(name, {})
        said = common | own
        if "replace" in common:
            said["replace"] = common["replace"] | said["replace"]
        return Section(name, said, claimed=lambda table: self.claimed(name, table))

    def warn_of_unused(self) -> None:
        for name, said in self._said.items():
            used = self._opened[name][1].used if name in self._opened else {}
            is_table = "heading" in used
            if said.keys() - used.keys() and not is_table and name not in (_EVERY, *_RESULTS):
                Notes("the recipe", self.lines).warn(f"no table was given for {name}, so what it says there is unused.")

    def text(self) -> str:
        """The recipe that reads every table as it was just read, as a file."""
        return "\n".join([f"format = {FORMAT}\n", *(text for _, text in self._sections())])

    def by_file(self) -> dict[Path, str]:
        parts: dict[Path, list[str]] = {}
        for path, text in self._sections():
            parts.setdefault(Path(split_sheet(path)[0]), []).append(text)
        return {path: "\n".join(texts) for path, texts in parts.items()}

    def _sections(self) -> Iterator[tuple[str, str]]:
        for name, (path, section) in self._opened.items():
            if lines := [f"{key} = {_toml(section.used[key])}\n" for key in KEYS if key in section.used]:
                yield path, f"[{name}]\n{''.join(lines)}"

    def _take(self, document: object) -> None:
        if not isinstance(document, Mapping):
            raise InputError(f"expected the path of a recipe or a mapping, found {brief(document)}", "recipe")
        for name, section in document.items():
            if name == "format":
                if section != FORMAT:
                    raise InputError(f"this release reads format {FORMAT}, not {brief(section)}", "format")
            elif name in KEYS:
                raise InputError(f"must stand below a section's name, such as [{_INPUT}]", name)
            elif not isinstance(section, Mapping):
                raise InputError(f"expected a section of a recipe, found {brief(section)}", str(name))
            else:
                for key, value in section.items():
                    self._set(str(name), str(key), value, f"{name}.{key}")

    def _take_setting(self, setting: object) -> None:
        if not isinstance(setting, str) or "=" not in setting:
            raise InputError(f"expected KEY=VALUE or TABLE.KEY=VALUE, found {brief(setting)}", "--read")
        target, _, text = setting.partition("=")
        name, _, key = target.strip().rpartition(".")
        self._set(name or _INPUT, key, _parsed(key, text), f"--read {target[:60]}")

    def _set(self, name: str, key: str, value: object, place: str) -> None:
        name, key = name.replace("_", "-"), key.replace("_", "-")
        role = re.sub("^(quotas|together|all-or-none|apart|fixed)([2-9]|[1-9][0-9]+)$", r"\1", name)
        if role not in _SECTIONS:
            raise unknown("table", name, _SECTIONS, place)
        if key not in (keys := _SECTIONS[role].split()):
            raise InputError(f"does not apply to {role}", place) if key in KEYS else unknown("key", key, keys, place)
        said, value = self._said.setdefault(name, {}), _checked(key, value, place)
        said[key] = said.get(key, {}) | value if isinstance(value, dict) else value
        if key in ("columns", "sum"):  # the later one replaces the other
            said.pop("sum" if key == "columns" else "columns", None)


def as_flags(name: str, keys: Mapping[str, Any]) -> str:
    """These keys of the section `name`, ready to paste into a command line."""
    words = []
    for key, value in keys.items():
        plain = str(value).lower() if isinstance(value, bool) else _plain(value)
        text = plain if _means(key, plain, value) else _toml(value)
        words += ["--read", shlex.quote(f"{'' if name == _INPUT else name + '.'}{key}={text}")]
    return " ".join(words)


def _plain(value: Any) -> str:
    if isinstance(value, dict):
        return ",".join(f"{key}={_plain(item)}" for key, item in value.items())
    return ",".join(map(str, _listed(value)))


def _means(key: str, text: str, value: object) -> bool:
    try:
        return text.isprintable() and bool(_checked(key, _parsed(key, text), "") == _checked(key, value, ""))
    except InputError:
        return False


def _parsed(key: str, text: str) -> object:
    """The value of a `--read`: TOML if it starts like TOML, and otherwise plain text with commas between items."""
    kind = KEYS.get(key.replace("_", "-"))
    if re.match(r'\[|"|\{\s*[^\s}]', text):
        try:
            return parse_toml(f"value = {text}")["value"]
        except InputError:
            pass  # a heading may start so too
    if kind in ("pairs", "filter") and "=" in text:
        left, _, right = text.partition("=")
        return {left.strip(): _items(right) or [""] if kind == "filter" else right.strip()}
    if key == "split":
        return SIGNS.get(text, text)
    if kind == "switch":
        return {"true": True, "yes": True, "false": False, "no": False}.get(text.lower(), text)
    if kind in ("row", "rows"):
        return [int(item) if re.fullmatch("[0-9]{1,9}", item) else item for item in _items(text)]
    return _items(text) if kind in ("columns", "tiers of columns", "texts") else text


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _checked(key: str, value: Any, place: str) -> Any:
    """The value in its one form: a list wherever several items may be given."""
    kind = KEYS[key]
    if isinstance(kind, tuple):
        return fields.choice(value, kind, "value", place)
    if kind == "switch" and isinstance(value, bool):
        return value
    if kind == "text" and _is_atom(value) and value != "":
        return str(value)
    if kind == "row" and len(rows := _listed(value)) == 1 and (rows[0] == "none" or _is_position(rows[0])):
        return rows[0]
    if kind == "pairs" and isinstance(value, Mapping) and "" not in value and all(map(_is_atom, value.values())):
        return {str(name): str(item) for name, item in value.items()}
    if kind == "filter" and isinstance(value, Mapping):
        return {str(name): _checked("empty", item, place) for name, item in value.items()}
    items = _listed(value)
    if kind in ("texts", "marks") and all(map(_is_atom, items)) and (kind == "texts" or "" not in items):
        return list(map(str, items))
    inner = [part for item in items for part in _listed(item)] if kind == "tiers of columns" else items
    if kind in ("rows", "columns", "tiers of columns") and all(isinstance(i, str) or _is_position(i) for i in inner):
        return items
    wanted = {
        "switch": "true or false",
        "row": "a row's number or 'none'",
        "pairs": "OLD=NEW",
        "filter": "COLUMN=VALUE",
    }
    raise InputError(f"expected {wanted.get(kind, kind)}, found {brief(value)}", place)


def _is_atom(value: object) -> bool:
    return isinstance(value, str) or (type(value) is int and abs(value) < 10**100)


def _is_position(value: object) -> bool:
    return type(value) is int and 0 < value < 10**9


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Sequence) and not isinstance(value, str) else [value]


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_toml(key)} = {_toml(item)}' for key, item in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    # JSON's strings are TOML's, but for the one control character that JSON lets through.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
