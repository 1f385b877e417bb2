"""A `Root` for sympy's printers: as LaTeX, and as the call that `lambdify` makes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import mpmath
import numpy
import sympy

from symbolic.model.symbols import lam
from symbolic.spectrum.irreducible import Family

_LONGEST_TYPESET = 120
# Generated code can hold only text, so the roots that were lambdified are kept here by name.
_LAMBDIFIED: dict[str, Any] = {}


def typeset(
    family: Family, rank: int, orders: Sequence[int], values: Sequence[sympy.Expr], printer: Any
) -> str:
    """LaTeX for a root or its derivative. A long polynomial stands as P, with its degree in brackets."""
    show, eigenvalue = printer._print, sympy.Symbol("lambda")
    if family.characters <= _LONGEST_TYPESET:
        polynomial = show(family.poly.as_expr().xreplace({lam: eigenvalue}))
    else:
        polynomial = f"P^{{({family.degree})}}({', '.join(map(show, (eigenvalue, *family.symbols)))})"
    text = rf"\operatorname{{root}}_{{{rank}}}\left[{polynomial}\right]"
    for symbol, order in zip(family.symbols, orders, strict=True):
        if order:
            power = f"^{{{order}}}" if order > 1 else ""
            text = rf"\partial_{{{show(symbol)}}}{power} {text}"
    fixed = [
        f"{show(s)} = {show(value)}" for s, value in zip(family.symbols, values, strict=True) if s != value
    ]
    if fixed:
        return rf"{{\left. {text} \right|_{{{', '.join(fixed)}}}}}"
    return rf"\left({text}\right)" if any(orders) else text


def call(root: Any, function: Callable[..., Any], printer: Any) -> str:
    """Python code that evaluates `root` through `function`. It is good in this process only."""
    name = f"{type(root).__name__} {root.family.digest} {root.rank} {root.orders}"
    _LAMBDIFIED[name] = root
    arguments = ", ".join([repr(name), *map(printer._print, root.stiffnesses)])
    return f"{printer._module_format(f'{__name__}.{function.__name__}')}({arguments})"


def root_in_doubles(name: str, *values: Any) -> Any:
    if not values:
        return float(_LAMBDIFIED[name])
    points = numpy.broadcast(*values)
    return numpy.reshape([float(_LAMBDIFIED[name]._at(point)) for point in points], points.shape)[()]


def root_in_mpmath(name: str, *values: Any) -> Any:
    # As with every lambdified function, the precision is the one that the caller has set in mpmath.
    return mpmath.mpf(_LAMBDIFIED[name]._at(values).evalf(mpmath.mp.dps + 5))
