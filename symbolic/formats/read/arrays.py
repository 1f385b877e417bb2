"""Numbers that come as .npy files or as Python objects, not as text."""

from __future__ import annotations

import io
import warnings
from fractions import Fraction
from typing import Any

import mpmath
import numpy

from symbolic.formats.read.imaginary import dropped, rounding
from symbolic.formats.read.source import Source
from symbolic.numbers.errors import brief
from symbolic.numbers.rationals import exact_text
from symbolic.numbers.value import Value

_EXACT_FORM_DIGITS = 50


def load_npy(source: Source) -> Any:
    """The array in a .npy file. Pickled objects are never loaded, since that would run code."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about headers from Python 2
            return numpy.load(io.BytesIO(source.data), allow_pickle=False)
    except Exception as error:  # a damaged header raises errors of many kinds
        cause = "it holds Python objects" if "pickle" in str(error) else "it is cut short or damaged"
        raise source.error(None, f"cannot read this .npy file: {cause}; save an array of floats") from None


def real_array(source: Source, data: Any, notes: list[str] | None = None) -> Any:
    """`data` as a numpy array that has no imaginary part. If one is left out, `notes` get a line."""
    if isinstance(data, numpy.ma.MaskedArray):
        data = numpy.ma.filled(data.astype(float), numpy.nan)
    if not isinstance(data, numpy.ndarray):
        if hasattr(data, "tolist"):
            data = data.tolist()
        elif hasattr(data, "__iter__") and not hasattr(data, "__array__"):
            data = list(data)
    try:
        # As objects, lists keep their long integers, fractions and all digits of their `Value`s.
        array = numpy.array(_as_text(data) if isinstance(data, list | Value) else data, copy=None)
    except ValueError:
        raise source.error(None, "the rows differ in length; give one array of numbers") from None
    if array.dtype.kind == "c":
        # The columns of a table have each their own scale.
        axis = 0 if array.ndim == 2 and array.shape[0] > array.shape[1] else None
        if not numpy.all(abs(array.imag) <= rounding(array.dtype) * abs(array.real).max(axis, initial=0)):
            raise source.error(
                None,
                f"the numbers have imaginary parts up to {abs(array.imag).max():.1e}; "
                "use a solver for symmetric matrices, or take the real part",
            )
        if notes is not None:
            notes += dropped(abs(array.imag).max(initial=0))
        return array.real
    return array


def _as_text(data: Any, depth: int = 2) -> Any:
    if depth and (isinstance(data, list | tuple) or getattr(data, "ndim", 0)):
        return [_as_text(part, depth - 1) for part in data]
    return number_text(data)


def number_text(number: Any) -> str:
    """A number of any library with all its digits. Anything else gives text that is no number."""
    if isinstance(number, bool | str | float | Value):
        return str(number).strip()
    if isinstance(number, int | Fraction):
        return exact_text(number)
    if hasattr(number, "_mpf_") and not hasattr(number, "evalf"):
        # What an mpf prints depends on mpmath's global precision, so go by its bits.
        return str(mpmath.libmp.to_str(number._mpf_, mpmath.libmp.repr_dps(max(53, number._mpf_[3]))))
    if getattr(number, "is_number", False) and not (number.is_Float or number.is_Rational):
        return str(number.evalf(_EXACT_FORM_DIGITS))
    return brief(number) if isinstance(number, list | tuple | dict) else str(number)
