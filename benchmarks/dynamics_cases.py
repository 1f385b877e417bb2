"""Sums over the spectrum of T1:10, against numpy's spectrum of T1:4.

After its timed run each job repeats its call at I = 4, for a check by plain sums over numpy's eigenvalues.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy
from scipy.integrate import quad

import symbolic as st
from benchmarks.harness import Case
from benchmarks.pair_cases import ours
from benchmarks.spectrum_cases import numpy_spectrum


def times(beads: int) -> Any:
    """100 times from before the fastest mode into the exponential tail: 18 decades at I = 10."""
    return numpy.geomspace(1e-2, 10 * beads ** (5 / 3), 100)


def moduli(polymer: Any) -> Any:
    frequencies = 1 / times(polymer.size)
    return [st.storage_modulus(polymer, frequencies), st.loss_modulus(polymer, frequencies)]


def relaxation(polymer: Any) -> Any:
    return st.relaxation_modulus(polymer, times(polymer.size), digits=10)


def displacement(polymer: Any) -> Any:
    return st.mean_square_displacement(polymer, times(polymer.size), digits=10)


def shape(polymer: Any) -> Any:
    return [float(st.asphericity(polymer, digits=10)), float(st.prolateness(polymer, digits=10))]


def plain_moduli(rates: Any) -> Any:
    x = 1 / (2 * numpy.outer(times(len(rates) + 1), rates))
    return [(x**2 / (1 + x**2)).mean(axis=1), (x / (1 + x**2)).mean(axis=1)]


def plain_relaxation(rates: Any) -> Any:
    return numpy.exp(-2 * numpy.outer(times(len(rates) + 1), rates)).mean(axis=1)


def plain_displacement(rates: Any) -> Any:
    t = times(len(rates) + 1)
    return 2 * (t - (numpy.expm1(-numpy.outer(t, rates)) / rates).sum(axis=1)) / (len(rates) + 1)


def plain_shape(rates: Any) -> Any:
    scaled = rates / rates[0]

    def integrand(y: float, order: int) -> float:
        weight = numpy.exp(-1.5 * numpy.log1p(y**2 / scaled).sum())
        return y ** (2 * order - 1) * weight * ((scaled + y**2) ** -order).sum()

    return [
        factor * quad(integrand, 0, numpy.inf, (order,))[0] for order, factor in ((2, 15 / 2), (3, 105 / 8))
    ]


def agree(plain: Any, answer: Any, spectrum: Any) -> bool:
    # Doubles give lambda_1 to about nine digits, and the tail of G(t) magnifies that error.
    return bool(numpy.allclose(answer, plain(spectrum[1:]), rtol=1e-5, atol=0))


CASES = [
    Case(work, partial(ours, observable), "numpy at I = 4", numpy_spectrum, partial(agree, plain), ratio, 500)
    for work, observable, plain, ratio in [
        ("G' and G'' at 100 points, I = 10, 15 digits", moduli, plain_moduli, 1 / 3),
        ("G(t) at 100 points, I = 10, 10 digits", relaxation, plain_relaxation, 1),
        ("displacement at 100 points, I = 10, 10 digits", displacement, plain_displacement, 1),
        ("asphericity and prolateness, I = 10, 10 digits", shape, plain_shape, 1),
    ]
]
