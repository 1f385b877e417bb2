"""Edge lists: one bond a row, perhaps beside an index and other columns."""

from __future__ import annotations

import re
from collections.abc import Sequence

from symbolic.formats.read.bonds import Bond, FileTree, as_tree, build_tree, integer_label
from symbolic.formats.read.delimited import plain_name
from symbolic.formats.read.numerals import counts_rows, is_number, is_word, whole
from symbolic.formats.read.tree_tables import ALL_BONDS, Table, bare_name, is_root_mark, named_ends
from symbolic.numbers.errors import brief

_TOTALS = ("total", "sum", "count")
_MARK_OR_BEAD = (
    "if it marks a root, give format='parents' (--tree-format parents), and if it is a bead, 'edges'"
)


def read_edge_list(table: Table, ends: Sequence[int] | None, declared: bool) -> FileTree:
    """`declared` says that the user calls it an edge list, so that no label is the mark of a root."""
    source = table.source
    ends = ends or named_ends(table.names)
    if ends is None:
        table.names = table.names[: max(2, *(len(row.cells) for row in table.rows))]
    table.require_width(len(table.names) if ends is None else max(ends) + 1, len(table.names))
    if ends is None and (across := _across(table)):
        source.note("the two rows hold the two ends of each bond")
        table.names = []
        table.account(len(across) + 1, ())
        return build_tree(source, across)
    ends = ends or _unnamed_ends(table)
    bonds = table.bonds(ends)
    for bond in bonds:
        if not bond.first or not bond.second:
            raise source.error(bond.place, "a bond needs two beads, but a cell is empty")
    if table.skip_rows is None and table.cells.lines:
        _require_like_labels(table, bonds, declared)
    tree = build_tree(source, bonds)
    table.account(tree.size, ends, weights=True)
    return tree


def _across(table: Table) -> list[Bond] | None:
    """The bonds of a table that is transposed, as an array of the shape (2, bonds)."""
    if len(table.rows) != 2 or len(table.names) < 3 or any(table.names):
        return None
    top, bottom = table.rows
    bonds = [Bond(top.place, u, v) for u, v in zip(top.cells, bottom.cells, strict=True)]
    if not as_tree(bonds) or len({_kind(cell) for cell in top.cells + bottom.cells}) > 1:
        return None
    if len(bonds) < 5 and any(as_tree(table.bonds((k, k + 1))) for k in _layouts(table)[1]):
        raise table.source.error(
            top.place,
            f"there may be a bond in each row, or in each column; if in each row, {_name_columns(0)};\n"
            "if in each column, save the table transposed",
        )
    return bonds


def _layouts(table: Table) -> tuple[list[int], list[int]]:
    """Where the two columns of beads may start: first, after an index, or after an index and a type.

    The second list has those starts after which no column follows that looks like beads as well.
    """
    columns = [table.column(k) for k in range(min(5, len(table.names)))]
    kinds = [set(map(_kind, set(column))) for column in columns]
    constant = [len(set(column)) == 1 < len(column) for column in columns]
    indexed = counts_rows(columns[0])

    def alike(k: int) -> bool:
        return k + 1 < len(kinds) and "real" not in kinds[k] | kinds[k + 1] and bool(kinds[k] & kinds[k + 1])

    starts = [k for k in range(3 if indexed else 1) if alike(k)]
    if 2 in starts and constant[1] and "word" not in kinds[1] and (columns[1][0] == "1" or not constant[3]):
        return [2], [2]  # ID, type and two atoms, as in LAMMPS
    complete = [k for k in starts if not alike(k + 1) or constant[k + 2]]
    if indexed and len(columns) == 5 and len(set(columns[1])) < len(table.rows):
        complete = [k for k in complete if k]  # as in a table of atoms: ID, type and coordinates
    return starts, complete


def _unnamed_ends(table: Table) -> tuple[int, int]:
    """The two columns of beads, if they account for the others and no other pair gives another tree."""
    if len(table.names) == 2:
        return 0, 1
    starts, complete = _layouts(table)
    trees = {k: tree for k in starts if (tree := as_tree(table.bonds((k, k + 1))))}
    best = max(complete, key=lambda k: (k in trees, k), default=None)
    if best is not None and all(tree == trees.get(best) for tree in trees.values()):
        return best, best + 1
    first, second = sorted([*dict.fromkeys([*trees, *complete, 0, 1])][:2])
    raise table.source.error(
        table.rows[0].place,
        f"the bonded beads of {table.rows[0]} may be in columns {first + 1} and {first + 2}, "
        f"or in {second + 1} and {second + 2}, or elsewhere; {_name_columns(second)}",
    )


def _name_columns(start: int) -> str:
    u, v = start + 1, start + 2
    return f"name the two columns of beads, as in columns=({u}, {v}) (--bond-columns {u},{v})"


def _kind(cell: str) -> str:
    if whole(cell) is not None:
        return "integer"
    if integer_label(cell) is not None:  # a bead may be written 3.0, but then its partner is too
        return "integer with a point"
    return "real" if is_number(cell) else "word"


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
