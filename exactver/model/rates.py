"""Piecewise constant eating rates."""

from dataclasses import dataclass
from fractions import Fraction

from exactver.model import fields
from exactver.model.errors import InputError
from exactver.model.numbers import non_negative, text


@dataclass(frozen=True)
class Rate:
    """Pieces (start, rate), by start and from time 0. The last piece never ends."""

    pieces: tuple[tuple[Fraction, Fraction], ...]

    def at(self, time: Fraction) -> Fraction:
        """The rate just after `time`."""
        return next(rate for start, rate in reversed(self.pieces) if start <= time)

    def eaten(self, time: Fraction) -> Fraction:
        ends = [start for start, _ in self.pieces[1:]] + [time]
        spans = ((min(end, time) - start, rate) for (start, rate), end in zip(self.pieces, ends) if start < time)
        return sum((length * rate for length, rate in spans), Fraction(0))

    def resumes(self, amount: Fraction) -> Fraction:
        """The last time at which no more than `amount` is eaten. The last piece must be positive."""
        for (start, rate), (end, _) in zip(self.pieces, self.pieces[1:]):
            if amount < (end - start) * rate:
                return start + amount / rate
            amount -= (end - start) * rate
        start, rate = self.pieces[-1]
        return start + amount / rate

    def to_document(self) -> object:
        if len(self.pieces) == 1:
            return text(self.pieces[0][1])
        ends = [{"until": text(start)} for start, _ in self.pieces[1:]] + [{}]
        return [{**end, "rate": text(rate)} for end, (_, rate) in zip(ends, self.pieces)]


UNIT_RATE = Rate(((Fraction(0), Fraction(1)),))


def read_rate(value: object, place: str) -> Rate:
    """A number, or pieces such as `[{"until": "1/2", "rate": 2}, {"rate": 1}]`."""
    if not isinstance(value, list | tuple):
        return Rate(((Fraction(0), non_negative(value, place)),))
    pieces: list[tuple[Fraction, Fraction]] = []
    start = Fraction(0)
    for k, item in enumerate(value):
        here = f"{place}[{k}]"
        piece = fields.table(item, ["until", "rate"], "key", here)
        rate = non_negative(fields.required(piece, "rate", here), f"{here}.rate")
        if not pieces or pieces[-1][1] != rate:
            pieces.append((start, rate))
        if k == len(value) - 1 and "until" not in piece:
            return Rate(tuple(pieces))
        until = non_negative(fields.required(piece, "until", here), f"{here}.until")
        if until <= start:
            raise InputError("each 'until' must be later than the one before it, and than 0", f"{here}.until")
        start = until
    raise InputError("the last piece must have a 'rate' and no 'until', to say what happens afterwards", place)
