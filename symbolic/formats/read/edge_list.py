"""Edge lists: one bond a row, perhaps beside an index and other columns."""

from __future__ import annotations

import re
from collections.abc import Sequence

from symbolic.formats.read.bonds import Bond, FileTree, build_tree, integer_label
from symbolic.formats.read.delimited import plain_name
from symbolic.formats.read.numerals import is_number, is_word
from symbolic.formats.read.tree_tables import ALL_BONDS, Table, bare_name, is_root_mark, may_count, named_ends
from symbolic.numbers.errors import brief

_TOTALS = ("total", "sum", "count")
_MARK_OR_BEAD = (
    "if it marks a root, give format='parents' (--tree-format parents), and if it is a bead, 'edges'"
)


def read_edge_list(table: Table, ends: Sequence[int], declared: bool) -> FileTree:
    """`declared` says that the user calls it an edge list, so that no label is the mark of a root."""
    source, bonds = table.source, table.bonds(ends)
    for bond in bonds:
        if not bond.first or not bond.second:
            raise source.error(bond.place, "a bond needs two beads, but a cell is empty")
    if ends and table.skip_rows is None and table.cells.lines:
        _require_like_labels(table, bonds, declared)
        if len(table.names) == 2 and not named_ends(table.names):
            _require_a_bond_last(table, bonds)
    tree = build_tree(source, bonds)
    table.account(tree.size, ends, weights=True)
    return tree


def _require_a_bond_last(table: Table, bonds: Sequence[Bond]) -> None:
    """A chain from 0 ends in the counts of its other rows too, but in the same order as those have."""
    *rest, last = table.rows
    if may_count(table, last, rest):
        *others, falls = ((integer_label(u) or 0) > (integer_label(v) or 0) for _, u, v in bonds)
        if falls and not all(others):
            doubt = f"{last} may count the beads and bonds, or be a bond; if it is no bond, delete it"
            raise table.source.error(last.place, f"{doubt};\n{ALL_BONDS}")
        if falls:
            table.source.note(
                f"line {last.place} is taken for a bond; if it counts the beads and bonds, delete it"
            )


def _require_like_labels(table: Table, bonds: Sequence[Bond], declared: bool) -> None:
    """Stop at a label that is more likely a mistake or a placeholder than a bead."""
    labels = dict.fromkeys(label for bond in bonds for label in bond[1:])
    placeholder = None if "-2" in labels else "-1"
    odd = [label for label in labels if integer_label(label) is None or label == placeholder]
    if len(odd) == 1 < len(labels) - 1:
        label, holders = odd[0], [bond for bond in bonds if odd[0] in bond[1:]]
        if label == placeholder or (is_root_mark(label) and label.casefold() != "root"):
            advice = None if declared else _MARK_OR_BEAD
        else:
            is_name = is_word(label) and plain_name(label) not in _TOTALS
            stray = len(holders) == 1 and (not is_name or "parent" in map(bare_name, table.names))
            advice = ALL_BONDS if stray or is_number(label) else None
        if advice:
            raise table.source.error(
                holders[0].place,
                f"all beads but {brief(label)} are numbered; correct or delete the row;\n{advice}",
            )
    marked = {label[1:] for label in odd if re.match("[#%!]", label)}
    for comment in table.cells.comments:
        if comment.cells and comment.cells[0] in marked:
            raise table.source.error(
                comment.place, "this may be a comment or a bond; put such labels in quotes"
            )
