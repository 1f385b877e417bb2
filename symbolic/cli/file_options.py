"""The options that say how to read a topology file."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from symbolic.numbers.errors import InputError

if TYPE_CHECKING:
    from symbolic.trees.tree import Tree

TREE_FORMATS = ("edges", "lammps", "json", "graphml", "newick")
_FILE_OPTIONS = ("molecule", "tree_format", "bond_columns", "tree_skip_rows")


def add_file_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading files (an error asks for these when they are needed)")
    group.add_argument("--molecule", metavar="ID", help="which of several molecules in the file")
    group.add_argument("--tree-format", choices=TREE_FORMATS, help="by default the content tells")
    group.add_argument("--bond-columns", metavar="A,B", help="an edge list's beads, by name or number from 1")
    group.add_argument("--tree-skip-rows", type=int, metavar="N", help="lines above an edge list's bonds")
    group.add_argument("--encoding", help="of files that are not Unicode, such as cp1252")


def refuse_file_options(arguments: argparse.Namespace, tree_text: str) -> None:
    """For a tree that comes from no file."""
    for option in _FILE_OPTIONS:
        if getattr(arguments, option) is not None:
            raise InputError(f"--{option.replace('_', '-')} goes with a topology file, not with {tree_text}")


def tree_from_file(arguments: argparse.Namespace) -> Tree:
    from symbolic.formats.read import read_tree

    return read_tree(
        arguments.tree,
        format=arguments.tree_format,
        molecule=arguments.molecule,
        columns=None if arguments.bond_columns is None else arguments.bond_columns.split(","),
        skip_rows=arguments.tree_skip_rows,
        encoding=arguments.encoding,
    )
