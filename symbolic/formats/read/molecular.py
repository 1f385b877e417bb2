"""GROMACS, PDB, PSF and MOL2 files, which MDAnalysis parses. A bead is an atom, or a whole residue."""

from __future__ import annotations

import os
import re
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from symbolic.formats.read.bonds import (
    Bond,
    Components,
    FileTree,
    Molecule,
    as_tree,
    bonded_molecule,
    build_tree,
    integer_label,
    pick_molecule,
)
from symbolic.formats.read.numerals import counted
from symbolic.formats.read.source import Source
from symbolic.numbers.errors import InputError, brief

_PARSERS = {"gromacs": "ITP", "pdb": "PDB", "psf": "PSF", "mol2": "MOL2"}
_WATER = ("HOH", "WAT", "H2O", "SOL", "TIP3", "TIP4", "SPC", "DOD")
_INCLUDE = re.compile(r'^[ \t]*+#include[ \t]++["<]([^">\n]++)[">]', re.MULTILINE)
_PSF_INSERTION_CODE = re.compile(r"(?m)^ *+\d++ ++(?:\S++ ++)?-?\d++([A-Za-z]?) ")
_GROMACS_LIBRARY = "/usr/local/gromacs/share/gromacs/top/"
_GROMACS_SECTIONS = ("moleculetype", "atoms", "bonds", "constraints", "settles", "molecules")


class _Residue(NamedTuple):
    segment: str
    chain: str
    number: str  # with its insertion code
    name: str


class _Atom(NamedTuple):
    name: str
    run: int  # counts the runs of atoms that stand together in one residue
    residue: _Residue


_Atoms = dict[str, _Atom]


def read_molecular(source: Source, format: str, molecule: Molecule, residues: bool) -> FileTree:
    if format == "gromacs":
        atoms, bonds, molecule = _gromacs(source, molecule)
    elif format == "mol2" and len(records := re.split("(?=@<TRIPOS>MOLECULE)", source.text)[1:]) > 1:
        sizes = (_parse(source, format, record).n_atoms for record in records)
        record = pick_molecule(source, molecule, list(zip(sizes, records, strict=True)))
        (atoms, bonds), molecule = _contents(source, format, _parse(source, format, record)), None
    else:
        atoms, bonds = _contents(source, format, _parse(source, format, source.text))
    if format == "pdb" and molecule is None:
        _require_all_connected(source, atoms, bonds)
    bead = _residue_labels(source, atoms, bonds) if residues else {atom: atom for atom in atoms}
    links = {frozenset((bead[u], bead[v])): Bond(place, u, v) for place, u, v in bonds if bead[u] != bead[v]}
    if not links:
        raise source.error(
            None, "no bond joins two residues; leave out residues (--residues) to take the atoms"
        )
    if residues and str(molecule).removeprefix("atom:") in atoms and str(molecule).startswith("atom:"):
        molecule = f"atom:{bead[str(molecule).removeprefix('atom:')]}"
    between = [Bond(place, bead[u], bead[v]) for place, u, v in links.values()]
    chosen = bonded_molecule(source, between, molecule)
    if not as_tree(chosen):
        raise source.error(None, _ring(chosen, links, atoms, residues))
    noun = "residue" if residues else "atom"
    source.note(f"each {noun} is a bead")
    if sum(bead[u] != bead[v] for _, u, v in bonds) > len(links):
        source.note("several bonds between the same two residues count as one")
    if unbonded := len(set(bead.values()) - {label for link in links for label in link}):
        source.note(f"{counted(unbonded, noun)} without bonds left out")
    members = {label for bond in chosen for label in bond[1:]}
    order = [(f"{noun} {label}", label) for label in dict.fromkeys(bead.values()) if label in members]
    return build_tree(source, chosen, order if None in map(integer_label, members) else None)


def _parse(source: Source, format: str, text: str) -> Any:
    """The `Topology` of MDAnalysis. A `Universe` would read coordinates, and guess what is missing."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            from MDAnalysis.topology.core import get_parser_for
            from MDAnalysis.topology.ITPParser import GmxTopIterator
    except ImportError:
        raise source.error(
            None,
            f"this is a {format.upper()} file, and reading it needs MDAnalysis, the extra 'molecules';\n"
            "install it with: pip install 'symbolic-trees[molecules]' (or pip install MDAnalysis)",
        ) from None
    try:
        # The parser for GROMACS opens its file by name, so the decoded text needs one.
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            path = Path(folder, "molecule")
            path.write_text("".join(line.rstrip() + "\n" for line in text.splitlines()), errors="replace")
            if format == "gromacs":
                lines = GmxTopIterator(str(path), _GROMACS_LIBRARY, {})
                path.write_text("\n".join(_plain_gromacs(source, lines)), errors="replace")
            topology = get_parser_for(str(path), format=_PARSERS[format])(str(path)).parse()
    except InputError:
        raise
    except Exception as error:  # the parsers let errors of many kinds through
        cause = brief(f"{type(error).__name__}: {error}", 200)
        raise source.error(None, f"MDAnalysis cannot read this {format.upper()} file: {cause}") from None
    for message in (str(warning.message) for warning in caught):
        if "bonds" in message and "not" in message:
            raise source.error(None, f"bonds would be lost, for MDAnalysis reports: {message}")
    return topology


def _plain_gromacs(source: Source, lines: Iterable[str]) -> Iterator[str]:
    """The sections that make the tree, in the form in which MDAnalysis drops nothing without a word."""
    section, atoms = "", set[str]()
    for line in lines:
        cells = line.split()
        if line.startswith("["):
            section = line[1:].partition("]")[0].strip().lower()
            cells = [f"[ {section} ]"]
        elif section == "moleculetype":
            atoms.clear()
        elif section == "atoms":
            atoms.add(cells[0])
            # MDAnalysis keeps only one name for each residue number, so the name takes the type's place.
            cells[1:2] = cells[3:4] or cells[1:2]
        elif section in ("bonds", "constraints"):
            if not atoms.issuperset(cells[:2]):
                raise source.error(
                    None, f"the bond {brief(line)} has an atom that its molecule does not list"
                )
            cells[2:] = cells[2:] or ["1"]  # the function type may be left out
        if section in _GROMACS_SECTIONS:
            yield " ".join(cells)


def _residues(source: Source, format: str, topology: Any, rows: range) -> list[_Residue]:
    """That of each atom in `rows`. The residues of MDAnalysis run on where only the chain changes."""
    everyone = range(topology.n_atoms)
    residues, segments = topology.tt.atoms2residues(everyone), topology.tt.atoms2segments(everyone)

    def values(name: str, owners: Any = everyone) -> list[Any]:
        return (
            getattr(topology, name).values[owners].tolist() if hasattr(topology, name) else [""] * len(owners)
        )

    resids, codes = values("resids", residues), values("icodes", residues)
    if format == "psf":  # MDAnalysis drops them
        codes = _PSF_INSERTION_CODE.findall(source.text.partition("!NATOM")[2]) + codes
    last = resids[rows.start - 1] if rows.start else 0
    numbers = (f"{resid - last}{code}" for resid, code in zip(resids, codes, strict=False))
    names = values("types") if format == "gromacs" else values("resnames", residues)
    return list(map(_Residue, values("segids", segments), values("chainIDs"), numbers, names))[
        rows.start : rows.stop
    ]


def _contents(
    source: Source, format: str, topology: Any, rows: range | None = None
) -> tuple[_Atoms, list[Bond]]:
    """The atoms in `rows` by their numbers in the file, and their bonds."""
    rows = range(topology.n_atoms) if rows is None else rows
    ids = range(1, len(rows) + 1) if format == "psf" else topology.ids.values.tolist()
    names = topology.names.values if hasattr(topology, "names") else ["?"] * len(ids)
    # MDAnalysis goes on counting from the last numbers of the molecule type before.
    last_id = ids[rows.start - 1] if rows.start else 0
    residues = _residues(source, format, topology, rows)
    runs = ((run, each) for run, (_, same) in enumerate(groupby(residues)) for each in same)
    atoms: _Atoms = {}
    for row, (run, residue) in zip(rows, runs, strict=True):
        if (label := str(ids[row] - last_id)) in atoms:
            raise source.error(None, f"two atoms have the number {label}")
        atoms[label] = _Atom(names[row], run, residue)
    listed = topology.bonds.values if hasattr(topology, "bonds") else ()
    pairs = sorted({tuple(sorted(pair)) for pair in listed})
    if format == "gromacs":
        pairs = [(i, j) for i, j in pairs if int(i) in rows]
    if not pairs:
        where = " (in PDB they are CONECT records)" if format == "pdb" else ""
        raise source.error(None, f"the file lists no bonds{where}, and none are guessed from distances")
    # In MOL2, MDAnalysis takes an atom's number, less 1, for its row.
    keys = [ids[row] - 1 for row in rows] if format == "mol2" else rows
    labels = dict(zip(keys, atoms, strict=True))
    if any(i == j or i not in labels or j not in labels for i, j in pairs):
        raise source.error(None, "a bond joins an atom to itself, or to an atom that the file does not list")
    return atoms, [Bond(f"bond {labels[i]}-{labels[j]}", labels[i], labels[j]) for i, j in pairs]


def _gromacs(source: Source, molecule: Molecule) -> tuple[_Atoms, list[Bond], Molecule]:
    """One molecule type, and what remains of the user's choice."""

    def located(include: re.Match[str]) -> str:
        path = Path(source.name).expanduser().absolute().parent / include[1]
        if os.path.exists(path):
            return f'#include "{path}"'
        if ".ff/" not in include[1]:
            return include[0]
        source.note("the force field's files are not at hand, and are skipped")
        return ""

    if re.search(r"(?mi)^\s*+\[\s*+intermolecular_interactions", source.text):
        raise source.error(None, "bonds between molecules are not read; merge them into one [ moleculetype ]")
    # Without its list of molecules, the system has one copy of each type.
    text, *system = re.split(r"(?mi)^[ \t]*+\[\s*+molecules\s*+\]", _INCLUDE.sub(located, source.text))
    used = set(re.findall(r"(?m)^[ \t]*+([^\s;]++)[ \t]++0*+[1-9]", "".join(system)))
    topology = _parse(source, "gromacs", text + "\n")
    types = topology.segids.values[topology.tt.atoms2segments(range(topology.n_atoms))].tolist()
    bonded, sizes = {types[i] for i, _ in topology.bonds.values}, Counter(types)
    choices = [name for name in sizes if name in bonded and (name in used or not system)]
    if not choices:
        raise source.error(None, "no molecule type in this file has bonds")
    by_atom = str(molecule).startswith("atom:")
    name = pick_molecule(source, None if by_atom else molecule, [(sizes[n], n) for n in choices], choices)
    source.note(f"the molecule type is {brief(name)}")
    if undefined := sorted(used - set(sizes)):
        source.note(f"no topology is at hand for {brief(', '.join(undefined))}")
    if "#if" in text:
        source.note("#ifdef sees only what the file itself defines")
    rows = range(types.index(name), types.index(name) + sizes[name])
    return *_contents(source, "gromacs", topology, rows), molecule if by_atom else None


def _require_all_connected(source: Source, atoms: _Atoms, bonds: Sequence[Bond]) -> None:
    """PDB leaves out the bonds of standard residues. Only water and ions may go without."""
    bonded = {atom for bond in bonds for atom in bond[1:]}
    names = {atoms[atom].residue.name for atom in bonded}
    sizes = Counter(atom.run for atom in atoms.values())
    loose = [
        label
        for label, atom in atoms.items()
        if label not in bonded
        and atom.residue.name not in _WATER
        and (sizes[atom.run] > 1 or atom.residue.name in names)
    ]
    if loose:
        part = f"atom:{bonds[0].first}"
        raise source.error(
            None,
            f"the CONECT records give no bond to {counted(len(loose), 'atom')}, such as atom {loose[0]}; "
            f"add them, or take a bonded part alone, as in molecule={part!r} (--molecule {part})",
        )


def _residue_labels(source: Source, atoms: _Atoms, bonds: Sequence[Bond]) -> dict[str, str]:
    """The bead of each atom. Runs of atoms are one residue if a bond joins them and all their names agree."""
    ends = ((atoms[u], atoms[v]) for _, u, v in bonds)
    parts = Components((u.run, v.run) for u, v in ends if u.residue == v.residue)
    residues = {parts.of(atom.run): atom.residue for atom in atoms.values()}
    for fields in (["number"], ["chain", "number"], ["segment", "number"], ["segment", "chain", "number"]):
        labels = {
            k: ":".join(filter(None, (getattr(each, f) for f in fields))) for k, each in residues.items()
        }
        if len(set(labels.values())) == len(labels):
            if len(fields) > 1:
                source.note(f"residue numbers repeat, so the beads are named {':'.join(fields).upper()}")
            break
    else:
        source.note("residue numbers repeat, so the beads count the residues from 1")
        labels = {k: str(number) for number, k in enumerate(residues, 1)}
    return {label: labels[parts.of(atom.run)] for label, atom in atoms.items()}


def _ring(bonds: Sequence[Bond], links: dict[frozenset[str], Bond], atoms: _Atoms, residues: bool) -> str:
    import networkx

    cycle = networkx.find_cycle(networkx.Graph([bond[1:] for bond in bonds]))
    members = dict.fromkeys(atom for edge in cycle for atom in links[frozenset(edge)][1:])
    named = [f"{atom} ({atoms[atom].name})" for atom in members]
    listing = ", ".join(named[:24] + ["..."] * (len(named) > 24))
    if residues:
        through = brief(" - ".join(u for u, _ in cycle), 100).strip("'")
        return f"not a tree: the residues {through} form a ring (a cycle), through the atoms {listing}"
    return (
        f"not a tree: the atoms {listing} form a ring (a cycle);\n"
        "to make one bead of each residue, give residues=True (--residues)"
    )
