"""Sparse vectors of rationals."""

import math
from collections.abc import Iterable, Mapping

from flint import fmpq

Vector = dict[int, fmpq]

ZERO, ONE, MINUS_ONE = fmpq(0), fmpq(1), fmpq(-1)


def add_multiple(target: Vector, scale: fmpq, source: Mapping[int, fmpq]) -> None:
    """target += scale * source. Zeros stay in `target`."""
    get = target.get
    for k, value in source.items():
        term = scale if value is ONE else scale * value
        old = get(k)
        target[k] = term if old is None else old + term


def non_zero(vector: Mapping[int, fmpq]) -> Vector:
    return {k: value for k, value in vector.items() if value}


def mixture(parts: Iterable[tuple[fmpq, Mapping[int, fmpq]]]) -> Vector:
    """The sum of weight * vector, without zeros."""
    result: Vector = {}
    for weight, vector in parts:
        add_multiple(result, weight, vector)
    return non_zero(result)


def dot(terms: Mapping[int, fmpq], point: Mapping[int, fmpq]) -> fmpq:
    return sum((terms[k] * point[k] for k in terms.keys() & point.keys()), ZERO)


def total(variables: Iterable[int], point: Mapping[int, fmpq]) -> fmpq:
    return sum((point[k] for k in variables if k in point), ZERO)


def rough(value: fmpq) -> float:
    """The nearest float. Rounding never reverses an order, so floats can sort all but the ties."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
