"""The k-th smallest root of a polynomial in lam, as a sympy expression in the stiffness."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy
from flint import arb
from sympy.printing.pretty.stringpict import prettyForm

from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.rationals import integer, rational
from symbolic.spectrum.irreducible import Family, Point, as_point
from symbolic.spectrum.perturbation import Path, expand
from symbolic.spectrum.root_printing import call, root_in_doubles, root_in_mpmath, typeset
from symbolic.spectrum.root_values import as_float, derivative_ball, root_ball


class _OfRoot(sympy.Expr):
    """What a root and its derivatives share. The args start with family and rank, and end with the values."""

    is_commutative = True
    is_real = True

    @property
    def family(self) -> Family:
        return self.args[0]

    @property
    def stiffnesses(self) -> tuple[sympy.Expr, ...]:
        return self.args[len(self.args) - len(self.family.symbols) :]

    @property
    def orders(self) -> tuple[int, ...]:
        raise NotImplementedError

    def _ball(self, point: Point, bits: int) -> arb:
        raise NotImplementedError

    def _at(self, values: Sequence[Any]) -> sympy.Expr:
        return self.func(*self.args[: len(self.args) - len(values)], *values)

    @property
    def rank(self) -> int:
        """The root's place among those of its polynomial: ascending, from 0, counted with multiplicity."""
        return int(self.args[1])

    @property
    def is_number(self) -> bool:
        return all(value.is_number for value in self.stiffnesses)

    def evalf(self, n: int = 15, subs: Any = None, **options: Any) -> sympy.Expr:
        """The value to `n` digits. Numbers in `subs` are taken exactly, where sympy would round them."""
        return sympy.Expr.evalf(self.subs(subs) if subs else self, n, **options)

    n = evalf

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        if not self.is_number:
            return None
        return as_float(self._ball, self.family, self.stiffnesses, prec)

    def _eval_derivative(self, x: sympy.Symbol) -> sympy.Expr:
        chained = isinstance(self, RootChainTerm) or sum(value.has(x) for value in self.stiffnesses) > 1
        kind = RootChainTerm if chained else RootDerivative
        total = sympy.S.Zero
        for position, value in enumerate(self.stiffnesses):
            orders = [order + (k == position) for k, order in enumerate(self.orders)]
            total += value.diff(x) * kind(self.family, self.rank, orders, *self.stiffnesses)
        return total

    def _taylor_coefficients(self, x: sympy.Symbol, terms: int, direction: int) -> list[sympy.Expr]:
        return _by_differentiation(self, x, terms)

    def _eval_nseries(self, x: sympy.Symbol, n: Any, logx: Any, cdir: Any = 0) -> sympy.Expr:
        if not self.has(x):
            return self
        terms = max(1, int(sympy.ceiling(n)))
        coefficients = self._taylor_coefficients(x, terms, -1 if cdir == -1 else 1)
        return sympy.Add(*(c * x**k for k, c in enumerate(coefficients)), sympy.Order(x**terms, x))

    def _eval_as_leading_term(self, x: sympy.Symbol, logx: Any, cdir: Any) -> sympy.Expr:
        for terms in (1, 2, 4, 8):
            series = self._eval_nseries(x, terms, logx, cdir).removeO()
            if series != 0:
                return series.as_leading_term(x) if series.has(x) and terms > 1 else series
        raise sympy.PoleError(f"found no leading term of {self}")

    def _pretty(self, printer: Any) -> Any:
        return prettyForm(str(self))

    def _latex(self, printer: Any) -> str:
        return typeset(self.family, self.rank, self.orders, self.stiffnesses, printer)

    def _pythoncode(self, printer: Any) -> str:
        return call(self, root_in_doubles, printer)

    _numpycode = _lambdacode = _pythoncode

    def _mpmathcode(self, printer: Any) -> str:
        return call(self, root_in_mpmath, printer)


class Root(_OfRoot):
    """The root of this `rank` of a `polynomial` in `lam` whose roots are all real. Rank 0 is the smallest.

    It is an exact sympy expression in the polynomial's other symbols: it substitutes, evaluates to any
    precision, differentiates, expands as a series and lambdifies. A float that is substituted means the
    decimal that it prints as, and a stiffness out of range is refused.

    >>> from symbolic.model.symbols import lam, q
    >>> root = Root(lam**5 - 5 * lam**3 + 4 * lam - q, 3)
    >>> root.subs(q, 0.9).evalf(30)
    0.818400812138889823702193897837
    >>> root.series(q, 0, 3)
    1 - q/6 - 5*q**2/216 + O(q**3)
    """

    def __new__(cls, polynomial: Any, rank: Any, *values: Any) -> sympy.Expr:
        family = polynomial if isinstance(polynomial, Family) else Family.of_expression(polynomial)
        rank = integer(rank, "the rank of a root")
        if rank >= family.degree:
            raise InputError(f"the ranks of this polynomial end at {family.degree - 1}, not {brief(rank)}")
        exact = _checked_values(family, values or family.symbols)
        if exact and not any(value != 0 for value in exact):
            # Flexible trees have many plain eigenvalues, such as 1.
            plain = expand(family, rank, ((Fraction(0),),) * len(exact), 1).radicals(0)
            if plain is not None:
                return plain
        return super().__new__(cls, family, sympy.Integer(rank), *exact)

    @property
    def polynomial(self) -> sympy.Poly:
        """The polynomial in `lam`, with any substitutions made. The roots of one factor share one Poly."""
        return self.family.substituted(self.stiffnesses)

    @property
    def orders(self) -> tuple[int, ...]:
        return (0,) * len(self.stiffnesses)

    def _eval_is_positive(self) -> bool | None:
        return True if self.family.real else None  # the zero mode is a factor of its own

    def _ball(self, point: Point, bits: int) -> arb:
        return root_ball(self.family, self.rank, point, bits)

    def _taylor_coefficients(self, x: sympy.Symbol, terms: int, direction: int) -> list[sympy.Expr]:
        start = self.subs(x, 0)
        values = [value.subs(x, direction * x) for value in self.stiffnesses]
        self.family.require_near_zero(values, x)
        path = _path(values, x, terms)
        if path is None:
            return super()._taylor_coefficients(x, terms, direction)
        expansion = expand(self.family, self.rank, path, terms)
        family = self.family if values == [x] else expansion.family(sympy.Symbol("t"))
        coefficients = [start]
        for order in range(1, terms):
            coefficient = expansion.radicals(order)
            if coefficient is None:
                coefficient = RootDerivative(family, self.rank, [order], 0) / math.factorial(order)
            coefficients.append(direction**order * coefficient)
        return coefficients


class RootDerivative(_OfRoot):
    """A derivative of a `Root`, of these orders in its symbols. At q = 0 it is the one from the right.

    It stays unexpanded: the implicit derivative has as many terms as the polynomial, cancels badly, and
    is 0/0 where roots meet.
    """

    _one_sided = True

    def __new__(cls, family: Family, rank: Any, orders: Sequence[Any], *values: Any) -> sympy.Expr:
        exact = _checked_values(family, values)
        if all(value == 0 for value in exact) and len(exact) == 1:
            order = int(orders[0])
            plain = expand(family, int(rank), ((Fraction(0), Fraction(1)),), order + 1).radicals(order)
            if plain is not None:
                return math.factorial(order) * plain
        return super().__new__(cls, family, sympy.Integer(rank), sympy.Tuple(*orders), *exact)

    @property
    def orders(self) -> tuple[int, ...]:
        return tuple(map(int, self.args[2]))

    def _ball(self, point: Point, bits: int) -> arb:
        return derivative_ball(self.family, self.rank, self.orders, point, bits, self._one_sided)


class RootChainTerm(RootDerivative):
    """A term of the chain rule in several symbols. Where roots meet, such terms do not add up."""

    _one_sided = False


def _checked_values(family: Family, values: Sequence[Any]) -> tuple[sympy.Expr, ...]:
    if len(values) != len(family.symbols):
        raise InputError(f"this root takes one value for each of {family.symbols}, not {len(values)}")
    exact = tuple(_exact(value, str(symbol)) for symbol, value in zip(family.symbols, values, strict=True))
    family.require_in_range(exact)
    return exact


def _exact(value: Any, name: str) -> sympy.Expr:
    if not isinstance(value, sympy.Expr):
        return sympy.Rational(rational(value, name))
    # sympy prints a double to 15 digits, which would turn 0.9999999999999999 into 1.
    floats = {
        x: float(x) if x._prec == 53 and 1e-300 < abs(x) < 1e300 else x for x in value.atoms(sympy.Float)
    }
    return value.xreplace({x: sympy.Rational(rational(printed, name)) for x, printed in floats.items()})


def _by_differentiation(expression: sympy.Expr, x: sympy.Symbol, terms: int) -> list[sympy.Expr]:
    derivatives = itertools.accumulate(range(terms - 1), lambda last, _: last.diff(x), initial=expression)
    return [derivative.subs(x, 0) / math.factorial(k) for k, derivative in enumerate(derivatives)]


def _path(values: Sequence[sympy.Expr], x: sympy.Symbol, terms: int) -> Path | None:
    """The values' Taylor coefficients in x, if they are all rational."""
    path = []
    for value in values:
        coefficients = _by_differentiation(value, x, terms)
        if any(c.has(sympy.zoo, sympy.nan) for c in coefficients):
            raise InputError(f"the stiffness {brief(value)} has no Taylor series at this point")
        path.append(coefficients)
    return tuple(map(as_point, path)) if all(c.is_Rational for row in path for c in row) else None
