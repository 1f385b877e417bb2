"""Inverse Laplace transforms of functions whose poles lie on the negative real axis.

The Bromwich line is bent into the hyperbola z = m (1 + sin(iu - pi/4)), along which exp(zt) dies out.
The poles and the line Re z = m are both pi/4 away in u, so the trapezoid rule with step h is off by about
exp(-pi^2 / 2h). Far out, u is log |z|: each further decade of times costs a fixed number of nodes, and all
times share them. The rule on every second node is the second resolution that gives the estimate of the error.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from flint import acb, arb

from symbolic.numbers.balls import accuracy_bits, ball, precision
from symbolic.numbers.progress import progress_bar
from symbolic.observables.resolvent import Resolvent, log2

# The transform at an exact point, to a relative accuracy in bits.
Transform = Callable[[acb, int], acb]

# In bits: a gap between times that costs more nodes than a new contour, and the most that one contour spans.
_WIDEST_GAP, _WIDEST_SPAN = 7, 100
# With a longer step, the two resolutions would be too alike for their difference to be trusted.
_LEAST_DIGITS = 5
_TERM_COST = 0.15  # of one node at one time, in elimination steps


class _Contour:
    """The nodes for some ascending times, each with the transform there times dz/du."""

    def __init__(self, times: list[Fraction], digits: int, beads: int) -> None:
        self.times = times
        span = log2(times[-1] / times[0]) * math.log(2)
        wanted = (max(digits, _LEAST_DIGITS) + 1) * math.log(10)
        self.reach = wanted / (6 + span)  # m times the last time: terms grow to exp(reach) and then cancel
        self.step = math.pi**2 / (4 * (wanted + self.reach))
        # Fast modes can outweigh the result by as much as their number.
        needed = accuracy_bits(digits) + beads.bit_length()
        self.cutoff = needed * math.log(2)
        self.node_bits = needed + math.ceil(self.reach / math.log(2)) + 8
        self.bits = self.node_bits + math.ceil(span / math.log(2)) + 24
        self.nodes: list[tuple[acb, acb]] = []

    def length(self, time: Fraction) -> int:
        """The number of nodes up to where exp(zt) no longer counts."""
        scale = self.reach * float(time / self.times[-1])
        return math.ceil(math.acosh(math.sqrt(2) * (1 + self.cutoff / scale)) / self.step) + 1

    def fill(self, transform: Transform, bar: Any) -> None:
        """Evaluate the nodes. If there are some already, halve the step."""
        known = self.nodes
        self.step /= 2 if known else 1
        self.nodes = []
        for number in range(self.length(self.times[0])):
            if number % 2 == 0 and number // 2 < len(known):
                self.nodes.append(known[number // 2])
                continue
            with precision(self.bits):
                scale = self.reach / ball(self.times[-1])
                sine, cosine = acb(-arb.pi() / 4, arb(self.step) * number).sin_cos()
                z = (scale * (1 + sine)).mid()
                weight = scale * cosine / (arb.pi() if number else 2 * arb.pi())
                self.nodes.append((z, weight * transform(z, self.node_bits).mid()))
            bar.update()

    def sums(self, time: Fraction) -> tuple[arb, arb]:
        """The rule on all nodes, and on every second one. The lower half of the contour is the conjugate."""
        t = ball(time)
        terms = [((z * t).exp() * weight).real for z, weight in self.nodes[: self.length(time)]]
        even = sum(terms[::2])
        return (even + sum(terms[1::2])) * self.step, even * (2 * self.step)

    def estimates(self, digits: int, first: arb | None) -> list[arb] | None:
        """Each time's value with its error, or None if the step is too long. `first` is known, if given."""
        results = []
        with precision(self.bits):
            start = (arb(0), arb(0)) if first is None else self.sums(self.times[0])
            tolerance = arb(10) ** -digits / 2
            for time in self.times:
                fine, coarse = (total - part for total, part in zip(self.sums(time), start, strict=True))
                value = fine if first is None else first + fine
                if not abs(fine - coarse) < value * tolerance:
                    return None
                # Rounding and the cut-off, which the two resolutions share, stay below the second term.
                results.append(value + arb(0, (abs(fine - coarse) + value * tolerance / 1000).upper()))
        return results


def _groups(times: Iterable[Fraction]) -> list[list[Fraction]]:
    groups: list[list[Fraction]] = []
    for time in sorted(set(times)):
        if groups and time <= groups[-1][-1] * 2**_WIDEST_GAP and time <= groups[-1][0] * 2**_WIDEST_SPAN:
            groups[-1].append(time)
        else:
            groups.append([time])
    return groups


class Inversion:
    """An inverse transform of a sum over the spectrum, at some positive times, to `digits`.

    The error of a contour is a share of the largest value on it. So a function that is `rising` is found at
    the first time of a contour alone, and from there on by its increments.
    """

    def __init__(self, resolvent: Resolvent, times: Iterable[Fraction], digits: int, rising: bool = False):
        self._resolvent, self._digits = resolvent, digits
        self._contours: list[_Contour] = []
        for group in _groups(times):
            if rising:  # the double pole of free diffusion costs a few digits, except in increments
                self._contours.append(_Contour(group[:1], digits + 3, resolvent.size))
            if not rising or len(group) > 1:
                self._contours.append(_Contour(group, digits, resolvent.size))
        self._require()

    def _require(self) -> None:
        steps = 0.0
        for contour in self._contours:
            extreme = abs(log2(contour.times[-1]))  # about what a tiny or huge z cancels
            each = self._resolvent.steps(contour.node_bits + extreme)
            each += _TERM_COST * len(contour.times) * (1 + (contour.bits / 600) ** 1.6)
            steps += each * contour.length(contour.times[0])
        self._resolvent.require(steps)

    def of(self, transform: Transform) -> dict[Fraction, arb]:
        """A ball for each time, whose radius is the estimate of its error."""
        nodes = sum(contour.length(contour.times[0]) for contour in self._contours)
        results: dict[Fraction, arb] = {}
        with progress_bar(nodes, self._resolvent.work) as bar:
            for contour in self._contours:
                first = results.get(contour.times[0])
                contour.fill(transform, bar)
                while (values := contour.estimates(self._digits, first)) is None:
                    bar.total += len(contour.nodes)
                    contour.fill(transform, bar)
                    self._require()
                results.update(zip(contour.times, values, strict=True))
                contour.nodes.clear()
        return results
