"""The physical units that a user may give: the bond length, tau_mon and c k_B T."""

from __future__ import annotations

from typing import Any

import sympy

from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.rationals import rational


def exact_unit(unit: Any, name: str, symbol_allowed: bool = True) -> sympy.Expr:
    """A unit as a positive rational or, where the result is exact, as the expression that it is."""
    if symbol_allowed and isinstance(unit, sympy.Expr) and unit.free_symbols:
        return unit
    number = rational(unit, name)
    if number <= 0:
        raise InputError(f"{name} must be positive, but it is {brief(unit)}")
    return sympy.Rational(number.numerator, number.denominator)
