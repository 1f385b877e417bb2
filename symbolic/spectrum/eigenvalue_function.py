"""The k-th eigenvalue as a sympy expression in the stiffness, at any size."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import sympy
from flint import arb

from symbolic.model import symbols
from symbolic.model.polymer import Polymer
from symbolic.numbers.balls import ball
from symbolic.numbers.errors import InputError
from symbolic.numbers.numeric_function import Definition, Point, Values, as_point
from symbolic.numbers.rationals import exact_text
from symbolic.spectrum import splitting
from symbolic.spectrum.crossings import closed_form
from symbolic.spectrum.exact_eigenvalues import exact_eigenvalues
from symbolic.spectrum.irreducible import Range, ranges
from symbolic.spectrum.polynomials import variables
from symbolic.spectrum.stiffness_path import Path

_BITS = 96  # for questions that come with no precision of their own


def eigenvalue_expression(polymer: Polymer, index: int) -> sympy.Expr:
    """The eigenvalue of a valid index, for a polymer with a symbolic stiffness."""
    arguments: list[sympy.Expr] = [*variables(polymer)]
    if index == 0:
        return sympy.S.Zero
    if not arguments:  # two beads have no stiffness
        return sympy.sympify(exact_eigenvalues(polymer)[0].expression)
    if not polymer.by_functionality and not polymer.by_bead:
        polymer, arguments = Polymer(polymer.tree, symbols.q), [polymer.q]
    form = closed_form(polymer, index)
    if form is None:
        return IndexedEigenvalue(polymer, index)(*arguments)
    return form.xreplace(dict(zip(variables(polymer), arguments, strict=True)))


@dataclass(frozen=True)
class IndexedEigenvalue(Definition):
    """lambda_k in the polymer's symbols. Given the `pole` of its one symbol, c_k = (pole - q) * lambda_k."""

    polymer: Polymer
    index: int
    pole: Fraction | None = None

    @property
    def is_positive(self) -> bool:  # type: ignore[override]
        return self.pole is None

    def name(self, latex: bool) -> str:
        letter, index = "lambda" if self.pole is None else "c", exact_text(self.index)
        return f"{letter}_{{{index}}}".replace("lambda", r"\lambda") if latex else f"{letter}_{index}"

    @cached_property
    def _ranges(self) -> tuple[Range, ...]:
        return ranges(self.polymer)

    def _path(self, point: Point, line: Point) -> tuple[Path, int]:
        """The path along `line` and 1, or at the end of the range the path against it and -1."""
        path = Path(self.polymer, point, line)
        if not path.is_physical and not path.reversed().is_physical:
            raise InputError("the stiffness leaves its range in this direction; write it in one symbol")
        return (path, 1) if path.is_physical else (path.reversed(), -1)

    def _rigid_path(self, values: Values) -> Path | None:
        """The way out of the rigid limit, if the one symbol has its value there."""
        if len(values) > 1 or not values[0].is_Rational:
            return None
        up = Path(self.polymer, as_point(values), (Fraction(1),))
        return next((path for path in (up, up.reversed()) if path.is_physical and path.rigid), None)

    def require(self, values: Values) -> None:
        point = dict(zip(variables(self.polymer), values, strict=True))
        for condition in self._ranges:
            if not condition.holds(point):
                rigid = self._rigid_path(values)
                if rigid is None or (rigid.diverges(self.index) and self.pole != rigid.point[0]):
                    raise condition.refusal(condition.expression.xreplace(point))

    def near(self, values: Values, symbols: Values) -> sympy.Expr | None:
        rigid = self._rigid_path(values)
        if rigid is None or not rigid.diverges(self.index) or self.pole is not None:
            return None
        return IndexedEigenvalue(self.polymer, self.index, rigid.point[0])(*symbols) / (
            values[0] - symbols[0]
        )

    def taylor(self, point: Point, line: Point, terms: int, bits: int) -> Sequence[arb]:
        if terms == 1 and len(point) == 1:
            line = (Fraction(1),)  # the rigid limit needs a direction
        path, sign = self._path(point, line)
        series, proved, _ = splitting.taylor(path, self.index, terms, bits)
        if proved < terms:
            warnings.warn(
                f"derivatives of {self.name(False)} are estimates: {splitting.UNRESOLVED}", stacklevel=1
            )
        if self.pole is not None:
            constant, slope = ball(self.pole - point[0]), -ball(path.line[0])
            lower = series if path.rigid else [arb(0), *series]
            series = [constant * c + slope * before for c, before in zip(series, lower, strict=False)]
        return [sign**power * c for power, c in enumerate(series)]

    def exact(self, values: Values, orders: tuple[int, ...], side: int) -> sympy.Expr | None:
        """Small trees have plain eigenvalues at the two ends of the range."""
        path = self._rigid_path(values)
        if path is None and tuple(values) == (0,):
            path = Path(self.polymer, (Fraction(0),), (Fraction(1),))
        if path is None or not path.is_physical or (self.pole is not None and not path.rigid):
            return None
        coefficient = splitting.exact_coefficient(path, self.index, orders[0], _BITS)
        direction = int(path.line[0])
        scale = sympy.factorial(orders[0]) * direction ** orders[0] * (1 if self.pole is None else -direction)
        return None if coefficient is None else scale * coefficient

    def has_kink(self, point: Point, varied: tuple[int, ...], order: int) -> bool:
        path = Path(self.polymer, point, tuple(Fraction(k in varied) for k in range(len(point))))
        if len(varied) > 1:
            return not splitting.is_alone(path, self.index, _BITS)
        return splitting.has_kink(path, self.index, order, _BITS)
