import pickle
import random
from fractions import Fraction
from itertools import pairwise

import mpmath
import numpy
import pytest

import symbolic as st
from symbolic.spectrum import bracketing as counted
from symbolic.spectrum.isolation import polynomial_eigenvalues
from symbolic.spectrum.paper_table import paper_table
from tests.oracles import GENERATORS, all_trees, exact_eigenvalues, holds, random_polymer
from tests.paper import TABLE_I

EDGES = ["0", "1e-30", "0.9", "0.999999"]


def by_counting(polymer, digits):
    return counted.lowest_rows(polymer, polymer.size, digits, progress=False)


def assert_rows_hold(rows, truths):
    assert [row.index for row in rows] == [
        sum(row.multiplicity for row in rows[:i]) for i in range(len(rows))
    ]
    expanded = [row for row in rows for _ in range(row.multiplicity)]
    assert all(row.certified and holds(row, truth) for row, truth in zip(expanded, truths, strict=True))


def ends(row):
    value, error = Fraction(str(row)), Fraction(row.as_dict()["error"])
    return value - error, value + error


def test_every_small_tree():
    for tree in all_trees(7):
        for q in 0, "0.6":
            polymer = st.Polymer(tree, q)
            assert_rows_hold(by_counting(polymer, 25), exact_eigenvalues(polymer))


@pytest.mark.parametrize("seed", range(18))
def test_random_polymers_whole_lowest_and_by_index(seed):
    rng = random.Random(seed)
    polymer, digits = random_polymer(rng.randrange(5, 40), seed), rng.choice([1, 4, 15, 60])
    truths = exact_eigenvalues(polymer)
    assert_rows_hold(by_counting(polymer, digits), truths)
    lowest = st.eigenvalues(polymer, lowest=rng.randrange(1, polymer.size), digits=digits)
    assert lowest[-1].index < len(numpy.asarray(lowest)) <= lowest[-1].index + lowest[-1].multiplicity
    assert_rows_hold(lowest, truths[: lowest[-1].index + lowest[-1].multiplicity])
    for index in rng.sample(range(polymer.size), 4):
        value = st.eigenvalue(polymer, index, digits=digits)
        assert holds(value, truths[index])
        assert value.multiplicity == sum(abs(truth - truths[index]) < 1e-90 for truth in truths)


@pytest.mark.parametrize("generator", GENERATORS)
@pytest.mark.parametrize("q", EDGES)
def test_counting_agrees_with_the_roots_of_the_polynomials(generator, q):
    polymer = st.Polymer(st.Fractal(generator, 2), q)
    roots = [
        Fraction(str(row)) for row in polynomial_eigenvalues(polymer, 130) for _ in range(row.multiplicity)
    ]
    assert_rows_hold(by_counting(polymer, 40), roots)


def test_both_routes_split_a_pair_that_doubles_cannot():
    polymer = st.Polymer(st.T1(3), "0.9")
    rows = by_counting(polymer, 30)
    assert [(r.index, r.multiplicity) for r in rows] == [
        (r.index, r.multiplicity) for r in polynomial_eigenvalues(polymer, 30)
    ]
    assert 5e-17 < min(b / a - 1 for a, b in pairwise(rows[1:])) < 7e-17


def test_wrong_starting_values_cost_no_digit(monkeypatch):
    rng = random.Random(0)
    monkeypatch.setattr(counted, "starting_values", lambda _, n, bound: [rng.random() * 9 for _ in range(n)])
    polymer = st.Polymer(st.T2(2), "0.3")
    assert_rows_hold(by_counting(polymer, 20), exact_eigenvalues(polymer))


def test_table_one_as_printed():
    table = {
        (e["tree"], e["iteration"], e["q"], e["index"]): Fraction(str(e["value"])) for e in paper_table()
    }
    assert len(table) == 80
    assert table == TABLE_I


def test_a_long_flexible_chain_has_rouse_modes():
    polymer = st.Polymer(st.chain(100_000), 0)
    for index in 1, 2, 50_000, 77_777, 99_999:
        with mpmath.workdps(130):
            rouse = Fraction(str(4 * mpmath.sin(mpmath.pi * index / 200_000) ** 2))
        assert holds(st.eigenvalue(polymer, index, digits=40), rouse)


def test_a_chain_of_ten_to_the_ninety_five_beads_as_a_fractal():
    polymer = st.Polymer(st.Fractal(st.Generator([(0, 1), (1, 2), (2, 3)], (0, 3)), 200), 0)
    for index in 1, polymer.size // 7:
        with mpmath.workdps(230):
            rouse = Fraction(str(4 * mpmath.sin(mpmath.pi * index / (2 * polymer.size)) ** 2))
        assert holds(st.eigenvalue(polymer, index, digits=110), rouse, slack=rouse / 10**200)


@pytest.mark.parametrize("q", EDGES)
@pytest.mark.parametrize("tree", [st.T1(25), st.T2(25)], ids=str)
def test_anywhere_in_a_huge_spectrum_the_counts_confirm_the_index(tree, q):
    polymer = st.Polymer(tree, q)
    for index in 1, random.Random(q).randrange(tree.size), tree.size - 1:
        below, above = (
            st.count_below(polymer, end) for end in ends(st.eigenvalue(polymer, index, digits=40))
        )
        assert below <= index < above


def test_a_hugely_degenerate_eigenvalue_and_its_neighbour():
    polymer = st.Polymer(st.T1(60), "0.9")
    first = st.count_below(polymer, "20/29")
    value = st.eigenvalue(polymer, first + 10**40, digits=1000)
    assert holds(value, Fraction(20, 29), slack=0)
    assert value.multiplicity == st.block(polymer, "A1").multiplicity
    assert ends(st.eigenvalue(polymer, first - 1))[1] < Fraction(20, 29)


def test_a_block_has_its_own_eigenvalues():
    block = st.block(st.Polymer(st.T1(2), "0.5"), "B")
    expected = numpy.sort(numpy.linalg.eigvals(block.array()).real)
    assert numpy.allclose(numpy.asarray(block.eigenvalues()), expected)


def test_a_spectrum_pickles():
    spectrum = st.eigenvalues(st.Polymer(st.T2(2), "0.5"), lowest=4)
    assert pickle.loads(pickle.dumps(spectrum)) == spectrum


def test_the_progress_bar_goes_to_standard_error(capsys):
    st.eigenvalues(st.Polymer(st.T2(2), "0.5"), progress=True)
    printed = capsys.readouterr()
    assert printed.out == "" and "eigenvalues:" in printed.err


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda p: st.eigenvalue(p, -1), "index must not be negative"),
        (lambda p: st.eigenvalue(p, p.size), "no index"),
        (lambda p: st.eigenvalue(p, 1.5), "whole number"),
        (lambda p: st.eigenvalue(p, 1, digits=0), "digits must be at least 1"),
        (lambda p: st.eigenvalue(p, 1, digits=10**9), "at most 10000 digits"),
        (lambda p: st.eigenvalue(p.tree, 1), "q is a symbol"),
        (lambda p: st.eigenvalues(p), "lowest=K"),
        (lambda p: st.eigenvalues(p, lowest=10**8), "spectrum_work"),
        (lambda p: st.eigenvalues(p, lowest=0), "at least 1"),
    ],
)
def test_bad_requests_are_named(call, cause):
    with pytest.raises(st.InputError, match=cause):
        call(st.Polymer(st.T1(12), "0.9"))


def test_a_slice_of_a_spectrum_keeps_the_copies():
    polymer = st.Polymer(st.star(5, 1), q=0)
    whole, lowest = st.eigenvalues(polymer), st.eigenvalues(polymer, lowest=3)
    assert numpy.asarray(whole[1:]).tolist() == [1, 1, 1, 1, 6]
    assert numpy.asarray(lowest[1:]).tolist() == [1, 1]
    assert numpy.asarray(lowest[::-1]).tolist() == [1, 1, 0]
    assert numpy.asarray(lowest[:0]).size == 0


def test_single_eigenvalues_and_tables_that_would_take_days_are_refused():
    polymer = st.Polymer(st.T1(2000), "0.9")
    for work in (
        lambda: st.eigenvalue(polymer, 1, digits=10_000),
        lambda: st.eigenvalues(polymer, lowest=3, digits=10_000),
        lambda: paper_table(2000),
    ):
        with pytest.raises(st.LimitError, match="spectrum_work"):
            work()


@pytest.mark.parametrize("generator", GENERATORS)
def test_the_precision_needed_is_linear_in_the_iteration(generator):
    polymer = st.Polymer(st.Fractal(generator, 60), "0.9")
    with st.set_work_limits(working_bits=2500):
        assert st.eigenvalue(polymer, 1).certified
