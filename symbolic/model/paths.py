"""The walk that gives mean-square distances, and the exact arithmetic that it runs in.

A path has a mean-square length L and a carry c, the sum of its bonds' correlations with the next bond.
Both start at 0. A bond adds 1 + 2c to L, and passing bead v sets c to q_v (1 + c).
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import sympy

from symbolic.numbers.work_limits import Limit
from symbolic.trees.navigation import longest
from symbolic.trees.plan import Plan

DISTANCE_DEGREE = Limit("distance_degree", 2_100, "degree of a distance as a polynomial in the stiffness")
DISTANCE_TERMS = Limit("distance_terms", 50_000, "terms of a sum of distances in several symbols")
DISTANCE_DIGITS = Limit("distance_digits", 200_000, "digits of a distance as an exact fraction")


class Passage(NamedTuple):
    """What a row of bonds, each followed by a bead, does to a path. Its entries lie in any ring."""

    length: Any
    pull: Any
    decay: Any
    carry: Any

    @classmethod
    def of_bead(cls, stiffness: Any) -> Passage:
        """One bond and the bead behind it."""
        one = stiffness * 0 + 1
        return cls(one, one, stiffness, stiffness)

    def applied(self, length: Any, carry: Any) -> tuple[Any, Any]:
        """The length and carry of a path after the passage."""
        return length + self.length + 2 * carry * self.pull, carry * self.decay + self.carry

    def then(self, other: Passage) -> Passage:
        """This passage, followed by `other`."""
        length, carry = other.applied(self.length, self.carry)
        return Passage(length, self.pull + self.decay * other.pull, self.decay * other.decay, carry)


def longest_path(plan: Plan) -> int:
    """The number of bonds on the longest path of a tree."""
    return longest(plan)[0]


def exact_ring(
    stiffness: Mapping[Any, sympy.Expr], bonds: int, paths: int, work: str, instead: str
) -> tuple[Any, dict[Any, Any]]:
    """The sympy domain that holds these stiffnesses, and each of them in it.

    It refuses `work` if a sum over `paths` paths of up to `bonds` bonds would be too long.
    """
    values = list({*stiffness.values(), sympy.S.Zero})
    symbols = len(set().union(*(value.free_symbols for value in values)))
    if symbols:
        DISTANCE_DEGREE.enforce(bonds - 1, work, instead)
        # The correlation of the two bonds that end a path is one monomial.
        DISTANCE_TERMS.enforce(min(paths, math.comb(bonds + symbols, symbols)), work, instead)
    else:
        DISTANCE_DIGITS.enforce(
            bonds * (max(value.q for value in values) - 1).bit_length() // 3, work, instead
        )
    domain, elements = sympy.construct_domain(values)
    converted = dict(zip(values, elements, strict=True))
    return domain, {key: converted[value] for key, value in stiffness.items()}
