"""Hold the results of a user's code against ours: how many digits are right, and what went wrong."""

from symbolic.checks.assertions import assert_curve, assert_eigenvalues, assert_matrix
from symbolic.checks.curve import check_curve
from symbolic.checks.eigenvalues import check_eigenvalues
from symbolic.checks.matrix import check_matrix
from symbolic.checks.report import Report

__all__ = [
    "Report",
    "assert_curve",
    "assert_eigenvalues",
    "assert_matrix",
    "check_curve",
    "check_eigenvalues",
    "check_matrix",
]
