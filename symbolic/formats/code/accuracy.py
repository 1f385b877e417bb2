"""Measure what a program loses in doubles, against the same steps at high precision."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy
from flint import arb

from symbolic.formats.code.program import Program
from symbolic.numbers.balls import precision
from symbolic.numbers.errors import InputError

Range = tuple[Fraction, Fraction]

_BITS = 320
_NUDGE = 2.0**-100
_NUDGE_GROUPS = 6
_UNDERFLOW = 1e-290
_SHARES = [0, 1e-12, 1e-6, 1e-3, *((k + 0.37) / 40 for k in range(40)), 0.99, 0.999, 0.9999, 0.999999]


class Accuracy(NamedTuple):
    """The worst relative `error` at any sample, which is at `point`.

    `excess` is the worst error in units of the value's own sensitivity, |f| + |x f'(x)|. Next to a zero or
    a pole, rounding the argument costs digits in any form; only what a form loses beyond that is its fault.
    It occurs at `excess_point`, where the plain relative error is `excess_error`.
    """

    error: float
    point: Sequence[float]
    excess: float
    excess_error: float
    excess_point: Sequence[float]


def sample_points(ranges: Sequence[Range]) -> Any:
    """One row for each point: along the diagonal of the ranges and, with several, scattered through them."""
    columns = [_along(float(low), float(high)) for low, high in ranges]
    shuffle = random.Random(0).sample
    if len(columns) > 1:
        columns = [column + shuffle(column, len(column)) for column in columns]
    return numpy.array(columns).T if columns else numpy.zeros((1, 0))


def _along(low: float, high: float) -> list[float]:
    if low > 0 and high > 100 * low:
        return [low * (high / low) ** share for share in _SHARES]
    return [low + (high - low) * share for share in _SHARES]


def measure(program: Program, results: Sequence[int]) -> Accuracy:
    """Compare at each sample point where the result is a real number."""
    needed = program.needed_for(results)
    errors: list[tuple[float, list[float]]] = []
    excesses: list[tuple[float, float, list[float]]] = []
    with precision(_BITS):
        for row, point in enumerate(program.points.tolist()):
            exact = program.precisely([arb(x) for x in point], needed)
            nudged = [program.precisely(moved, needed) for moved in _nudges(point)]
            for result in results:
                truth, double = exact[result], float(program.doubles[result][row])
                if not truth.is_finite():
                    continue
                miss = abs(truth - double) if math.isfinite(double) else arb.pos_inf()
                size = abs(truth) + _UNDERFLOW
                moves = (abs(each[result] - truth) for each in nudged if each[result].is_finite())
                change = sum(moves) / _NUDGE
                errors.append((_ratio(miss, size), point))
                excesses.append((_ratio(miss, size + change), errors[-1][0], point))
    if len(errors) < len(results) * len(program.points) / 2:
        raise InputError("the formula has no real value in most of its range; give the range with ranges=")
    error, where = max(errors)
    return Accuracy(error, where, *max(excesses))


def _nudges(point: Sequence[float]) -> Iterator[list[arb]]:
    """The point with one coordinate moved a little; or, if there are many, one group of them."""
    for group in range(min(len(point), _NUDGE_GROUPS)):
        yield [arb(x) + arb(x) * _NUDGE * (i % _NUDGE_GROUPS == group) for i, x in enumerate(point)]


def _ratio(miss: arb, size: arb) -> float:
    return float(miss / size) if miss.is_finite() else math.inf
