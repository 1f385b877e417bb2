"""Values of a function at several points."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy

from symbolic.numbers.display import Rendered
from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.inputs import Points
from symbolic.numbers.rationals import exact_text, rational
from symbolic.numbers.value import Value


@dataclass(frozen=True, repr=False)
class Curve(Rendered, Sequence[Value]):
    """A sequence with one `Value` for each point. `numpy.asarray` gives floats in the shape of the input.

    Attributes
    ----------
    at : tuple of Fraction
        The points, exactly.
    values : tuple of Value
    shape : tuple of int
        The shape of the list or array that held the points.
    variable : str
        The name of the points, such as ``"t"``.

    Examples
    --------
    >>> import symbolic as st
    >>> curve = st.loss_modulus(st.Polymer(st.chain(2), 0), [2, 4], digits=3)
    >>> [str(value) for value in curve]
    ['0.400', '0.500']
    """

    at: tuple[Fraction, ...]
    values: tuple[Value, ...]
    shape: tuple[int, ...]
    variable: str = field(default="x", compare=False)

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


def is_many(items: object, one: type = str) -> bool:
    """Whether an argument that takes one item or many holds many.

    Text, a graph, an array with no dimension and an instance of `one` are one item, though they are iterable.
    """
    single = isinstance(items, (str, one)) or hasattr(items, "edges") or getattr(items, "ndim", 1) == 0
    return isinstance(items, Iterable) and not single


def each_of(items: Any) -> Iterator[Any]:
    """One item or many, in turn. An array of any shape gives its entries."""
    if isinstance(items, numpy.ndarray):
        return iter(items.flat)
    return iter(items if is_many(items) else [items])


def evaluate_at(
    points: Points, name: str, compute: Callable[[Sequence[Fraction]], Sequence[Value]]
) -> Value | Curve:
    """Call `compute` once with all of `points`, one number or a list or an array, none negative."""
    many = is_many(points)
    if many and not isinstance(points, numpy.ndarray):
        points = numpy.array(list(each_of(points)), dtype=object)  # nested lists keep their shape
    exact = tuple(rational(point, name) for point in each_of(points))
    for point in exact:
        if point < 0:
            raise InputError(f"{name} must not be negative, but it is {brief(point)}")
    values = tuple(compute(exact)) if exact else ()
    return Curve(exact, values, numpy.shape(points), name) if many else values[0]  # type: ignore[arg-type]
