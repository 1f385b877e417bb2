"""The dynamical matrix, whole or reduced to orbits of equivalent beads."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import sympy

from symbolic.model.elements import Element, tidy
from symbolic.model.polymer import Polymer, as_polymer
from symbolic.numbers.errors import InputError
from symbolic.numbers.large import sparse_matrix
from symbolic.numbers.work_limits import Limit
from symbolic.trees.plan import Orbit, Site
from symbolic.trees.symmetry import walk

MATRIX_ROWS = Limit("matrix_rows", 110_000, "rows of a sympy matrix")
MATRIX_ENTRIES = Limit("matrix_entries", 25_000_000, "stored entries of a matrix")

# An entry is a sum of elements with whole coefficients.
Entry = tuple[tuple[Element, int], ...]
Entries = dict[tuple[int, int], Entry]


def orbit_entries(orbits: Sequence[Orbit], above: Site | None = None, mirror: int = 0) -> Entries:
    """Entry (i, j) is the force on one bead of orbit i when all beads of orbit j move by one.

    The orbit without a parent hangs on a bead of site `above`, if that is given. That bead is its mirror
    image moving `mirror` times as far; or, for `mirror` 0, it rests while an equal sibling moves oppositely.
    """
    children: list[list[int]] = [[] for _ in orbits]
    for i, orbit in enumerate(orbits):
        if orbit.parent >= 0:
            children[orbit.parent].append(i)
    MATRIX_ENTRIES.enforce(
        sum((len(below) + 1) ** 2 for below in children), "This matrix", "Take its blocks, which are smaller"
    )
    entries: Entries = defaultdict(tuple)
    element = cache(Element)

    def add(i: int, j: int, count: int, letter: str, *sites: Site) -> None:
        if count:
            entries[i, j] += ((element(letter, sites), count),)

    for i, (site, parent, _) in enumerate(orbits):
        upper = [orbits[parent].site] if parent >= 0 else [above] if above else []
        lower = [orbits[child].site for child in children[i] for _ in range(orbits[child].copies)]
        add(i, i, 1, "mu", site, *upper, *lower)
        for child in children[i]:
            copies = orbits[child].copies
            add(child, i, 1, "nu", site, orbits[child].site)
            add(i, child, copies, "nu", site, orbits[child].site)
            for sibling in children[i]:
                add(sibling, child, copies - (sibling == child), "rho", site)
            # The bead above is the next-nearest neighbour of each child.
            opposite, weight = (parent, orbits[i].copies) if parent >= 0 else (i, mirror)
            add(child, opposite, 1 if parent >= 0 else mirror, "rho", site)
            add(opposite, child, copies * weight, "rho", site)
        if parent < 0 and above:
            add(i, i, mirror, "nu", site, above)
            add(i, i, 0 if mirror else -1, "rho", above)
    return entries


def _values(entries: Entries, evaluate: Callable[[Element], Any], finish: Callable[[Any], Any]) -> dict:
    element_value = cache(evaluate)
    entry_value = cache(lambda entry: finish(sum(count * element_value(element) for element, count in entry)))
    return {place: value for place, entry in entries.items() if (value := entry_value(entry)) != 0}


def as_matrix(polymer: Polymer, size: int, entries: Entries, named: bool) -> sympy.ImmutableSparseMatrix:
    if named and polymer.plan is not polymer.tree.plan:
        raise InputError(
            "the named symbols go by functionality, so they cannot show a stiffness for each bead"
        )
    if named and polymer.size > 1:
        return sparse_matrix(size, size, _values(entries, Element.symbol, lambda entry: entry))
    return sparse_matrix(size, size, _values(entries, lambda e: e.value(polymer.stiffness_at), tidy))


def require_array(polymer: Polymer, size: int, sparse: bool) -> None:
    polymer.exact_sites("An array")
    if not sparse:
        MATRIX_ENTRIES.enforce(size**2, "A dense array of this size", "Ask for a sparse one with sparse=True")


def as_array(polymer: Polymer, size: int, entries: Entries, sparse: bool) -> Any:
    import scipy.sparse

    stiffness = polymer.exact_sites("An array")
    try:
        values = _values(entries, lambda element: element.value(stiffness.__getitem__), float)
    except OverflowError:
        raise InputError("this close to the pole, entries overflow doubles; take the exact matrix") from None
    places = [i for i, _ in values], [j for _, j in values]
    array = scipy.sparse.csr_array((list(values.values()), places), shape=(size, size), dtype=float)
    return array if sparse else array.toarray()


def _bead_entries(polymer: Polymer) -> Entries:
    parents = walk(polymer.tree.explicit().adjacency, 0)
    return orbit_entries([Orbit(site, parents[i], 1) for i, site in enumerate(polymer.bead_sites)])


def exact_entries(polymer: Polymer) -> dict[tuple[int, int], Fraction]:
    """The nonzero entries of the dynamical matrix at a numeric stiffness, by row and column."""
    stiffness = polymer.exact_sites("A matrix of numbers")
    return _values(_bead_entries(polymer), lambda element: element.value(stiffness.__getitem__), Fraction)


def require_matrix(polymer: Polymer) -> None:
    MATRIX_ROWS.enforce(
        polymer.size,
        f"The matrix of {polymer.tree.name}",
        "Use blocks(polymer) for its structure, or eigenvalue(polymer, index), which needs no matrix",
    )


def dynamical_matrix(polymer: Polymer, *, named: bool = False) -> sympy.ImmutableSparseMatrix:
    """The exact dynamical matrix, its rows in the order of the tree's beads.

    With `named`, the entries are the symbols mu, nu and rho.

    >>> from symbolic.trees.families import chain
    >>> dynamical_matrix(Polymer(chain(3)), named=True)
    Matrix([
    [mu1_2,   nu12,  rho2],
    [ nu12, mu2_11,  nu12],
    [ rho2,   nu12, mu1_2]])
    """
    polymer = as_polymer(polymer)
    require_matrix(polymer)
    return as_matrix(polymer, polymer.size, _bead_entries(polymer), named)


def dynamical_array(polymer: Polymer, *, sparse: bool = False) -> Any:
    """The dynamical matrix as a numpy array or a scipy CSR array: each entry is the nearest double.

    >>> from symbolic.trees.families import chain
    >>> dynamical_array(Polymer(chain(2), q=0))
    array([[ 1., -1.],
           [-1.,  1.]])
    """
    polymer = as_polymer(polymer)
    require_array(polymer, polymer.size, sparse or polymer.size > MATRIX_ENTRIES.value)
    return as_array(polymer, polymer.size, _bead_entries(polymer), sparse)
