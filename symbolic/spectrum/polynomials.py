"""Characteristic polynomials of blocks: the transfer rule over Z[x] or Z[x, q, ...]."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from flint import fmpz_mpoly_ctx, fmpz_poly
from sympy.polys.polyclasses import DMP

from symbolic.model.polymer import Polymer
from symbolic.model.symbols import lam
from symbolic.numbers.large import LargePoly
from symbolic.numbers.work_limits import Limit
from symbolic.spectrum.transfer import Coupling, Five, determinants
from symbolic.trees.motions import Motion
from symbolic.trees.plan import Bead, Site, parts

POLYNOMIAL_DEGREE = Limit("polynomial_degree", 2_000, "degree of a block's polynomial")
POLYNOMIAL_BYTES = Limit("polynomial_bytes", 200_000_000, "estimated bytes of a block's polynomial")


def variables(polymer: Polymer) -> list[sympy.Symbol]:
    """The stiffness symbols, in the order in which they follow x in a flint polynomial."""
    return sorted(polymer.free_symbols, key=sympy.default_sort_key)


def block_polynomials(polymer: Polymer, motions: Sequence[Motion]) -> list[Any]:
    """Primitive polynomials: `fmpz_poly` in x at numeric q, else `fmpz_mpoly` in x and `variables`."""
    require_feasible(polymer, max(motions, key=lambda motion: polymer.plan.orbit_counts[motion.branch]))
    symbols = variables(polymer)
    if not symbols:
        fractions = {site: (q.p, q.q) for site, q in polymer.sites.items()}
        raw = _determinants(polymer, motions, fractions, fmpz_poly([0, 1]))
        return [p // (p.content() if p.leading_coefficient() > 0 else -p.content()) for p in raw]
    ring = fmpz_mpoly_ctx.get(("x", len(symbols) + 1), "lex")

    def in_ring(expression: sympy.Expr) -> Any:
        terms = sympy.Poly(expression, *symbols, domain="ZZ").terms()
        return ring.from_dict({(0, *powers): int(coefficient) for powers, coefficient in terms})

    quotients = {site: [*map(in_ring, sympy.cancel(q).as_numer_denom())] for site, q in polymer.sites.items()}
    return [_primitive(p) for p in _determinants(polymer, motions, quotients, ring.gen(0))]


def _determinants(
    polymer: Polymer, motions: Sequence[Motion], stiffness: Mapping[Site, Sequence[Any]], x: Any
) -> list[Any]:
    """The transfer rule, from each site's stiffness as (numerator, denominator)."""
    one = x**0

    def cancel(branch: Five, bead: Bead) -> Five:
        # The units clear more than they need to: every minor of a bead's form has the determinant of its bond
        # covariance as a denominator, and the halves in g add up along a bond. flint raises on a remainder.
        surplus = sum(stiffness[bead.site]) ** 2 * 4 ** (len(bead.children) + bead.through)
        z, a, b, c, t = (one * entry / surplus for entry in branch)
        return z, a, b, c, t

    couplings = {site: _coupling(site, *quotient) for site, quotient in stiffness.items()}
    return determinants(polymer.plan, motions, couplings, x, cancel)


def _coupling(site: Site, top: Any, bottom: Any) -> Coupling:
    """g and rho of the stiffness top/bottom, with denominators cleared."""
    rho_unit = (bottom + top) * (bottom - (site.functionality - 1) * top)
    return Coupling(bottom - top, top * bottom, 2 * (bottom + top), rho_unit)


def _primitive(polynomial: Any) -> Any:
    """Divided by its content as a polynomial in x, and positive at large x where the symbols are small."""
    ring = polynomial.context()
    degree = polynomial.degrees()[0]
    leading = polynomial // ring.gen(0) ** degree
    content = polynomial.gcd(leading)
    polynomial /= content
    return polynomial if (leading / content).coeffs()[-1] > 0 else -polynomial


def printed_length(polynomial: Any) -> int:
    """About the length of a flint polynomial in print."""
    return sum(4 + int(coefficient.bit_length()) // 3 for coefficient in polynomial.coeffs())


def expanded(polynomial: Any, symbols: Sequence[sympy.Symbol]) -> sympy.Expr:
    """A flint polynomial in x and `symbols`, in which x does not occur, as a sympy sum."""
    terms = (
        sympy.Mul(int(coefficient), *(s ** int(n) for s, n in zip(symbols, powers[1:], strict=True)))
        for powers, coefficient in polynomial.terms()
    )
    return sympy.Add(*terms)


def as_sympy(polynomial: Any, symbols: Sequence[sympy.Symbol]) -> sympy.Poly:
    """One of `block_polynomials`, or a factor of it, as a Poly in lam."""
    if symbols:
        domain = sympy.ZZ[tuple(symbols)]
        by_power: list[dict[tuple[int, ...], Any]] = [{} for _ in range(polynomial.degrees()[0] + 1)]
        for powers, coefficient in polynomial.terms():
            by_power[powers[0]][tuple(map(int, powers[1:]))] = sympy.ZZ(int(coefficient))
        coefficients = [domain.ring.from_dict(terms) for terms in reversed(by_power)]
    else:
        domain = sympy.ZZ
        coefficients = [domain(int(coefficient)) for coefficient in reversed(polynomial.coeffs())]
    return (LargePoly if printed_length(polynomial) > 1500 else sympy.Poly).new(
        DMP(coefficients, domain, 0), lam
    )


def require_feasible(polymer: Polymer, motion: Motion) -> None:
    degree = polymer.plan.orbit_counts[motion.branch]
    work = f"A block polynomial of {polymer.tree.name}"
    by_index = "eigenvalue(polymer, index) or 'eigenvalues --q Q --index K', which need no polynomial"
    POLYNOMIAL_DEGREE.enforce(degree, work, f"Take a smaller block, or at a numeric q use {by_index}")
    terms, bits = estimated_size(polymer, motion)
    fix_q = "Fix the stiffness with Polymer(tree, q=0.9) or --q 0.9"
    instead = fix_q if polymer.free_symbols else f"Use {by_index}"
    POLYNOMIAL_BYTES.enforce(terms * (200 + bits // 8), work, instead)


def estimated_size(polymer: Polymer, motion: Motion) -> tuple[int, int]:
    """About how many terms a block's polynomial has, and how many bits its longest coefficient."""
    plan = polymer.plan
    # Each bond of an orbit brings about one power of its bead's denominator.
    occurrences = Counter({motion.branch: 1})
    bonds: Counter[Site] = Counter()
    for position in reversed(plan.needed_for([motion.branch])):
        piece = plan.pieces[position]
        for part, _ in parts(piece):
            occurrences[part] += occurrences[position]
        if isinstance(piece, Bead):
            bonds[piece.site] += occurrences[position] * (len(piece.children) + piece.through + 1)
    powers: Counter[sympy.Symbol] = Counter()
    bits = 64
    for site, count in bonds.items():
        top, bottom = polymer.sites[site].as_numer_denom()
        bits += count * max((n.p.bit_length() for n in (top + bottom).atoms(sympy.Integer)), default=1)
        for symbol in top.free_symbols | bottom.free_symbols:
            powers[symbol] += count * int(max(sympy.degree(top, symbol), sympy.degree(bottom, symbol)))
    return (plan.orbit_counts[motion.branch] + 1) * math.prod(power + 1 for power in powers.values()), bits
