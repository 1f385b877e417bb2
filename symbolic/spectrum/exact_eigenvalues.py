"""Eigenvalues as sympy expressions: closed forms up to degree four, and a `Root` beyond."""

from __future__ import annotations

from typing import Any

import sympy
from flint import fmpz_poly

from symbolic.model.polymer import Polymer, as_polymer
from symbolic.spectrum.blocks import blocks
from symbolic.spectrum.closed_forms import closed_forms, has_closed_form
from symbolic.spectrum.exact_row import ExactEigenvalue
from symbolic.spectrum.irreducible import Family
from symbolic.spectrum.polynomials import block_polynomials, factorisation
from symbolic.spectrum.results import Spectrum
from symbolic.spectrum.root import Ranked, Root


def exact_eigenvalues(polymer: Polymer) -> Spectrum:
    """All eigenvalues, exactly: block by block, and ascending within each irreducible factor of a block.

    >>> from symbolic.trees.families import star
    >>> exact_eigenvalues(Polymer(star(3, 1)))
    2/(q + 2) (block A1, multiplicity 2)
    0 (block B, multiplicity 1)
    4/(1 - q) (block B, multiplicity 1)
    """
    polymer = as_polymer(polymer)
    found = blocks(polymer)
    polynomials = block_polynomials(polymer, [block.motion for block in found])
    rows = []
    for block, polynomial in zip(found, polynomials, strict=True):
        for family, power in irreducible_factors(polymer, polynomial):
            for rank, expression in enumerate(family_roots(family)):
                root = expression if expression == 0 else Root(family, rank)
                rows.append(ExactEigenvalue(block.name, block.multiplicity * power, expression, root))
    return Spectrum(polymer, tuple(rows))


def irreducible_factors(polymer: Polymer, polynomial: Any) -> list[tuple[Family, int]]:
    """The factors of one of `block_polynomials` with their powers, the simplest first."""
    factors = [(Family.of_polymer(polymer, factor), power) for factor, power in _factored(polynomial)]
    return sorted(factors, key=lambda pair: (pair[0].degree, len(pair[0].flint)))


def _factored(polynomial: Any) -> list[tuple[Any, int]]:
    """flint can take minutes to find that a long chain's polynomial in q does not split."""
    if not isinstance(polynomial, fmpz_poly):
        x, *symbols = polynomial.context().gens()
        zero_mode = [(x, 1)] if polynomial % x == 0 else []
        rest = polynomial / x if zero_mode else polynomial
        # The polynomial is primitive, so a split would show at any point at which it keeps its degree.
        sample = rest.subs({str(symbol): 7 + 4 * i for i, symbol in enumerate(symbols)})
        if any(factor.degrees()[0] == rest.degrees()[0] for factor, _ in factorisation(sample)[1]):
            return [*zero_mode, (rest if rest.leading_coefficient() > 0 else -rest, 1)]
        return factorisation(polynomial)[1]
    return list(polynomial.factor()[1])


def family_roots(family: Family) -> list[sympy.Expr]:
    """The roots of an irreducible factor, ascending."""
    if not has_closed_form(family):
        return [Root(family, rank) for rank in range(family.degree)]
    if family.degree > 2 and family.symbols:
        return [Ranked(family, rank, closed=True)(*family.symbols) for rank in range(family.degree)]
    return list(closed_forms(family))
