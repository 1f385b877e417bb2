"""The exact number of eigenvalues below a value."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_poly

from symbolic.model.polymer import Polymer, as_polymer
from symbolic.numbers.balls import ball, precision
from symbolic.numbers.laurent import Laurent
from symbolic.numbers.rationals import rational
from symbolic.numbers.work_limits import Limit
from symbolic.spectrum.elimination import Elimination
from symbolic.spectrum.probing import Prober, UnsureSign, spectral_bound, sure_negatives
from symbolic.trees.motions import Motion, motions

EXACT_BITS = Limit("exact_bits", 2_000_000, "bits of an exact number in a count at an eigenvalue")
_WORK = "Counting eigenvalues"


def count_below(polymer: Polymer, x: Any) -> int:
    """The number of eigenvalues strictly below x, with multiplicity and with the zero mode. It is proved.

    x may itself be an eigenvalue.

    >>> from symbolic.trees.families import T1
    >>> flexible = Polymer(T1(1), q=0)
    >>> count_below(flexible, 1), count_below(flexible, "1.000000000000000000001")
    (3, 5)
    """
    polymer, x = as_polymer(polymer), rational(x, "the value to count below")
    if x >= spectral_bound(polymer, _WORK):
        return polymer.size
    if x <= 0:
        return 0
    weights = motions(polymer.plan)
    return sum(count * weights[motion] for motion, count in _block_counts(polymer, weights, x).items())


def _block_counts(polymer: Polymer, weights: Mapping[Motion, int], x: Fraction) -> dict[Motion, int]:
    """Balls cannot decide where a pivot vanishes at x. Then look on both sides, and at last work exactly."""
    prober = Prober(polymer, weights, _WORK)
    if results := prober.attempt(x, 128):
        return {motion: count for motion, (count, _) in zip(weights, results, strict=True)}
    counts: dict[Motion, int] = {}
    undecided = list(weights)
    depth = 64 + min(x.numerator, x.denominator).bit_length()
    for _ in range(3):
        with precision(depth + 64):
            sides = [(ball(x) * (1 + side * ball(Fraction(7, 11 << depth)))).mid() for side in (-1, 1)]
        below, above = (prober.at(side, depth, 0).counts for side in sides)
        counts |= {motion: n for motion, n, m in zip(undecided, below, above, strict=True) if n == m}
        undecided = [motion for motion in undecided if motion not in counts]
        if sum(polymer.plan.orbit_counts[motion.branch] for motion in undecided) < 200:
            break
        prober, depth = Prober(polymer, dict.fromkeys(undecided, 1), _WORK), 4 * depth
    return counts | dict(zip(undecided, _exact_counts(polymer, undecided, x), strict=True))


def _exact_counts(polymer: Polymer, blocks: Sequence[Motion], x: Fraction) -> list[int]:
    """The counts at x - e for an infinitesimal e."""

    def negatives(determinant: Laurent, diagonal: Laurent) -> int:
        EXACT_BITS.enforce(
            determinant.height_bits() * (determinant.order - determinant.valuation),
            "Counting below a value this close to an eigenvalue",
            "Count below a slightly smaller or larger value",
        )
        return sure_negatives(determinant, diagonal)

    def exact(number: Fraction) -> fmpq:
        return fmpq(number.numerator, number.denominator)

    elimination = Elimination(polymer, blocks, _WORK)
    order = 4
    while True:
        just_below = Laurent(fmpq_poly([exact(x), -1]), 0, order, order)
        try:
            results = elimination.run(just_below, elimination.couplings(exact), negatives, determinants=False)
            return [count for count, _ in results]
        except UnsureSign:
            order *= 2
