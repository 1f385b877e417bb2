import pytest
import sympy

from symbolic.cli import main


def by_name(printed):
    return {row["name"]: row for row in printed["limits"]}


def test_all_limits_with_a_symbol(command):
    rows = by_name(command("limits t1 --digits 5 --format json"))
    assert rows["spectral_dimension"] == {
        "name": "spectral_dimension",
        "expression": "6/5",
        "status": "exact",
    }
    assert sympy.sympify(rows["gyration_amplitude"]["expression"]).subs("q", 0) == sympy.Rational(61, 248)
    assert rows["contact_slope"]["expression"].startswith("0.59282*")
    assert rows["contact_slope"]["status"] == rows["limiting_asphericity"]["status"] == "extrapolated"
    assert (rows["limiting_asphericity"]["value"], rows["limiting_asphericity"]["certified"]) == (
        "0.21940",
        False,
    )


def test_a_number_for_q(command):
    (row,) = command("limits T2:7 --q 0.9 --only rg2 --digits 20 --format json")["limits"]
    assert (row["value"], row["certified"], row["status"]) == ("0.49276267667768257426", True, "certified")
    assert (
        command("limits T2 --q 0.9 --only rg2 --digits 3 --format csv").splitlines()[1].split(",")[1]
        == "0.493"
    )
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
        ("tfractal --only contacts", "no limiting slope"),
    ],
)
def test_bad_input(capsys, line, cause):
    assert main(["limits", *line.split()]) == 2
    printed = capsys.readouterr()
    assert cause in printed.err and not printed.out
