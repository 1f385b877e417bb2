import json
import pickle
import random
from fractions import Fraction

import mpmath
import numpy
import pytest
from scipy.sparse.linalg import eigsh

import symbolic as st
from symbolic.checks import lowest_check as lowest
from tests.oracles import exact_eigenvalues, float_matrix, random_polymer

DENDRIMER = st.Polymer(st.dendrimer(3, 3), "0.5")
SPECTRUM = numpy.linalg.eigvalsh(float_matrix(DENDRIMER))  # multiplicities 1, 2, 3, 6, ...


def kinds(values, polymer=DENDRIMER, **options):
    report = st.check_eigenvalues(polymer, values, **options)
    assert report.passed == bool(report) == (not report.faults)
    return [fault.kind for fault in report.faults]


@pytest.mark.parametrize("seed", range(9))
def test_right_values_pass_and_any_one_change_fails(seed):
    rng, polymer = random.Random(seed), random_polymer(14, seed)
    whole = numpy.linalg.eigvalsh(float_matrix(polymer)).tolist()
    values = whole[rng.randrange(2) : rng.choice([3, 7, 14])]
    rng.shuffle(values)
    assert kinds(values, polymer) == []
    position = values.index(max(values))
    values[position] *= 1 + 1e-6
    report = st.check_eigenvalues(polymer, values)
    assert [fault.kind for fault in report.faults] == ["inaccurate"]
    assert report.worst(1)[0].place == f"item {position}"
    assert report.digits in (5, 6)
    assert kinds(values, polymer, rtol=2e-6) == []


@pytest.mark.parametrize("seed", range(9))
def test_a_dropped_value_is_named(seed):
    polymer = random_polymer(16, seed)
    values = numpy.linalg.eigvalsh(float_matrix(polymer))
    dropped = random.Random(seed).randrange(1, 8)
    copies = numpy.isclose(values, values[dropped], rtol=1e-11).nonzero()[0]
    (fault,) = st.check_eigenvalues(polymer, numpy.delete(values, dropped)).faults
    assert fault.kind == ("missed-copy" if len(copies) > 1 else "missed")
    assert f"(index {copies[0]})" in fault.message


def test_right_digits_are_counted_past_double_precision():
    polymer = st.Polymer(st.chain(6), "0.3")
    exact = exact_eigenvalues(polymer)[1:]
    wanted = [4, 12, 25, 40, 55]
    with mpmath.workdps(60):
        # Two units of the digit after the last right one.
        values = [
            mpmath.mpf(x.numerator) / x.denominator
            + 2 * mpmath.mpf(10) ** (mpmath.floor(mpmath.log10(float(x))) - d)
            for x, d in zip(exact, wanted, strict=True)
        ]
    assert [row.digits for row in st.check_eigenvalues(polymer, values).comparisons] == wanted


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([-1e-14, *SPECTRUM[1:]], []),
        ([1e-12, *SPECTRUM[1:4]], []),
        ([1e-5, *SPECTRUM[1:4]], ["inaccurate"]),
        ([5e-3, *SPECTRUM[1:]], ["inaccurate"]),
        ([0.0], ["missed"]),
        ([0, 1e-15, *SPECTRUM[1:5]], ["spurious-zero"]),
        ([0, *SPECTRUM], ["spurious-zero"]),
        ([0, 0, 0], ["spurious-zero"]),
        (2 * SPECTRUM, ["factor"]),
        (SPECTRUM[1:2] / 2, ["factor"]),
        (1.7e-9 * SPECTRUM[:8], ["factor"]),
        (3e12 * SPECTRUM, ["factor"]),
        (-SPECTRUM, ["factor"]),
        (2 * numpy.delete(SPECTRUM[:9], 4), ["factor", "missed-copy"]),
        ([SPECTRUM[1], *SPECTRUM[:5]], ["extra-copy"]),
        ([-0.3, *SPECTRUM[:5]], ["stray"]),
        ([*SPECTRUM, 99], ["too-many"]),
        (SPECTRUM[-4:], ["largest"]),
        (1 / SPECTRUM[1:], ["reciprocal"]),
        (numpy.linalg.eigvalsh(float_matrix(st.Polymer(DENDRIMER.tree, 0))), ["flexible"]),
        (SPECTRUM.astype(numpy.float32), ["inaccurate"]),
    ],
)
def test_the_usual_faults(values, expected):
    assert kinds(values) == expected


def test_noise_in_a_crowded_spectrum_is_no_missed_eigenvalue():
    k = numpy.arange(1, 120)
    values = (
        4 * numpy.sin(numpy.pi * k / 240) ** 2 * (1 + 2e-3 * numpy.random.default_rng(0).normal(size=119))
    )
    assert kinds(values, st.Polymer(st.chain(120), 0)) == ["inaccurate"]


def test_eigsh_is_caught_missing_copies_on_a_dendrimer():
    polymer = st.Polymer(st.dendrimer(4, 5), "0.5")
    matrix = st.dynamical_array(polymer, sparse=True)
    dense = numpy.linalg.eigvalsh(matrix.toarray())
    caught = 0
    for count in (12, 16, 20, 24):
        start = numpy.random.default_rng(0).random(polymer.size)
        values = eigsh(matrix, k=count, which="SA", v0=start, tol=1e-8, return_eigenvectors=False)
        is_right = numpy.allclose(numpy.sort(values), dense[:count], rtol=1e-6, atol=1e-10)
        found = kinds(values, polymer, rtol=1e-6)
        assert found == [] if is_right else "missed-copy" in found
        caught += not is_right
    assert caught


def test_a_huge_tree_costs_only_the_eigenvalues_given(monkeypatch):
    computed = []

    def recording(polymer, **options):
        computed.extend(spectrum := st.eigenvalues(polymer, **options))
        return spectrum

    monkeypatch.setattr(lowest, "eigenvalues", recording)
    huge = st.Polymer(st.T1(50), "0.9")
    assert st.check_eigenvalues(huge, ["2.52304791898396961221702920079e-75"]).digits == 30
    assert [row.index for row in computed] == [0, 1]


def test_single_eigenvalues_by_index():
    assert kinds({0: -1e-16, 7: SPECTRUM[7], 21: SPECTRUM[21]}) == []
    assert kinds({7: SPECTRUM[7], 20: SPECTRUM[21]}) == ["inaccurate"]
    assert kinds({7: 2 * SPECTRUM[7], 21: 2 * SPECTRUM[21]}) == ["factor"]
    with pytest.raises(st.InputError, match="no index 22"):
        kinds({22: 1})


def test_scale_and_absolute_tolerance():
    assert kinds(2 * SPECTRUM, scale=2) == []
    assert kinds(SPECTRUM, scale=2) == ["factor"]
    assert kinds(SPECTRUM[1:] + 1e-6, atol=2e-6) == []


@pytest.mark.parametrize(
    ("size", "right", "wrong"), [(1, [0], [1]), (2, [0, 2], [0, 3]), (3, [1, 3], [1, 1])]
)
def test_the_smallest_trees(size, right, wrong):
    polymer = st.Polymer(st.chain(size), 0)
    assert kinds(right, polymer) == []
    assert kinds(wrong, polymer)


def test_our_own_results_pass():
    assert kinds(st.eigenvalues(DENDRIMER, digits=30), rtol=Fraction(1, 10**29)) == []
    assert kinds(st.eigenvalues(DENDRIMER, lowest=5)) == []


@pytest.mark.parametrize(
    "options", [{"rtol": 0}, {"rtol": 1}, {"rtol": "nan"}, {"atol": -1}, {"scale": 0}, {"digits": 0}]
)
def test_bad_options(options):
    with pytest.raises(st.InputError, match=next(iter(options))):
        kinds(SPECTRUM, **options)


def test_bad_polymers():
    with pytest.raises(st.InputError, match="needs a number"):
        kinds([1], st.chain(3))
    with pytest.raises(st.InputError, match="polymer comes first"):
        st.check_eigenvalues(SPECTRUM, DENDRIMER)


def test_assertions_carry_the_report():
    assert st.assert_eigenvalues(DENDRIMER, SPECTRUM).passed
    with pytest.raises(AssertionError, match="constant factor 2"):
        st.assert_eigenvalues(DENDRIMER, 2 * SPECTRUM)


def test_a_report_shows_and_travels():
    polymer = st.Polymer(st.Tree([(0, 1), (1, 2)], name="<b>mine"), 0)
    report = st.check_eigenvalues(polymer, [0, 1, 3.001])
    assert repr(report).startswith("FAILED: 3 values") and "3.001" in repr(report)
    assert "&lt;b&gt;mine" in report._repr_html_()
    assert pickle.loads(pickle.dumps(report)) == report
    assert json.loads(json.dumps(report.as_dict()))["worst"][0]["digits"] == 3


@pytest.mark.parametrize("zero", [3e-15, -3e-15])
def test_no_diagnosis_depends_on_the_sign_of_the_zero_mode(zero):
    single = numpy.linalg.eigvalsh(float_matrix(st.Polymer(DENDRIMER.tree, float(numpy.float32(0.9)))))
    stiff = st.Polymer(DENDRIMER.tree, 0.9)
    assert "Single precision" in st.check_eigenvalues(stiff, [zero, *single[1:]]).text()
    assert "Single precision" not in st.check_eigenvalues(DENDRIMER, [zero, *SPECTRUM[1:] ** 1.01]).text()
    values = numpy.array([zero, *SPECTRUM[1:]])
    assert [kinds(each) for each in (values, 2 * values, -values)] == [[], ["factor"], ["factor"]]
    assert kinds(1 / values) == kinds(1 / (2 * values[:4])) == ["reciprocal"]


@pytest.mark.parametrize(
    "text",
    [
        "(-3.0e-17+0.0e+00j)\n(1.0e+00+4.0e-17j)\n(3.0e+00-4.0e-17j)\n",
        "[-3.e-17+0.e+00j  1.e+00+4.e-17j\n 3.     -4.e-17j]",
        "[4e-17j, (1+4e-17j), 3.0]",
        "0.0 + 0.0im\n1.0 + 4.0e-17im\n3.0 - 4.0e-17im\n",
        "index,value\n0,0+0i\n1,1+4e-17i\n2,3-4e-17i\n",
        "(-3e-17,0)\n(1,4e-17)\n(3,-4e-17)\n",
        " ( -3.0E-017 ,  0.0000 ) (  1.0000 , 4.0e-17) (3.0000,-4.0e-17)\n",
        "-3e-17 0.0\n1.0 4.0e-17\n3.0 -4.0e-17\n",
    ],
)
def test_imaginary_parts_of_rounding_size_pass_in_a_file(text, tmp_path):
    polymer, path = st.Polymer(st.chain(3), 0), tmp_path / "values.txt"
    path.write_text(text)
    report = st.check_eigenvalues(polymer, path)
    assert report.passed and len(report.comparisons) == 3 and "up to 4.0e-17" in report.notes[0]
    path.write_text(text.replace("e-17", "e-7"))
    with pytest.raises(st.InputError):
        st.check_eigenvalues(polymer, path)


@pytest.mark.parametrize(
    "form", [numpy.array, list, lambda z: dict(enumerate(z)), lambda z: list(map(mpmath.mpc, z))]
)
def test_imaginary_parts_of_rounding_size_pass_in_python(form):
    report = st.check_eigenvalues(DENDRIMER, form(SPECTRUM + 2e-15j))
    assert report.passed and "up to 2.0e-15" in report.notes[0]
    with pytest.raises(st.InputError, match="imaginary"):
        st.check_eigenvalues(DENDRIMER, form(SPECTRUM + 1e-7j))


@pytest.mark.parametrize("block", st.blocks(DENDRIMER), ids=repr)
def test_the_eigenvalues_of_a_block(block):
    values = numpy.sort(numpy.linalg.eigvals(block.array()).real)
    assert kinds(values, block) == kinds(values[values > 1e-9], block) == []
    assert kinds(2 * values, block) == ["factor"]
    assert kinds([*values, 99], block) == ["too-many"]


def test_a_wrong_value_is_shown_with_digits_that_differ():
    text = st.check_eigenvalues(st.Polymer(st.chain(4), q=0), ["0.585786"]).text()
    assert "0.585786  0.58578644" in text


def test_the_header_of_pandas_is_suspected_of_a_spurious_zero(tmp_path):
    (path := tmp_path / "series.csv").write_text("\n".join(map(str, [0, *SPECTRUM])))
    assert "pandas" in st.check_eigenvalues(DENDRIMER, path).notes[0]
    assert st.check_eigenvalues(DENDRIMER, path, skip_rows=1).passed
