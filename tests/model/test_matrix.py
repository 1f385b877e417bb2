import pickle
import tracemalloc
from fractions import Fraction

import numpy
import pytest
import sympy

import symbolic as st
from tests.oracles import all_trees, exact_matrix, float_matrix, random_polymer


def covariance_inverse(polymer):
    return sympy.Matrix([[sympy.Rational(str(x)) for x in row] for row in exact_matrix(polymer).tolist()])


@pytest.mark.parametrize("seed", range(24))
def test_the_matrix_is_the_inverse_of_the_bond_covariance(seed):
    polymer = random_polymer(1 + seed, seed)
    assert st.dynamical_matrix(polymer) == covariance_inverse(polymer)
    assert numpy.array_equal(st.dynamical_array(polymer), float_matrix(polymer))
    assert numpy.array_equal(st.dynamical_array(polymer, sparse=True).toarray(), float_matrix(polymer))


def test_a_users_own_symbol_substitutes():
    third = sympy.Rational(1, 3)
    for tree in all_trees(6):
        matrix = st.dynamical_matrix(st.Polymer(tree)).subs(sympy.Symbol("q"), third)
        assert matrix == covariance_inverse(st.Polymer(tree, third))


def test_named_elements_with_a_symbol_for_each_functionality():
    tree, values = st.T1(1), {2: sympy.Rational(7, 10), 3: sympy.Rational(1, 5)}
    expected = covariance_inverse(st.Polymer(tree, values))
    symbols = st.stiffness_symbols(tree)
    assert (
        st.dynamical_matrix(st.Polymer(tree, symbols)).subs({symbols[f]: values[f] for f in values})
        == expected
    )
    elements = [(st.rho, 2), (st.rho, 3), (st.nu, 1, 2), (st.nu, 1, 3), (st.nu, 2, 3), (st.nu, 3, 3),
                (st.mu, 1, [2]), (st.mu, 1, [3]), (st.mu, 2, [1, 3]), (st.mu, 3, [1, 1, 3]),
                (st.mu, 3, [3, 2, 3])]  # fmt: skip
    meanings = {element(*given, named=True): element(*given, q=values) for element, *given in elements}
    named = st.dynamical_matrix(st.Polymer(tree), named=True)
    assert named.subs(meanings) == expected
    assert sympy.latex(pickle.loads(pickle.dumps(st.nu(3, 1, named=True)))) == r"\nu_{13}"


@pytest.mark.parametrize(
    ("q", "cause"),
    [
        (1, "pole"),
        (-0.1, r"\[0, 1\)"),
        (float("nan"), "finite"),
        ({2: 0.1, 3: 0.5}, r"functionality 3 must lie in \[0, 1/2\)"),
        ({2: 0.1}, "must name"),
        (st.lam, "stands for the eigenvalue"),
        (sympy.exp(-st.q), "rational function"),
    ],
)
def test_a_bad_stiffness_is_named(q, cause):
    with pytest.raises(st.InputError, match=cause):
        st.Polymer(st.T1(2), q)


def test_matrices_that_cannot_be_built_are_refused():
    with pytest.raises(st.LimitError, match="needs no matrix"):
        st.dynamical_matrix(st.Polymer(st.T1(12)))
    with pytest.raises(st.LimitError, match="sparse=True"):
        st.dynamical_array(st.Polymer(st.T1(5), 0))
    with pytest.raises(st.InputError, match="q is a symbol"):
        st.dynamical_array(st.Polymer(st.T1(1)))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: st.Polymer(st.T1(1), by_bead=[0.1] * 9), "by_bead must be a mapping"),
        (lambda: st.Polymer(st.T1(1), by_functionality=0), "by_functionality must be a mapping"),
        (lambda: st.Polymer(st.Polymer(st.T1(1)), 0.5), "polymer.tree"),
        (lambda: st.dynamical_array(st.Polymer(st.T1(1), "0." + "9" * 400)), "overflow doubles"),
    ],
)
def test_a_slip_in_a_call_is_named(call, cause):
    with pytest.raises(st.InputError, match=cause):
        call()


@pytest.mark.parametrize("tree", [st.star(12, 1), st.dendrimer(11, 2)], ids=repr)
@pytest.mark.parametrize("q", [0, "0.7"])
def test_beads_with_many_neighbours(tree, q):
    # A stiffness for each inner bead leaves the blocks with many siblings too.
    own = {bead: Fraction(q) / (10 + bead) for bead in range(1, 12) if tree.functionality(bead) > 1}
    polymer = st.Polymer(tree, q, by_bead=own)
    expected = float_matrix(polymer)
    sparse = st.dynamical_array(polymer, sparse=True)
    assert numpy.array_equal(st.dynamical_array(polymer), expected)
    assert numpy.array_equal(sparse.toarray(), expected) and sparse.nnz == numpy.count_nonzero(expected)
    exact = st.dynamical_matrix(polymer).todok()
    assert {place: float(entry) for place, entry in exact.items()} == dict(sparse.todok())
    rates = [numpy.linalg.eigvals(b.array()).real.repeat(b.multiplicity) for b in st.blocks(polymer)]
    assert numpy.sort(numpy.hstack(rates)) == pytest.approx(numpy.linalg.eigvalsh(expected), abs=1e-10)


def test_the_array_of_a_star_takes_memory_in_proportion():
    polymer = st.Polymer(st.star(500, 1), "0.5")
    tracemalloc.start()
    array = st.dynamical_array(polymer)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * array.nbytes
