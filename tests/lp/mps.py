"""Reads the Netlib MPS files, decimals exactly."""

from fractions import Fraction

from flint import fmpq

from exactver.lp.simplex import Simplex


def exact(word):
    value = Fraction(word)
    return fmpq(value.numerator, value.denominator)


def sections(path):
    found, name = {}, None
    for line in path.read_text().splitlines():
        if line.strip() and not line.startswith("*"):
            if line[0] != " ":
                name = line.split()[0]
            else:
                found.setdefault(name, []).append(line.split())
    return found


def pairs(words):
    """(row, number) pairs, after a name that may be blank."""
    words = words[len(words) % 2 :]
    return [(row, exact(number)) for row, number in zip(words[::2], words[1::2])]


def read_mps(path):
    """The program, and the objective to be minimised."""
    parts = sections(path)
    assert set(parts) <= {"ROWS", "COLUMNS", "RHS", "BOUNDS"}
    bounds = {words[0]: [fmpq(0), None] for words in parts["COLUMNS"]}
    for kind, _, column, *number in parts.get("BOUNDS", []):
        value = exact(number[0]) if number else None
        for side in {"LO": [0], "MI": [0], "UP": [1], "PL": [1], "FX": [0, 1], "FR": [0, 1]}[kind]:
            bounds[column][side] = value
    lp = Simplex()
    variables = {column: lp.add_variable(*pair) for column, pair in bounds.items()}
    terms = {row: {} for _, row in parts["ROWS"]}
    for words in parts["COLUMNS"]:
        for row, value in pairs(words):
            terms[row][variables[words[0]]] = value
    rhs = dict(pair for words in parts.get("RHS", []) for pair in pairs(words))
    for kind, row in parts["ROWS"]:
        if kind != "N":
            value = rhs.get(row, fmpq(0))
            lp.add_row(terms[row], None if kind == "L" else value, None if kind == "G" else value)
    return lp, next(terms[row] for kind, row in parts["ROWS"] if kind == "N")
