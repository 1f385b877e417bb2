"""Names for the kinds of input that recur in the public functions."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from typing import SupportsFloat, TypeAlias

# An int, float, Fraction or Decimal, a number of numpy, mpmath or sympy, or text such as "3/10".
Number: TypeAlias = SupportsFloat | str
# A `Number`, or a sympy expression, which has `__float__` too.
NumberOrSymbol: TypeAlias = SupportsFloat | str
# One point, or a list or an array of them.
Points: TypeAlias = NumberOrSymbol | Iterable[NumberOrSymbol] | Iterable[Iterable[NumberOrSymbol]]
FilePath: TypeAlias = str | PathLike[str]
