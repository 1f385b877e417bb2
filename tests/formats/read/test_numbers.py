import io
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy
import pytest
import scipy.io
import scipy.sparse
import sympy

from symbolic import InputError, LimitError, Value
from symbolic.formats.read.curve_values import curve_points
from symbolic.formats.read.eigenvalue_lists import listed_eigenvalues
from symbolic.formats.read.matrix_values import read_matrix
from symbolic.formats.read.sheet import read_sheet

VALUES = [Decimal("0.001"), Decimal("0.25"), Decimal("0.25"), Decimal("3.5")]
CLEAN = "0.001\n0.25\n0.25\n3.5\n"


def values_of(data, column=None, **options):
    return [entry.value for entry in listed_eigenvalues(read_sheet(data, **options), column)]


def npy(array):
    stream = io.BytesIO()
    numpy.save(stream, array)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(".", ","),
        CLEAN.replace("\n", " "),
        CLEAN.replace("\n", ","),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("\n", ";").replace(".", ","),
        " 1.0D-03\n 2.5d-01\n 0.25E+00\n 3.5\n",
        "Eigenvalues of tree 3 at q = 0.5\n\nlambda\n" + CLEAN,
        "# run 7\n0.001 # slowest\n0.25\n\n0.25\n3.5\n",
        "4\n" + CLEAN,
        "1 0.001\n2 0.25\n3 0.25\n4 3.5\n",
        "3 0.001\n2 0.25\n1 0.25\n0 3.5\n",
        "1,0.001\n2,0.25\n3,0.25\n4,3.5\n",
        "1: 0.001\n2: 0.25\n3: 0.25\n4: 3.5\n",
        "k;lambda_k\n1;0,001\n2;0,25\n3;0,25\n4;3,5\n",
        'k,lambda\n1,"0,001"\n2,"0,25"\n3,"0,25"\n4,"3,5"\n',
        ",0\n0,0.001\n1,0.25\n2,0.25\n3,3.5\n",
        "mode\teigenvalue\tresidual\n1\t0.001\t1e-9\n2\t0.25\t1e-9\n3\t0.25\t2e-9\n4\t3.5\t1e-9\n",
        "value,multiplicity,note\n0.001,1,slow\n0.25,2,\n3.5,1,\n",
        "0.001 0.0\n0.25 0.0\n0.25 0.0\n3.5 0.0\n",
        "lambda(1) = 0.001\nlambda(2) = 0.25\nlambda(3) = 0.25\nlambda(4) = 3.5\n",
        "value,multiplicity\n0.001,1\n0.25,2\n3.5,1\n",
        "index,value,multiplicity\n1,0.001,1\n2,0.25,2\n3,3.5,1\n",
        "index,value,multiplicity\n1,0.001,1\n2,0.25,2\n4,3.5,1\n",
        "[0.001, 0.25, 0.25, 3.5]",
        "[1.0e-03 2.5e-01\n 2.5e-01 3.5e+00]\n",
        "{1.*^-3, 0.25, 0.25, 3.5}",
        '{"q": 0.5, "eigenvalues": [0.001, 0.25, 0.25, 3.5]}',
        " (1e-3+0j)\n (0.25+0.0e+00j)\n (0.25-0j)\n (3.5+0j)\n",
        npy(numpy.array(VALUES, dtype=float)),
        npy(numpy.array(VALUES, dtype=complex)),
        npy(numpy.array([VALUES], dtype=">f8")),
        npy(numpy.array([VALUES], dtype=float).T),
    ],
)
def test_eigenvalues_as_people_save_them(saved, content):
    assert values_of(saved(content)) == VALUES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lambda\n", "line 1: expected numbers"),
        ("0.1\nNaN\n0.3\n", "line 2: 'NaN' is not a finite"),
        ("NaN\n0.2\n0.3\n", "line 1: 'NaN' is not a finite"),
        ("0.1 slowest\n0.2\n0.3\n", "line 1: expected one column"),
        ("index,value\n0,n/a\n1,0.2\n2,0.3\n", "line 2: 'n/a'"),
        ("index\n0\n1\n", "no eigenvalue"),
        ("0.1\n*****\n", "line 2: .*Fortran"),
        ("0.1\n0.2x\n0.3\n", "line 2: '0.2x'"),
        ("0.1\nconverged\n0.3\n", "line 2: 'converged'"),
        ("0.1\n0.2 0.25\n0.3\n", "line 2: expected one column"),
        ("1 0.1\n2\n3 0.3\n", "line 2: expected 2 columns"),
        ("1;0.1\n2;0,2\n", "line 2: .*decimal mark"),
        ("0,1\n1,5\n2,25\n", "line 1: .*--decimal"),
        ("0.1 2\n0.2 1\n", "line 1: .*--use-columns"),
        ("0.1 0.2 0.3\n0.4\n", "line 1: .*--use-columns"),
        ("value,multiplicity\n0.1,1.5\n", "line 2: a multiplicity"),
        ("[0.1 0.2 ... 0.9]", r"line 1: '\.\.\.'"),
        ("[0.1, 0.2,\n 0.3", "line 2: .*not closed"),
        (npy(numpy.array([None])), "Python objects"),
        (npy(numpy.arange(9.0))[:-5], "cut short"),
        (npy(numpy.array([1, 2j])), "imaginary"),
        (npy(numpy.array([1, numpy.inf])), "item 1: 'inf'"),
        (npy(numpy.zeros((2, 2, 2))), "dimensions"),
        (npy(numpy.zeros(0)), "no numbers"),
    ],
)
def test_nothing_is_misread_in_silence(saved, content, message):
    with pytest.raises(InputError, match=message):
        values_of(saved(content))


def test_options_settle_what_is_unclear(saved):
    assert values_of(saved("0,1\n1,5\n"), decimal=",") == [Decimal("0.1"), Decimal("1.5")]
    assert values_of(saved("0,1\n1,5\n"), decimal=".") == [1, 5]
    assert values_of(saved("0.001 0.25 0.25\n3.5\n"), "all") == VALUES
    assert values_of(saved("7 0.9\n" + CLEAN), skip_rows=1) == VALUES
    assert values_of(saved("0.5 2\n1.5 1\n"), 1) == [0.5, 1.5]


def test_a_skipped_row_that_might_be_data_is_noted(saved):
    assert "'O.001', is taken for a title" in read_sheet(saved("O.001\n0.25\n3.5\n")).notes[0]
    assert "number of rows" in read_sheet(saved("4\n" + CLEAN)).notes[0]
    assert read_sheet(saved("lambda\n" + CLEAN)).notes == []


def test_a_huge_multiplicity_is_refused_before_it_is_listed(saved):
    with pytest.raises(LimitError, match="checked_values"):
        values_of(saved(f"value,multiplicity\n1,{10**40}\n"))


def test_python_numbers_keep_their_digits():
    with mpmath.workdps(45):
        third = mpmath.mpf(1) / 3
    thirds = [third, Fraction(1, 3), sympy.Rational(1, 3), sympy.N("1/3", 45), "0." + "3" * 45]
    thirds.append(Value.from_fraction(Fraction(1, 3), 45))
    assert all(abs(Fraction(value) * 3 - 1) < 1e-40 for value in values_of(thirds))
    assert values_of(x for x in (0.1, numpy.float64(0.2), 3)) == [Decimal("0.1"), Decimal("0.2"), 3]
    assert abs(Fraction(values_of([sympy.sqrt(2)])[0]) ** 2 - 2) < 1e-40


@pytest.mark.parametrize("data", [None, [], [True], ["a"], [[1], [1, 2]], [1, None], object()])
def test_python_objects_that_are_no_numbers(data):
    with pytest.raises(InputError):
        values_of(data)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("loss", "1 0.5\n2.5 0.25\n"),
        ("loss", "1,0.5\n2.5,0.25\n"),
        ("loss", "1,0 0,5\n2,5 0,25\n"),
        ("loss", "Mw=1;T=25;\nw G' G''\n1 9 0.5\n2.5 9 0.25\n"),
        ("loss", "omega (rad/s),G' (Pa),G\" (Pa)\n1,9,0.5\n2.5,9,0.25\n"),
        ("storage", "# w G' G''\n1 0.5 9\n2.5 0.25 9\n"),
        ("storage", "G';omega\n0,5;1\n0,25;2,5\n"),
        ("msd", "0 1 0.5\n1 2.5 0.25\n"),
        ("msd", "at,value,error,certified\n1,0.5,1e-9,true\n5/2,0.25,1e-9,true\n"),
        ("msd", '{"t": [1, 2.5], "msd": [0.5, 0.25]}'),
        ("msd", npy(numpy.array([[1, 0.5], [2.5, 0.25]]))),
    ],
)
def test_curves(saved, name, content):
    points = curve_points(read_sheet(saved(content), narrowest=2), name, "x")
    assert [(point.at, point.value) for point in points] == [(1, 0.5), (2.5, 0.25)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2 3\n2 3 4\n", "--use-columns"),
        ("0.5\n0.7\n", "beside each value"),
        ("1 2\n-1 2\n", "line 2"),
        ("w,loss\nn/a,0.1\n1,0.2\n2,0.3\n", "line 2: 'n/a'"),
    ],
)
def test_unclear_curves(saved, content, message):
    with pytest.raises(InputError, match=message):
        curve_points(read_sheet(saved(content), narrowest=2), "loss", "omega")


def dense(matrix):
    array = numpy.zeros((matrix.size, matrix.size))
    array[matrix.rows, matrix.columns] = matrix.values
    return array


@pytest.mark.parametrize("symmetric", [False, True])
def test_matrices_as_numpy_and_scipy_write_them(tmp_path, symmetric):
    rng = numpy.random.default_rng(1)
    array = rng.normal(size=(6, 6)) * (rng.random((6, 6)) < 0.4)
    array = array + symmetric * array.T
    scipy.io.mmwrite(tmp_path / "dense.mtx", array)
    scipy.io.mmwrite(tmp_path / "sparse.mtx", scipy.sparse.coo_array(array))
    numpy.save(tmp_path / "array.npy", numpy.asfortranarray(array))
    numpy.savetxt(tmp_path / "rows.csv", array, delimiter=",")
    objects = [
        array,
        array.tolist(),
        scipy.sparse.csr_matrix(array),
        sympy.Matrix(array),
        mpmath.matrix(array),
    ]
    for data in [*tmp_path.iterdir(), *objects]:
        numpy.testing.assert_allclose(dense(read_matrix(data)), array, rtol=1e-14)


def test_a_matrix_under_the_column_numbers_of_pandas(saved):
    assert dense(read_matrix(saved("0,1\n1.0,-1.0\n-1.0,1.0\n"))).tolist() == [[1, -1], [-1, 1]]


BANNER = "%%MatrixMarket matrix coordinate real symmetric\n"


def test_matrix_market_from_fortran_on_windows(saved):
    content = (BANNER + "% note\n\n 2 2 3\n 1 1 1.0D+00\n 2 1 -5.0D-01\n 1 1 2.0D0\n").replace("\n", "\r\n")
    assert dense(read_matrix(saved(content.encode("utf-16")))).tolist() == [[3, -0.5], [-0.5, 0]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("2 2 1\n1 1 1\n", "line 1: Matrix Market starts with"),
        (BANNER.replace("real", "pattern") + "2 2 0\n", "line 1: expected a real matrix"),
        (BANNER, "ends before"),
        (BANNER + "2 2\n", "line 2: expected the numbers"),
        (BANNER + "2 3 0\n", "square"),
        (BANNER + "2 2 2\n1 1 1\n", "line 2: .*announces 2 entries, but 1"),
        (BANNER + "2 2 1\n0 0 1\n", "line 3: .*count from 1"),
        (BANNER + "2 2 1\n1 1\n", "line 3: an entry is"),
        (BANNER + "2 2 2\n1 2 1\n2 1 1\n", "line 4: .*one triangle"),
        ("%%MatrixMarket matrix array real general\n1000000000 1000000000\n1\n", "announces"),
    ],
)
def test_broken_matrix_market(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_matrix(saved(content, "matrix.mtx"))


def test_a_printed_list_of_numpy_scalars(saved):
    assert values_of(saved(f"[{', '.join(f'np.float64({value})' for value in VALUES)}]")) == VALUES


def test_an_error_in_json_names_the_line(saved):
    with pytest.raises(InputError, match="line 3, item 1"):
        values_of(saved('{"eigenvalues": [\n0.5,\nNaN]}'))
