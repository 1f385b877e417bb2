"""The limit of lambda_1 32^I of T1 at q = 9/10, from the decimation map.

No peer has it. The other route is our own certified eigenvalue, at an iteration where 30 digits have settled.
"""

from __future__ import annotations

from fractions import Fraction

import symbolic as st
from benchmarks.harness import Case, Clock
from benchmarks.spectrum_cases import stiff

ITERATION = 56


def limit(clock: Clock) -> Fraction:
    with clock:
        found = st.eigenvalue_amplitude(stiff(1), digits=1000)
    return Fraction(str(found))


def high_iteration(clock: Clock) -> Fraction:
    with clock:
        found = st.eigenvalue(stiff(ITERATION), 1, digits=1000)
    return Fraction(str(found)) * 32**ITERATION


def agree(ours: Fraction, peer: Fraction) -> bool:
    return abs(ours / peer - 1) < Fraction(1, 10**30)


CASES = [
    Case(
        "limit of lambda_1 32^I, 1,000 digits",
        limit,
        f"our lambda_1 at I = {ITERATION}, 1,000 digits",
        high_iteration,
        agree,
        1,
        same_job=False,
    )
]
