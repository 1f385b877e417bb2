"""Sums over the modes of T1:10 and T1:4, against numpy's modes of T1:4 and the package rouse.

After a timed run at I = 10, a job repeats its call at I = 4 for a check by plain sums over numpy's modes.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy
from scipy.integrate import quad

import symbolic as st
from benchmarks.harness import Case, Clock
from benchmarks.pair_cases import ours
from benchmarks.spectrum_cases import numpy_spectrum, stiff

ECHO_TIMES, WAVE_NUMBER = numpy.geomspace(0.1, 1e5, 10), 0.5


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


def one_bead(polymer: Any) -> Any:
    return st.mean_square_displacement(polymer, times(polymer.size), beads=[0], digits=10)


def m1(beads: Any, polymer: Any) -> Any:
    return st.m1_correlation(polymer, times(polymer.size), beads=beads, digits=10)


def dielectric(beads: Any, polymer: Any) -> Any:
    return st.dielectric_loss(polymer, 1 / times(polymer.size), beads=beads, digits=10)


def spin_echo(polymer: Any) -> Any:
    return st.dynamic_form_factor(polymer, ECHO_TIMES, k=WAVE_NUMBER, digits=10)


def ours_at_4(observable: Any, clock: Clock) -> Any:
    with clock:
        curve = observable(stiff(4))
    return numpy.asarray(curve)


def rouse_bead(clock: Clock) -> Any:
    import rouse

    matrix = st.dynamical_array(stiff(4))
    with clock:
        model = rouse.Model(len(matrix), D=1 / 3, k=1, d=3, setup_dynamics=False)
        model.A = matrix
        model.update_dynamics()
        return model.MSD(times(len(matrix)), numpy.eye(1, len(matrix))[0])


def numpy_modes(clock: Clock) -> dict[str, Any]:
    """The curves of single beads, by name. Only `eigh` is timed."""
    matrix = st.dynamical_array(stiff(4))
    with clock:
        rates, modes = numpy.linalg.eigh(matrix)
    rates, modes, t = rates[1:], modes[:, 1:], times(len(matrix))
    x, (first, second) = numpy.outer(t, rates), numpy.array(stiff(4).tree.explicit().bonds).T
    curves = {"displacement of a bead": 2 * t / len(matrix) - 2 * numpy.expm1(-x) @ (modes[0] ** 2 / rates)}
    for name, vectors in (
        ("of the ends", modes[:1] - modes[1:2]),
        ("of all bonds", modes[first] - modes[second]),
    ):
        weights = (vectors**2).sum(axis=0) / rates
        curves[f"M1 {name}"] = numpy.exp(-x) @ weights / weights.sum()
        curves[f"dielectric loss {name}"] = x / (1 + x**2) @ weights / weights.sum()
    return curves


def numpy_spin_echo(clock: Clock) -> Any:
    matrix, lengths = st.dynamical_array(stiff(4)), st.distance_array(stiff(4))
    with clock:
        rates, modes = numpy.linalg.eigh(matrix)
        rates, modes, sums = rates[1:], modes[:, 1:], []
        for t in ECHO_TIMES:
            scaled = modes * numpy.sqrt(-2 * numpy.expm1(-rates * t) / rates)
            squares = lengths + 2 * t / len(matrix) + scaled @ scaled.T
            sums.append(numpy.exp(-(WAVE_NUMBER**2) / 6 * squares).sum() / len(matrix))
    return sums


def close(answer: Any, peer: Any, name: str | None = None) -> bool:
    return bool(numpy.allclose(answer, peer if name is None else peer[name], rtol=1e-5, atol=0))


_SINGLE: list[tuple[str, Any]] = [
    ("displacement of a bead", one_bead),
    ("M1 of the ends", partial(m1, [0, 1])),
    ("M1 of all bonds", partial(m1, None)),
    ("dielectric loss of the ends", partial(dielectric, [0, 1])),
    ("dielectric loss of all bonds", partial(dielectric, None)),
]
CASES = [
    Case(
        work,
        partial(ours, observable),
        "numpy at I = 4",
        numpy_spectrum,
        partial(agree, plain),
        ratio,
        500,
        same_job=False,
    )
    for work, observable, plain, ratio in [
        ("G' and G'' at 100 points, I = 10, 15 digits", moduli, plain_moduli, 1 / 3),
        ("G(t) at 100 points, I = 10, 10 digits", relaxation, plain_relaxation, 1 / 3),
        ("displacement at 100 points, I = 10, 10 digits", displacement, plain_displacement, 1 / 3),
        ("asphericity and prolateness, I = 10, 10 digits", shape, plain_shape, 1),
    ]
]
CASES += [
    Case(
        f"{name} at 100 points, I = 10, 10 digits",
        partial(ours, observable),
        "eigh at I = 4",
        numpy_modes,
        partial(close, name=name),
        1,
        same_job=False,
    )
    for name, observable in _SINGLE
]
CASES += [
    Case(work, partial(ours_at_4, observable), peer_name, peer, close, ratio)
    for work, observable, peer_name, peer, ratio in [
        ("displacement of a bead at 100 points, I = 4, 10 digits", one_bead, "rouse", rouse_bead, 1 / 10),
        ("S(k, t) at 10 points, I = 4, 10 digits", spin_echo, "numpy's sum over modes", numpy_spin_echo, 1),
    ]
]
