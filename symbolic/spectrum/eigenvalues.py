"""Eigenvalues of the dynamical matrix: one by its index, the lowest, or all."""

from __future__ import annotations

from collections.abc import Iterable

from symbolic.model.polymer import Polymer, as_polymer
from symbolic.numbers.balls import DEFAULT_DIGITS, checked_digits
from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.rationals import integer
from symbolic.spectrum.bracketing import by_index, lowest_rows
from symbolic.spectrum.exact_eigenvalues import exact_eigenvalues
from symbolic.spectrum.results import Eigenvalue, Spectrum


def checked_index(polymer: Polymer, index: int) -> int:
    index = integer(index, "the index")
    if index >= polymer.size:
        raise InputError(
            f"there is no index {brief(index)}: the eigenvalues of {polymer.tree.name} have the indices "
            f"from 0 to N - 1, and N is {brief(polymer.size)}"
        )
    return index


def eigenvalues_at(polymer: Polymer, indices: Iterable[int], digits: int) -> list[Eigenvalue]:
    """`eigenvalue` for several indices, which share their work."""
    return by_index(polymer, [checked_index(polymer, i) for i in indices], checked_digits(digits))


def eigenvalue(polymer: Polymer, index: int, *, digits: int = DEFAULT_DIGITS) -> Eigenvalue:
    """One eigenvalue, certified. They ascend and are counted with multiplicity; index 0 is the zero mode.

    For a fractal the cost is linear in the iteration.

    >>> from symbolic.trees.families import T1
    >>> print(eigenvalue(Polymer(T1(50), q="0.9"), 1, digits=30))
    2.52304791898396961221702920079e-75
    """
    return eigenvalues_at(as_polymer(polymer), [index], digits)[0]


def largest_eigenvalue(polymer: Polymer, *, digits: int = DEFAULT_DIGITS) -> Eigenvalue:
    """The eigenvalue of index N - 1.

    >>> from symbolic.trees.families import star
    >>> print(largest_eigenvalue(Polymer(star(6, 1), q=0), digits=4))
    7.000
    """
    polymer = as_polymer(polymer)
    return eigenvalue(polymer, polymer.size - 1, digits=digits)


def eigenvalues(
    polymer: Polymer,
    *,
    lowest: int | None = None,
    digits: int = DEFAULT_DIGITS,
    exact: bool = False,
    progress: bool | None = None,
) -> Spectrum:
    """The spectrum, one row for all copies of an eigenvalue.

    At a numeric stiffness the rows are certified `Eigenvalue`s in ascending order. `lowest=K` stops with the
    row that holds index K - 1, so the zero mode is one of the K. `progress` turns the bar on or off.

    At a symbolic stiffness, or with `exact`, each row has its `block`, `multiplicity` and `expression`: a
    closed form up to degree four, and a `Root` beyond.

    >>> from symbolic.trees.families import T1
    >>> [(str(row), row.multiplicity) for row in eigenvalues(Polymer(T1(1), q=0), lowest=5, digits=4)]
    [('0', 1), ('0.2679', 1), ('0.3446', 1), ('1.000', 2)]
    >>> eigenvalues(Polymer(T1(1)))[0]
    2/(q + 2) (block A1, multiplicity 2)
    """
    polymer, digits = as_polymer(polymer), checked_digits(digits)
    if lowest is None and (exact or polymer.is_symbolic):
        return exact_eigenvalues(polymer)
    if exact:
        raise InputError("exact eigenvalues come block by block, not in order; leave out lowest or exact")
    count = polymer.size if lowest is None else min(polymer.size, integer(lowest, "lowest", minimum=1))
    polymer.exact_sites("Putting eigenvalues in order")
    rows = lowest_rows(polymer, count, digits, progress)
    return Spectrum(polymer, tuple(rows), count if count < polymer.size else None)
