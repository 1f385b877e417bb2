import random
from fractions import Fraction

import pytest

import symbolic as st
from tests.oracles import all_trees, exact_eigenvalues, random_polymer, random_tree


def assert_counts(polymer, points):
    truths = exact_eigenvalues(polymer)
    for x in points:
        assert st.count_below(polymer, x) == sum(truth < x - Fraction(1, 10**100) for truth in truths)


@pytest.mark.parametrize("seed", range(12))
def test_random_polymers_at_random_points(seed):
    rng = random.Random(seed)
    assert_counts(
        random_polymer(5 + 3 * seed, seed), [Fraction(rng.randrange(1, 400), 40) for _ in range(10)]
    )


def test_exactly_at_eigenvalues_and_at_zeros_of_pivots():
    for tree in [*all_trees(8), *(random_tree(45, seed) for seed in range(6)), st.T1(2), st.T2(2)]:
        assert_counts(st.Polymer(tree, 0), [-1, 0, 1, 2, 3, 4, 10**50])
        assert_counts(st.Polymer(tree, "1/2"), [Fraction(2, 3), Fraction(4, 5), Fraction(6, 7), 6, 8])


def test_a_hair_to_either_side_of_an_eigenvalue():
    polymer, hair = st.Polymer(st.T2(40), 0), Fraction(1, 10**500)
    below, at, above = (st.count_below(polymer, 1 + side * hair) for side in (-1, 0, 1))
    assert below == at
    assert above - at >= st.block(polymer, "A1").multiplicity + st.block(polymer, "Ahat1").multiplicity


def test_a_long_chain_at_its_rational_rouse_eigenvalues():
    polymer = st.Polymer(st.chain(6000), 0)
    assert [st.count_below(polymer, x) for x in (1, 2, 3)] == [2000, 3000, 4000]


def test_exact_arithmetic_has_a_limit():
    with st.set_work_limits(exact_bits=10), pytest.raises(st.LimitError, match="slightly smaller or larger"):
        st.count_below(st.Polymer(st.chain(600), 0), 1)
