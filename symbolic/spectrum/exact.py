"""Eigenvalues as sympy expressions: closed forms up to degree four, and a `Root` beyond."""

from __future__ import annotations

import sympy

from symbolic.model.polymer import Polymer, as_polymer
from symbolic.spectrum.blocks import blocks
from symbolic.spectrum.closed_forms import closed_forms, has_closed_form
from symbolic.spectrum.family import Family
from symbolic.spectrum.polynomials import block_polynomials
from symbolic.spectrum.results import ExactEigenvalue, Spectrum
from symbolic.spectrum.root import Root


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
    polynomials = block_polynomials(polymer, [block._motion for block in found])
    rows = []
    for block, polynomial in zip(found, polynomials, strict=True):
        factors = [(Family.of_polymer(polymer, factor), power) for factor, power in polynomial.factor()[1]]
        for family, power in sorted(factors, key=lambda pair: (pair[0].degree, len(pair[0].flint))):
            rows += [ExactEigenvalue(block.name, block.multiplicity * power, root) for root in _roots(family)]
    return Spectrum(polymer, tuple(rows))


def _roots(family: Family) -> list[sympy.Expr]:
    if has_closed_form(family):
        return closed_forms(family)
    return [Root(family, rank) for rank in range(family.degree)]
