"""Check a user's eigenvalues."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from symbolic.checks.lowest_check import LowestCheck, zero_floor
from symbolic.checks.report import Comparison, Fault, Report
from symbolic.checks.standard import (
    DEFAULT_RTOL,
    DOUBLE_ROUNDING,
    Standard,
    counted,
    describe,
    factor_cause,
    factor_fault,
    file_notes,
    inaccuracy,
    numeric_polymer,
)
from symbolic.formats.read.eigenvalue_lists import Listed, listed_eigenvalues
from symbolic.formats.read.sheet import read_sheet
from symbolic.model.polymer import Polymer
from symbolic.numbers.errors import brief
from symbolic.spectrum.counting import count_below
from symbolic.spectrum.eigenvalues import eigenvalue, eigenvalues_at
from symbolic.spectrum.results import Eigenvalue


def check_eigenvalues(
    polymer: Polymer,
    values: Any,
    *,
    rtol: Any = DEFAULT_RTOL,
    atol: Any = 0,
    scale: Any = 1,
    digits: int | None = None,
    columns: int | str | None = None,
    skip_rows: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Report:
    """Hold `values` against the eigenvalues of `polymer`. No more of them are computed than it takes.

    `values` is a list, an array or the path of a file with all eigenvalues or the lowest few, in any order,
    with or without the zero mode. A mapping from index to value, or a file with a column 'index', names
    single eigenvalues anywhere in the spectrum.

    A value passes within `atol + rtol * ours`, where ours is multiplied by `scale`. Right digits are
    counted up to `digits`: by default as many as the values have, and at least 15. The other options
    settle what a file leaves open, and an error asks for them when needed.

    >>> from symbolic.trees.families import star
    >>> flexible = Polymer(star(4, 1), q=0)
    >>> check_eigenvalues(flexible, [5, 1, 1, 1, -2e-16]).passed
    True
    >>> print(check_eigenvalues(flexible, [1, 1, 5]).faults[0].message)
    Missed 1 copy of a degenerate eigenvalue: 1.000000000 (index 1) has multiplicity 3, but you have 2 copies.
    """
    polymer = numeric_polymer(polymer)
    sheet = read_sheet(values, skip_rows=skip_rows, decimal=decimal, encoding=encoding)
    listed = listed_eigenvalues(sheet, columns)
    standard = Standard.of((e.value for e in listed), rtol=rtol, atol=atol, scale=scale, digits=digits)
    for entry in listed:
        if entry.index is not None and entry.index >= polymer.size:
            raise sheet.source.error(
                entry.place,
                f"there is no index {brief(entry.index)} among the {brief(polymer.size)}, counted from 0",
            )
    with standard.arithmetic():
        by_index = listed[0].index is not None
        rows, faults = (
            _by_index(polymer, listed, standard) if by_index else LowestCheck(polymer, listed, standard).run()
        )
        notes = [*file_notes(sheet, polymer, bool(faults)), *_notes(rows, faults, standard, by_index)]
    if sheet.rows[0] == (1, ["0"]) and any(fault.kind == "spurious-zero" for fault in faults):
        notes.append("If the 0 on line 1 is the header that pandas writes, give skip_rows=1 (--skip-rows 1).")
    spectrum = f"the {counted(polymer.size, 'eigenvalue')} of {describe(polymer)}"
    subject = f"{counted(len(listed), 'value')} against {spectrum}"
    return Report(subject, standard.rtol, tuple(rows), tuple(faults), tuple(notes))


def _by_index(
    polymer: Polymer, listed: Sequence[Listed], standard: Standard
) -> tuple[list[Comparison], list[Fault]]:
    ours = eigenvalues_at(polymer, [entry.index or 0 for entry in listed], standard.reference_digits)
    rows = []
    for entry, row in zip(listed, ours, strict=True):
        floor = Decimal(0)
        if row.index == 0 and entry.value:
            lowest = standard.ours(eigenvalue(polymer, 1)) if polymer.size > 1 else standard.scale
            floor = zero_floor(polymer, standard, entry.value, lowest)
        rows.append(
            standard.compare(
                f"eigenvalue {brief(row.index)}", entry.place, entry.value, standard.ours(row), floor
            )
        )
    factor = standard.constant_factor([(row.value, row.reference) for row in rows if row.reference])
    if all(row.passed for row in rows):
        factor = None
    faults = [factor_fault("eigenvalues are", factor, factor_cause(factor))] if factor else []
    faults += [
        Fault(
            "multiplicity",
            f"Eigenvalue {brief(row.index)} has multiplicity {brief(row.multiplicity)}, "
            f"not {brief(entry.copies)}.",
        )
        for entry, row in zip(listed, ours, strict=True)
        if entry.copies is not None and not _may_have(polymer, row, entry.copies, standard)
    ]
    return rows, faults + inaccuracy(rows, len(rows), standard, factor)


def _may_have(polymer: Polymer, row: Eigenvalue, copies: int, standard: Standard) -> bool:
    """Eigenvalues within the tolerance of each other may be counted as one."""
    if copies <= row.multiplicity or row.index == 0:
        return copies == row.multiplicity
    low, high = (row.decimal.fraction() * (1 + side * Fraction(standard.rtol)) for side in (-1, 1))
    return copies <= count_below(polymer, high) - count_below(polymer, low)


def _notes(
    rows: Sequence[Comparison], faults: Sequence[Fault], standard: Standard, by_index: bool
) -> list[str]:
    kinds = {fault.kind for fault in faults}
    notes = []
    if "missed-copy" in kinds:
        notes.append(
            "Lanczos solvers such as ARPACK and scipy's eigsh can miss copies of a degenerate eigenvalue. "
            "Use a dense or a block solver, or take multiplicities from eigenvalues(polymer, lowest=K)."
        )
    if "extra-copy" in kinds:
        notes.append("A Lanczos iteration that loses orthogonality gives extra copies of an eigenvalue.")
    if kinds == {"inaccurate"}:
        errors = [abs(row.value - row.reference) for row in rows if row.reference and not row.passed]
        if errors and standard.written > 14 and max(errors) <= DOUBLE_ROUNDING * standard.scale:
            notes.append(
                "The absolute errors are those of double precision, which cost the smallest eigenvalues "
                "the most digits. To allow for them, give atol (--atol)."
            )
        if by_index:
            notes.append("Our indices count every copy of an eigenvalue, from 0 for the zero mode.")
    return notes
