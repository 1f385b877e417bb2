"""Values of a function at several points."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy

from symbolic.numbers.display import Rendered
from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.rationals import exact_text, rational
from symbolic.numbers.value import Value


@dataclass(frozen=True, repr=False)
class Curve(Rendered, Sequence[Value]):
    """One `Value` for each exact point in `at`. `numpy.asarray` gives floats in the shape of the input."""

    at: tuple[Fraction, ...]
    values: tuple[Value, ...]
    shape: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, position: Any) -> Any:
        return self.values[position]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return numpy.array([float(value) for value in self.values], dtype=dtype).reshape(self.shape)

    def __repr__(self) -> str:
        rows = [f"  {exact_text(x)}: {value!r}" for x, value in zip(self.at, self.values, strict=True)]
        shown = rows if len(rows) <= 12 else [*rows[:6], "  ...", *rows[-5:]]
        return "\n".join([f"Curve of {len(rows)} points", *shown])


def evaluate_at(
    points: Any, name: str, compute: Callable[[Sequence[Fraction]], Sequence[Value]]
) -> Value | Curve:
    """Call `compute` once with all of `points`, one number or a list or an array, none negative."""
    if not isinstance(points, numpy.ndarray):
        many = hasattr(points, "__iter__") and not isinstance(points, str)
        points = numpy.array(list(points), dtype=object) if many else _scalar_array(points)
    exact = tuple(rational(point, name) for point in points.flat)
    for point in exact:
        if point < 0:
            raise InputError(f"{name} must not be negative, but it is {brief(point)}")
    values = tuple(compute(exact)) if exact else ()
    return Curve(exact, values, points.shape) if points.ndim else values[0]


def _scalar_array(point: Any) -> Any:
    array = numpy.empty((), dtype=object)
    array[()] = point
    return array
