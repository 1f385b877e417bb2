"""The relaxation modulus and the monomer displacement: sums of exponentials, by their Laplace transforms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy
from flint import acb, arb

from symbolic.model.polymer import Polymer, as_polymer
from symbolic.model.units import exact_unit
from symbolic.numbers.balls import DEFAULT_DIGITS, DIGITS, accuracy_bits, ball, checked_digits, precision
from symbolic.numbers.curve import evaluate_at
from symbolic.numbers.rationals import rational
from symbolic.numbers.value import Value
from symbolic.observables.contour import Inversion
from symbolic.observables.expressions import exact_at, has_symbols, require_expression, required
from symbolic.observables.resolvent import Resolvent, log2, require_modes
from symbolic.observables.size import gyration_ball
from symbolic.spectrum.eigenvalues import eigenvalue, eigenvalues


def relaxation_modulus(
    polymer: Any,
    t: Any = None,
    *,
    digits: int = DEFAULT_DIGITS,
    tau_mon: Any = 1,
    modulus_unit: Any = 1,
    exact: bool = False,
) -> Any:
    """G(t) = c k_B T times the mean of exp(-2 lambda t / tau_mon) over the N - 1 internal modes.

    `modulus_unit` is c k_B T. A number gives a `Value` and a list or array a `Curve`, with estimated errors,
    at any iteration of a fractal. The digits hold however far G has decayed. With any symbol, or with
    `exact`, it is a sum over the exact eigenvalues, and `t` is Symbol("t") unless given.

    >>> from symbolic.trees.families import T1, chain
    >>> relaxation_modulus(chain(2))
    exp(-4*t)
    >>> print(relaxation_modulus(Polymer(T1(5), "0.9"), 1e10, digits=10))
    9.506586816e-1187
    """
    polymer, digits, work = as_polymer(polymer), checked_digits(digits), "The relaxation modulus"
    tau, unit = exact_unit(tau_mon, "tau_mon"), exact_unit(modulus_unit, "modulus_unit")
    require_modes(polymer, work)
    if exact or polymer.is_symbolic or has_symbols(t, tau, unit):
        modes = _exact_modes(polymer, "The exact relaxation modulus")

        def form(time: sympy.Expr) -> sympy.Expr:
            terms = (copies * sympy.exp(-2 * time / tau * rate) for rate, copies in modes)
            return unit * sympy.Add(*terms) / (polymer.size - 1)

        return exact_at(t, "t", polymer, form)

    def values(times: Sequence[Fraction]) -> list[Value]:
        scale, initial = 2 / rational(tau, "tau_mon"), rational(unit, "modulus_unit")
        sums = _decay_sums(polymer, [time * scale for time in times if time], digits, work)
        with precision(accuracy_bits(digits) + 16):
            share = ball(initial / (polymer.size - 1))
            return [
                Value.from_ball(share * sums[time * scale], digits, certified=False)
                if time
                else Value.from_fraction(initial, digits)
                for time in times
            ]

    return evaluate_at(required(t, "t", work), "t", values)


def mean_square_displacement(
    polymer: Any,
    t: Any = None,
    *,
    digits: int = DEFAULT_DIGITS,
    bond_length: Any = 1,
    tau_mon: Any = 1,
    exact: bool = False,
) -> Any:
    """The mean over all beads of <(r(t) - r(0))^2>.

    With s = t / tau_mon it is (2 b^2 / N) (s + sum over the modes of (1 - exp(-lambda s)) / lambda).
    Arguments and results are those of `relaxation_modulus`.

    >>> from symbolic.trees.families import T1, chain
    >>> mean_square_displacement(chain(2))
    t + 1/2 - exp(-2*t)/2
    >>> print(mean_square_displacement(Polymer(T1(5), "0.9"), 1000, digits=10))
    37.57105297
    """
    polymer, digits, work = as_polymer(polymer), checked_digits(digits), "The displacement"
    tau, length = exact_unit(tau_mon, "tau_mon"), exact_unit(bond_length, "the bond length")
    unit = 2 * length**2 / polymer.size
    if exact or polymer.is_symbolic or has_symbols(t, tau, unit):
        modes = _exact_modes(polymer, "The exact displacement")

        def form(time: sympy.Expr) -> sympy.Expr:
            terms = (copies * (1 - sympy.exp(-time / tau * rate)) / rate for rate, copies in modes)
            return unit * sympy.Add(time / tau, *terms)

        return exact_at(t, "t", polymer, form)

    def values(times: Sequence[Fraction]) -> list[Value]:
        resolvent, scale = Resolvent(polymer, work), 1 / rational(tau, "tau_mon")

        def transform(z: acb, bits: int) -> acb:
            return resolvent.accurately(lambda: [resolvent.trace(z) / z], bits)[0]

        sums = Inversion(resolvent, [time * scale for time in times if time], digits, rising=True).of(
            transform
        )
        with precision(accuracy_bits(digits) + 16):
            return [
                Value.from_ball(sums[time * scale] * unit.p / unit.q, digits, certified=False)
                if time
                else Value.from_fraction(0, digits)
                for time in times
            ]

    return evaluate_at(required(t, "t", work), "t", values)


def _exact_modes(polymer: Polymer, work: str) -> list[tuple[sympy.Expr, int]]:
    require_expression(polymer, work)
    rows = eigenvalues(polymer, exact=True)
    return [(row.expression, row.multiplicity) for row in rows if row.expression != 0]


def _decay_sums(polymer: Polymer, times: list[Fraction], digits: int, work: str) -> dict[Fraction, arb]:
    """The sum of exp(-lambda t) over the internal modes, at each positive time."""
    resolvent = Resolvent(polymer, work)
    if not times:
        return {}
    inversion = Inversion(resolvent, times, digits)
    shift = _slowest_rate(polymer, max(times), work)

    def shifted_trace(z: acb) -> list[acb]:
        moved = z - ball(shift)
        return [resolvent.trace(moved) - 1 / moved]

    sums = inversion.of(lambda z, bits: resolvent.accurately(lambda: shifted_trace(z), bits)[0])
    for time, total in sums.items():
        with precision(accuracy_bits(digits) + math.ceil(shift * time).bit_length() + 16):
            sums[time] = total * ball(-shift * time).exp()
    return sums


def _slowest_rate(polymer: Polymer, time: Fraction, work: str) -> Fraction:
    """A rate just below lambda_1, on the scale of 1 / time.

    A contour gives digits of a sum of order 1. With the decay at this rate taken out, the sum stays so.
    """
    with precision(64):
        if ball(time) * (polymer.size - 1) < gyration_ball(polymer, 32) * polymer.size:
            return Fraction(0)  # lambda_1 is at most the harmonic mean of the modes
    lowest = eigenvalue(polymer, 1)
    digits = math.ceil(log2(lowest.decimal.fraction() * time) * math.log10(2)) + 4
    if digits > lowest.digits:
        DIGITS.enforce(digits, f"lambda_1 for {work.lower()} at so late a time", "Take an earlier time")
        lowest = eigenvalue(polymer, 1, digits=digits)
    return lowest.decimal.fraction() - lowest.decimal_error.fraction()
