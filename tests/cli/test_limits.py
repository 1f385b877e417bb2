import pytest
import sympy

import symbolic as st
from symbolic.cli import main


def by_name(printed):
    return {row["name"]: row for row in printed["limits"]}


def test_all_limits_with_a_symbol(command):
    rows = by_name(command("limits t1 --digits 3 --format json"))
    assert rows["spectral_dimension"] == {
        "name": "spectral_dimension",
        "expression": "6/5",
        "status": "exact",
    }
    assert sympy.sympify(rows["gyration_amplitude"]["expression"]).subs("q", 0) == sympy.Rational(61, 248)
    assert rows["contact_slope"]["expression"] == str(st.contact_slope(st.T1(1), digits=3))
    assert rows["contact_slope"]["status"] == rows["limiting_asphericity"]["status"] == "extrapolated"
    shape, rate = rows["limiting_asphericity"], rows["eigenvalue_amplitude"]
    assert (shape["value"], shape["certified"]) == (
        str(st.asphericity(st.Polymer(st.T1(8), 0), digits=3)),
        False,
    )
    far = float(st.eigenvalue(st.Polymer(st.T1(12), "0.5"), 1)) * 32**12
    assert abs(sympy.sympify(rate["expression"]).subs("q", 0.5) - far) < float(rate["error"]) < 0.1
    assert rate["status"] == "certified"


def test_eigenvalues_by_index(command):
    rows = command("limits T1 --spacer 2 --q 0.9 --only lambda1 --index 4 1e1 --format json")["limits"]
    polymer = st.Polymer(st.subdivide(st.T1(20), 2), "0.9")
    for row, index in zip(rows, (4, 10), strict=True):
        rate = float(row["value"]) / 32**20
        below, above = (st.count_below(polymer, rate * (1 + change)) for change in (-1e-10, 1e-10))
        assert (row["index"], row["multiplicity"], row["status"]) == (index, above - below, "certified")
        assert below <= index < above
    table = command("limits T1 --only lambda1 --index 4 --format csv").splitlines()
    assert table[0] == "name,limit,error,status,index,multiplicity" and table[1].endswith("certified,4,3")


def test_the_decimation_map(command):
    (row,) = command("limits tfractal --only decimation --format json")["limits"]
    assert row == {"name": "decimation_map", "expression": "3*z*(2 - z)", "status": "exact"}


def test_a_number_for_q(command):
    (row,) = command("limits T2:7 --q 0.9 --only rg2 --digits 20 --format json")["limits"]
    far = sympy.sympify(st.gyration_radius_squared(st.Polymer(st.T2(50), "0.9"), digits=30)) / 4**50
    assert (row["value"], row["certified"], row["status"]) == (str(far.evalf(20)), True, "certified")
    table = command("limits T2 --q 0.9 --only rg2 --digits 3 --format csv").splitlines()
    assert table[0] == "name,limit,error,status" and table[1].split(",")[1] == str(far.evalf(3))
    assert r"C_{\infty}" in command("limits T2 --only rg2 --format latex")


def test_a_generator_from_a_file(command, tmp_path):
    (tmp_path / "star.txt").write_text("u c\nc v\nc tip\n")
    rows = by_name(command(f"limits {tmp_path / 'star.txt'} --ends u v --q 0 --digits 3 --format json"))
    assert rows["spectral_dimension"]["expression"] == "2*log(3)/log(6)"
    assert (rows["gyration_amplitude"]["value"], rows["contact_slope"]["expression"]) == ("0.267", "oo")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("chain:5", "--ends U V"),
        ("T1 --q 1", "pole"),
        ("T1 --only mass", "invalid choice"),
        ("T1 --only exponents --digits 0", "digits"),
        ("T1 --digits 500", "extrapolated_digits"),
        ("T1 --only rg2 --index 2", "--only lambda1"),
        ("T1 --only lambda1 --index 1.5", "whole number"),
        ("tfractal --only contacts", "no limiting slope"),
    ],
)
def test_bad_input(capsys, line, cause):
    assert main(["limits", *line.split()]) == 2
    printed = capsys.readouterr()
    assert cause in printed.err and not printed.out
