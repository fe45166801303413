"""JSON and TOML in, and JSON out."""

import json
import os
from fractions import Fraction as F

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from exactver.cli.convert import convert
from exactver.cli.inputs import Source
from exactver.formats import load
from exactver.formats.output import dumps, write_whole
from exactver.model.errors import InputError
from exactver.model.instance import Instance

JSON = '{"preferences": {"Zoë": "a > b"}, "constraints": [{"kind": "quota", "max": %s}]}'
WORDS = st.text('a"\\\né', max_size=3)
ATOMS = st.none() | st.integers() | WORDS
TOML = '[preferences]\n"Zoë" = "a > b"\n[[constraints]]\nkind = "quota"\nmax = %s\n'


@pytest.mark.parametrize(("template", "name"), [(JSON, "i.json"), (TOML, "i.toml"), (JSON, "i.txt"), (TOML, "i")])
@pytest.mark.parametrize(
    ("written", "value"),
    [("0.1", F(1, 10)), ("0.3333333333333333333333", F(10**22 // 3, 10**22)), ("1e400", 10**400), ('"2/3"', F(2, 3))],
)
def test_numbers_are_read_from_their_digits(template, name, written, value, read):
    assert read(template % written, name).constraints[0].max == value


def test_integers_past_pythons_limit(read):
    assert read(JSON % ("1" + "0" * 5000), "i.json").constraints[0].max == 10**5000


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(encoding, read):
    assert read((JSON % 1).encode(encoding), "i.json").agents == ("Zoë",)
    assert read((TOML % 1).replace("\n", "\r\n").encode(encoding), "i.toml").agents == ("Zoë",)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("i.json", JSON % '1, "max": 2', r"i.json: constraints\[0\]: the key 'max' is given twice"),
        ("i.json", '{"preferences": {"a": [], "a": []}}', "preferences: the key 'a' is given twice"),
        ("i.json", JSON % "NaN", r"constraints\[0\].max: must be finite"),
        ("i.json", JSON % "-Infinity", r"constraints\[0\].max: must be finite"),
        ("i.json", '{"preferences":\n {"a": [],}}', "line 2, column 1[01]: not valid JSON"),
        ("i.json", JSON % "2/3", "in quotes"),
        ("i.json", "[]", "expected an instance"),
        ("i.json", '{"format": 2, "new": 1}', "reads format 1, not 2"),
        ("i.json", '{"status": "solved", "allocation": {}}', "is a result"),
        ("i.json", " \n", "is empty"),
        ("i.toml", TOML % "1\nmax = 2", "line 6.*given twice"),
        ("i.toml", TOML % "inf", "must be finite"),
        ("i.toml", TOML % "2026-01-02", r"constraints\[0\].max: expected a number"),
        ("i.toml", TOML % ("9" * 5000), "line 5: in TOML, write so long a number in quotes"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(name, text, message, read):
    with pytest.raises(InputError, match=message):
        read(text, name)


def test_files_that_cannot_be_read(tmp_path):
    for path in (tmp_path, tmp_path / "missing.json", "a\0b"):
        with pytest.raises(InputError, match="cannot be read"):
            load(path)


@given(st.recursive(ATOMS, lambda inner: st.lists(inner) | st.dictionaries(WORDS, inner), max_leaves=8))
def test_dumps_reads_back(document):
    assert json.loads(dumps(document)) == document


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    write_whole(tmp_path / "out", "old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space left"):
        write_whole(tmp_path / "out", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "old")]


def test_a_write_keeps_links_and_permissions(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    write_whole(tmp_path / "link", b"new")
    assert ((tmp_path / "real").read_bytes(), (tmp_path / "real").stat().st_mode & 0o777) == (b"new", 0o600)


def test_convert_writes_the_flags_into_the_instance(write, tmp_path):
    words = [str(write("Name,Choice 1\nAna,x\nBo,y\n")), "--supply", "2", "--unranked", "last"]
    result = CliRunner().invoke(convert, [*words, "-o", str(tmp_path / "i.json")])
    assert (result.exit_code, result.stdout) == (0, "")
    assert "2 agents and 2 objects" in result.stderr
    assert load(tmp_path / "i.json") == Instance({"Ana": "x > y", "Bo": "y > x"}, supply=2)
    assert CliRunner().invoke(convert, words).stdout == (tmp_path / "i.json").read_text()


@pytest.mark.parametrize("output", ["table.csv", "other.toml"])
def test_convert_never_writes_json_over_its_input_or_under_another_ending(output, write, tmp_path):
    path = write("Name,Choice 1\nAna,x\n")
    assert CliRunner().invoke(convert, [str(path), "-o", str(tmp_path / output)]).exit_code != 0
    assert [item.read_text() for item in tmp_path.iterdir()] == ["Name,Choice 1\nAna,x\n"]


def test_a_source_knows_its_files_and_its_words():
    source = Source("b.xlsx#Wishes", {"supply": "b.xlsx#Seats", "capacity": "2", "quotas": ("p.csv", "q.csv")})
    assert list(map(str, source.files)) == ["b.xlsx", "p.csv", "q.csv"]
    assert " ".join(source.words) == "b.xlsx#Wishes --supply b.xlsx#Seats --capacity 2 --quotas p.csv --quotas q.csv"


@pytest.mark.parametrize("ranking", ["x = y > z", "x, y", "x < y"])
def test_a_sign_that_separates_nothing_is_warned_of(ranking, read, notes):
    read(json.dumps({"preferences": {"ann": ranking}}), "market.json")
    assert any("preferences.ann" in note and "part of a name" in note for note in notes)


def test_a_table_of_scores_is_no_ranking(read):
    with pytest.raises(InputError, match="expected a ranking"):
        read(json.dumps({"preferences": {"ann": {"x": 2}}}), "market.json")
