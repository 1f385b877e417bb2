"""One row of an exact spectrum."""

from __future__ import annotations

from dataclasses import dataclass

import sympy

from symbolic.numbers.display import Rendered
from symbolic.numbers.errors import brief


@dataclass(frozen=True, repr=False)
class ExactEigenvalue(Rendered):
    """An eigenvalue of the block named `block` as a sympy `expression`: a closed form, or a `Root`.

    `root` is the same eigenvalue, always as a `Root` (or 0). Take it for a series of a cubic or a quartic.
    """

    block: str
    multiplicity: int
    expression: sympy.Expr
    root: sympy.Expr

    def _sympy_(self) -> sympy.Expr:
        return self.expression

    def __repr__(self) -> str:
        return f"{brief(self.expression, 200)} (block {self.block}, multiplicity {brief(self.multiplicity)})"
