"""The commands modes, plot and reproduce."""

import csv
import io

import numpy
import pytest
import sympy
from matplotlib.axes import Axes

import symbolic as st
from symbolic.cli import main
from symbolic.plots.paper import FIGURES
from symbolic.plots.style import save
from tests.oracles import float_matrix

SIGNATURES = {"pdf": b"%PDF", "png": b"\x89PNG", "svg": b"<?xml"}


def test_numeric_modes_as_json(command):
    found = command("modes T2:1 --q 0.9 --orthonormal --digits 20 --format json")
    vectors = numpy.array([mode["amplitudes"] for mode in found["modes"]], dtype=float)
    values = numpy.array([mode["eigenvalue"] for mode in found["modes"]], dtype=float)
    assert found["beads"] == list(range(9))
    assert vectors.T * values @ vectors == pytest.approx(float_matrix(st.Polymer(st.T2(1), "0.9")), abs=1e-12)
    assert all(mode["certified"] and float(mode["error"]) < 1e-20 for mode in found["modes"])


def test_exact_modes_as_json(command):
    (mode,) = command("modes T1:1 --block Atilde --index 0 --format json")["modes"]
    value = sympy.sympify(mode["eigenvalue"]).subs("q", 0.5)
    vector = numpy.array([float(sympy.sympify(a).subs({"q": 0.5, "lam": value})) for a in mode["amplitudes"]])
    assert vector.any()
    assert float_matrix(st.Polymer(st.T1(1), "0.5")) @ vector == pytest.approx(float(value) * vector)


def test_modes_keep_the_labels_of_a_file(command, tmp_path):
    (tmp_path / "tree.txt").write_text("core =A1\ncore a_b%\ncore arm\narm tip\n")
    line = f"modes {tmp_path / 'tree.txt'} --q 0.5 --block A1 --digits 3"
    rows = list(csv.DictReader(io.StringIO(command(f"{line} --format csv"))))
    amplitudes = {row["bead"]: float(row["amplitude"]) for row in rows}
    assert amplitudes == {"core": 0, "'=A1": 1, "a_b%": -1, "arm": 0, "tip": 0}
    assert "lam = 0.800 (amplitudes certified" in command(line)
    assert r"a\_b\%" in command(f"{line} --format latex")


@pytest.mark.parametrize(
    "line",
    [
        "tree T1:1 --labels --out picture.svg",
        "mode T1:2 --q 0.9 --index 2 --out picture.png",
        "spectrum T2:2 --q 0 --out picture.PDF",
        "eigenvalues T1:1 --index 1 2 --at 0 0.5 --out picture.png",
        "relaxation-times T1:2 --q 0.5 --at 1:64:20 --tau-mon 2 --out picture.png",
        "msd star:3,2 --q 0.5 --beads 0 2 --at 1 2 --out picture.svg",
        "rg2 T1:9 --q 0.5 --against size --at 1 9 --out picture.png",
    ],
)
def test_plot_writes_one_file(command, line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command(f"plot {line}")
    (written,) = tmp_path.iterdir()
    assert written.read_bytes().startswith(SIGNATURES[written.suffix[1:].lower()])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("modes T1:4 --q 0.5", "printed_amplitudes"),
        ("modes T1:1 --index 9", "no index 9"),
        ("plot tree T1:1", "--out"),
        ("plot tree T1:1 --out kept.txt", ".pdf, .png or .svg"),
        ("plot tree T1:1 --out nowhere/a.png", "no folder"),
        ("plot tree T1:3 --limit plot_beads=100 --out kept.png", "plot_beads"),
        ("plot cloud T1:1 --out kept.png", "unknown picture"),
        ("plot spectrum T1:1 --out kept.png", "needs a number"),
        ("plot spectrum T1:1 --q 0 --labels --out kept.png", "--labels does not go with"),
        ("plot loss T1:1 --q 0 --window 3 --out kept.png", "--window does not go with"),
        ("plot mode T1:1 --q 0 --index 1 2 --out kept.png", "one mode"),
        ("reproduce --out kept.png", "cannot make the folder"),
        ("reproduce --out new --iterations 0", "at least 1"),
        ("reproduce --out new --iterations 500", "figure_iteration"),
    ],
)
def test_bad_input_writes_nothing(line, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept.png").write_text("kept")
    assert main(line.split()) == 2
    assert message in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept.png", "kept")]


def test_reproduce_writes_every_figure_with_its_data(command, tmp_path, monkeypatch):
    def save_quickly(figure, path):
        """Ticks and the layout are matplotlib's work, and would take most of the time."""
        assert figure.get_figwidth() <= 3.5
        figure.set_layout_engine("none")
        for ax in figure.findobj(Axes):
            assert not ax.get_title()
            ax.set(xticks=[], yticks=[])
            ax.minorticks_off()
        save(figure, path, dpi=20)

    monkeypatch.setattr("symbolic.plots.paper.save", save_quickly)
    folder = tmp_path / "new" / "figures"
    printed = command(f"reproduce --out {folder} --iterations 2")
    assert sorted(printed.split()) == sorted(map(str, folder.iterdir()))
    for name in FIGURES:
        for kind in "pdf", "png":
            assert (folder / f"{name}.{kind}").read_bytes().startswith(SIGNATURES[kind])

    def column(name, wanted, **where):
        rows = csv.DictReader(io.StringIO((folder / f"{name}.csv").read_text()))
        return numpy.array([float(row[wanted]) for row in rows if where.items() <= row.items()])

    where = {"tree": "T1", "iteration": "2", "q": "9/10"}
    assert list(column("table1", "value", **where)) == [0.004319, 0.005527]
    rates = numpy.linalg.eigvalsh(float_matrix(st.Polymer(st.T1(2), "0.9")))[1:]
    assert column("fig04_spectra", "value", **where) == pytest.approx(rates, rel=1e-5)
    radius = sum(1 / rates) / 65
    assert column("fig05_gyration_radius", "value", **where) == pytest.approx([radius, radius * rates[0]])
    scaled = {**where, "quantity": "relaxation_rescaled"}
    times = column("fig10_moduli", "at", **scaled) / rates[0]
    modulus = numpy.exp(-2 * numpy.outer(times, rates)).mean(axis=1)
    assert column("fig10_moduli", "value", **scaled) == pytest.approx(modulus)
    # Guinier's law makes all curves collapse at small Q.
    assert column("fig08_form_factor", "value", Q="0.1") == pytest.approx(
        [0.01 * (1 - 0.01 / 3)] * 8, rel=1e-4
    )
    assert column("fig02_modes_T1", "eigenvalue", bead="0")[[3, 7, 8]] == pytest.approx(
        [0.1305, 0.1427, 0], abs=1e-4
    )
