import sys

import pytest

from symbolic import InputError, Tree, read_stiffness, read_tree
from tests.formats.read.writers import molecular_lines

FORMATS = ["gromacs", "pdb", "psf", "mol2"]
# Residue 1 is a ring of three atoms, which carries the residues 2 and 3. Atom 7 belongs to residue 2.
RESIDUES = {1: 1, 2: 1, 3: 1, 4: 2, 5: 3, 6: 4, 7: 2}
BONDS = [(1, 2), (2, 3), (3, 1), (2, 4), (3, 5), (5, 6), (4, 7)]
FORK = "\n".join(molecular_lines("gromacs", dict.fromkeys(range(1, 5), 1), [(1, 2), (2, 3), (2, 4)])) + "\n"


@pytest.fixture
def written(saved):
    pytest.importorskip("MDAnalysis")
    return lambda format, residues, bonds: saved("\n".join(molecular_lines(format, residues, bonds)))


@pytest.mark.parametrize("format", FORMATS)
def test_residues_hide_a_ring_within_one(written, format):
    path = written(format, RESIDUES, BONDS)
    assert read_tree(path, residues=True) == Tree([(1, 2), (1, 3), (3, 4)])
    with pytest.raises(
        InputError, match=r"the atoms 1 \(C1?\), 2 \(C2?\), 3 \(C3?\) form a ring.*\n.*--residues"
    ):
        read_tree(path)


def test_a_ring_of_residues_is_refused_with_its_atoms(written):
    with pytest.raises(InputError, match=r"residues 1 - 2 - 4 - 3 form a ring.* 7 \(C7\)"):
        read_tree(written("gromacs", RESIDUES, [*BONDS, (6, 7)]), residues=True)


def test_a_pdb_file_must_connect_its_atoms(written):
    atoms = dict.fromkeys(range(1, 5), 1)
    with pytest.raises(InputError, match=r"no bonds .*CONECT"):
        read_tree(written("pdb", atoms, []))
    with pytest.raises(InputError, match="no bond to 2 atoms"):
        read_tree(written("pdb", atoms, [(1, 2)]))
    assert read_tree(written("pdb", atoms, [(1, 2)]), molecule="atom:1").beads == (1, 2)
    with pytest.raises(InputError, match="bonds would be lost"):
        read_tree(written("pdb", atoms, [(1, 2), (2, 3), (3, 4), (4, 9)]))


def test_molecules_are_picked(written, saved):
    path = written("psf", {1: 1, 2: 2, 3: 3, 4: 4, 5: 5}, [(1, 2), (3, 4), (4, 5)])
    with pytest.raises(InputError, match="2 molecules"):
        read_tree(path)
    assert read_tree(path, molecule=2).beads == (3, 4, 5)
    records = [molecular_lines("mol2", {1: 1, n: 1}, [(1, n)]) for n in (2, 3)]
    assert read_tree(saved("\n".join(records[0] + records[1])), molecule=2).beads == (1, 3)


def test_a_gromacs_system_with_its_includes(written, saved):
    saved(FORK.replace("TREE", "OTHER").replace("2 4 1", "3 4 1"), "other.itp")
    saved(FORK, "fork.itp")
    includes = '#include "oplsaa.ff/forcefield.itp"\n#include "other.itp"\n#include "fork.itp"\n'
    system = includes + "[ system ]\nmelt\n[ molecules ]\n; name count\nTREE 500\nSOL 100000\n"
    tree = read_tree(saved(system, "melt.top"))
    assert tree == Tree([(1, 2), (2, 3), (2, 4)]) and "SOL" in str(tree.reading)
    with pytest.raises(InputError, match="2 molecules"):
        read_tree(saved(system + "OTHER 1\n"))
    assert read_tree(saved(system + "OTHER 1\n"), molecule="OTHER").functionalities == (1, 2)
    with pytest.raises(InputError, match=r"lost\.itp"):
        read_tree(saved(system.replace("other", "lost")))


def test_a_gromacs_bond_to_an_unlisted_atom_is_not_dropped(written, saved):
    saved(FORK + "4 5 1\n", "fork.itp")
    with pytest.raises(InputError, match="'4 5 1' has an atom that its molecule does not list"):
        read_tree(saved('#include "fork.itp"\n[ molecules ]\nTREE 1\n'))


def test_without_the_extra_the_error_gives_the_command(saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "MDAnalysis.topology.core", None)
    with pytest.raises(InputError, match=r"GROMACS.*\n.*pip install .*molecules"):
        read_tree(saved(FORK))


@pytest.mark.parametrize(("second", "noted"), [((3, 1), False), ((2, 3), True)])
def test_two_bonds_between_residues_are_noted_but_not_one_listed_twice(written, second, noted):
    path = written("pdb", {1: 1, 2: 1, 3: 2}, [(1, 2), (1, 3), second])
    assert ("several bonds" in str(read_tree(path, residues=True).reading)) == noted


ARMS = [(1, 2), (2, 3), (1, 4), (4, 5)]


@pytest.mark.parametrize(
    ("format", "residues", "beads"),
    [
        ("pdb", ",A,1 ,B,1 ,B,2 ,C,1 ,C,2", "A:1 B:1 B:2 C:1 C:2"),
        ("pdb", "S,A,1 S,B,1 S,B,2 S,C,1 S,C,2", "A:1 B:1 B:2 C:1 C:2"),
        ("pdb", "S,A,1 T,A,1 T,A,2 U,A,1 U,A,2", "S:1 T:1 T:2 U:1 U:2"),
        ("pdb", "S,A,1 S,B,1 S,B,2 T,A,1 T,A,2", "S:A:1 S:B:1 S:B:2 T:A:1 T:A:2"),
        ("pdb", ",A,3 ,A,3A ,A,3B ,A,4 ,A,4A", "3 3A 3B 4 4A"),
        ("pdb", ",A,1 ,B,2 ,B,3 ,C,4 ,C,5", "1 2 3 4 5"),
        ("psf", "CORE,,1 ARM1,,1 ARM1,,2 ARM2,,1 ARM2,,2", "CORE:1 ARM1:1 ARM1:2 ARM2:1 ARM2:2"),
        ("psf", "S,,3 S,,3A S,,3B S,,4 S,,4A", "3 3A 3B 4 4A"),
    ],
)
def test_bonded_residues_of_one_number_stay_apart(written, saved, format, residues, beads):
    lines = molecular_lines(format, dict.fromkeys(range(1, 6), 1), ARMS)
    for k, residue in enumerate(residues.split(), 0 if format == "pdb" else 6):
        (segment, chain, number), line = residue.split(","), lines[k]
        if format == "pdb":
            lines[k] = f"{line[:21]}{chain}   {number:2}{line[27:]:45}{segment}"
        else:
            lines[k] = f"{line[:9]}{segment:5}{number:4}{line[18:]}"
    tree = read_tree(saved("\n".join(lines)), residues=True)
    assert list(map(str, tree.beads)) == beads.split()
    assert set(map(frozenset, tree.bonds)) == {frozenset(tree.beads[k - 1] for k in bond) for bond in ARMS}
    assert read_stiffness(saved(f"{tree.beads[1]} 0.5\n"), tree) == {tree.beads[1]: 0.5}


def test_gromacs_residues_of_one_number_differ_by_name(written, saved):
    assert read_tree(saved(FORK.replace("MON C4", "END C4")), residues=True).beads == (1, 2)


@pytest.mark.parametrize(
    "text",
    [
        FORK.replace("2 4 1", "[ Constraints ]\n2 4 1 0.3"),
        FORK.upper(),
        FORK.replace("2 4 1", "2 4\n[ angles ]\n1 2 3"),
    ],
)
def test_gromacs_sections_in_capitals_and_bonds_without_a_type(written, saved, text):
    fork = Tree([(1, 2), (2, 3), (2, 4)])
    assert read_tree(saved(text, "fork.itp")) == fork
    assert read_tree(saved('#include "fork.itp"\n[ Molecules ]\nTREE 2\n')) == fork
