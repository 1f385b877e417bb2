"""LAMMPS data files and molecule templates. Only the atoms' IDs, their molecules and the bonds matter."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from symbolic.formats.read.bonds import Bond, Components, build_tree, pick_molecule
from symbolic.formats.read.delimited import Row
from symbolic.formats.read.numerals import whole
from symbolic.formats.read.source import Source
from symbolic.trees.tree import Tree

_COUNT = re.compile(r"^[ \t]*+\d++[ \t]++(?:atoms|bonds)[ \t]*+(?:#|$)", re.MULTILINE)
_SECTION = re.compile(r"^[ \t]*+(?:Atoms|Bonds)[ \t]*+(?:#|$)", re.MULTILINE)
_STYLES_WITH_MOLECULE = ("", "angle", "bond", "full", "molecular", "template", "bpm/sphere")


@dataclass
class _Section:
    line: int
    style: str
    skipped: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)


def looks_like_lammps(text: str) -> bool:
    count = _COUNT.search(text)
    return bool(count and (_SECTION.search(text, count.end()) or re.search("xlo[ \t]+xhi", text)))


def read_lammps(source: Source, molecule: Any = None) -> Tree:
    counts, sections = _sections(source)
    if "Bonds" not in sections:
        raise source.error(None, "this LAMMPS file has no Bonds section")
    atoms = _molecule_of_atoms(source, counts, sections["Atoms"]) if "Atoms" in sections else None
    bonds = []
    for row in _counted_rows(source, counts, "bonds", sections["Bonds"]):
        ends = [whole(cell) for cell in row.cells[2:]]
        if len(ends) != 2 or None in ends:
            raise source.error(row.place, f"a bond is 'ID type atom1 atom2', not {row}")
        bonds.append(Bond(row.place, str(ends[0]), str(ends[1])))
        for atom in bonds[-1][1:]:
            if atoms is not None and atom not in atoms:
                raise source.error(row.place, f"the Atoms section has no atom {atom}")
    if not bonds:
        raise source.error(sections["Bonds"].line, "the Bonds section is empty")
    return build_tree(source, _chosen_molecule(source, bonds, atoms or {}, molecule))


def _sections(source: Source) -> tuple[dict[str, int | None], dict[str, _Section]]:
    """The counts in the header, and the sections by name."""
    counts: dict[str, int | None] = {}
    sections: dict[str, _Section] = {}
    section = None
    for number, line in enumerate(source.text.split("\n")[1:], 2):  # LAMMPS skips the first line
        content, _, comment = line.partition("#")
        cells = content.split()
        if section is not None and number == section.line + 1:  # and the one after a section's name
            section.skipped = cells
        elif cells and cells[0][0].isupper() and all(cell.isalpha() for cell in cells):
            name = " ".join(cells)
            if name in sections:
                raise source.error(number, f"this is the second {name} section")
            section = sections[name] = _Section(number, "".join(comment.split()[:1]))
        elif cells and section is not None:
            section.rows.append(Row(number, cells))
        elif len(cells) == 2:
            counts[cells[1]] = whole(cells[0])
    return counts, sections


def _counted_rows(
    source: Source, counts: Mapping[str, int | None], what: str, section: _Section
) -> list[Row]:
    announced, found = counts.get(what), len(section.rows)
    if announced == found:
        return section.rows
    if announced is None:
        raise source.error(
            section.line, f"the header has no line 'N {what}' (LAMMPS skips line 1, which is the title)"
        )
    if section.skipped and announced == found + 1:
        raise source.error(
            section.line + 1,
            f"LAMMPS skips this line, and so loses one of the {what}; put a blank line above it",
        )
    raise source.error(section.line, f"the header announces {announced} {what}, but this section has {found}")


def _molecule_of_atoms(source: Source, counts: Mapping[str, int | None], section: _Section) -> dict[str, Any]:
    atoms: dict[str, int | None] = {}
    for row in _counted_rows(source, counts, "atoms", section):
        atom = whole(row.cells[0])
        if atom is None or len(row.cells) < 2:
            raise source.error(row.place, f"an atom's row starts with its ID, but this one is {row}")
        if str(atom) in atoms:
            raise source.error(row.place, f"atom {atom} is listed twice")
        has_molecule = section.style in _STYLES_WITH_MOLECULE and len(row.cells) > 5
        atoms[str(atom)] = whole(row.cells[1]) if has_molecule else None
    return atoms


def _chosen_molecule(
    source: Source, bonds: Sequence[Bond], atoms: Mapping[str, Any], molecule: Any
) -> list[Bond]:
    """A molecule is a set of bonded atoms. It goes by its molecule ID if that is its own, or by 'atom:ID'."""
    parts = Components()
    for bond in bonds:
        parts.join(bond.first, bond.second)
    groups: dict[Hashable, list[Bond]] = defaultdict(list)
    for bond in bonds:
        groups[parts.of(bond.first)].append(bond)
    kind, _, atom = str(molecule).partition(":")
    if kind == "atom" and parts.of(atom) in groups:
        return groups[parts.of(atom)]
    members = [{atom for bond in group for atom in bond[1:]} for group in groups.values()]
    ids = [{atoms.get(atom) for atom in group} for group in members]
    owners = Counter(number for group in ids for number in group)
    choices = {}
    for group, its_atoms, its_ids in zip(groups.values(), members, ids, strict=True):
        number = next(iter(its_ids))
        own = len(its_ids) == 1 and number is not None and owners[number] == 1
        choices[str(number) if own else f"atom:{min(map(int, its_atoms))}"] = len(its_atoms), group
    return pick_molecule(source, molecule, choices)
