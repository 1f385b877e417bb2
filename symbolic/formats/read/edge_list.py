"""Edge lists: one bond a row, perhaps beside an index and other columns, perhaps under a title."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from symbolic.formats.read.bonds import Bond, build_tree, integer_label
from symbolic.formats.read.delimited import Delimited, Row, chosen_columns, plain_name, split
from symbolic.formats.read.numerals import counts_rows, is_number, is_word, whole
from symbolic.formats.read.source import Source
from symbolic.numbers.errors import InputError, LimitError, brief
from symbolic.trees.tree import Tree

_BEAD = "bead|atom|node|vertex|monomer|site|particle|unit"
_DECORATION = re.compile(f"{_BEAD}|id|index|label|name")
_END_NAMES = (
    ("source", "target"), ("from", "to"), ("parent", "child"), ("child", "parent"), ("src", "dst"),
    ("start", "end"), ("head", "tail"), ("tail", "head"), ("left", "right"), ("first", "second"),
    ("u", "v"), ("i", "j"), ("ai", "aj"), ("a", "b"), ("1", "2"), ("v1", "v2"), ("n1", "n2"),
    ("end1", "end2"), ("", "parent"), ("", "neighbour"), ("", "neighbor"),
)  # fmt: skip
_TOTALS = ("total", "sum", "count")
_PRINTED_LABEL = r"""\s*+('[^'\n]++'|"[^"\n]++"|[^\s,'"()\[\]{}]++)\s*+"""
_PRINTED_PAIR = re.compile(rf"[(\[{{]{_PRINTED_LABEL},{_PRINTED_LABEL}[)\]}}]")
_ALL_BONDS = "if every row is a bond, give skip_rows=0 (--tree-skip-rows 0)"
_COLUMNS = "name the two columns of beads, as in columns=(2, 3) (--bond-columns 2,3)"


def read_edge_list(source: Source, *, columns: Any = None, skip_rows: int | None = None) -> Tree:
    """`skip_rows` says where the bonds start, and that every row from there on, bar a header, is one."""
    if columns is None and not skip_rows and (printed := _printed_bonds(source)):
        return build_tree(source, printed)
    table = split(source, narrowest=2, skip_rows=skip_rows)
    rows = [_without_attributes(row) for row in table.rows]
    width = Counter(len(row.cells) for row in reversed(rows) if len(row.cells) > 1).most_common(1)
    if not width:
        raise source.error(rows[0].place, f"a bond needs two beads, but this row is {rows[0]}")
    if len(rows) == 1 and len(rows[0].cells[0]) > 1 and _named_ends(rows[0].cells) is not None:
        raise source.error(rows[0].place, f"there are no bonds under the header {rows[0]}")
    start = _first_bond(rows, width[0][0])
    titles, rows = rows[:start], rows[start:]
    names = table.names(titles, rows[0], width[0][0])
    ends = _named_ends(names) if columns is None else chosen_columns(source, columns, names)
    if ends is None:
        names = names[: width[0][0]]
    elif len(ends) != 2:
        raise InputError(f"a bond has two beads, so columns must name two, not {brief(columns)}")
    for row in rows:
        if len(row.cells) > len(names) or len(row.cells) < (len(names) if ends is None else max(ends) + 1):
            raise source.error(row.place, f"expected {len(names)} columns, as in the other rows, not {row}")
    if ends is None and len(names) > 2:
        ends = list(_unnamed_ends(source, rows))
    bonds = _bonds(source, rows, ends or (0, 1))
    if skip_rows is None:
        _require_only_bonds(source, table, bonds, has_header=_named_ends(names) is not None)
    tree = build_tree(source, bonds)
    for title in titles:
        if all(map(is_number, title.cells)) and not _announces(title, tree, len(rows)):
            raise source.error(
                title.place,
                f"{title} is neither a bond nor the number of beads or bonds; "
                f"if it is a title, give skip_rows={title.place} (--tree-skip-rows {title.place})",
            )
    return tree


def _printed_bonds(source: Source) -> list[Bond]:
    """The bonds of a file that is nothing but pairs in brackets, as Python and Mathematica print them."""
    text = source.text
    if _PRINTED_PAIR.sub("", text).strip("()[]{}, \t\n"):
        return []
    bonds, line, start = [], 1, 0
    for pair in _PRINTED_PAIR.finditer(text):
        line, start = line + text.count("\n", start, pair.start()), pair.start()
        bonds.append(Bond(line, *(label[1:-1] if label[0] in "'\"" else label for label in pair.groups())))
    return bonds


def _without_attributes(row: Row) -> Row:
    """networkx ends each row with a dictionary."""
    if len(row.cells) > 2 and row.cells[2].startswith("{") and row.cells[-1].endswith("}"):
        return Row(row.place, row.cells[:2])
    return row


def _first_bond(rows: Sequence[Row], width: int) -> int:
    """How many rows at the top are titles or a header. None of them may share a bead with the rest."""
    uses = Counter(cell for row in rows for cell in row.cells)
    numbered = sum(integer_label(cell) is not None for cell in rows[-1].cells) > 1
    for position, row in enumerate(rows[:-1]):
        own = Counter(row.cells)
        shared = [cell for cell in row.cells[:width] if cell and uses[cell] > own[cell]]
        if len(row.cells) != width:
            is_title = len(row.cells) == 1 or any(map(is_word, row.cells[:2])) if numbered else not shared
            is_title |= len(row.cells) < width and all(map(is_number, row.cells)) and position == 0
        elif not row.cells[0] and width > 2 and counts_rows(row.cells[1:]):
            is_title = True  # pandas numbers unnamed columns
        else:
            in_words = all(is_word(cell) for cell in row.cells if cell)
            above_header = _named_ends(rows[position + 1].cells) is not None
            is_title = in_words and not shared and (numbered or above_header or bool(_named_ends(row.cells)))
        if not is_title:
            return position
    return len(rows) - 1


def _announces(title: Row, tree: Tree, rows: int) -> bool:
    counts = [whole(cell) for cell in title.cells]
    return not title.cells[0] or all(count in (tree.size, tree.size - 1, rows) for count in counts)


def _named_ends(names: Sequence[str]) -> list[int] | None:
    plain = [None if is_number(name) or not name else _DECORATION.sub("", plain_name(name)) for name in names]
    for pair in _END_NAMES:
        if all(plain.count(name) == 1 for name in pair):
            return sorted(plain.index(name) for name in pair)
    return None


def _unnamed_ends(source: Source, rows: Sequence[Row]) -> tuple[int, int]:
    """The two columns of beads among three or more, where only one reading is likely."""
    columns = list(zip(*(row.cells for row in rows), strict=True))
    kinds = [{_kind(cell) for cell in column} for column in columns]
    indexed = counts_rows(columns[0])
    fits = [
        k
        for k in range(len(columns) - 1)
        if "real" not in kinds[k] | kinds[k + 1] and (k == 0 or indexed) and kinds[k] & kinds[k + 1]
    ]
    if len(columns) > 3 and indexed and len(fits) > 2 and len(set(columns[1])) == 1:
        fits = fits[2:]  # ID, type and two atoms, as in LAMMPS
    if len(rows) == 1 and (len(columns) > 3 or kinds[2] == {"word"}) and not indexed:
        fits = []  # a lone long row is more likely all the bonds than one
    if fits == [0] and (not kinds[1] & kinds[2] or len(set(columns[2])) == 1 or "real" in kinds[2]):
        return 0, 1
    if fits == [0]:
        fits = []  # the first column may be an index with gaps
    if len(fits) == 1:
        return fits[0], fits[0] + 1
    trees = {k: _bond_set(source, rows, k) for k in fits}
    readings = {tree for tree in trees.values() if tree}
    # After an index come the beads. If they form no tree, that is a fault to report, not a reason to
    # take the index for a bead, unless the last column is one weight or type throughout.
    if fits == [0, 1] and not (trees[0] and (trees[1] or len(set(columns[2])) == 1)):
        return 1, 2
    if len(readings) == 1 and len(fits) == 2:
        k = next(k for k in reversed(fits) if trees[k])
        return k, k + 1
    raise source.error(
        rows[0].place, f"it is not clear which two of {rows[0]} are the bonded beads; {_COLUMNS}"
    )


def _kind(cell: str) -> str:
    # A bead may be written 3.0, but so is a weight; an exponent is numpy's way with all columns.
    if whole(cell) is not None or ("e" in cell and integer_label(cell) is not None):
        return "integer"
    return "real" if is_number(cell) else "word"


def _bond_set(source: Source, rows: Sequence[Row], column: int) -> frozenset[frozenset[Any]] | None:
    try:
        return frozenset(map(frozenset, build_tree(source, _bonds(source, rows, (column, column + 1))).bonds))
    except LimitError:
        raise
    except InputError:
        return None


def _bonds(source: Source, rows: Sequence[Row], ends: Sequence[int]) -> list[Bond]:
    bonds = [Bond(row.place, *(source.decoded(row.place, row.cells[k]) for k in ends)) for row in rows]
    for bond in bonds:
        if not bond.first or not bond.second:
            raise source.error(bond.place, "a bond needs two beads, but a cell is empty")
    return bonds


def _require_only_bonds(source: Source, table: Delimited, bonds: Sequence[Bond], has_header: bool) -> None:
    """Stop at a row that reads as a bond but is more likely something else."""
    if len(bonds) < 3:
        return
    uses = Counter(label for bond in bonds for label in bond[1:])
    top = bonds[0]
    skip = f"give skip_rows={top.place} (--tree-skip-rows {top.place})"
    row = brief(f"{top.first} {top.second}")
    if uses[top.first] == uses[top.second] == 1 and is_word(top.first) and not has_header:
        raise source.error(
            top.place, f"{row} is joined to no other bond, which makes a forest; if it is a header, {skip}"
        )
    odd = [label for label in uses if integer_label(label) is None or label == "-1"]
    if len(odd) == 1 and uses[odd[0]] == 1:
        bond = next(bond for bond in bonds if odd[0] in bond[1:])
        if bond is top and table.delimiter == " " and is_word(odd[0]):
            raise source.error(
                top.place, f"{row} may be a title or a bond; if a title, {skip};\n{_ALL_BONDS}"
            )
        if not is_word(odd[0]) or plain_name(odd[0]) in _TOTALS:
            raise source.error(
                bond.place,
                f"all beads but {brief(odd[0])} are numbered; correct or delete the row;\n{_ALL_BONDS}",
            )
    counts = (str(len(bonds)), str(len(bonds) - 1))
    rest_is_tree = len(uses) - (uses[top.first] == 1) - (uses[top.second] == 1) == len(bonds)
    if (
        not (odd or has_header)
        and top[1:] == counts
        and rest_is_tree
        and all(_ascends(bond) for bond in bonds[1:])
    ):
        raise source.error(
            top.place,
            f"{row} may count the beads and bonds, or be a bond; if it counts, {skip};\n{_ALL_BONDS}",
        )
    for comment in table.comments:
        if any(label[0] in "#%!" and comment.cells[:1] == [label[1:]] for label in odd[:100]):
            raise source.error(comment.place, "this may be a comment or a bond; put such labels in quotes")


def _ascends(bond: Bond) -> bool:
    return (integer_label(bond.first) or 0) < (integer_label(bond.second) or 0)
