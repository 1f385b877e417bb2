"""An exact amplitude that a float cannot spoil."""

from __future__ import annotations

from typing import Any

import sympy
from mpmath.libmp import prec_to_dps

from symbolic.model.symbols import lam
from symbolic.numbers.rationals import rational

_SPARE_DIGITS = (40, 160, 640, 2560)


class Amplitude(sympy.Expr):
    """Amplitude(formula, eigenvalue): a formula in `lam`, at an eigenvalue. `doit()` writes it out.

    The terms of such a formula cancel to dozens of digits, so in floats it would be noise. Here `subs` takes
    a float for the decimal that it prints as, and `evalf` raises the precision until two results agree.
    """

    is_commutative = True

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        return {symbol for part in self.args for symbol in part.free_symbols} - {lam}

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_subs(self, old: Any, new: Any) -> sympy.Expr:
        if old == lam:
            return self
        if lam in new.free_symbols:
            return self.doit()._subs(old, new)
        exact = sympy.Rational(rational(new, str(old))) if new.is_Float else new
        formula, eigenvalue = self.args
        result = Amplitude(formula.xreplace({old: exact}), eigenvalue._subs(old, exact))
        return result.evalf() if new.is_Float and result.is_number else result

    def _eval_evalf(self, bits: int) -> sympy.Expr | None:
        if self.free_symbols:
            return None
        (formula, eigenvalue), digits = self.args, prec_to_dps(bits) + 3
        previous = None
        for spare in _SPARE_DIGITS:
            value = formula.xreplace({lam: eigenvalue.evalf(digits + spare)}).evalf(digits + spare)
            if previous is not None and value.is_Float and abs(value - previous) * 10**digits <= abs(value):
                return value.evalf(digits)
            previous = value if value.is_finite else None
        # What shrinks at every precision is the rounding error of a zero.
        return sympy.S.Zero if value.is_finite and abs(value) * 10 ** (spare // 4) < 1 else None

    def doit(self, **hints: Any) -> sympy.Expr:
        return self.args[0].xreplace({lam: self.args[1]})

    def _eval_derivative(self, symbol: Any) -> sympy.Expr:
        formula, eigenvalue = self.args
        along = Amplitude(formula.diff(lam), eigenvalue) * eigenvalue.diff(symbol)
        return Amplitude(formula.diff(symbol), eigenvalue) + along

    def _eval_nseries(self, x: Any, n: int, logx: Any, cdir: int = 0) -> sympy.Expr:
        return self.doit()._eval_nseries(x, n, logx, cdir)

    def _sympystr(self, printer: Any) -> str:
        return f"({printer._print(self.doit())})"

    def _latex(self, printer: Any) -> str:
        formula, eigenvalue = (printer._print(part) for part in self.args)
        return rf"\left. {formula} \right|_{{{printer._print(lam)} = {eigenvalue}}}"
