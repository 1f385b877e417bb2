"""GROMACS, PDB, PSF and MOL2 files, which MDAnalysis parses. A bead is an atom, or a whole residue."""

from __future__ import annotations

import os
import re
import tempfile
import warnings
from collections import Counter
from collections.abc import Sequence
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
    pick_molecule,
)
from symbolic.formats.read.numerals import counted
from symbolic.formats.read.source import Source
from symbolic.numbers.errors import brief

_PARSERS = {"gromacs": "ITP", "pdb": "PDB", "psf": "PSF", "mol2": "MOL2"}
_WATER = ("HOH", "WAT", "H2O", "SOL", "TIP3", "TIP4", "SPC", "DOD")
_INCLUDE = re.compile(r'^[ \t]*+#include[ \t]++["<]([^">\n]++)[">]', re.MULTILINE)


class _Atom(NamedTuple):
    name: str
    residue: int  # counts through the file
    resid: int
    resname: str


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
    return build_tree(source, chosen)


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
            parser = get_parser_for(str(path), format=_PARSERS[format])(str(path))
            topology = parser.parse()
            lines = (
                list(GmxTopIterator(str(path), parser.lines.include_dir, {})) if format == "gromacs" else []
            )
    except Exception as error:  # the parsers let errors of many kinds through
        cause = brief(f"{type(error).__name__}: {error}", 200)
        raise source.error(None, f"MDAnalysis cannot read this {format.upper()} file: {cause}") from None
    for message in (str(warning.message) for warning in caught):
        if "bonds" in message and "not" in message:
            raise source.error(None, f"bonds would be lost, for MDAnalysis reports: {message}")
    _require_listed_atoms(source, lines)
    return topology


def _require_listed_atoms(source: Source, gromacs_lines: Sequence[str]) -> None:
    """MDAnalysis drops a bond to an unlisted atom without a word."""
    section, atoms = "", set[str]()
    for line in gromacs_lines:
        if line.startswith("["):
            section = line.strip("[] \t")
        elif section == "moleculetype":
            atoms.clear()
        elif section == "atoms":
            atoms.add(line.split()[0])
        elif section in ("bonds", "constraints") and not atoms.issuperset(line.split()[:2]):
            raise source.error(None, f"the bond {brief(line)} has an atom that its molecule does not list")


def _contents(
    source: Source, format: str, topology: Any, rows: range | None = None
) -> tuple[_Atoms, list[Bond]]:
    """The atoms in `rows` by their numbers in the file, and their bonds."""
    rows = range(topology.n_atoms) if rows is None else rows
    residues = topology.tt.atoms2residues(range(topology.n_atoms)).tolist()
    resids = topology.resids.values.tolist()
    ids = range(1, len(rows) + 1) if format == "psf" else topology.ids.values.tolist()
    names = topology.names.values if hasattr(topology, "names") else ["?"] * len(ids)
    resnames = topology.resnames.values if hasattr(topology, "resnames") else [""] * len(resids)
    # MDAnalysis goes on counting from the last numbers of the molecule type before.
    last_id, last_resid = (ids[rows[0] - 1], resids[residues[rows[0] - 1]]) if rows.start else (0, 0)
    atoms: _Atoms = {}
    for row in rows:
        residue = residues[row]
        if (label := str(ids[row] - last_id)) in atoms:
            raise source.error(None, f"two atoms have the number {label}")
        atoms[label] = _Atom(names[row], residue, resids[residue] - last_resid, resnames[residue])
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

    if re.search(r"(?m)^\s*+\[\s*+intermolecular_interactions", source.text):
        raise source.error(None, "bonds between molecules are not read; merge them into one [ moleculetype ]")
    # Without its list of molecules, the system has one copy of each type.
    text, *system = re.split(r"(?m)^[ \t]*+\[\s*+molecules\s*+\]", _INCLUDE.sub(located, source.text))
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
    names = {atoms[atom].resname for atom in bonded}
    sizes = Counter(atom.residue for atom in atoms.values())
    loose = [
        label
        for label, atom in atoms.items()
        if label not in bonded
        and atom.resname not in _WATER
        and (sizes[atom.residue] > 1 or atom.resname in names)
    ]
    if loose:
        part = f"atom:{bonds[0].first}"
        raise source.error(
            None,
            f"the CONECT records give no bond to {counted(len(loose), 'atom')}, such as atom {loose[0]}; "
            f"add them, or take a bonded part alone, as in molecule={part!r} (--molecule {part})",
        )


def _residue_labels(source: Source, atoms: _Atoms, bonds: Sequence[Bond]) -> dict[str, str]:
    """The residue of each atom. MDAnalysis splits a residue whose atoms do not stand together."""
    ends = ((atoms[u], atoms[v]) for _, u, v in bonds)
    parts = Components(
        (u.residue, v.residue) for u, v in ends if (u.resid, u.resname) == (v.resid, v.resname)
    )
    labels = {parts.of(atom.residue): atom.resid for atom in atoms.values()}
    if len(set(labels.values())) < len(labels):
        source.note("residue numbers repeat, so the beads count the residues from 1")
        labels = {residue: number for number, residue in enumerate(labels, 1)}
    return {label: str(labels[parts.of(atom.residue)]) for label, atom in atoms.items()}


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
