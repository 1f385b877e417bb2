"""The storage and loss moduli: the two parts of the sum of 1/(lambda + i omega tau / 2)."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import sympy
from flint import acb, arb

from symbolic.model.polymer import Polymer, as_polymer
from symbolic.model.units import exact_unit
from symbolic.numbers.balls import DEFAULT_DIGITS, accuracy_bits, ball, checked_digits, precision
from symbolic.numbers.curve import evaluate_at
from symbolic.numbers.progress import progress_bar
from symbolic.numbers.rationals import rational
from symbolic.numbers.value import Value
from symbolic.observables.expressions import (
    as_expression,
    exact_at,
    has_symbols,
    require_terms,
    required,
    spectral_factors,
)
from symbolic.observables.resolvent import Resolvent, log2, require_modes

_STORAGE, _LOSS = 0, 1


def storage_modulus(
    polymer: Any,
    omega: Any = None,
    *,
    digits: int = DEFAULT_DIGITS,
    tau_mon: Any = 1,
    modulus_unit: Any = 1,
    exact: bool = False,
) -> Any:
    """G'(omega) = c k_B T times the mean of x^2 / (1 + x^2) over the modes, x = omega tau_mon / (2 lambda).

    `modulus_unit` is c k_B T. A number gives a certified `Value`, and a list or array a `Curve`, at a cost
    linear in the iteration of a fractal. With any symbol, or with `exact`, it is a rational function of the
    stiffness and of `omega`, which is Symbol("omega") unless given.

    >>> from symbolic.trees.families import T1, chain
    >>> storage_modulus(chain(2))
    omega**2/(omega**2 + 16)
    >>> storage_modulus(Polymer(T1(20), "0.9"), 1e-10)
    4.08116564036590e-7 (certified, error <= 1.8e-22)
    """
    return _modulus(_STORAGE, as_polymer(polymer), omega, digits, tau_mon, modulus_unit, exact)


def loss_modulus(
    polymer: Any,
    omega: Any = None,
    *,
    digits: int = DEFAULT_DIGITS,
    tau_mon: Any = 1,
    modulus_unit: Any = 1,
    exact: bool = False,
) -> Any:
    """G''(omega) = c k_B T times the mean of x / (1 + x^2) over the modes, x = omega tau_mon / (2 lambda).

    Arguments and results are those of `storage_modulus`. After that, at the same points, it costs nothing.

    >>> from symbolic.trees.families import chain
    >>> loss_modulus(chain(2))
    4*omega/(omega**2 + 16)
    """
    return _modulus(_LOSS, as_polymer(polymer), omega, digits, tau_mon, modulus_unit, exact)


def _modulus(
    part: int, polymer: Polymer, omega: Any, digits: int, tau_mon: Any, modulus_unit: Any, exact: bool
) -> Any:
    digits = checked_digits(digits)
    tau, unit = exact_unit(tau_mon, "tau_mon"), exact_unit(modulus_unit, "modulus_unit")
    require_modes(polymer, "A modulus")
    if exact or polymer.is_symbolic or has_symbols(omega, tau, unit):
        fractions = _exact_fractions(polymer, part)

        def form(frequency: sympy.Expr) -> sympy.Expr:
            expression = partial(as_expression, polymer, z=frequency * tau)
            terms = (
                sympy.Mul(share, expression(top), 1 / expression(bottom)) for share, top, bottom in fractions
            )
            return unit * sympy.Add(*terms)

        return exact_at(omega, "omega", polymer, form)

    def values(frequencies: Sequence[Fraction]) -> list[Value]:
        half_tau, bits = rational(tau, "tau_mon") / 2, accuracy_bits(digits) + 4
        rates = [frequency * half_tau for frequency in frequencies]
        moduli = _both_moduli(polymer, frozenset(rates), bits)
        with precision(bits + 8):
            return [Value.from_ball(moduli[rate][part] * unit.p / unit.q, digits) for rate in rates]

    return evaluate_at(required(omega, "omega", "A modulus"), "omega", values)


@lru_cache(maxsize=8)
def _both_moduli(polymer: Polymer, rates: frozenset[Fraction], bits: int) -> dict[Fraction, Sequence[arb]]:
    """G' and G'' at each rate y = omega tau / 2. The cache serves the call for the other one of the two."""
    resolvent = Resolvent(polymer, "A modulus")
    positive = sorted(rate for rate in rates if rate)
    # At a tiny rate G' is of order y^2, and is left when the zero mode's 1 is taken off.
    resolvent.require(sum(resolvent.steps(bits + 2 * abs(log2(rate))) for rate in positive))

    def parts(rate: Fraction) -> tuple[arb, arb]:
        z = acb(0, ball(rate))
        mean = (z * resolvent.trace(z) - 1) / (polymer.size - 1)
        return mean.real, mean.imag

    moduli: dict[Fraction, Sequence[arb]] = {Fraction(0): (arb(0), arb(0))}
    with progress_bar(len(positive), resolvent.work) as bar:
        for rate in positive:
            moduli[rate] = resolvent.accurately(partial(parts, rate), bits)
            bar.update()
    return moduli


def _exact_fractions(polymer: Polymer, part: int) -> list[tuple[sympy.Rational, Any, Any]]:
    """The modulus as a sum of share * top / bottom, with polynomials in omega tau and the stiffness."""
    work = "An exact modulus"
    factors = spectral_factors(polymer, work)
    require_terms(polymer, sum(len(p) * 2 ** (p.context().nvars() - 1) for p, _ in factors), work)
    fractions = []
    for factor, copies in factors:
        # Up to a constant, the factor at z = i w / 2 is even + i odd. Its modes add w d/dw of its logarithm.
        ring, degree = factor.context(), factor.degrees()[0]
        halves: tuple[dict[Any, Any], ...] = ({}, {})
        for powers, coefficient in factor.terms():
            halves[powers[0] % 2][powers] = coefficient * (-1) ** (powers[0] // 2) * 2 ** (degree - powers[0])
        even, odd = map(ring.from_dict, halves)
        slopes = even.derivative(0), odd.derivative(0)
        top = even * slopes[0] + odd * slopes[1] if part == _STORAGE else even * slopes[1] - odd * slopes[0]
        top_content, top = (top * ring.gen(0)).primitive()
        bottom_content, bottom = (even**2 + odd**2).primitive()
        share = sympy.Rational(copies * int(top_content), (polymer.size - 1) * int(bottom_content))
        fractions.append((share, top, bottom))
    require_terms(polymer, sum(len(top) + len(bottom) for _, top, bottom in fractions), work)
    return fractions
