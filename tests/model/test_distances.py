from fractions import Fraction

import networkx
import numpy
import pytest
import sympy

import symbolic as st
from symbolic.model.paths import longest_path
from tests.oracles import all_trees, random_polymer, random_tree
from tests.pair_oracles import distances


@pytest.mark.parametrize("seed", range(12))
def test_every_route_equals_the_pseudo_inverse(seed):
    polymer = random_polymer(4 + 2 * seed, seed)
    truth, beads = distances(polymer), polymer.tree.beads
    assert st.distance_matrix(polymer) == sympy.Matrix(truth)
    assert [st.mean_square_distance(polymer, beads[1], bead) for bead in beads] == truth[1]
    array = st.distance_array(polymer)
    numpy.testing.assert_allclose(array, numpy.array(truth, dtype=float), rtol=1e-14)
    assert (array == array.T).all()


def test_polynomials_on_all_small_trees():
    q = sympy.Rational(2, 7)
    for tree in all_trees(6):
        assert st.distance_matrix(tree).subs(st.q, q) == sympy.Matrix(distances(st.Polymer(tree, q)))


def test_end_to_end_distance_of_a_chain():
    def known(q, n):
        return n * (1 + q) / (1 - q) - 2 * q * (1 - q**n) / (1 - q) ** 2

    assert sympy.cancel(st.mean_square_distance(st.chain(13), 0, 12) - known(st.q, 12)) == 0
    long = st.Polymer(st.chain(5001), "1/2")
    assert st.mean_square_distance(long, 5000, 0) == known(Fraction(1, 2), 5000)


def test_labels_symbols_and_bond_length():
    a, b = sympy.symbols("a b")
    polymer = st.Polymer([("x", "y"), ("y", "z")], 0, by_bead={"y": a / (1 + a)})
    found = st.mean_square_distance(polymer, "x", "z", bond_length=b)
    assert sympy.cancel(found - b**2 * (2 + 2 * a / (1 + a))) == 0
    assert st.distance_matrix(st.chain(2), bond_length="1.5")[0, 1] == Fraction(9, 4)
    assert st.distance_array(st.Polymer(st.chain(2), 0), bond_length=3)[0, 1] == 9


def test_longest_path_is_the_diameter():
    trees = [*all_trees(7), *(random_tree(300, seed) for seed in range(4)), st.chain(200), st.star(3, 40)]
    for tree in [*trees, st.T1(0), st.T1(3), st.T2(2), st.tfractal(4)]:
        assert longest_path(tree.plan) == networkx.diameter(tree.explicit().to_networkx(), usebounds=True)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: st.mean_square_distance(st.chain(3), 0, 7), "no bead 7"),
        (lambda: st.mean_square_distance(st.chain(3), 0, 1, bond_length=0), "must be positive"),
        (lambda: st.mean_square_distance(st.chain(9000), 0, 8999), "distance_degree"),
        (lambda: st.distance_matrix(st.T1(12)), "distance_array"),
        (lambda: st.distance_array(st.Polymer(st.T1(12), 0)), "mean_square_distance"),
        (lambda: st.distance_array(st.T1(1)), "needs a number"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(st.InputError, match=cause):
        call()


def test_a_fraction_of_over_4300_digits_prints():
    distance = st.mean_square_distance(st.Polymer(st.chain(5002), "0.9"), 0, 5001)
    expected = 19 * 5001 - 180 * (1 - sympy.Rational(9, 10) ** 5001)
    assert {distance} == {expected}
    assert str(distance).endswith("0" * 4000)
    assert sympy.latex(distance) == r"\frac{" + str(distance).replace("/", "}{") + "}"
