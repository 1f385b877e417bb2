"""The contact density, (1/N) times the sum over pairs i < j of (3 / (2 pi L_ij))^(3/2).

L^(-3/2) is the integral of kappa^(3/2) exp(-kappa L) / Gamma(3/2) over log kappa. The trapezoid rule for it
has one relative error for every L, which Poisson's summation formula bounds.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import sympy
from flint import acb, arb

from symbolic.model.paths import longest_path
from symbolic.model.polymer import Polymer, as_polymer
from symbolic.numbers.balls import DEFAULT_DIGITS, checked_digits, precision
from symbolic.numbers.large import abridged_if_long
from symbolic.numbers.value import Value
from symbolic.observables.exponentials import exponential_sums, require_sums, working_bits
from symbolic.observables.listed import is_small, length_counts, listed_sums
from symbolic.observables.size import gyration_ball

_WORK = "The contact density"


def contact_density(polymer: Any, *, digits: int = DEFAULT_DIGITS, exact: bool = False) -> Any:
    """The number of contacts per bead. It has no unit, so the bond length plays no part.

    It is a `Value` at any iteration of a fractal, certified on small trees and estimated on large ones. With
    a symbolic stiffness, or with `exact`, it is a sum over the distinct distances.

    >>> from symbolic.trees.families import T1, chain
    >>> contact_density(chain(3))
    sqrt(6)*(2 + (2*q + 2)**(-3/2))/(4*pi**(3/2))
    >>> print(contact_density(Polymer(T1(10), "0.9"), digits=7))
    1.706967
    """
    polymer, digits = as_polymer(polymer), checked_digits(digits)
    if exact or polymer.is_symbolic:
        power = sympy.Rational(3, 2)
        terms = (
            n * length**-power for length, n in length_counts(polymer, "The exact contact density").items()
        )
        return abridged_if_long(sympy.Mul((3 / (2 * sympy.pi)) ** power / polymer.size, sympy.Add(*terms)))
    with precision(working_bits(polymer, digits)):
        if is_small(polymer, digits):
            (total,) = listed_sums(polymer, [lambda length: length.rsqrt() / length], digits, _WORK)
            return Value.from_ball(_normalisation() * total, digits)
        return Value.from_ball(_density(polymer, digits), digits, certified=False)


def _normalisation() -> arb:
    return (3 / (2 * arb.pi())) ** 1.5


def _density(polymer: Polymer, digits: int) -> arb:
    size, depth = polymer.size, (digits + 2) * math.log(10)
    bonds, stiffest = longest_path(polymer.plan), max(polymer.exact_sites(_WORK).values())
    longest = bonds * min(bonds, math.ceil((1 + stiffest) / (1 - stiffest)))
    step = trapezoid_step(digits + 2)
    first = math.floor((-depth / 3.5 - math.log(longest)) / step)
    last = math.ceil(math.log(depth + 2 * math.log(depth)) / step)
    require_sums(polymer, last - first, digits, _WORK)
    kappas = [(arb(step) * n).exp() for n in range(first, last + 1)]
    total = node_total(polymer, kappas, digits)
    # Below the first node exp(-kappa L) is 1 - kappa L, and the nodes sum as two geometric series.
    for power, moment in ((1.5, arb(size - 1) / 2), (2.5, -gyration_ball(polymer, 4 * digits + 32) * size)):
        total += moment * kappas[0] ** power / (arb(step) * power).expm1()
    # What the two tails leave out, relative to the term of any one pair.
    tails = (kappas[0] * longest) ** 3.5 + 2 * kappas[-1].sqrt() * (-kappas[-1]).exp()
    return contact_rule(total, arb(step)) * (1 + arb(0, tails.upper()))


def node_total(polymer: Polymer, kappas: Sequence[arb], digits: int) -> arb:
    """The total over these nodes of kappa^(3/2) times the sum of exp(-kappa L) per bead."""
    sums = exponential_sums(polymer, kappas, digits, _WORK)
    return sum((kappa**1.5 * value for kappa, value in zip(kappas, sums, strict=True)), arb(0))


def trapezoid_step(digits: int) -> float:
    """A step in log kappa that gives a relative error below 10^-digits."""
    depth = digits * math.log(10)
    return math.pi**2 / (depth + math.log(depth) + 3)


def contact_rule(total: arb, step: arb) -> arb:
    """Contacts from a `node_total`, with the error of the rule."""
    gamma = arb(1.5).gamma()
    # Twice the first harmonic, and as much again for all the later ones, which are far smaller.
    aliasing = 4 * abs(acb(1.5, 2 * arb.pi() / step).gamma()) / gamma
    return _normalisation() * total * step / gamma * (1 + arb(0, aliasing.upper()))
