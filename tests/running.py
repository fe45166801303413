"""Running the command line in tests."""

import json
from pathlib import Path

from click.testing import CliRunner

from exactver.cli import main
from exactver.examples import example_text

# Each is markup, a formula or a command somewhere.
ODD_NAMES = ["<b>", "=1+1", "[red]", "a_b&c", "'quoted", "-5", "@x", 'say "a,b"', "Zoë 李", "$\\x{%}$ ~^#", "</script>"]


def run(*words, charset="utf-8"):
    return CliRunner(charset=charset, env={"COLUMNS": "100"}).invoke(main, list(map(str, words)))


def answer(*words):
    """The exit code and the document of a run with --json."""
    result = run(*words, "--json")
    return result.exit_code, json.loads(result.stdout)


def write(name, document):
    Path(name).write_text(json.dumps(document))
    return name


def example(name):
    path = Path(name if "." in name else f"{name}.json")
    path.write_text(example_text(name))
    return path.name


def odd_instance(names=ODD_NAMES):
    """Agents and objects with these names. Everyone ranks alike, so each gets 1/n of everything."""
    return {"preferences": {name: list(names) for name in names}}
