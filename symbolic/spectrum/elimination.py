"""det(block - x) and the number of eigenvalues below x, by Gaussian elimination over any field.

Give each bond its vector d and the force F in it. Integrating out the positions leaves the form

    sum over bonds of 2 F d  +  sum over beads of [g sum d^2 + rho (sum d)^2 + (sum F)^2 / x],

whose inner sums run over a bead's bonds. It has the sparsity of the tree, in 2x2 blocks. A branch reduces to
a form on its first bond, and a segment to a form on its two outer bonds. The determinant is the product of
the 2x2 pivots, and by Sylvester's law of inertia their signs count the eigenvalues.

Unlike the transfer rule this divides, and so it suits balls: where x is in a gap of a segment's spectrum,
the coupling of its two ends is tiny, and rounding errors inside it die out.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from symbolic.model.elements import coupling
from symbolic.model.polymer import Polymer
from symbolic.trees.motions import Motion
from symbolic.trees.plan import Bead, Site

# The negative directions of a symmetric 2x2 matrix, from its determinant and a diagonal entry.
Negatives = Callable[[Any, Any], Any]


def _no_count(determinant: Any, diagonal: Any) -> int:
    return 1


class Elimination:
    """Evaluates some blocks of a polymer at many x. It holds exact numbers only, so it pickles."""

    def __init__(self, polymer: Polymer, motions: Sequence[Motion], work: str) -> None:
        plan = polymer.plan
        self.motions = tuple(motions)
        self.steps = [(p, plan.pieces[p]) for p in plan.needed_for(motion.branch for motion in motions)]
        stiffness = polymer.exact_sites(work)
        sites = {piece.site for _, piece in self.steps if isinstance(piece, Bead)}
        sites.update(motion.above for motion in motions if motion.above)
        self._couplings = {site: coupling(site.functionality, stiffness[site]) for site in sites}

    def couplings(self, convert: Callable[[Fraction], Any]) -> dict[Site, tuple[Any, Any]]:
        """g and rho of each site, converted to the field in which `run` is to work."""
        return {site: (convert(g), convert(rho)) for site, (g, rho) in self._couplings.items()}

    def run(
        self,
        x: Any,
        couplings: Mapping[Site, tuple[Any, Any]],
        negatives: Negatives = _no_count,
        determinants: bool = True,
    ) -> list[tuple[Any, Any]]:
        """For each motion, its number of eigenvalues below x and det(block - x).

        x must not be 0; it may be a ball, a series or a numpy array. The counts need x > 0 and `negatives`.
        """
        one = x**0
        product: Any
        pieces: dict[int, tuple[Any, ...]] = {}  # count, determinant, then the form
        for position, piece in self.steps:
            if isinstance(piece, Bead):
                g, rho = couplings[piece.site]
                count, product, c11, c12, c22 = 1, -1, 0, 0, x
                # c is the compliance of the branches: the sum of their inverse pivots.
                for child, copies in piece.children:
                    below, factor, k11, k12, k22 = pieces[child]
                    k11, k12 = k11 + g, k12 + one
                    pivot = k11 * k22 - k12 * k12
                    count = count + below + negatives(pivot, k11) - 1
                    if determinants:
                        product = -product * factor * pivot
                    weight = copies / pivot
                    c11, c12, c22 = c11 + weight * k22, c12 - weight * k12, c22 + weight * k11
                diagonal, r12 = one + rho * c11, -rho * c12
                pivot = diagonal * c22 + r12 * c12
                count = count - negatives(pivot, diagonal)
                product = product * pivot if determinants else None
                inverse = one / pivot
                r11, r12, r22 = rho * c22 * inverse, r12 * inverse, diagonal * inverse
                end = r11 + g, r12, r22
                across = (-r11, -r12, -r12, -r22, *end) if piece.through else ()
                pieces[position] = count, product, *end, *across
            else:
                pieces[position] = _join(pieces[piece.upper], pieces[piece.lower], one, negatives)

        results = []
        for motion in self.motions:
            count, product, k11, k12, k22 = pieces[motion.branch]
            if motion.above and not motion.is_symmetric:  # the branch's own bond moves too
                if motion.mirror:
                    k11, k12, k22 = 2 * k11, 2 * k12 + one, 2 * k22
                else:
                    k11, k12 = k11 + couplings[motion.above][0], k12 + one
                pivot = k11 * k22 - k12 * k12
                count = count + negatives(pivot, k11) - 1
                product = -product * pivot if determinants else None
            results.append((count, product))
        return results


def _join(upper: tuple[Any, ...], lower: tuple[Any, ...], one: Any, negatives: Negatives) -> tuple[Any, ...]:
    """Eliminate the bond between two pieces. A segment is (near end, coupling u across it, far end)."""
    count, product, near11, near12, near22, u11, u12, u21, u22, p11, p12, p22 = upper
    p11, p12, p22 = p11 + lower[2], p12 + lower[3] + one, p22 + lower[4]
    pivot = p11 * p22 - p12 * p12
    count = count + lower[0] + negatives(pivot, p11) - 1
    if product is not None:
        product = -product * lower[1] * pivot
    inverse = one / pivot
    i11, i12, i22 = -p22 * inverse, p12 * inverse, -p11 * inverse  # minus the inverse of the pivot
    a11, a12 = u11 * i11 + u12 * i12, u11 * i12 + u12 * i22
    a21, a22 = u21 * i11 + u22 * i12, u21 * i12 + u22 * i22
    near = near11 + a11 * u11 + a12 * u12, near12 + a11 * u21 + a12 * u22, near22 + a21 * u21 + a22 * u22
    if len(lower) == 5:
        return count, product, *near
    v11, v12, v21, v22, far11, far12, far22 = lower[5:]
    b11, b12 = i11 * v11 + i12 * v21, i11 * v12 + i12 * v22
    b21, b22 = i12 * v11 + i22 * v21, i12 * v12 + i22 * v22
    across = a11 * v11 + a12 * v21, a11 * v12 + a12 * v22, a21 * v11 + a22 * v21, a21 * v12 + a22 * v22
    far = far11 + v11 * b11 + v21 * b21, far12 + v11 * b12 + v21 * b22, far22 + v12 * b12 + v22 * b22
    return count, product, *near, *across, *far
