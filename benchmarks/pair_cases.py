"""Sums over pairs on T1:10, against numpy's spectrum of T1:4; and Rg^2 of huge families.

No peer reaches I = 10. So after its timed run each job repeats its call at I = 4, for a check by plain sums.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy

import symbolic as st
from benchmarks.harness import Case, Clock
from benchmarks.spectrum_cases import Q, numpy_spectrum, scipy_lowest, stiff
from symbolic.trees.families import named_tree

WAVE_NUMBERS = numpy.geomspace(1e-4, 10, 100)


def ours(observable: Callable[[Any], Any], clock: Clock) -> Any:
    with clock:
        observable(stiff(10))
    return numpy.asarray(observable(stiff(4)))


def gyration(polymer: Any) -> Any:
    return st.gyration_radius_squared(polymer, digits=50)


def form_factor(polymer: Any) -> Any:
    return st.form_factor(polymer, WAVE_NUMBERS, digits=10)


def contacts(polymer: Any) -> Any:
    return st.contact_density(polymer, digits=10)


def distances() -> tuple[Any, Any]:
    """The distinct L_ij at I = 4, from 0 up, and for each the number of ordered pairs per bead."""
    lengths, counts = numpy.unique(st.distance_array(stiff(4)), return_counts=True)
    return lengths, counts / stiff(4).size


def same_gyration(radius: Any, spectrum: Any) -> bool:
    return bool(numpy.isclose(radius, (1 / spectrum[1:]).sum() / len(spectrum), rtol=1e-7))


def same_form_factor(curve: Any, _: Any) -> bool:
    lengths, weights = distances()
    plain = [weights @ numpy.exp(-(k**2) * lengths / 6) for k in WAVE_NUMBERS]
    return bool(numpy.allclose(curve, plain, rtol=1e-9, atol=0))


def same_contacts(density: Any, _: Any) -> bool:
    lengths, weights = distances()
    plain = weights[1:] @ (3 / (2 * numpy.pi * lengths[1:])) ** 1.5 / 2
    return bool(numpy.isclose(density, plain, rtol=1e-9, atol=0))


def family_gyration(name: str, clock: Clock) -> float:
    with clock:
        tree: Any = named_tree(name)
        return float(st.gyration_radius_squared(st.Polymer(tree, Q), digits=30))


def flexible_gyration(name: str) -> float:
    tree: Any = named_tree(name)
    return st.wiener_index(tree) / tree.size**2


# Rg^2 with its tolerance. Far above the persistence length, stiffness multiplies it by (1 + q)/(1 - q) = 19
# on a linear path, and by (2 + q)/(2 - q) in a dendrimer; other trees are scaled from a smaller one.
GYRATION_BY_FORMULA = {
    "dendrimer:3,200": (lambda: flexible_gyration("dendrimer:3,200") * 29 / 11, 2e-2),
    "chain:10^30": (lambda: 19e30 / 6, 1e-14),
    "star:10^6,10^9": (lambda: 19e9 * (3 - 2e-6) / 6, 1e-7),
    "vicsek:4,40": (lambda: family_gyration("vicsek:4,8", Clock()) * 3.0**32, 2e-2),
    "comb:10^6,10,100": (lambda: family_gyration("comb:10^4,10,100", Clock()) * 100, 2e-2),
}


def same_as_formula(name: str, radius: float, _: Any) -> bool:
    formula, tolerance = GYRATION_BY_FORMULA[name]
    return bool(numpy.isclose(radius, formula(), rtol=tolerance, atol=0))


CASES = [
    Case(
        work,
        partial(ours, observable),
        "numpy at I = 4",
        numpy_spectrum,
        agree,
        time_ratio,
        500,
        same_job=False,
    )
    for work, observable, agree, time_ratio in [
        ("Rg^2, I = 10, 50 digits", gyration, same_gyration, 1 / 50),
        ("F(k) at 100 points, I = 10, 10 digits", form_factor, same_form_factor, 1),
        ("contact density, I = 10, 10 digits", contacts, same_contacts, 1),
    ]
]
CASES += [
    Case(
        f"Rg^2 of {name}, 30 digits",
        partial(family_gyration, name),
        "scipy at I = 6",
        scipy_lowest,
        partial(same_as_formula, name),
        1,
        300,
        same_job=False,
    )
    for name in GYRATION_BY_FORMULA
]
