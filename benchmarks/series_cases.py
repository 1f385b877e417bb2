"""The series of an eigenvalue in q, against the eigenvalue alone."""

from __future__ import annotations

import math

import symbolic as st
from benchmarks.harness import Case, Clock

STEP = 1e-2


def our_series(clock: Clock) -> list[float]:
    with clock:
        series = st.eigenvalue_series(st.T1(20), 1, order=6)
    assert all(value.certified for value in series.coefficients.values())
    return [float(value) for value in series.coefficients.values()]


def value_alone(clock: Clock) -> float:
    with clock:
        st.eigenvalue(st.Polymer(st.T1(20), 0), 1)
    return float(st.eigenvalue(st.Polymer(st.T1(20), STEP), 1))


def sums_to(coefficients: list[float], value: float) -> bool:
    return math.isclose(sum(c * STEP**n for n, c in enumerate(coefficients)), value, rel_tol=1e-14)


CASES = [
    Case(
        "six orders in q of lambda_1, I = 20",
        our_series,
        "ours, the value alone",
        value_alone,
        sums_to,
        10,
        same_job=False,
    )
]
