"""The checks as assertions, for a user's own test suite. The message of a failure is the whole report."""

from __future__ import annotations

from typing import Any

from symbolic.checks.curve_check import check_curve
from symbolic.checks.eigenvalue_check import check_eigenvalues
from symbolic.checks.matrix_check import check_matrix
from symbolic.checks.report import Report
from symbolic.model.polymer import Polymer

__tracebackhide__ = True  # pytest then shows the user's line, not ours


def _passed(report: Report) -> Report:
    if not report.passed:
        raise AssertionError(report.text())
    return report


def assert_eigenvalues(polymer: Polymer, values: Any, **options: Any) -> Report:
    """`check_eigenvalues`, which raises `AssertionError` if the check fails."""
    return _passed(check_eigenvalues(polymer, values, **options))


def assert_matrix(polymer: Polymer, matrix: Any, **options: Any) -> Report:
    """`check_matrix`, which raises `AssertionError` if the check fails."""
    return _passed(check_matrix(polymer, matrix, **options))


def assert_curve(polymer: Polymer, name: str, values: Any, **options: Any) -> Report:
    """`check_curve`, which raises `AssertionError` if the check fails."""
    return _passed(check_curve(polymer, name, values, **options))
