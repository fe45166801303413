"""Rows of names and fractions as a LaTeX `tabular`, and back."""

import re

from exactver.model.errors import InputError

# Braces keep `[` and `*` from becoming arguments of the `\\` before them, and the rest out of ligatures.
_ESCAPES = {
    **{letter: "\\" + letter for letter in "&%$#_{}"},
    **{letter: f"{{{letter}}}" for letter in "[*-'"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    **{chr(code): rf"\texttt{{U+{code:04X}}}" for code in (*range(32), *range(127, 160), 0x2028, 0x2029)},
}
_LETTERS = {escape: letter for letter, escape in _ESCAPES.items()} | {"{}": ""}
_ESCAPED = re.compile("|".join(map(re.escape, _LETTERS)))
_FRACTION = re.compile(r"\$?\\[dt]?frac\{([0-9]+)\}\{([0-9]+)\}\$?|\$([0-9./]+)\$")
_BODY = re.compile(r"\\begin\{tabular\}\{[lcr| ]*\}(.*)\\end\{tabular\}", re.DOTALL)


def write_tabular(rows: list[list[str]]) -> str:
    """The first row and the first column hold names, and the other cells numbers such as `2/3`."""
    head = " & ".join(map(_name, rows[0]))
    body = [" & ".join([_name(name), *map(_number, amounts)]) + r" \\" for name, *amounts in rows[1:]]
    opening = rf"\begin{{tabular}}{{l|{'c' * (len(rows[0]) - 1)}}}"
    return "\n".join([opening, head + r" \\", r"\hline", *body, r"\end{tabular}", ""])


def read_tabular(source: str) -> list[list[str]]:
    """The cells of a plain `tabular`, such as `write_tabular` makes."""
    start = source.find(r"\begin{tabular}")
    match = _BODY.match(source, max(start, 0))
    if match is None:
        raise InputError("holds no plain tabular, such as `solve -o FILE.tex` writes")
    body = re.sub(r"(?<!\\)%.*|\\(?:hline|toprule|midrule|bottomrule)\b", "", match[1])
    return [[_cell(cell.strip()) for cell in re.split(r"(?<!\\)&", line)] for line in body.split(r"\\") if line.strip()]


def _name(name: str) -> str:
    escaped = "".join(_ESCAPES.get(letter, letter) for letter in name)
    return escaped if escaped == escaped.strip() else "{}" + escaped + "{}"


def _number(amount: str) -> str:
    top, _, bottom = amount.partition("/")
    return rf"$\frac{{{top}}}{{{bottom}}}$" if bottom else f"${top}$"


def _cell(cell: str) -> str:
    if match := _FRACTION.fullmatch(cell):
        return match[3] or f"{match[1]}/{match[2]}"
    return _ESCAPED.sub(lambda escape: _LETTERS[escape[0]], cell)
