import random

import numpy
import pytest
import scipy.sparse

import symbolic as st
from tests.oracles import exact_matrix, float_matrix, random_polymer

POLYMER = st.Polymer(st.T2(1), "0.7")
MATRIX = float_matrix(POLYMER)


def kinds(matrix, polymer=POLYMER, **options):
    return [fault.kind for fault in st.check_matrix(polymer, matrix, **options).faults]


@pytest.mark.parametrize("seed", range(9))
def test_any_wrong_entry_is_found(seed):
    rng, polymer = random.Random(seed), random_polymer(9, seed)
    matrix = float_matrix(polymer)
    assert st.assert_matrix(polymer, scipy.sparse.csr_array(matrix)).digits >= 15
    i, j = rng.randrange(9), rng.randrange(9)
    matrix[i, j] += 1e-4
    (fault,) = st.check_matrix(polymer, matrix).faults
    assert fault.kind == "entry" and f"({i + 1}, {j + 1})" in fault.message


def test_exact_entries_pass_at_any_tolerance():
    fractions = [[str(entry) for entry in row] for row in exact_matrix(POLYMER).tolist()]
    assert kinds(fractions, rtol=1e-35) == []
    assert kinds(MATRIX, rtol=1e-20) != []


def test_rounding_noise_in_the_zeros_passes():
    assert kinds(MATRIX + 1e-15) == []
    for matrix in MATRIX + 1e-15j, (MATRIX + 1e-15j).tolist(), scipy.sparse.csr_array(MATRIX + 1e-15j):
        assert "Imaginary" in st.assert_matrix(POLYMER, matrix).notes[0]


def test_a_block():
    block = st.block(st.Polymer(st.T1(1), 0), "Atilde")
    assert kinds([[1, -1], [-2, 3]], block) == []
    assert kinds([[1, -2], [-1, 3]], block) == ["inaccurate"]
    assert kinds(MATRIX, block) == ["size"]


def test_the_wrong_element_and_its_beads_are_named():
    polymer = st.Polymer(st.Tree([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")]), "0.5")
    report = st.check_matrix(polymer, numpy.triu(numpy.tril(float_matrix(polymer), 1), -1))
    assert "among rho." in report.faults[0].message
    assert "rho of the beads 'a' and 'c', is 0 and should be 0.666667" in report.faults[1].message


def test_the_usual_faults():
    assert kinds(2 * MATRIX) == kinds(-MATRIX) == kinds(1e12 * (MATRIX + 1e-15)) == ["factor"]
    assert kinds(2 * MATRIX, scale=2) == []
    assert kinds(numpy.tril(MATRIX)) == ["triangle"]
    assert kinds(MATRIX[1:, 1:]) == ["size"]
    assert kinds(numpy.zeros((9, 9)))[0] == "inaccurate"
    assert kinds(MATRIX, st.Polymer(st.T1(50), 0)) == ["size"]
    with pytest.raises(AssertionError, match="factor 1/2"):
        st.assert_matrix(POLYMER, MATRIX / 2)


def test_another_order_of_the_beads():
    order = numpy.random.default_rng(0).permutation(9)
    shuffled = MATRIX[order][:, order]
    assert kinds(shuffled) == ["order"]
    assert kinds(shuffled, any_order=True) == []
    shuffled[4, 4] += 1
    assert kinds(shuffled, any_order=True) == ["entry"]
    assert kinds(float_matrix(st.Polymer(st.T1(1), "0.7")), any_order=True) != []


def test_one_bead():
    assert kinds([[0]], st.Polymer(st.chain(1), 0)) == []
    assert kinds([[1]], st.Polymer(st.chain(1), 0)) == ["entry"]


@pytest.mark.parametrize("matrix", [MATRIX[1:], MATRIX[0], MATRIX * numpy.nan, MATRIX * 1j, None])
def test_what_is_no_real_square_matrix(matrix):
    with pytest.raises(st.InputError):
        kinds(matrix)


def test_a_forgotten_stiffness_is_named():
    flexible = float_matrix(st.Polymer(POLYMER.tree, 0))
    assert kinds(flexible) == ["flexible"]
    flexible[0, 0] += 1
    assert "flexible" not in kinds(flexible)
