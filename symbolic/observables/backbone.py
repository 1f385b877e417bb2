"""The characteristic ratio C of a fractal's backbone: its mean-square length per bond, at infinite iteration.

Let the backbone of the generator have l bonds, and inner beads of stiffness q_1 .. q_(l-1). For the backbone
of iteration n, let d be the correlation of its two end bonds, and u the sum of the correlations of an end
bond with all its bonds. Both start at 1. An iteration puts l copies in a row, so

    C(n+1) = C(n) + 2 u^2 X(d) / l^(n+1),     X(d) = sum over i <= j of q_i .. q_j d^(j-i),
    u(n+1) = u (1 + sum over j of q_1 .. q_j d^j),     d(n+1) = q_1 .. q_(l-1) d^l.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy
from flint import arb

from symbolic.numbers.balls import ball, precision, rising_precisions
from symbolic.numbers.rationals import rational
from symbolic.numbers.value import Value


def _across(stiffness: Sequence[Any], d: Any) -> Any:
    """X(d): the correlations between different copies in the row."""
    ending, total = 0, 0
    for q in stiffness:
        ending = q * (1 + d * ending)
        total += ending
    return total


def _grown(stiffness: Sequence[Any], u: Any, d: Any) -> tuple[Any, Any]:
    """u and d of the next iteration."""
    products = list(itertools.accumulate((q * d for q in stiffness), lambda a, b: a * b))
    return u * (1 + sum(products)), products[-1] * d


def ratio_ball(stiffness: Sequence[Fraction], bits: int) -> arb:
    """A ball around C, with a relative accuracy of at least `bits`."""
    bonds, stiffest = len(stiffness) + 1, max(stiffness)
    # d dies once the backbone is longer than 1/(1 - q); until then its powers magnify rounding errors.
    precisions = rising_precisions(bits + 2 * math.ceil(1 / (1 - stiffest)).bit_length() + 32)
    while True:
        with precision(next(precisions)):
            balls, largest_carry = [ball(q) for q in stiffness], ball(stiffest / (1 - stiffest))
            ratio = u = d = weight = arb(1)
            while not d * (1 + largest_carry) < arb(2) ** -(bits + 8):
                weight /= bonds
                ratio += 2 * u**2 * _across(balls, d) * weight
                u, d = _grown(balls, u, d)
            # From here on d only falls, and u gains less than d times the largest carry.
            later_u, later_d = u.union(u + d * largest_carry), d.union(arb(0))
            ratio += 2 * later_u**2 * _across(balls, later_d) * weight / (bonds - 1)
            if ratio.rel_accuracy_bits() >= bits:
                return ratio


class characteristic_ratio(sympy.Function):
    """C as a function of the stiffnesses along the backbone. It is a rational function if they are all
    equal or one is 0. Otherwise it stays as it is, and `evalf` sums its series.

    >>> q = sympy.Symbol("q")
    >>> characteristic_ratio(q / 2, q / 2, q / 2)
    (q + 2)/(2 - q)
    >>> characteristic_ratio(q / 2, q / 3, q / 2).subs(q, "9/10").evalf(10)
    2.320350832
    """

    @classmethod
    def eval(cls, *stiffness: sympy.Expr) -> sympy.Expr | None:
        if len(set(stiffness)) == 1:
            top, bottom = stiffness[0].as_numer_denom()
            return (bottom + top) / (bottom - top)
        if any(q.is_zero for q in stiffness):  # d is 0 after one iteration
            bonds, (u, d) = len(stiffness) + 1, _grown(stiffness, 1, 1)
            later = u**2 * _across(stiffness, d) / (bonds - 1)
            return sympy.factor(1 + 2 * (_across(stiffness, 1) + later) / bonds)
        return None

    def _eval_evalf(self, bits: int) -> sympy.Expr | None:
        digits = bits // 3 + 10
        numbers = [q if q.is_Rational else q.evalf(2 * digits) for q in self.args]
        if not all((q.is_Rational or q.is_Float) and 0 <= q < 1 for q in numbers):
            return None
        ratio = ratio_ball([rational(q, "the stiffness") for q in numbers], 4 * digits)
        return sympy.Float(Value.from_ball(ratio, digits).value, precision=bits)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        power = "" if exp is None else f"^{{{exp}}}"
        return rf"C_{{\infty}}{power}\left({', '.join(map(printer._print, self.args))}\right)"
