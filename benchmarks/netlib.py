"""The Netlib programs on our simplex and on QSopt_ex."""

import re
import shutil
from typing import NamedTuple

from benchmarks.processes import Run, program
from benchmarks.workloads import data


class Comparison(NamedTuple):
    """`theirs` is None without `esolver`. `agree` compares the exact optima, ours with theirs and the listed one."""

    name: str
    ours: Run
    theirs: Run | None
    agree: bool | None

    @property
    def wrong(self):
        return self.agree is False or bool(self.ours.trouble and not self.ours.capped)


def compare(timer):
    listed = {words[0]: words[-1] for words in map(str.split, data("netlib/optima.tsv").read_text().splitlines()[1:])}
    return [_compare(name, optimum, timer) for name, optimum in listed.items()]


def _compare(name, listed, timer):
    path, solution = data(f"netlib/{name}.mps").resolve(), timer.folder / f"{name}.sol"
    ours = timer(name, *program("simplex", path))
    theirs = timer("esolver", "esolver", "-O", solution, path) if shutil.which("esolver") else None
    optima = {listed, _optimum(solution.read_text())} if theirs and not theirs.trouble else {listed}
    return Comparison(name, ours, theirs, optima == {ours.answer["optimum"]} if ours.answer else None)


def _optimum(solution):
    """The value in a solution file of `esolver`, or else its status."""
    match = re.search(r"Value = (\S+)", solution) or re.search(r"status = (\S+)", solution)
    return match[1].lower() if match else ""
