import itertools
import math
import random
from fractions import Fraction

import flint
import mpmath
import pytest

from symbolic import T1, T2, InputError, Polymer, chain, dendrimer, eigenvalue
from symbolic.spectrum.isolation import all_roots, coprime_factors, polynomial_eigenvalues, root_of_rank
from tests import oracles

x = flint.fmpz_poly([0, 1])


def assert_spectrum(polymer, digits, bits=400):
    truth = oracles.exact_eigenvalues(polymer, bits)
    index = 0
    for row in polynomial_eigenvalues(polymer, digits):
        assert row.certified and row.index == index
        index += row.multiplicity
        assert all(
            oracles.holds(row, t, slack=Fraction(1, 2 ** (bits - 50))) for t in truth[row.index : index]
        )
    assert index == polymer.size


def test_every_small_tree():
    for tree, q in itertools.product(oracles.all_trees(8), (0, "0.9")):
        assert_spectrum(Polymer(tree, q), 20)


@pytest.mark.parametrize("seed", range(18))
def test_random_polymers(seed):
    assert_spectrum(oracles.random_polymer(10 + seed, seed), digits=1 + 4 * seed)


@pytest.mark.parametrize("q", ["1e-30", "0.999999", 1 - Fraction(1, 10**25)])
def test_extreme_stiffness(q):
    assert_spectrum(Polymer(T1(1), q), 15)
    assert_spectrum(Polymer(dendrimer(3, 2), q), 60, bits=800)


def test_a_thousand_digits():
    assert_spectrum(Polymer(T1(1), "0.3"), 1000, bits=3500)


def test_the_rouse_chain():
    context = mpmath.MPContext()
    context.dps = 60
    for k, row in enumerate(polynomial_eigenvalues(Polymer(chain(60), 0), 40)):
        assert oracles.holds(
            row, Fraction(str(4 * context.sinpi(context.mpf(k) / 120) ** 2)), Fraction(1, 10**58)
        )


def test_blocks_that_share_roots_share_rows():
    polymer = Polymer(T2(2), 0)
    with flint.ctx.workprec(100):
        truth = sorted(
            (float(r.real), m) for r, m in oracles.exact_matrix(polymer).charpoly().numer().complex_roots()
        )
    rows = polynomial_eigenvalues(polymer)
    assert [row.multiplicity for row in rows] == [multiplicity for _, multiplicity in truth]
    assert rows[0].as_dict() == {"index": 0, "multiplicity": 1, "value": "0", "error": "0", "certified": True}


def test_the_closest_pair_of_the_third_iteration_is_told_apart():
    polymer = Polymer(T1(3), "0.9")
    rows = polynomial_eigenvalues(polymer, 50)
    assert sum(row.multiplicity for row in rows) == 513
    pair = min(itertools.pairwise(rows[1:]), key=lambda two: Fraction(str(two[1])) / Fraction(str(two[0])))
    assert 5e-17 < Fraction(str(pair[1])) / Fraction(str(pair[0])) - 1 < 7e-17
    for row in pair:
        assert oracles.holds(row, Fraction(str(eigenvalue(polymer, row.index, digits=110))))


@pytest.mark.parametrize("seed", range(30))
def test_brackets_hold_planted_roots_at_any_precision(seed):
    rng = random.Random(seed)
    centres = [Fraction(rng.randrange(-40, 40), rng.choice([1, 2, 3, 8, 1000])) for _ in range(4)]
    roots = sorted(
        rng.choice(centres) + Fraction(rng.randrange(-1, 2), 10 ** rng.randrange(40)) for _ in range(12)
    )
    factors = coprime_factors([(math.prod(r.denominator * x - r.numerator for r in roots), 1)])
    bits = rng.choice([4, 30, 200])
    brackets = all_roots(factors, bits)
    assert all(one.high < other.low for one, other in itertools.pairwise(brackets))
    for rank, bracket in enumerate(b for b in brackets for _ in range(b.roots)):
        alone = root_of_rank(factors, rank, bits)
        assert bracket.low <= roots[rank] <= bracket.high and alone.low <= roots[rank] <= alone.high
        assert bracket.is_narrow(bits - 4)
    assert rank == 11


def test_coprime_factors():
    factors = coprime_factors([((x - 1) ** 2 * (x**2 - 2), 3), ((x - 1) * (x - 5), 10), (x**2 - 2, 1)])
    assert sorted(factors, key=lambda pair: pair[1]) == [(x**2 - 2, 4), (x - 5, 10), (x - 1, 16)]


def test_global_precision_is_neither_used_nor_changed():
    polymer = Polymer(T1(1), "0.7")
    expected = list(polynomial_eigenvalues(polymer, 40))
    with mpmath.workprec(5), flint.ctx.workprec(5):
        assert list(polynomial_eigenvalues(polymer, 40)) == expected
        assert (mpmath.mp.prec, flint.ctx.prec) == (5, 5)


def test_a_symbol_is_refused():
    with pytest.raises(InputError, match="q is a symbol"):
        polynomial_eigenvalues(Polymer(T1(1)))
