"""Starting values for many eigenvalues of a block at once, by counting in doubles. Nothing here is proved."""

from __future__ import annotations

import math
from typing import Any

import numpy

from symbolic.spectrum.elimination import Elimination

_SMALLEST = 1e-120
_POINTS = 1000  # numpy takes little longer for this many than for one


def _negatives(determinant: Any, diagonal: Any) -> Any:
    return numpy.where(determinant < 0, 1.0, 2.0 * (diagonal < 0))


def starting_values(elimination: Elimination, count: int, bound: float) -> list[float]:
    """The lowest `count` eigenvalues of the one block of `elimination`; 0 where doubles cannot tell."""
    if count < 3 or not _SMALLEST < bound < 1 / _SMALLEST:
        return [0.0] * count
    try:
        couplings = elimination.couplings(float)
    except OverflowError:
        return [0.0] * count
    sections = max(2, min(64, _POINTS // count))
    fractions = numpy.arange(sections + 1) / sections
    rows = numpy.arange(count)
    low, high = numpy.full((count, 1), _SMALLEST), numpy.full((count, 1), bound)
    with numpy.errstate(all="ignore"):
        for _ in range(math.ceil(58 / math.log2(sections))):
            grid = low * (high / low) ** fractions
            ((below, _),) = elimination.run(grid[:, 1:-1], couplings, _negatives, determinants=False)
            passed = (below <= rows[:, None]).sum(axis=1)
            low, high = grid[rows, passed, None], grid[rows, passed + 1, None]
    return [value if value > 2 * _SMALLEST else 0.0 for value in ((low + high) / 2).ravel().tolist()]
