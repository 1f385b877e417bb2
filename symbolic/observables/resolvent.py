"""Sums over the spectrum without the spectrum.

The Taylor coefficients of log det(A + z) are the sums of (lambda + z)^-n, so one elimination on truncated
series gives them at a cost linear in the pieces of the plan.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from flint import acb, acb_series, arb_series

from symbolic.model.polymer import Polymer
from symbolic.numbers.balls import WORKING_BITS, ball, precision
from symbolic.numbers.errors import InputError
from symbolic.numbers.work_limits import Limit
from symbolic.spectrum.elimination import Elimination
from symbolic.trees.motions import motions

SPECTRAL_STEPS = Limit(
    "spectral_steps", 20_000_000, "elimination steps for a sum over the spectrum, weighted by their precision"
)

_SPARE_BITS = 24


def log2(number: Fraction) -> float:
    """The logarithm of a positive fraction, which may be far outside the range of doubles."""
    return math.log2(number.numerator) - math.log2(number.denominator)


def require_modes(polymer: Polymer, work: str) -> None:
    """Refuse a mean over the internal modes of a tree that has none."""
    if polymer.size == 1:
        raise InputError(f"{work} is 0/0 for a single bead, which has no internal modes; take two or more")


class Resolvent:
    """The sums of (lambda + z)^-n over all N eigenvalues of a polymer, the zero mode among them."""

    def __init__(self, polymer: Polymer, work: str) -> None:
        multiplicities = motions(polymer.plan)
        self.size = polymer.size
        self.work = f"{work} of {polymer.tree.name}"
        self._multiplicities = list(multiplicities.values())
        self._elimination = Elimination(polymer, list(multiplicities), work)
        # Bits that balls lose on the way. Neighbouring points lose alike, so each sets the next one's guess.
        self._loss = self._usual_loss = 5 * polymer.size.bit_length()

    def steps(self, bits: float) -> float:
        """The cost of one evaluation to an accuracy of `bits`, in the unit of `SPECTRAL_STEPS`."""
        return (len(self._elimination.steps) + 2) * (1 + ((bits + self._usual_loss) / 600) ** 1.6)

    def require(self, steps: float) -> None:
        instead = "Ask for fewer digits, a smaller tree or, on a curve, fewer or less extreme points"
        SPECTRAL_STEPS.enforce(math.ceil(steps), self.work, instead)

    def log_determinant(self, z: Any) -> Any:
        """log det(A + z + h) as a series in h, for a real or complex ball z. Call it within `accurately`."""
        series = acb_series if isinstance(z, acb) else arb_series
        couplings = self._elimination.couplings(lambda number: series([ball(number)]))
        blocks = self._elimination.run(series([-z, -1]), couplings)
        return sum(det.log() * copies for (_, det), copies in zip(blocks, self._multiplicities, strict=True))

    def trace(self, z: acb) -> acb:
        """The sum of 1/(lambda + z). Call it within `accurately`."""
        return self.log_determinant(z)[1]

    def accurately(self, compute: Callable[[], Sequence[Any]], bits: int, terms: int = 2) -> Sequence[Any]:
        """The balls that `compute` gives on series of `terms` terms, each with `bits` accurate bits."""
        while True:
            working = bits + self._loss + _SPARE_BITS
            WORKING_BITS.enforce(working, self.work, "Ask for fewer digits, or for less extreme points")
            with precision(working, terms):
                try:
                    balls = compute()
                    reached = min(each.rel_accuracy_bits() if each.is_finite() else 0 for each in balls)
                except (ValueError, ZeroDivisionError):  # flint will not divide by a series that may be 0
                    reached = 0
            self._loss = max(0, working - reached) if reached > 8 else 2 * working - bits
            if reached >= bits:
                return balls
