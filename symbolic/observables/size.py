"""The gyration radius and the Wiener index: the sum of the mean-square distances over all pairs."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

import sympy
from flint import arb

from symbolic.model.paths import Passage, exact_ring, longest_path
from symbolic.model.polymer import Polymer, as_generator, as_polymer
from symbolic.model.units import exact_unit
from symbolic.numbers.balls import (
    DEFAULT_DIGITS,
    accuracy_bits,
    ball,
    checked_digits,
    precision,
)
from symbolic.numbers.large import abridged_if_long
from symbolic.numbers.rationals import integer
from symbolic.numbers.value import Value
from symbolic.observables.pairs import pair_sum
from symbolic.trees.fractal import Fractal, Generator

_ITERATION = sympy.Symbol("I")


@dataclass(frozen=True, slots=True)
class _Totals:
    """A number of paths, with the sums of their lengths and of their carries."""

    paths: int
    length: Any
    carry: Any

    def __add__(self, other: _Totals) -> _Totals:
        return _Totals(self.paths + other.paths, self.length + other.length, self.carry + other.carry)

    def __mul__(self, count: int) -> _Totals:
        return _Totals(self.paths * count, self.length * count, self.carry * count)


class _TotalFlows:
    """A distance is linear in the length and the carry of each part, so their totals are enough."""

    def start(self) -> _Totals:
        return _Totals(1, 0, 0)

    def passed(self, flow: _Totals, passage: Passage) -> _Totals:
        length = flow.length + passage.length * flow.paths + passage.pull * flow.carry * 2
        return _Totals(flow.paths, length, passage.decay * flow.carry + passage.carry * flow.paths)

    def meet(self, one: _Totals, other: _Totals) -> Any:
        return (
            (one.length + one.carry * 2) * other.paths
            + (other.length + other.carry * 2) * one.paths
            + one.carry * other.carry * 2
            + one.paths * other.paths
        )


def gyration_ball(polymer: Polymer, bits: int) -> arb:
    """A ball around Rg^2 at bond length 1, with a relative accuracy of at least `bits`."""
    stiffness = polymer.exact_sites("A numeric gyration radius")
    # No term is negative. Only a power q^n, with n below the number of beads, magnifies rounding errors.
    with precision(bits + polymer.size.bit_length() + 32):
        balls = {site: ball(value) for site, value in stiffness.items()}
        return arb(pair_sum(polymer.plan, balls, _TotalFlows())) / polymer.size**2


def gyration_radius_squared(
    polymer: Any, *, digits: int = DEFAULT_DIGITS, bond_length: Any = 1, exact: bool = False
) -> Any:
    """The mean-square gyration radius, Rg^2 = (b/N)^2 * sum over pairs i < j of L_ij.

    It is a certified `Value` at a numeric stiffness, at a cost linear in the iteration of a fractal. With a
    symbolic stiffness it is a polynomial, and with `exact` a rational number.

    >>> from symbolic.trees.families import T1, chain
    >>> gyration_radius_squared(chain(3))
    2*q/9 + 4/9
    >>> print(gyration_radius_squared(Polymer(T1(4), "0.9"), digits=9))
    166.633834
    """
    polymer, digits = as_polymer(polymer), checked_digits(digits)
    unit = exact_unit(bond_length, "the bond length") ** 2
    if exact or polymer.is_symbolic or unit.free_symbols:
        domain, stiffness = exact_ring(
            polymer.sites,
            longest_path(polymer.plan),
            polymer.size**2 // 2,
            f"The exact gyration radius of {polymer.tree.name}",
            "Give a number for q and ask for digits, which works at any size",
        )
        total = domain.to_sympy(domain.zero + pair_sum(polymer.plan, stiffness, _TotalFlows()))
        return abridged_if_long(total / polymer.size**2 * unit)
    bits = accuracy_bits(digits) + 8
    radius = gyration_ball(polymer, bits)
    with precision(bits):
        return Value.from_ball(radius * unit.p / unit.q, digits)


def wiener_index(tree: Any) -> int:
    """The Wiener index: the number of bonds between two beads, summed over all pairs.

    It is N^2 Rg^2 of the flexible tree. The stiffness of a `Polymer` plays no part.

    >>> from symbolic.trees.families import T1
    >>> wiener_index(T1(1))
    90
    """
    flexible = Polymer(as_polymer(tree).tree, 0)
    return int(pair_sum(flexible.plan, dict.fromkeys(flexible.sites, 0), _TotalFlows()))


def wiener_terms(generator: Generator) -> dict[tuple[int, int], sympy.Rational]:
    """The Wiener index at iteration I as a sum of c * r^I * I^p, given as {(r, p): c}."""
    # With b bonds and a backbone of l, the distances from an end sum to D, and D(I+1) = b D(I) + c (bl)^I.
    # Pairs within one copy, in two copies and at shared beads give W(I+1) - b W(I) as a combination of
    # D, b^I D, l^I, (bl)^I and (b^2 l)^I. So W obeys a recurrence with these roots; its first values fix it.
    bonds, backbone = generator.bond_count, generator.backbone_length
    roots = Counter([bonds, bonds, backbone, bonds * backbone, bonds**2, bonds**2 * backbone])
    terms = [(root, power) for root, count in roots.items() for power in range(count)]
    iterations = range(len(terms))
    basis = sympy.Matrix([[root**i * i**power for root, power in terms] for i in iterations])
    values = sympy.Matrix([wiener_index(Fractal(generator, i)) for i in iterations])
    return dict(zip(terms, basis.solve(values), strict=True))


def wiener_formula(generator: Any, iteration: Any = _ITERATION) -> sympy.Expr:
    """The Wiener index of any generator's fractal, in closed form in the iteration.

    `generator` may also be a `Fractal` or a `Polymer` on one. The default `iteration` is Symbol("I"), which
    prints like sympy's imaginary unit; pass another symbol if the text is to be read back.

    >>> from symbolic.trees.families import tfractal
    >>> wiener_formula(tfractal(1))
    4*18**I/15 + 2*3**I/5 + 9**I/3
    """
    if not (isinstance(iteration, sympy.Expr) and iteration.free_symbols):
        iteration = sympy.Integer(integer(iteration, "the iteration"))
        Fractal(as_generator(generator), iteration)  # refuses an iteration past the limit
    terms = wiener_terms(as_generator(generator))
    return sympy.Add(*(c * root**iteration * iteration**power for (root, power), c in terms.items()))
