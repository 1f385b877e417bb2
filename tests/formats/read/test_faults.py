"""Small files that are easy to misread. Most hold a fork of 5 beads, whose Wiener index is 18."""

from pathlib import Path

import pytest

from symbolic.cli import main

FOLDER = Path(__file__).parent / "faults"
READ = {
    "untyped.swc": (18, "as SWC: 5 beads, 4 bonds"),
    "parent_na.csv": (18, "'NA' marks bead 1 as the root"),
    "parent_zero.csv": (18, "'0' marks bead 1 as the root"),
    "parent_minus1.txt": (18, "as a parent table"),
    "two_molecules.csv --molecule 1": (4, "molecule 1 is taken, of 2"),
    "count_line.txt --tree-skip-rows 1": (18, "1 line at the top skipped"),
    "count_line.txt --tree-skip-rows 0": (32, "6 beads"),
    "weights.txt": (4, "warning: column 3 may hold weights"),
    "hybrid.data --molecule 2": (9, "column 6 of Atoms is taken for the molecule ID"),
    "fix_section.data --molecule 2": (9, "as LAMMPS"),
    "windows.csv": (4, "cp1252 is assumed"),
    "bonds.xlsx": (18, "sheet 'Sheet1'"),
    "bonds.npy": (18, "as an edge list"),
    "numpy_print.txt": (18, "as an edge list"),
    "adjacency.txt": (18, "as an adjacency matrix"),
    "adjacency.mtx": (18, "as an adjacency matrix"),
    "fork.itp": (18, "as GROMACS"),
    "lammps_molecule.json": (18, "as LAMMPS"),
}
REFUSED = {
    "two_molecules.csv": "there are 2 molecules",
    "count_line.txt": "may count the beads and bonds, or be a bond",
    "spaced_label.txt": "may be a title, or a bond",
    "short.vsf": "VSF",
    "named.smi": "SMILES",
    "yed.tgf": "Trivial Graph Format",
}


@pytest.fixture(params=["with its suffix", "without"])
def wiener(request, saved, capsys):
    def run(line):
        name, *options = line.split()
        if name.endswith(".itp"):
            pytest.importorskip("MDAnalysis")
        path = saved((FOLDER / name).read_bytes(), "tree" if request.param == "without" else name)
        status = main(["observe", "wiener", str(path), "--q", "0", "--format", "csv", *options])
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize("line", READ)
def test_read_right_and_said_in_one_line(wiener, line):
    status, printed, said = wiener(line)
    index, remark = READ[line]
    header, row = (each.split(",") for each in printed.splitlines())
    assert (status, float(row[header.index("value")])) == (0, index)
    assert remark in said and said.count("\n") == 1


@pytest.mark.parametrize("line", REFUSED)
def test_refused_by_name(wiener, line):
    status, printed, said = wiener(line)
    assert (status, printed) == (2, "") and REFUSED[line] in said


def test_every_file_is_tried():
    assert {path.name for path in FOLDER.glob("[!.]*")} == {line.split()[0] for line in READ | REFUSED}
