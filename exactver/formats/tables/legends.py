"""Legends such as "5 = best", which say whether numbers are ranks or scores."""

import re

_GOOD = r"best|better|most|highest|top|favou?rite|very (?:interested|good|high|much)"
_BAD = r"worst|worse|least|lowest|not"
_VERDICT = rf"(?:(?P<good>{_GOOD})|{_BAD})\b"
_LOW = ("0", "1", "lower", "smaller")
# Only with a word or sign of equality: "your 3 favourite projects" and "1 to 5, best first" are no legends.
_LEGEND = re.compile(
    r"\b(?P<end>[0-9]+|higher|larger|lower|smaller)(?: (?:number|value|score|rank)s?)? ?"
    rf"(?:=|\b(?:is|are|being|means)\b) ?(?:the |your )?{_VERDICT}"
)
_ENDS = re.compile(rf"\b(?P<end>1) ?\({_VERDICT}[^()]*\) ?(?:to|-|–) ?[0-9]")
_LABELLED = re.compile(
    rf"(?P<end>[0-9]{{1,3}}) ?[-–(:=] ?{_VERDICT}(?: (?:preferred|interested|wanted|favou?rite|choice|at all))*\)?"
)


def stated_scale(heading: str) -> str | None:
    """Which of "rank" and "score" a heading's legend stands for, if it has one."""
    text = heading[:1000].lower()
    said = {_scale(match) for pattern in (_LEGEND, _ENDS) for match in pattern.finditer(text)} - {None}
    return said.pop() if len(said) == 1 else None


def labelled_number(cell: str) -> tuple[int, str | None] | None:
    """The number in a cell such as "1 (best)" or "5 - Very interested", and the scale that it implies."""
    match = _LABELLED.fullmatch(cell.lower())
    return (int(match["end"]), _scale(match)) if match else None


def _scale(match: re.Match[str]) -> str | None:
    if match["end"] == "0" and not match["good"]:  # "0 = not wanted" goes with both
        return None
    return "rank" if (match["end"] in _LOW) == bool(match["good"]) else "score"
