import json

import pytest
from click.testing import CliRunner

from exactver.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch):
    """`exactver WORDS` in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(main, [str(word) for word in words])


@pytest.fixture
def fuzz(run):
    """The exit code and the document of `exactver fuzz WORDS --json`."""

    def search(words, *more):
        result = run("fuzz", *words.split(), *more, "--json")
        assert result.exit_code in (0, 1, 3), result.output
        return result.exit_code, json.loads(result.stdout)

    return search
