"""The TREE argument and the stiffness options."""

from __future__ import annotations

import argparse
import os
from typing import TYPE_CHECKING

from symbolic.cli.arguments import assignment
from symbolic.numbers.errors import InputError, brief

if TYPE_CHECKING:
    from collections.abc import Hashable
    from fractions import Fraction

    from symbolic.model.polymer import Polymer
    from symbolic.trees.tree import Topology

FAMILIES = {
    "T1": "I",
    "T2": "I",
    "chain": "BEADS",
    "star": "ARMS,BONDS_PER_ARM",
    "dendrimer": "F,SHELLS",
    "vicsek": "F,GENERATION",
    "tfractal": "I",
}
FAMILY_LIST = ", ".join(f"{name}:{parameters}" for name, parameters in FAMILIES.items())
TREE_FORMATS = ("edges", "lammps", "json", "graphml", "newick")
_FILE_OPTIONS = ("molecule", "tree_format", "bond_columns", "tree_skip_rows")


def add_polymer(parser: argparse.ArgumentParser, sweep: bool = False) -> None:
    """With `sweep`, several trees and several values of q."""
    where = f"a topology file, or one of {FAMILY_LIST}"
    parser.add_argument("tree", metavar="TREE", nargs="+" if sweep else None, help=where)
    group = parser.add_argument_group("tree and stiffness")
    if sweep:
        group.add_argument(
            "--q", nargs="+", action="extend", required=True, help="stiffnesses, each 0 <= q < 1"
        )
    else:
        group.add_argument("--q", help="the stiffness, 0 <= q < 1, such as 0.9 or 9/10; without it, a symbol")
        group.add_argument(
            "--qf",
            metavar="F=Q,...",
            help="each functionality's stiffness q_f, such as 2=0.7,3=0.2; or 'symbols' for q2, q3, ...",
        )
        group.add_argument("--stiffness", metavar="FILE", help="rows of a bead and its own stiffness q_v")
    group.add_argument("--ends", nargs=2, metavar=("U", "V"), help="take TREE as a generator with these ends")
    group.add_argument("--iteration", type=int, metavar="I", help="with --ends: how often to apply it")
    group = parser.add_argument_group("reading files (an error asks for these when they are needed)")
    group.add_argument("--molecule", metavar="ID", help="which of several molecules in the file")
    group.add_argument("--tree-format", choices=TREE_FORMATS, help="by default the content tells")
    group.add_argument("--bond-columns", metavar="A,B", help="an edge list's beads, by name or number from 1")
    group.add_argument("--tree-skip-rows", type=int, metavar="N", help="lines above an edge list's bonds")
    group.add_argument("--encoding", help="of files that are not Unicode, such as cp1252")


def family(text: str) -> Topology | None:
    """The tree that a name such as 'T1:3' stands for, or None if `text` is no such name."""
    from symbolic.trees import families

    given, _, numbers = text.partition(":")
    name = next((name for name in FAMILIES if name.lower() == given.strip().lower()), None)
    if name is None:
        return None
    try:
        parameters = [int(number) for number in numbers.split(",")]
    except ValueError:
        parameters = []
    if len(parameters) != len(FAMILIES[name].split(",")):
        raise InputError(f"write {name}:{FAMILIES[name]} with whole numbers, not {brief(text)}")
    tree: Topology = getattr(families, name)(*parameters)
    return tree


def tree_from(arguments: argparse.Namespace) -> Topology:
    if (arguments.ends is None) != (arguments.iteration is None):
        raise InputError("a generator needs both --ends U V and --iteration I")
    tree = _listed_tree(arguments)
    if arguments.ends is None:
        return tree
    from symbolic.formats.read.bonds import BeadNames
    from symbolic.trees.fractal import Fractal, Generator

    names = BeadNames(tree.explicit())
    generator = Generator(tree, [names.find(end) for end in arguments.ends], name=tree.name)
    return Fractal(generator, arguments.iteration)


def _listed_tree(arguments: argparse.Namespace) -> Topology:
    text = arguments.tree
    # A file may be called 'chain', but 'chain:5' means the same in every folder.
    tree = None if ":" not in text and os.path.exists(text) else family(text)
    if tree is not None:
        for option in _FILE_OPTIONS:
            if getattr(arguments, option) is not None:
                raise InputError(f"--{option.replace('_', '-')} goes with a topology file, not with {text}")
        return tree
    if not os.path.exists(text):
        raise InputError(f"{brief(text, 200)} is neither a file nor one of {FAMILY_LIST}")
    from symbolic.formats.read import read_tree

    return read_tree(
        text,
        format=arguments.tree_format,
        molecule=arguments.molecule,
        columns=None if arguments.bond_columns is None else arguments.bond_columns.split(","),
        skip_rows=arguments.tree_skip_rows,
        encoding=arguments.encoding,
    )


def _stiffness_by_bead(arguments: argparse.Namespace, tree: Topology) -> dict[Hashable, Fraction] | None:
    if arguments.stiffness is None:
        return None
    if arguments.ends is not None:
        raise InputError("--stiffness names single beads, but --iteration numbers the beads anew; use --qf")
    from symbolic.formats.read import read_stiffness

    return read_stiffness(arguments.stiffness, tree, encoding=arguments.encoding)


def polymer_from(arguments: argparse.Namespace) -> Polymer:
    tree = tree_from(arguments)
    from symbolic.model.polymer import Polymer
    from symbolic.model.symbols import q, stiffness_symbols

    by_functionality = None
    if arguments.qf == "symbols":
        by_functionality = stiffness_symbols(tree)
    elif arguments.qf is not None:
        pairs = [assignment(text, "--qf") for text in arguments.qf.split(",")]
        if not all(f.isdecimal() for f, _ in pairs):
            raise InputError(f"--qf takes functionalities and values such as 2=0.7,3=0.2, not {arguments.qf}")
        by_functionality = {int(f): value for f, value in pairs}
        if len(by_functionality) < len(pairs):
            raise InputError(f"--qf names a functionality twice in {brief(arguments.qf)}; give each once")
    return Polymer(
        tree,
        q if arguments.q is None else arguments.q,
        by_functionality=by_functionality,
        by_bead=_stiffness_by_bead(arguments, tree),
    )
