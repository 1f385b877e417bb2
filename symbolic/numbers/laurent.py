"""Exact Laurent series in a positive infinitesimal e, for signs next to a zero or a pole."""

from __future__ import annotations

from typing import Any

from flint import fmpq, fmpq_poly


class Laurent:
    """e**valuation * terms(e) + O(e**order). `order` never exceeds `cap`, so tiny parts cost nothing.

    As with balls, `<` and `>` are true only if they are sure. They compare with zero.
    """

    __slots__ = ("cap", "order", "terms", "valuation")

    def __init__(self, terms: fmpq_poly, valuation: int, order: int, cap: int) -> None:
        self.order, self.cap = min(order, cap), cap
        terms = terms.truncate(max(0, self.order - valuation))
        zeros = next((power for power in range(terms.length()) if terms[power] != 0), None)
        self.valuation = self.order if zeros is None else valuation + zeros
        self.terms = terms.right_shift(zeros or 0)

    def height_bits(self) -> int:
        return int(max(self.terms.numer().height_bits(), self.terms.denom().bit_length()))

    def _lift(self, other: Any) -> Laurent:
        return other if isinstance(other, Laurent) else Laurent(fmpq_poly([other]), 0, self.cap, self.cap)

    def __add__(self, other: Any) -> Laurent:
        other = self._lift(other)
        low = min(self.valuation, other.valuation)
        terms = self.terms.left_shift(self.valuation - low) + other.terms.left_shift(other.valuation - low)
        return Laurent(terms, low, min(self.order, other.order), self.cap)

    def __mul__(self, other: Any) -> Laurent:
        if not isinstance(other, Laurent):
            return Laurent(self.terms * other, self.valuation, self.order if other else self.cap, self.cap)
        order = min(self.valuation + other.order, other.valuation + self.order)
        return Laurent(self.terms * other.terms, self.valuation + other.valuation, order, self.cap)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Laurent:
        return self * -1

    def __sub__(self, other: Any) -> Laurent:
        return self + -other

    def __rsub__(self, other: Any) -> Laurent:
        return -self + other

    def __rtruediv__(self, other: Any) -> Laurent:
        length, known = self.order - self.valuation, 1
        inverse = fmpq_poly([fmpq(1) / self.terms[0]])
        while known < length:  # Newton's iteration
            known = min(2 * known, length)
            inverse = inverse.mul_low(2 - self.terms.mul_low(inverse, known), known)
        return Laurent(inverse, -self.valuation, length - self.valuation, self.cap) * other

    def __truediv__(self, other: Laurent) -> Laurent:
        return other.__rtruediv__(self)

    def __pow__(self, exponent: int) -> Laurent:
        return self * self ** (exponent - 1) if exponent else self._lift(1)

    def __lt__(self, zero: int) -> bool:
        return bool(self.terms[0] < 0)

    def __gt__(self, zero: int) -> bool:
        return bool(self.terms[0] > 0)
