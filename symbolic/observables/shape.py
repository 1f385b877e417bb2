"""Mean asphericity and prolateness in three dimensions.

With S_n(z) the sum of (lambda + z)^-n and D(z) the product of (1 + z / lambda), both over the internal modes,

    <A> = (15/4) integral of z S_2 D^(-3/2) dz,        <P> = (105/16) integral of z^2 S_3 D^(-3/2) dz.

These are the paper's integrals with z = y^2. Its prolateness is half of that in most of the literature.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from functools import lru_cache
from typing import Any

import sympy
from flint import arb

from symbolic.model.polymer import Polymer, as_polymer
from symbolic.numbers.balls import DEFAULT_DIGITS, accuracy_bits, ball, checked_digits, precision
from symbolic.numbers.progress import progress_bar
from symbolic.numbers.value import Value
from symbolic.observables.expressions import as_expression, free_symbol, spectral_factors
from symbolic.observables.resolvent import Resolvent, require_modes
from symbolic.observables.size import gyration_ball
from symbolic.trees.plan import Bead, Site


def asphericity(polymer: Any, *, digits: int = DEFAULT_DIGITS, exact: bool = False) -> Any:
    """The mean asphericity: 0 for a sphere and 1 for a rod.

    It is a `Value` with an estimated error, at any iteration of a fractal. With a symbolic stiffness, or
    with `exact`, it is the paper's integral over y, unevaluated.

    >>> from symbolic.trees.families import T1, chain
    >>> print(asphericity(Polymer(T1(4), "0.9"), digits=9))
    0.219133056
    >>> asphericity(chain(2))
    15*Integral(y**3/((y**2/2 + 1)**(3/2)*(y**2 + 2)**2), (y, 0, oo))/2
    """
    return _shape(as_polymer(polymer), 2, checked_digits(digits), exact, "The asphericity")


def prolateness(polymer: Any, *, digits: int = DEFAULT_DIGITS, exact: bool = False) -> Any:
    """The mean prolateness, normalised as in the paper: -1/8 for a disc, 0 for a sphere and 1 for a rod.

    Arguments and results are those of `asphericity`. After that, for the same digits, it costs nothing.

    >>> from symbolic.trees.families import T2
    >>> print(prolateness(Polymer(T2(4), "0.9"), digits=8))
    0.092592113
    """
    return _shape(as_polymer(polymer), 3, checked_digits(digits), exact, "The prolateness")


def _shape(polymer: Polymer, order: int, digits: int, exact: bool, work: str) -> Any:
    require_modes(polymer, work)
    if exact or polymer.is_symbolic:
        return _integral(polymer, order)
    return _both_shapes(polymer, digits)[order - 2]


def _integral(polymer: Polymer, order: int) -> sympy.Expr:
    y = free_symbol("y", polymer)
    sums, weights = [], []
    for factor, copies in spectral_factors(polymer, "The exact shape integral"):
        derivatives = [factor]
        for _ in range(order):
            derivatives.append(derivatives[-1].derivative(0))
        p, *rest = (as_expression(polymer, each, y**2) for each in derivatives)
        d1, d2, *d3 = (each / p for each in rest)
        sums.append(copies * (d1**2 - d2 if order == 2 else d1**3 - 3 * d1 * d2 / 2 + d3[0] / 2))
        weights.append((p / as_expression(polymer, factor, sympy.S.Zero)) ** sympy.Rational(-3 * copies, 2))
    prefactor = sympy.Rational(15, 2) if order == 2 else sympy.Rational(105, 8)
    integrand = sympy.Mul(y ** (2 * order - 1), sympy.Add(*sums), *weights)
    return prefactor * sympy.Integral(integrand, (y, 0, sympy.oo))


class _Integrand:
    """Both integrands in u, where z = exp(u - exp(-u) + exp(u - 7)) / S_1(0). They die doubly exponentially.

    The last term sets in late, for small trees. In a large one D does its job, which allows a longer step.
    """

    def __init__(self, polymer: Polymer, resolvent: Resolvent, bits: int) -> None:
        self.resolvent, self.bits = resolvent, bits
        self.scale = gyration_ball(polymer, 32)
        with precision(bits + 2 * polymer.size.bit_length() + 32):
            self.scale = (1 / (self.scale * polymer.size)).mid()
            self.log_product = _log_product(polymer)

    def __call__(self, u: arb) -> tuple[arb, arb, arb]:
        """The two integrands, and D^(-3/2), which bounds what is left of either integral."""
        low, high = (-u).exp(), (u - 7).exp()
        z = (self.scale * (u - low + high).exp()).mid()

        def terms() -> tuple[arb, arb, arb]:
            logarithm = self.resolvent.log_determinant(z)
            weight = ((self.log_product + z.log() - logarithm[0]) * 1.5).exp()
            return -2 * logarithm[2] * z**2 - 1, 3 * logarithm[3] * z**3 - 1, weight

        second, third, weight = self.resolvent.accurately(terms, self.bits, terms=4)
        measure = weight * (1 + low + high)
        return second * measure * 15 / 4, third * measure * 105 / 16, weight


def _log_product(polymer: Polymer) -> arb:
    """log of the product of the nonzero eigenvalues: N over the determinant of the bond covariance."""
    plan, beads = polymer.plan, Counter[Site]()
    for position, copies in plan.copies.items():
        if isinstance(piece := plan.pieces[position], Bead):
            beads[piece.site] += copies
    total = arb(polymer.size).log()
    # The covariance of the f bonds of a bead has the eigenvalue 1 + q_v, f - 1 times, and 1 - (f - 1) q_v.
    for site, stiffness in polymer.exact_sites("The shape").items():
        others = max(site.functionality - 1, 0)
        total -= (ball(1 + stiffness).log() * others + ball(1 - others * stiffness).log()) * beads[site]
    return total


@lru_cache(maxsize=64)
def _both_shapes(polymer: Polymer, digits: int) -> tuple[Value, ...]:
    """The trapezoid rule, with the step halved until it agrees with the rule on every second node."""
    bits = accuracy_bits(digits) + 8
    resolvent, wanted = Resolvent(polymer, "The shape"), (max(digits, 4) + 2) * math.log(10)
    step = 7 / wanted
    first = -math.log(bits * math.log(2) / 2)  # below it the integrands are of order z^2 at most
    nodes = round(2 * -2.7 * first / step)  # about, in both rules of a large tree
    resolvent.require(2 * nodes * resolvent.steps(bits))  # series of four terms cost twice as much
    integrand = _Integrand(polymer, resolvent, bits)

    def rule(offset: float, bar: Any) -> list[arb]:
        """The sums over the nodes at first + step (offset + n), for as long as the remainder counts."""
        totals = [arb(0), arb(0)]
        for number in itertools.count():
            *terms, remainder = integrand(first + arb(step) * (number + offset))
            totals = [total + term * step for total, term in zip(totals, terms, strict=True)]
            bar.update()
            if remainder < totals[1] * arb(2) ** -bits:
                break
        return totals

    with precision(bits + 32), progress_bar(nodes, resolvent.work) as bar:
        tolerance, coarse = arb(10) ** -(digits + 1), rule(0, bar)
        while True:
            fine = [(one + other) / 2 for one, other in zip(coarse, rule(0.5, bar), strict=True)]
            changes = [abs(one - other) for one, other in zip(fine, coarse, strict=True)]
            if all(change < value * tolerance for change, value in zip(changes, fine, strict=True)):
                break
            coarse, step, bar.total = fine, step / 2, 2 * bar.total
            resolvent.require(2 * bar.total * resolvent.steps(bits))
        # The two tails that were cut off, which both resolutions share, stay below the second term.
        errors = [change + value * tolerance / 1000 for change, value in zip(changes, fine, strict=True)]
        return tuple(
            Value.from_ball(value + arb(0, error.upper()), digits, certified=False)
            for value, error in zip(fine, errors, strict=True)
        )
