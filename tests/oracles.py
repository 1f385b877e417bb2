"""Brute force from the model's definition. It shares no code with the package's formulas."""

import itertools
import random
from fractions import Fraction

import flint
import networkx
import numpy

from symbolic.model.polymer import Polymer
from symbolic.trees.families import T1, T2, tfractal
from symbolic.trees.fractal import Generator
from symbolic.trees.tree import Tree


def random_tree(size, seed):
    """A seeded random tree; odd seeds give bushy trees with many equal branches."""
    rng = random.Random(seed)
    if seed % 2:
        return Tree([(rng.randrange(max(1, i // 2)), i) for i in range(1, size)], range(size))
    return Tree(networkx.random_labeled_tree(size, seed=seed))


def random_polymer(size, seed):
    """A random tree with, by turns, one q, a stiffness for each functionality, or one for each bead."""
    rng = random.Random(seed)
    tree = random_tree(size, seed)

    def stiffness(f):
        return Fraction(rng.randrange(20), 20 * (f - 1))

    if seed % 3 == 0:
        return Polymer(tree, stiffness(2))
    if seed % 3 == 1:
        return Polymer(tree, 0, by_functionality={f: stiffness(f) for f in tree.functionalities if f > 1})
    inner = [bead for bead in tree.beads if tree.functionality(bead) > 1]
    return Polymer(tree, 0, by_bead={bead: stiffness(tree.functionality(bead)) for bead in inner})


def all_trees(largest):
    yield Tree([], beads=[0])
    for size in range(2, largest + 1):
        yield from map(Tree, networkx.nonisomorphic_trees(size))


def exact_matrix(polymer):
    """The dynamical matrix as the inverse of the bond covariance, in exact fractions."""
    tree = polymer.tree.explicit()
    if tree.size == 1:
        return flint.fmpq_mat(1, 1)
    paths = dict(networkx.all_pairs_shortest_path(tree.to_networkx()))
    stiffness = {
        bead: flint.fmpq(polymer.stiffness(bead).p, polymer.stiffness(bead).q) for bead in tree.beads
    }
    covariance = flint.fmpq_mat(tree.size - 1, tree.size - 1)
    incidence = flint.fmpq_mat(tree.size - 1, tree.size)
    for i, first in enumerate(tree.bonds):
        incidence[i, tree.position(first[0])], incidence[i, tree.position(first[1])] = -1, 1
        for j, second in enumerate(tree.bonds):
            path = max((paths[u][v] for u, v in itertools.product(first, second)), key=len)
            entry = flint.fmpq(1 if (path[0] == first[0]) == (path[-1] == second[1]) else -1)
            for bead in path[1:-1]:
                entry *= stiffness[bead]
            covariance[i, j] = entry
    return incidence.transpose() * covariance.inv() * incidence


def float_matrix(polymer):
    return numpy.array([[float(entry) for entry in row] for row in exact_matrix(polymer).tolist()])


def exact_eigenvalues(polymer, bits=400):
    """All N eigenvalues, ascending, as fractions within about 2**-bits of the true ones."""
    with flint.ctx.workprec(bits):
        roots = exact_matrix(polymer).charpoly().numer().complex_roots()
        return sorted(_fraction(root.real) for root, count in roots for _ in range(count))


def _fraction(ball):
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def holds(result, truth, slack=Fraction(1, 10**100)):
    """Whether the printed bound of a `Value` holds `truth` and is as small as its digits promise."""
    value, error = (Fraction(result.as_dict()[key]) for key in ("value", "error"))
    return abs(value - Fraction(truth)) <= error + slack and error <= abs(value) / 10 ** (result.digits - 1)


GENERATORS = [
    T1(1).generator,
    T2(1).generator,
    tfractal(1).generator,
    Generator([(0, 1), (1, 2), (2, 3)], (0, 3)),  # the centre is a bond
    Generator([(0, 1), (1, 2), (2, 3), (1, 4), (2, 5)], (0, 3)),
    Generator([(0, 1), (1, 2), (1, 3), (3, 4), (4, 5), (4, 6)], (0, 2)),  # the centre is off the backbone
    Generator([(0, 1), (1, 2), (1, 3), (3, 4), (4, 5)], (0, 2)),  # and between unequal halves
]
