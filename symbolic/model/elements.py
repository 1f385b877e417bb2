"""The elements mu, nu and rho of the dynamical matrix: Eqs. (3) to (5) of the paper."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import sympy

from symbolic.model import symbols
from symbolic.model.polymer import bead_stiffness, checked_q
from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.rationals import integer
from symbolic.trees.plan import Site


def coupling(functionality: int, stiffness: Any) -> tuple[Any, Any]:
    """g and rho of a bead, in r'Ar = sum over bonds (g_u + g_v) (r_u - r_v)^2 + sum of rho_v (Lr)_v^2."""
    g = (1 - stiffness) / (2 * (1 + stiffness))
    return g, stiffness / ((1 + stiffness) * (1 - (functionality - 1) * stiffness))


class ElementSymbol(sympy.Symbol):
    """mu3_113, nu13 or rho3. It is typeset as in the paper, and equals the plain Symbol of its name."""

    __slots__ = ()

    def _latex(self, printer: Any = None) -> str:
        letter = self.name.rstrip("0123456789_")
        indices = self.name.removeprefix(letter)
        if letter != "mu":
            return rf"\{letter}_{{{indices.replace('_', ',')}}}"
        functionality, _, neighbours = indices.partition("_")
        return rf"\mu^{{({functionality})}}_{{{neighbours.replace('_', ',')}}}"

    def __eq__(self, other: object) -> bool:
        return type(other) in (sympy.Symbol, ElementSymbol) and bool(
            self._hashable_content() == other._hashable_content()  # type: ignore[attr-defined]
        )

    def __hash__(self) -> int:
        return hash(sympy.Symbol(self.name))


# sympy orders the terms of a sum by their classes' names, and equal sums must have one order.
ElementSymbol.__name__ = "Symbol"


class Element(NamedTuple):
    """mu of a bead and its neighbours, nu of two bonded beads, or rho of the bead between two others."""

    letter: str
    sites: tuple[Site, ...]

    def symbol(self) -> ElementSymbol:
        functionalities = [site.functionality for site in self.sites]
        head = f"{functionalities.pop(0)}_" if self.letter == "mu" else ""
        separator = "_" if max(functionalities, default=0) > 9 else ""
        return ElementSymbol(self.letter + head + separator.join(map(str, sorted(functionalities))))

    def value(self, stiffness: Callable[[Site], Any]) -> Any:
        """The element, from stiffnesses that are sympy expressions or fractions."""
        (f, q), *others = [(site.functionality, stiffness(site)) for site in self.sites]
        if self.letter == "rho":
            return coupling(f, q)[1]
        if self.letter == "nu":
            ((f2, q2),) = others
            return -(1 - (f - 1) * (f2 - 1) * q * q2) / ((1 - (f - 1) * q) * (1 - (f2 - 1) * q2))
        return f / (1 - (f - 1) * q) + sum((fs - 1) * qs * coupling(fs, qs)[1] for fs, qs in others)


def tidy(expression: Any) -> sympy.Expr:
    """One factored fraction if there is one symbol. With more, the sum of simple terms reads better."""
    expression = sympy.sympify(expression, strict=True)
    return sympy.factor(expression) if len(expression.free_symbols) == 1 else expression


def _element(letter: str, functionalities: Iterable[int], q: Any, named: bool) -> sympy.Expr:
    element = Element(letter, tuple(Site(integer(f, "a functionality", minimum=1)) for f in functionalities))

    def stiffness(site: Site) -> sympy.Expr:
        f = site.functionality
        if not isinstance(q, Mapping):
            return checked_q(q) / (f - 1) if f > 1 else 0 * checked_q(q)
        if f > 1 and f not in q:
            raise InputError(f"the mapping q has no stiffness for functionality {f}")
        return bead_stiffness(q.get(f, 0), f"functionality {f}", f)

    return element.symbol() if named else tidy(element.value(stiffness))


def mu(
    functionality: int, neighbours: Iterable[int], *, q: Any = symbols.q, named: bool = False
) -> sympy.Expr:
    """The diagonal element of a bead, given its functionality and those of its neighbours.

    `q` is a symbol, a number, or a mapping from functionality to stiffness. `named` gives the paper's symbol.

    >>> mu(1, [3])
    (q - 2)/((q - 1)*(q + 2))
    >>> sympy.latex(mu(3, [1, 1, 3], named=True))
    '\\\\mu^{(3)}_{113}'
    """
    around = list(neighbours) if isinstance(neighbours, Iterable) else [neighbours]
    if len(around) != integer(functionality, "a functionality", minimum=1):
        raise InputError(
            f"a bead of functionality {functionality} has as many neighbours, but {brief(around)} were given"
        )
    return _element("mu", [functionality, *around], q, named)


def nu(one: int, other: int, *, q: Any = symbols.q, named: bool = False) -> sympy.Expr:
    """The element between two bonded beads of these functionalities. The options are those of `mu`.

    >>> nu(3, 3)
    (q + 1)/(q - 1)
    """
    return _element("nu", [one, other], q, named)


def rho(functionality: int, *, q: Any = symbols.q, named: bool = False) -> sympy.Expr:
    """The element between two neighbours of a bead of this functionality. The options are those of `mu`.

    >>> rho(3, q="0.5")
    2/5
    """
    return _element("rho", [functionality], q, named)
