"""The TREE argument and the stiffness options."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from symbolic.cli.arguments import assignment
from symbolic.numbers.errors import InputError, brief

if TYPE_CHECKING:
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


def add_polymer(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("tree", metavar="TREE", help=f"a topology file, or one of {FAMILY_LIST}")
    group = parser.add_argument_group("tree and stiffness")
    group.add_argument("--q", help="the stiffness, 0 <= q < 1, such as 0.9 or 9/10; without it, a symbol")
    group.add_argument(
        "--qf",
        metavar="F=Q,...",
        help="the stiffness q_f of each functionality, such as 2=0.7,3=0.2; or 'symbols' for q2, q3, ...",
    )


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
    tree = family(arguments.tree)
    if tree is None:
        raise InputError(f"{brief(arguments.tree)} is neither a file nor one of {FAMILY_LIST}")
    return tree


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
    return Polymer(tree, q if arguments.q is None else arguments.q, by_functionality=by_functionality)
