"""sympy matrices, polynomials and expressions that are too large to show in full."""

from __future__ import annotations

import itertools
import sys
from functools import cache
from typing import Any

import sympy

from symbolic.numbers.display import Rendered

_SHOWN_NODES = 1000


class _Abridged(Rendered):
    """IPython's and sympy's printers would take minutes on these, so a notebook gets a summary."""

    __slots__ = ()

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display({"text/plain": repr(self), "text/latex": self._repr_latex_()}, raw=True)


class LargeMatrix(_Abridged, sympy.ImmutableSparseMatrix):
    """An ordinary sparse sympy matrix that a notebook abridges."""

    def __repr__(self) -> str:
        return f"<{self.rows} x {self.cols} sympy matrix, {self.nnz()} nonzero entries; .todok() lists them>"


class LargePoly(_Abridged, sympy.Poly):
    """An ordinary sympy polynomial that a notebook abridges."""

    __slots__ = ()

    def __repr__(self) -> str:
        return (
            f"<sympy Poly of degree {self.degree()} in {self.gen} over {self.domain}; print() shows it all>"
        )

    def __str__(self) -> str:
        digit_limit = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(0)  # coefficients can be longer than Python prints by default
        try:
            return str(sympy.Poly.new(self.rep, *self.gens))
        finally:
            sys.set_int_max_str_digits(digit_limit)


def sparse_matrix(
    rows: int, columns: int, entries: dict[tuple[int, int], Any]
) -> sympy.ImmutableSparseMatrix:
    kind = LargeMatrix if max(rows, columns) > 16 else sympy.ImmutableSparseMatrix
    return kind(rows, columns, entries)


@cache
def _long(kind: Any) -> Any:
    """A subclass of Add or Mul that differs in display alone. What is made from it is of the plain kind."""
    members = {
        "__slots__": (),
        "func": kind,
        "_from_args": kind._from_args,
        "__eq__": lambda self, other: kind._from_args(self.args) == other,
        "__hash__": kind.__hash__,  # goes by the name of the class, as does sympy's ordering
        "__reduce_ex__": lambda self, protocol: (kind._from_args, (self.args,)),
        "__repr__": lambda self: "<long sympy expression; print() shows it all>",
    }
    return type(kind.__name__, (_Abridged, kind), members)


def abridged_if_long(expression: sympy.Expr) -> sympy.Expr:
    """The same sum or product. If it is long, a notebook abridges it."""
    beyond = itertools.islice(sympy.preorder_traversal(expression), _SHOWN_NODES, None)
    if not (expression.is_Add or expression.is_Mul) or next(beyond, None) is None:
        return expression
    marked = sympy.Expr.__new__(_long(expression.func), *expression.args)
    marked.is_commutative = expression.is_commutative
    return marked
