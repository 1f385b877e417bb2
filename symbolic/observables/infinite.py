"""Limits of infinite iteration, for a generator of b bonds with a backbone of l.

Far above the persistence length, stiffness only multiplies every mean-square distance by the characteristic
ratio C of the backbone. So each limit is a constant of the flexible tree times a power of C. For Rg^2 the
constant is exact. The others are extrapolated from two high iterations, and are estimates.

Each function takes a `Polymer` on a fractal, whose iteration plays no part. A `Fractal` or a `Generator`
has the stiffness q as a symbol.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy
from flint import arb

from symbolic.model.polymer import Polymer, as_generator
from symbolic.numbers.balls import DEFAULT_DIGITS, accuracy_bits, ball, checked_digits, precision
from symbolic.numbers.errors import InputError
from symbolic.numbers.rationals import rational
from symbolic.numbers.value import Value
from symbolic.numbers.work_limits import Limit
from symbolic.observables.backbone import characteristic_ratio, ratio_ball
from symbolic.observables.contacts import contact_rule, node_total, trapezoid_step
from symbolic.observables.shape import asphericity, prolateness
from symbolic.observables.size import wiener_terms
from symbolic.spectrum.eigenvalues import eigenvalue
from symbolic.trees.fractal import Fractal, Generator
from symbolic.trees.plan import Site

EXTRAPOLATED_DIGITS = Limit("extrapolated_digits", 60, "digits of a limit that is extrapolated")

# A limit's approximant: from a generator, a depth at which its error is of order l^-depth, and digits.
Approximant = Callable[[Generator, int, int], arb]


def exponents(generator: Any) -> dict[str, sympy.Expr]:
    """The dimensions of a generator's fractal, and the slopes on log-log plots that follow from them.

    They are exact, and the same at every stiffness. The slopes are those of Rg against N (`size`), lambda_p
    against p, and of each observable against its argument, between the scales of a bond and of the tree.

    >>> from symbolic.trees.families import T1, tfractal
    >>> found = exponents(T1(1))
    >>> found["fractal_dimension"], found["spectral_dimension"], found["msd"]
    (3, 6/5, 2/5)
    >>> exponents(tfractal(1))["spectral_dimension"]
    2*log(3)/log(6)
    """
    generator = as_generator(generator)
    b, length = generator.bond_count, generator.backbone_length
    chemical, half_spectral = _log_ratio(b, length), _log_ratio(b, b * length)
    return {
        "fractal_dimension": 2 * chemical,
        "chemical_dimension": chemical,
        "spectral_dimension": 2 * half_spectral,
        "size": 1 / (2 * chemical),
        "eigenvalues": 1 / half_spectral,
        "density_of_states": half_spectral - 1,
        "form_factor": -2 * chemical,
        "msd": 1 - half_spectral,
        "relaxation": -half_spectral,
        "moduli": half_spectral,
    }


def _log_ratio(top: int, bottom: int) -> sympy.Expr:
    (x, m), (y, n) = (sympy.perfect_power(number) or (number, 1) for number in (top, bottom))
    return m * sympy.log(x) / (n * sympy.log(y))


def gyration_amplitude(polymer: Any, *, digits: int = DEFAULT_DIGITS, exact: bool = False) -> Any:
    """The limit of Rg^2 / l^I at bond length 1: a certified `Value`, or with a symbol or `exact` a formula.

    >>> from symbolic.trees.families import T1, T2
    >>> gyration_amplitude(T1(1))
    61*(q + 2)/(248*(2 - q))
    >>> print(gyration_amplitude(Polymer(T2(1), "0.9"), digits=20))
    0.49276267667768257426
    """
    generator, digits = as_generator(polymer), checked_digits(digits)
    stiffness, symbolic = _backbone(polymer)
    flexible = wiener_terms(generator)[generator.bond_count**2 * generator.backbone_length, 0]
    if exact or symbolic:
        top, bottom = characteristic_ratio(*stiffness).as_numer_denom()
        return _product(flexible, top, 1 / bottom)
    with precision(accuracy_bits(digits) + 16):
        return Value.from_ball(ball(rational(flexible, "the amplitude")) * _ratio(stiffness, digits), digits)


def eigenvalue_amplitude(polymer: Any, *, digits: int = DEFAULT_DIGITS) -> Any:
    """The limit of lambda_1 (b l)^I, as an estimate. With a symbol it is an extrapolated constant over C.

    >>> from symbolic.trees.families import T1
    >>> eigenvalue_amplitude(T1(1), digits=8)
    12.034546*(2 - q)/(q + 2)
    """
    return _stiffened(polymer, _lowest_eigenvalue, sympy.Integer(-1), digits)


def contact_slope(polymer: Any, *, digits: int = DEFAULT_DIGITS) -> Any:
    """The contact density gained by one more iteration, as an estimate. It is a constant over C^(3/2).

    That holds for the fractal dimension 3. Below it the density converges and the slope is exactly 0. Above
    it the density grows exponentially, and there is no slope.

    >>> from symbolic.trees.families import T1
    >>> print(contact_slope(Polymer(T1(1), 0), digits=5))
    0.59282
    """
    generator, digits = as_generator(polymer), checked_digits(digits)
    if not has_contact_slope(generator):
        raise InputError(
            "the contact density has no limiting slope above the fractal dimension 3: each iteration "
            f"multiplies it by {generator.bond_count}/{generator.backbone_length}^(3/2)"
        )
    if generator.bond_count**2 < generator.backbone_length**3:
        return sympy.S.Zero if _backbone(polymer)[1] else Value.from_fraction(0, digits)
    return _stiffened(polymer, _contacts_in_a_period, sympy.Rational(-3, 2), digits)


def has_contact_slope(generator: Generator) -> bool:
    return generator.bond_count**2 <= generator.backbone_length**3


def limiting_asphericity(polymer: Any, *, digits: int = DEFAULT_DIGITS) -> Value:
    """The limit of the mean asphericity, as an estimate. It is the same at every stiffness.

    >>> from symbolic.trees.families import T1
    >>> print(limiting_asphericity(T1(1), digits=6))
    0.219396
    """
    digits = checked_digits(digits)
    return Value.from_ball(_extrapolated(_asphericity, as_generator(polymer), digits), digits, False)


def limiting_prolateness(polymer: Any, *, digits: int = DEFAULT_DIGITS) -> Value:
    """The limit of the mean prolateness, as an estimate. It is the same at every stiffness.

    >>> from symbolic.trees.families import T1
    >>> print(limiting_prolateness(T1(1), digits=6))
    0.0886402
    """
    digits = checked_digits(digits)
    return Value.from_ball(_extrapolated(_prolateness, as_generator(polymer), digits), digits, False)


def _backbone(source: Any) -> tuple[list[sympy.Expr], bool]:
    """The stiffnesses of the inner beads of the generator's backbone, and whether results are formulas."""
    generator = as_generator(source)
    polymer = source if isinstance(source, Polymer) else Polymer(Fractal(generator, 1))
    sites = [Site(len(generator.tree.adjacency[bead])) for bead in generator.backbone[1:-1]]
    stiffness = [polymer.stiffness_at(site) for site in sites]
    return stiffness, polymer.is_symbolic or any(value.free_symbols for value in stiffness)


def _ratio(stiffness: list[sympy.Expr], digits: int) -> arb:
    return ratio_ball([rational(value, "the stiffness") for value in stiffness], accuracy_bits(digits) + 8)


def _product(constant: sympy.Expr, *factors: sympy.Expr) -> sympy.Expr:
    """The product with its constant in front, which sympy would multiply into a lone sum."""
    rest = sympy.Mul(*factors)
    return sympy.Mul(constant, rest, evaluate=not rest.is_Add)


def _stiffened(polymer: Any, approximant: Approximant, power: sympy.Rational, digits: int) -> Any:
    """A constant of the flexible tree times C^power."""
    (stiffness, symbolic), digits = _backbone(polymer), checked_digits(digits)
    flexible = _extrapolated(approximant, as_generator(polymer), digits)
    if symbolic:
        constant = sympy.Float(str(Value.from_ball(flexible, digits)), digits)
        ratio = characteristic_ratio(*stiffness)
        return _product(constant, (1 / ratio) ** -power if ratio.is_Mul else ratio**power)
    with precision(accuracy_bits(digits) + 16):
        return Value.from_ball(flexible * _ratio(stiffness, digits) ** float(power), digits, certified=False)


def _extrapolated(approximant: Approximant, generator: Generator, digits: int) -> arb:
    EXTRAPOLATED_DIGITS.enforce(digits, "This limit", f"Ask for at most {EXTRAPOLATED_DIGITS.value} digits")
    return _settled(approximant, generator, digits)


@lru_cache(maxsize=64)
def _settled(approximant: Approximant, generator: Generator, digits: int) -> arb:
    """Go deeper until a step hardly changes the value. A step shrinks the error 16-fold or more."""
    length = generator.backbone_length
    depth, step = math.ceil((digits + 2) / math.log10(length)), math.ceil(4 / math.log2(length))
    with precision(accuracy_bits(digits) + 16):
        earlier = approximant(generator, depth, digits + 2)
        while True:
            depth += step
            value = approximant(generator, depth, digits + 2)
            change = (value - earlier).abs_upper()
            if change * 10**digits * 2 < value:
                return value + arb(0, change)
            earlier = value


def _flexible(generator: Generator, iteration: int) -> Polymer:
    return Polymer(Fractal(generator, iteration), 0)


def _lowest_eigenvalue(generator: Generator, depth: int, digits: int) -> arb:
    scale = (generator.bond_count * generator.backbone_length) ** depth
    return eigenvalue(_flexible(generator, depth), 1, digits=digits).ball() * scale


def _asphericity(generator: Generator, depth: int, digits: int) -> arb:
    return asphericity(_flexible(generator, depth), digits=digits).ball()


def _prolateness(generator: Generator, depth: int, digits: int) -> arb:
    return prolateness(_flexible(generator, depth), digits=digits).ball()


def _contacts_in_a_period(generator: Generator, depth: int, digits: int) -> arb:
    """Between the scales of a bond and of the tree, the integrand of the contact density repeats with the
    period log l in log kappa, and an iteration adds one period. This is the one at kappa = l^-depth."""
    period = arb(generator.backbone_length).log()
    nodes = math.ceil(float(period) / trapezoid_step(digits))
    kappas = [(-period * (depth + arb(n) / nodes)).exp() for n in range(nodes)]
    return contact_rule(node_total(_flexible(generator, 2 * depth), kappas, digits), period / nodes)
