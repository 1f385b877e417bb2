"""Ball arithmetic: working precision, and conversions to and from exact numbers."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from flint import arb, ctx, fmpq

from symbolic.numbers.rationals import integer
from symbolic.numbers.work_limits import Limit

DEFAULT_DIGITS = 15
GUARD_DIGITS = 5
DIGITS = Limit("digits", 10_000, "significant digits of a result")
WORKING_BITS = Limit("working_bits", 1_000_000, "bits of working precision")

# flint has one precision for all threads.
_FLINT_LOCK = threading.RLock()
if hasattr(os, "register_at_fork"):  # a forked worker must not inherit the lock from another thread
    os.register_at_fork(
        before=_FLINT_LOCK.acquire, after_in_parent=_FLINT_LOCK.release, after_in_child=_FLINT_LOCK.release
    )


@contextmanager
def precision(bits: int, series_terms: int = 10) -> Iterator[None]:
    """Run flint at `bits` of precision, alone among our threads, and then restore the user's settings."""
    with _FLINT_LOCK:
        saved = ctx.prec, ctx.cap
        try:
            ctx.prec, ctx.cap = bits, series_terms
            yield
        finally:
            ctx.prec, ctx.cap = saved


def rising_precisions(start: int) -> Iterator[int]:
    """Precisions to try in turn until a ball is narrow enough. Past the limit it raises."""
    bits = start
    while True:
        WORKING_BITS.enforce(bits, "Reaching the digits asked for", "Ask for fewer digits")
        yield bits
        bits *= 2


def checked_digits(digits: Any) -> int:
    """The argument `digits`, if it is valid and within the limit."""
    count = integer(digits, "digits", minimum=1)
    DIGITS.enforce(count, "This precision", f"Ask for at most {DIGITS.value} digits")
    return count


def accuracy_bits(digits: int) -> int:
    """The relative accuracy, in bits, at which a ball is rounded to `digits`."""
    return math.ceil((digits + GUARD_DIGITS) * math.log2(10))


def ball(number: Fraction | int) -> arb:
    """A ball that holds `number`, at the working precision."""
    return arb(fmpq(number.numerator, number.denominator))


def midpoint(number: arb) -> Fraction:
    """The exact midpoint of a ball."""
    mantissa, exponent = number.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def magnitude(number: arb) -> int:
    """The least n for which the midpoint is smaller in size than 2^n; 0 for a midpoint of 0."""
    mantissa, exponent = number.mid().man_exp()
    return int(exponent + mantissa.bit_length())
