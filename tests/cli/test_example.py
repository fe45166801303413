import json
from importlib.resources import files
from pathlib import Path

import pytest

from exactver.examples import EXAMPLES
from tests import oracle
from tests.running import answer, example, run

INSTANCES = [name for name in EXAMPLES if "." not in name]


def test_the_list_has_every_file():
    shipped = {file.name for file in files("exactver.examples").iterdir() if file.name.endswith((".json", ".csv"))}
    listed = [line.split()[0] for line in run("example").stdout.splitlines()]
    assert {name if "." in name else f"{name}.json" for name in listed} == shipped


@pytest.mark.parametrize("name", INSTANCES)
def test_each_instance_solves_checks_and_verifies(name):
    Path("i.json").write_text(run("example", name).stdout)
    assert run("solve", "i.json", "-o", "out.json", "--certificate", "c.json").exit_code == 0
    assert run("check", "i.json", "out.json").exit_code == 0
    assert run("verify", "c.json", "--instance", "i.json").exit_code == 0


def test_the_spreadsheets_and_the_json_give_the_oracles_result():
    assert run("example", "projects", "-o", "p.json").exit_code == 0
    tables = example("choices.csv"), "--supply", example("seats.csv"), "--quotas", example("quotas.csv")
    expected = oracle.solve(json.loads(Path("p.json").read_text()), "ver", None).allocation
    written = {agent: {name: str(x) for name, x in row.items() if x} for agent, row in expected.items()}
    assert answer("solve", *tables)[1]["allocation"] == answer("solve", "p.json")[1]["allocation"] == written


def test_an_unknown_name_suggests_the_nearest():
    result = run("example", "project")
    assert result.exit_code == 2 and "did you mean 'projects'" in result.stderr
