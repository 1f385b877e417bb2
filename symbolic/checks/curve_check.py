"""Check a user's values of an observable."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from symbolic.checks.report import Comparison, Fault, Report, number_text
from symbolic.checks.standard import (
    DEFAULT_RTOL,
    Standard,
    as_decimal,
    counted,
    describe,
    factor_cause,
    factor_fault,
    file_notes,
    inaccuracy,
    numeric_polymer,
    relative_error,
    written_digits,
)
from symbolic.formats.read.curve_values import Point, curve_points, single_value, with_points
from symbolic.formats.read.numerals import parse
from symbolic.formats.read.sheet import read_sheet
from symbolic.model.polymer import Polymer
from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.rationals import rational
from symbolic.numbers.value import Value
from symbolic.observables.registry import OBSERVABLES, observable_name, observe

_UNDERFLOW = Decimal(str(sys.float_info.min))
_TIME_FACTORS = {"2": Fraction(2), "1/2": Fraction(1, 2)}
_STRETCHES = {
    "t": _TIME_FACTORS,
    "omega": {**_TIME_FACTORS, "2 pi": Fraction(math.tau), "1/(2 pi)": 1 / Fraction(math.tau)},
}

_Compute = Callable[[str, Sequence[Any], int], list[Value]]  # from a name, points and digits


def check_curve(
    polymer: Polymer,
    name: str,
    values: Any,
    *,
    at: Any = None,
    rtol: Any = DEFAULT_RTOL,
    atol: Any = 0,
    scale: Any = 1,
    digits: int | None = None,
    bond_length: Any = None,
    tau_mon: Any = None,
    modulus_unit: Any = None,
    columns: Any = None,
    skip_rows: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Report:
    """Hold `values` against the observable `name`, as `observe` gives it in these units.

    `values` is the path of a file or an array, with one column of points and one of values; or a list of
    values, with their points in `at`; or one number, if the observable is no curve. A unit is 1, unless it
    is given or the file records it. The other options are those of `check_eigenvalues`.

    >>> from symbolic.trees.families import chain
    >>> check_curve(Polymer(chain(2), q=0), "storage", [0.5, 0.8], at=[4, 8]).passed
    True
    """
    polymer, name = numeric_polymer(polymer), observable_name(name)
    record = OBSERVABLES[name]
    if "beads" in record.options:
        raise InputError(f"{name} is no curve and no single number; compare it with distance_array(polymer)")
    if at is not None and record.argument is None:
        raise InputError(f"{name} is no curve, so it is not taken at any points; leave out 'at'")
    narrowest = 1 if at is not None or record.argument is None else 2
    sheet = read_sheet(values, narrowest=narrowest, skip_rows=skip_rows, decimal=decimal, encoding=encoding)
    if record.argument is None:
        points = [single_value(sheet, name, columns)]
    else:
        points = curve_points(sheet if at is None else with_points(sheet, at), name, record.argument, columns)
    standard = Standard.of((p.value for p in points), rtol=rtol, atol=atol, scale=scale, digits=digits)
    given = {"bond_length": bond_length, "tau_mon": tau_mon, "modulus_unit": modulus_unit}
    recorded = sheet.recorded if "digits" in sheet.recorded else {}  # only our own files have a record
    units = {unit: recorded.get(unit, 1) if size is None else size for unit, size in given.items()}

    def compute(name: str, at: Sequence[Any], digits: int) -> list[Value]:
        if record.argument is not None:
            return list(observe(name, polymer, at, digits=digits, **units))
        value = observe(name, polymer, digits=digits, **units)
        return [value if isinstance(value, Value) else Value.from_fraction(rational(value, name), digits)]

    ours = compute(name, [point.at for point in points], standard.reference_digits)
    with standard.arithmetic():
        references = [standard.ours(value) for value in ours]
        zero = standard.rtol * (min(max(map(abs, references)), standard.scale) or standard.scale)
        rows = [
            standard.compare(
                name if point.at is None else f"{record.argument} = {_short(point)}",
                point.place,
                point.value,
                reference,
                zero if not value else Decimal(0) if point.value else _UNDERFLOW,
            )
            for point, value, reference in zip(points, ours, references, strict=True)
        ]
        faults = _faults(polymer, name, points, rows, standard, compute)
        notes = [*file_notes(sheet, polymer, bool(faults)), *_notes(record.argument, points, rows, faults)]
    if taken := [
        f"{unit} = {brief(units[unit])}" for unit in given if given[unit] is None and units[unit] != 1
    ]:
        notes.append(f"From the file: {', '.join(taken)}.")
    subject = f"{counted(len(points), 'value')} of the {record.title} of {describe(polymer)}"
    certified = all(value.certified for value in ours)
    return Report(subject, standard.rtol, tuple(rows), tuple(faults), tuple(notes), certified)


def _short(point: Point) -> str:
    number = None if "/" in point.written else parse(point.written)
    return brief(point.at) if number is None else number_text(number.normalize(), 8)


def _faults(
    polymer: Polymer,
    name: str,
    points: Sequence[Point],
    rows: Sequence[Comparison],
    standard: Standard,
    compute: _Compute,
) -> list[Fault]:
    wrong = [(point, row) for point, row in zip(points, rows, strict=True) if not row.passed]
    if not wrong:
        return []
    factor = standard.constant_factor(
        [(row.value, row.reference) for row in rows if row.reference and row.value]
    )
    remaining = inaccuracy(rows, len(rows), standard, factor)
    # Small errors would fit any curve that is flat there.
    far = [p for p, row in wrong if p.at and p.value and (row.relative_error or 0) > 10 * standard.resolution]
    if (
        remaining
        and len(far) > 1
        and (faults := _other_curve(polymer, name, far[:: max(1, len(far) // 4)], standard, compute))
    ):
        return faults
    return ([_scaled(polymer, name, factor)] if factor else []) + remaining


def _other_curve(
    polymer: Polymer, name: str, sample: Sequence[Point], standard: Standard, compute: _Compute
) -> list[Fault]:
    """The faults if the values are those of the other modulus, or of ours at other times or frequencies."""

    def fit(name: str, stretch: Fraction) -> Decimal | None:
        """The factor, 1 included, with which all of the sample follows that curve."""
        ours = [standard.ours(value) for value in compute(name, [stretch * (p.at or 0) for p in sample], 8)]
        pairs = list(zip((point.value for point in sample), ours, strict=True))
        for factor in Decimal(1), standard.constant_factor(pairs) if len(sample) > 2 else None:
            if factor and all(
                our and relative_error(value, factor * our) <= standard.resolution for value, our in pairs
            ):
                return factor
        return None

    other = {"storage": "loss", "loss": "storage"}.get(name)
    if other and fit(other, Fraction(1)) == 1:
        return [Fault("swapped", f"Your values are those of the {OBSERVABLES[other].title}.")]
    argument = OBSERVABLES[name].argument or ""
    for text, stretch in _STRETCHES.get(argument, {}).items():
        if factor := fit(name, stretch):
            cause = "Our omega is the angular frequency." if "pi" in text else factor_cause(Decimal(2))
            shift = Fault(
                "time-factor", f"Your curve is ours at {argument} times the constant factor {text}. {cause}"
            )
            return [shift] if factor == 1 else [shift, _scaled(polymer, name, factor)]
    return []


def _scaled(polymer: Polymer, name: str, factor: Decimal) -> Fault:
    return factor_fault("values are", factor, _cause(polymer, name, factor))


def _cause(polymer: Polymer, name: str, factor: Decimal) -> str:
    if name == "relaxation-times":
        return factor_cause(factor)
    beads = Fraction(polymer.size)
    norms = {"N": beads, "N - 1": beads - 1, "N/(N - 1)": beads / max(polymer.size - 1, 1)}
    for text, norm in norms.items():
        for power, wording in ((1, text), (-1, f"the inverse of {text}")):
            if norm > 1 and relative_error(factor, as_decimal(norm**power)) < min(
                abs(factor - 1) / 100, Decimal("1e-5")
            ):
                return f"That is {wording}, for N beads: the normalisation differs."
    return "If it comes from your units, give them, or give scale (--scale)."


def _notes(
    argument: str | None, points: Sequence[Point], rows: Sequence[Comparison], faults: Sequence[Fault]
) -> list[str]:
    notes = []
    if lost := sum(row.passed and not row.value and bool(row.reference) for row in rows):
        notes.append(
            f"Your 0 passes at {counted(lost, 'point')}: ours is below atol or the range of doubles."
        )
    if argument and [fault.kind for fault in faults] == ["inaccurate"]:
        written = max(written_digits(parse(point.written) or Decimal(0)) for point in points)
        errors = [row.relative_error or 1 for row in rows if not row.passed]
        if 2 < written < 15 and max(errors) < Decimal(10) ** (2 - written):
            notes.append(
                f"{argument} is written with {written} digits and taken as exact. If your code used more, "
                "that may explain the errors: print them all."
            )
    return notes
