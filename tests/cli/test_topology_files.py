import io
import json
from fractions import Fraction
from pathlib import Path

import pytest

from symbolic.cli import main

T1_GENERATOR = "u a\na c\nc b\nb v\na pa\nb pb\nc mid\nmid end\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t1.txt").write_text(T1_GENERATOR)
    Path("chain").write_text("1 2\n2 3\n")
    Path("two.nwk").write_text("(a,b)c;\n(d,e,f)g;\n")
    Path("stiff.csv").write_text("bead;q\n2;0,5\n")


def value(command, line):
    return Fraction(command(f"observe {line} --format json")["values"][0]["value"])


def test_a_file_as_a_generator(command):
    assert value(command, "rg2 t1.txt --ends u v --iteration 9 --q 0.9") == value(command, "rg2 T1:9 --q 0.9")
    assert value(command, "wiener chain --ends 1 3 --iteration 2 --q 0") == 20


def test_a_molecule_is_picked(command):
    assert value(command, "wiener two.nwk --molecule 2 --q 0") == 9


def test_a_file_of_stiffnesses(command):
    assert value(command, "distances chain --stiffness stiff.csv --beads 1 3") == 3


def test_labels_reach_the_output_as_text(command):
    Path("labels.csv").write_text("=A1,a_b%\na_b%,007\n")
    assert json.loads(command("matrix labels.csv --q 0 --format=json"))["beads"] == ["=A1", "a_b%", "007"]
    assert command("matrix labels.csv --q 0 --format csv").startswith("bead,'=A1,a_b%,007\n")


def test_labels_outside_the_code_page_of_the_output(monkeypatch):
    Path("greek.csv").write_bytes("\u03b1,b\nb,c\n".encode())
    monkeypatch.setattr("sys.stdout", stream := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["matrix", "greek.csv", "--q", "0"]) == 0
    assert "\u03b1" in stream.buffer.getvalue().decode()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("none.txt", "neither a file nor"),
        ("two.nwk", "2 (4 beads), 1 (3 beads)"),
        ("t1.txt --ends u v", "both --ends"),
        ("t1.txt --ends u x --iteration 2", "no bead 'x'"),
        ("t1.txt --ends u end --iteration 2", "not symmetric"),
        ("chain --ends 1 3 --iteration 2 --stiffness stiff.csv", "--qf"),
        ("t1.txt --stiffness stiff.csv", "stiff.csv, line 2"),
        ("t1.txt --tree-format newick", "t1.txt, line 1"),
        ("T1:2 --molecule 1", "goes with a topology file"),
    ],
)
def test_bad_input(capsys, line, message):
    assert main(["blocks", *line.split()]) == 2
    assert message in capsys.readouterr().err
