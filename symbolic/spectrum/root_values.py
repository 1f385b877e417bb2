"""Numbers for a `Root` and its derivatives."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache

import mpmath
import sympy
from flint import arb

from symbolic.numbers.balls import WORKING_BITS, precision, rising_precisions
from symbolic.numbers.errors import InputError
from symbolic.spectrum.irreducible import Family, Point, as_point
from symbolic.spectrum.isolation import root_of_rank
from symbolic.spectrum.perturbation import expand

_GUARD_BITS = 16


def as_float(
    enclose: Callable[[Point, int], arb], family: Family, values: Sequence[sympy.Expr], bits: int
) -> sympy.Float:
    """The number that `enclose(point, bits)` holds, at these values of the family's symbols."""
    wider = bits + _GUARD_BITS
    WORKING_BITS.enforce(wider, "This precision", "Ask for fewer digits")
    if all(value.is_Rational for value in values):
        return _rounded(enclose(as_point(values), wider), bits)
    # Irrational values are rounded ever more finely, until the result stands still.
    previous = None
    for fine in rising_precisions(wider):
        near = [value if value.is_Rational else sympy.Rational(value.evalf(fine // 3)) for value in values]
        if all(limit.holds(dict(zip(family.symbols, near, strict=True))) for limit in family.ranges):
            result = _rounded(enclose(as_point(near), wider), wider)
            if previous is not None and abs(result - previous) * 2**bits <= abs(result):
                break
            previous = result
    return sympy.Float(result, precision=bits)


def _rounded(number: arb, bits: int) -> sympy.Float:
    mantissa, exponent = number.mid().man_exp()
    return sympy.Float(mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits, "n"), precision=bits)


@lru_cache(maxsize=1024)
def root_ball(family: Family, rank: int, point: Point, bits: int) -> arb:
    with precision(bits + _GUARD_BITS):
        return root_of_rank(family.at(point), rank, bits).ball()


def derivative_ball(
    family: Family, rank: int, orders: Sequence[int], point: Point, bits: int, one_sided: bool
) -> arb:
    """A derivative of a root. Where roots meet, only a `one_sided` one, in a symbol that is 0, exists."""
    total = sum(orders)
    if max(orders) == total:
        lines = {tuple(min(order, 1) for order in orders): math.factorial(total)}
        one_sided = one_sided and point[orders.index(total)] == 0
    else:
        # A mixed derivative is a finite difference, over directions, of Taylor coefficients along lines.
        lines = {
            line: math.prod((-1) ** (n - k) * math.comb(n, k) for n, k in zip(orders, line, strict=True))
            for line in itertools.product(*(range(order + 1) for order in orders))
        }
        one_sided = False
    weighted = [
        (weight, expand(family, rank, tuple(zip(point, map(Fraction, line), strict=True)), total + 1))
        for line, weight in lines.items()
    ]
    if weighted[0][1].multiplicity > 1 and not one_sided:
        raise InputError(
            "several roots meet at this stiffness, so a derivative depends on its direction; "
            "write every stiffness in one symbol and use series()"
        )
    # A ball around an exact zero never gets a relative accuracy.
    negligible = 4 * bits + 1000 + 8 * sum(x.denominator.bit_length() for x in point)
    for working in rising_precisions(bits + 3 * family.degree + 64):
        with precision(working):
            result: arb = sum(weight * expansion.balls(working)[total] for weight, expansion in weighted)
            if result.is_finite() and result.rel_accuracy_bits() >= bits:
                break
            if result.contains(0) and result.rad() < arb(2) ** -negligible:
                return arb(0)
    return result
