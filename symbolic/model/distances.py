"""Mean-square distances between beads."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy
import sympy

from symbolic.model.paths import Passage, exact_ring, longest_path
from symbolic.model.polymer import Polymer, as_polymer
from symbolic.model.units import exact_unit
from symbolic.numbers.large import sparse_matrix
from symbolic.numbers.work_limits import Limit
from symbolic.trees.symmetry import walk

DISTANCE_MATRIX_SIZE = Limit(
    "distance_matrix_size", 3_000_000, "beads^2 times the longest path, for an exact distance matrix"
)
DISTANCE_ARRAY_ROWS = Limit("distance_array_rows", 4_500, "rows of a numpy array of distances")


def mean_square_distance(polymer: Any, u: Hashable, v: Hashable, *, bond_length: Any = 1) -> sympy.Expr:
    """The mean-square distance of the beads `u` and `v`: a polynomial in the stiffness, or a rational.

    Two bonds of the path are correlated by the product of the stiffnesses between them.

    >>> from symbolic.trees.families import chain
    >>> mean_square_distance(chain(4), 0, 3)
    2*q**2 + 4*q + 3
    """
    polymer = as_polymer(polymer)
    unit = exact_unit(bond_length, "the bond length", symbol_allowed=True) ** 2
    tree = polymer.tree.explicit()
    path, goal = [tree.position(u)], tree.position(v)
    parents = walk(tree.adjacency, goal)
    while path[-1] != goal:
        path.append(parents[path[-1]])
    if len(path) == 1:
        return sympy.S.Zero
    sites = [polymer.bead_sites[position] for position in path[1:]]
    domain, stiffness = exact_ring(
        {site: polymer.stiffness_at(site) for site in set(sites)},
        len(sites),
        len(sites) ** 2 // 2,
        "The exact distance of these beads",
        "Take beads that are nearer, or a number for q with fewer digits",
    )
    return domain.to_sympy(_in_a_row([Passage.of_bead(stiffness[site]) for site in sites]).length) * unit


def _in_a_row(passages: Sequence[Passage]) -> Passage:
    half = len(passages) // 2
    return _in_a_row(passages[:half]).then(_in_a_row(passages[half:])) if half else passages[0]


def distance_matrix(polymer: Any, *, bond_length: Any = 1) -> sympy.ImmutableSparseMatrix:
    """All mean-square distances L_ij, exactly, in the order of the tree's beads.

    >>> from symbolic.trees.families import chain
    >>> distance_matrix(chain(3)).tolist()
    [[0, 1, 2*q + 2], [1, 0, 1], [2*q + 2, 1, 0]]
    """
    polymer = as_polymer(polymer)
    unit = exact_unit(bond_length, "the bond length", symbol_allowed=True) ** 2
    lengths = exact_lengths(
        polymer,
        f"The exact distance matrix of {polymer.tree.name}",
        "Use distance_array (--format npy), or mean_square_distance (--beads U V) for one pair",
    )
    entries = {divmod(place, polymer.size): length * unit for place, length in enumerate(lengths)}
    return sparse_matrix(polymer.size, polymer.size, entries)


def exact_lengths(polymer: Polymer, work: str, instead: str) -> list[sympy.Expr]:
    """The N^2 distances at bond length 1, row by row. `work` and `instead` word a refusal."""
    bonds = longest_path(polymer.plan)
    DISTANCE_MATRIX_SIZE.enforce(polymer.size**2 * bonds, work, instead)
    domain, stiffness = exact_ring(polymer.sites, bonds, polymer.size**2 // 2, work, instead)
    by_bead = [stiffness[site] for site in polymer.bead_sites]
    lengths = all_lengths(polymer.tree.explicit().adjacency, numpy.array(by_bead, dtype=object))
    entries = {length: domain.to_sympy(domain.zero + length) for length in set(lengths.flat)}
    return [entries[length] for length in lengths.flat]


def distance_array(polymer: Any, *, bond_length: Any = 1) -> Any:
    """All mean-square distances L_ij as a numpy array of doubles, in the order of the tree's beads.

    >>> from symbolic.model.polymer import Polymer
    >>> from symbolic.trees.families import chain
    >>> distance_array(Polymer(chain(3), 0.5))[0].tolist()
    [0.0, 1.0, 3.0]
    """
    polymer = as_polymer(polymer)
    unit = exact_unit(bond_length, "the bond length", symbol_allowed=False) ** 2
    DISTANCE_ARRAY_ROWS.enforce(
        polymer.size,
        f"The array of distances of {polymer.tree.name}",
        "Use mean_square_distance (--beads U V) for one pair, or the observables, which list no pairs",
    )
    stiffness = polymer.exact_sites("An array of distances")
    by_bead = numpy.array([float(stiffness[site]) for site in polymer.bead_sites])
    lengths = all_lengths(polymer.tree.explicit().adjacency, by_bead)
    lengths += lengths.T  # the two directions of a path round differently
    lengths *= float(unit / 2)
    return lengths


def all_lengths(neighbours: Sequence[Sequence[int]], stiffness: Any) -> Any:
    """Walk all paths at once: over each bond towards bead 0, and then over each bond away from it."""
    parents = walk(neighbours, 0)
    bonds = list(parents.items())[1:]
    # Row j holds the paths from every bead to j, with their carries once they have passed j.
    lengths = numpy.zeros((len(parents), len(parents)), dtype=stiffness.dtype)
    carries = numpy.zeros_like(lengths)
    in_branch = numpy.eye(len(parents), dtype=bool)

    def extend(starts: Any, source: int, target: int) -> None:
        carry = carries[source, starts]
        lengths[target, starts] = lengths[source, starts] + 1 + 2 * carry
        carries[target, starts] = (1 + carry) * stiffness[target : target + 1]

    for bead, parent in reversed(bonds):
        extend(in_branch[bead], bead, parent)
        in_branch[parent] |= in_branch[bead]
    for bead, parent in bonds:
        extend(~in_branch[bead], parent, bead)
    return lengths
