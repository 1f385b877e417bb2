"""Check a user's values of an observable."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy

from symbolic.checks.matrix_check import distance_report
from symbolic.checks.report import Comparison, Fault, Report, number_text
from symbolic.checks.standard import (
    DEFAULT_RTOL,
    Standard,
    Values,
    as_decimal,
    describe,
    factor_cause,
    factor_fault,
    file_notes,
    inaccuracy,
    numeric_polymer,
    own_record,
    relative_error,
    written_digits,
)
from symbolic.formats.read.bonds import BeadNames
from symbolic.formats.read.curve_values import Point, curve_points, single_value, with_points
from symbolic.formats.read.file_kinds import kind_of
from symbolic.formats.read.matrix_values import read_matrix
from symbolic.formats.read.numerals import counted, parse
from symbolic.formats.read.sheet import Sheet, read_sheet, source_of
from symbolic.formats.write.reference import HOW_COMPUTED
from symbolic.model.polymer import Polymer, PolymerLike
from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.inputs import Number, Points
from symbolic.numbers.rationals import rational
from symbolic.numbers.value import Value
from symbolic.observables.registry import OBSERVABLES, UNITS, observable_name, observe

_TIME_FACTORS = {"2": Fraction(2), "1/2": Fraction(1, 2)}
_STRETCHES = {
    "t": _TIME_FACTORS,
    "omega": {**_TIME_FACTORS, "2 pi": Fraction(math.tau), "1/(2 pi)": 1 / Fraction(math.tau)},
}

_Compute = Callable[[str, Sequence[Any], int], list[Value]]  # from a name, points and digits


def check_curve(
    polymer: PolymerLike,
    name: str,
    values: Values,
    *,
    at: Points | None = None,
    rtol: Number = DEFAULT_RTOL,
    atol: Number = 0,
    scale: Number = 1,
    digits: int | None = None,
    bond_length: Number | None = None,
    tau_mon: Number | None = None,
    modulus_unit: Number | None = None,
    columns: int | str | Sequence[int | str] | None = None,
    skip_rows: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **options: Any,
) -> Report:
    """Compare your values of an observable with those that `observe` gives.

    Parameters
    ----------
    polymer : Polymer
        Its stiffness must be a number.
    name : str
        The observable, as in `observe`.
    values : path, array, list or number
        A file or an array with one column of points and one of values; a list of values, with their points
        in `at`; one number, if the observable is no curve; or the whole matrix of ``"distances"``.
    at : list, optional
        The points. They are taken as exact.
    bond_length, tau_mon, modulus_unit : number, optional
        The units. Each is 1, unless it is given or the file records it.
    rtol, atol, scale, digits, columns, skip_rows, decimal, encoding
        As in `check_eigenvalues`.
    **options
        The observable's own, such as ``beads``, ``window`` or ``stress``. A reference file records them.

    Returns
    -------
    Report

    Examples
    --------
    >>> import symbolic as st
    >>> st.check_curve(st.Polymer(st.chain(2), q=0), "storage", [0.5, 0.8], at=[4, 8]).passed
    True
    >>> st.check_curve(st.Polymer(st.chain(3), q=0.5), "distances", 3.0, beads=(0, 2)).passed
    True
    """
    polymer, name = numeric_polymer(polymer), observable_name(name)
    record = OBSERVABLES[name]
    if at is not None and record.argument is None:
        raise InputError(f"{name} is no curve, so it is not taken at any points; leave out 'at'")
    for option in options.keys() - (set(record.options) - set(HOW_COMPUTED)):
        raise InputError(f"the check of {name} has no option {brief(option)}")
    options |= {"bond_length": bond_length, "tau_mon": tau_mon, "modulus_unit": modulus_unit}
    given = {option: value for option, value in options.items() if value is not None}
    tolerance = {"rtol": rtol, "atol": atol, "scale": scale, "digits": digits}
    reading: dict[str, Any] = {"skip_rows": skip_rows, "decimal": decimal, "encoding": encoding}
    values = (source := source_of(values, encoding)) or values
    # A reference file of one distance names its beads itself.
    if name == "distances" and "beads" not in given and not (source and kind_of(source) == "curve"):
        if not source and not hasattr(values, "__len__") and not hasattr(values, "shape"):
            raise InputError("one distance needs its two beads: give beads=(u, v)")
        return distance_report(polymer, read_matrix(values, **reading), bond_length, **tolerance)
    sheet = read_sheet(values, narrowest=1 if at is not None or record.argument is None else 2, **reading)
    if record.argument is None:
        points = [single_value(sheet, name, columns)]
    else:
        points = curve_points(sheet if at is None else with_points(sheet, at), name, record.argument, columns)
    standard = Standard.of(sheet, (point.value for point in points), **tolerance)
    taken = {key: value for key, value in _recorded(sheet, name, polymer).items() if key not in given}
    options = given | taken
    if name == "distances" and "beads" not in options:
        raise sheet.source.error(None, "one distance needs its two beads: give beads=(u, v) (--beads U V)")

    def compute(name: str, at: Sequence[Any], digits: int) -> list[Value]:
        if record.argument is not None:
            return list(observe(name, polymer, at, digits=digits, **options))
        value = observe(name, polymer, digits=digits, **options)
        return [value if isinstance(value, Value) else Value.from_fraction(rational(value, name), digits)]

    ours = compute(name, [point.at for point in points], standard.reference_digits)
    with standard.arithmetic():
        references = [standard.ours(value) for value in ours]
        zero = standard.rtol * (min(max(map(abs, references)), standard.scale) or standard.scale)
        unit = rational(options.get("modulus_unit", 1) if "modulus_unit" in record.options else 1, "a unit")
        underflow = _Underflow(sheet.float_type, polymer.size, standard.scale * as_decimal(unit))
        rows = [
            standard.compare(
                name if point.at is None else f"{record.argument} = {_short(point)}",
                point.place,
                point.value,
                reference,
                underflow.floor(point.value) if value else zero,
            )
            for point, value, reference in zip(points, ours, references, strict=True)
        ]
        faults = _faults(polymer, name, points, rows, standard, compute)
        notes = file_notes(sheet, polymer, standard, bool(faults))
        notes += _notes(record.argument, points, rows, faults, standard)
    if shown := [f"{option} = {brief(value)}" for option, value in taken.items() if value != "1"]:
        notes.append(f"From the file: {', '.join(shown)}.")
    subject = f"{counted(len(points), 'value')} of the {record.title} of {describe(polymer)}"
    certified = all(value.certified for value in ours)
    return Report(subject, standard.rtol, tuple(rows), tuple(faults), tuple(notes), certified)


def _recorded(sheet: Sheet, name: str, polymer: Polymer) -> dict[str, Any]:
    """The units in a file of ours, and the options if it holds this observable."""
    recorded = own_record(sheet)
    found: dict[str, Any] = {unit: recorded[unit] for unit in UNITS if unit in recorded}
    if "options" not in recorded or recorded.get("observable") != name:
        return found
    try:
        options = dict(json.loads(recorded["options"]))
        if not isinstance(options.get("beads", []), list):
            raise TypeError
        if "beads" in options:
            names = BeadNames(polymer.tree)
            options["beads"] = [names.find(str(bead)) for bead in options["beads"]]
    except (TypeError, ValueError, RecursionError):
        raise sheet.source.error(None, "the record of the options is damaged") from None
    for option in options.keys() - (set(OBSERVABLES[name].options) - set(HOW_COMPUTED)):
        raise sheet.source.error(None, f"it records the option {brief(option)}, which {name} does not have")
    return found | options


class _Underflow:
    """What floating-point numbers lose at the lower end of their range. Text is taken for doubles."""

    def __init__(self, float_type: Any, terms: int, unit: Decimal) -> None:
        self.is_typed, limits = float_type is not None, numpy.finfo(float_type or float)
        normal, step = (Decimal(str(size)) for size in (limits.smallest_normal, limits.smallest_subnormal))
        # The sum underflows before it is multiplied by its unit, and each of its terms may round.
        self.flushed = normal * max(unit, Decimal(1))
        self.rounded = min(step * max(terms, 4), normal) * max(unit, Decimal(1))

    def floor(self, value: Decimal) -> Decimal:
        """The error that passes at any tolerance."""
        if not value:
            return self.flushed
        last_digit = Decimal(1).scaleb(value.as_tuple().exponent)  # type: ignore[arg-type]
        is_float = self.is_typed or (float(value) and abs(Decimal(float(value)) - value) <= last_digit)
        return self.rounded + min(last_digit, self.rounded) if is_float else Decimal(0)


def _short(point: Point) -> str:
    """A short fraction as it was written, and any other point as a decimal."""
    if "/" in point.written and len(point.written) < 12:
        return point.written
    return number_text((parse(point.written) or Decimal(0)).normalize(), 8)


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
        return factor_cause(factor) + " For the times of the stress, give stress=True (--stress)." * (
            factor == 0.5
        )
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
    argument: str | None,
    points: Sequence[Point],
    rows: Sequence[Comparison],
    faults: Sequence[Fault],
    standard: Standard,
) -> list[str]:
    notes = []
    small = [row for row in rows if row.passed and row.reference]
    if lost := sum(not row.value for row in small):
        notes.append(
            f"Your 0 passes at {counted(lost, 'point')}: ours is below atol or the range of your numbers."
        )
    if coarse := sum(
        bool(row.value) and not standard.accepts(row.value, row.reference or Decimal(0)) for row in small
    ):
        notes.append(
            f"At {counted(coarse, 'point')} your numbers are subnormal, and as right as their type can hold."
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
