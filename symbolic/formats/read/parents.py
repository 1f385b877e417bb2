"""Parent tables, SWC among them: each row has a bead and its parent, and the root has a mark instead."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence

from symbolic.formats.read.bonds import (
    Bond,
    Components,
    FileTree,
    Molecule,
    as_tree,
    build_tree,
    integer_label,
    numbered,
    pick_molecule,
)
from symbolic.formats.read.numerals import counts_rows, is_number
from symbolic.formats.read.tree_tables import Table, bare_name, is_root_mark, named_ends
from symbolic.numbers.errors import InputError, brief

SWC_COLUMNS = (0, 6)

_PARENT_NAMES = ("parent", "pred", "predecessor", "mother", "father", "ancestor")
_AS_EDGES = "give format='edges' (--tree-format edges)"


def is_swc(table: Table) -> bool:
    """Whether the columns are ID, type, three coordinates, radius and parent."""
    if not all(len(row.cells) == 7 and all(map(is_number, row.cells)) for row in table.rows):
        return False
    ends = named_ends(table.names) or SWC_COLUMNS
    beads, parents = ([_key(cell) for cell in table.column(k)] for k in SWC_COLUMNS)
    known = {*beads}
    linked = sum(parent in known for parent in parents)  # a few faulty rows leave it SWC
    return tuple(ends) == SWC_COLUMNS and bool({-1, 0} & {*parents} - known) and 2 * linked >= len(beads)


def parent_columns(table: Table, chosen: Sequence[int] | None, declared: bool) -> Sequence[int] | None:
    """The columns of the beads and their parents, if the table has a mark for the root, or is `declared`."""
    named, ends = _named_columns(table), chosen or named_ends(table.names)
    pairs: list[Sequence[int]]
    if named is not None and {*named} == {*(chosen or named)}:
        pairs = [named]
    elif ends is not None and not (chosen or declared):
        return None  # the header names the two ends of a bond
    elif ends is not None:
        named, pairs = None, [ends, ends[::-1]]
    else:
        beads = (0, 1) if counts_rows(table.column(0)) else (0,)  # the first column may be an index
        pairs = [(0, 1), (1, 0), *((j, k) for j in beads for k in range(2, len(table.names)))]
    found = [
        pair
        for pair in pairs
        if (roots := _roots(table, pair)) and (declared or _is_no_edge_list(table, pair, roots, named, ends))
    ]
    if named is not None and not found and not _roots(table, named):
        table.source.note("no row has a mark for the root, so every parent is a bead")
    others = [pair for pair in found if table.bonds(pair) != table.bonds(found[0])]
    if others:
        first, second = (f"{bead + 1},{parent + 1}" for bead, parent in (found[0], others[0]))
        raise table.source.error(
            table.rows[0].place,
            f"the beads and their parents may be in the columns {first} or {second}; "
            f"name them, as in columns=({first}) (--bond-columns {first})",
        )
    return found[0] if found else pairs[0] if declared else None


def read_parents(table: Table, columns: Sequence[int], molecule: Molecule) -> FileTree:
    source, rows = table.source, table.bonds(columns)
    beads = {_key(row.first): row.place for row in reversed(rows)}
    roots = [row for row in rows if _is_root(row, beads)]
    exempt = {root.place for root in roots if not root.second}
    table.require_width(max(columns) + 1, max(len(table.names), max(columns) + 1), exempt)
    for row in rows:
        if not row.first or beads[_key(row.first)] != row.place:
            raise source.error(
                row.place, f"a parent table has one row for each bead, but {brief(row.first)} has more"
            )
        if _key(row.second) not in beads and not _is_root(row, beads):
            raise source.error(row.place, f"the parent {brief(row.second)} has no row of its own")
    bonds = [row for row in rows if not _is_root(row, beads)]
    parts = Components((_key(bond.first), _key(bond.second)) for bond in bonds)
    groups: dict[Hashable, list[Bond]] = defaultdict(list)
    for bond in bonds:
        groups[parts.of(_key(bond.first))].append(bond)
    trees = [(root, groups.pop(parts.of(_key(root.first)), [])) for root in roots]
    for ring in groups.values():  # beads that descend from no root
        build_tree(source, ring)
        raise source.error(
            ring[0].place, "not a tree: two beads are each other's parents, which makes a cycle"
        )
    try:
        root, bonds = pick_molecule(source, molecule, numbered((len(tree[1]) + 1, tree) for tree in trees))
    except InputError as error:
        mark = roots[0].second
        raise InputError(
            f"{error}; if {mark} is a bead, {_AS_EDGES}" if mark in ("0", "root") else error
        ) from None
    source.note(f"the parent {brief(root.second)} marks bead {brief(_key(root.first))} as the root")
    table.account(len(rows), columns)
    return build_tree(source, bonds, None if bonds else [(root.place, root.first)])


def _key(label: str) -> int | str:
    number = integer_label(label)
    return label if number is None else number


def _is_root(row: Bond, beads: dict[int | str, int | str]) -> bool:
    parent = _key(row.second)
    if parent in beads:
        return parent == _key(row.first)
    return parent <= 0 if isinstance(parent, int) else is_root_mark(parent)


def _roots(table: Table, columns: Sequence[int]) -> list[Bond]:
    """The rows with a mark for the root, if each bead has one row and each other parent is a bead."""
    if len(set(table.column(columns[0])) - {""}) < len(table.rows):
        return []
    rows = table.bonds(columns)
    beads = {_key(row.first): row.place for row in rows}
    tops = [row for row in rows if _key(row.second) not in beads or _is_root(row, beads)]
    signed = any(isinstance(bead, int) and bead < 0 for bead in beads)
    if signed or len(tops) == len(rows) > 1:
        return []
    return tops if all(_is_root(row, beads) for row in tops) else []


def _named_columns(table: Table) -> tuple[int, int] | None:
    bare = list(map(bare_name, table.names))
    parent = next((bare.index(name) for name in _PARENT_NAMES if bare.count(name) == 1), None)
    if parent is None:
        return None
    if "child" in bare or bare.count("") == 1:  # such as 'id' or 'node'
        return bare.index("child" if "child" in bare else ""), parent
    return (int(parent == 0), parent) if len(bare) == 2 else None


def _is_no_edge_list(
    table: Table,
    pair: Sequence[int],
    roots: list[Bond],
    named: Sequence[int] | None,
    ends: Sequence[int] | None,
) -> bool:
    """Whether the mark on the `roots` can be no bead or weight. If both readings fit, that is an error."""
    top = roots[0]
    mark, lone, parent_first = str(_key(top.second)).casefold(), len(roots) == 1, pair[1] < pair[0]
    in_words = isinstance(_key(top.first), str)
    by_id = named is not None and bare_name(table.names[pair[0]]) != "child"
    if not mark or _key(top.first) == _key(top.second):  # elsewhere, more likely a faulty bond
        leads = lone and top.place == table.rows[0].place
        return named is not None or (leads and len(table.names) == 2 < len(table.rows))
    if mark == "0" and ends is None and pair[0] == 0 and counts_rows(table.column(0)):
        after_index = range(1, min(3, len(table.names) - 1))  # an index from 1, beside beads from 0
        if any(as_tree(table.bonds((k, k + 1))) for k in after_index):
            return False
    if ends is None and max(pair) > 1 and as_tree(table.bonds((0, 1))):  # the mark may be a weight
        doubtful = lone and as_tree([row for row in table.bonds(pair) if row != top]) is not None
    elif mark == "0" and not by_id:
        doubtful = lone and not parent_first and (named is not None or ends is None) and len(table.rows) > 1
        doubtful = doubtful and not _counts_a_further_bead(table) and as_tree(table.bonds(pair)) is not None
    elif mark == "root" and (in_words or (parent_first and not by_id)):
        doubtful = lone and (by_id or not (parent_first and in_words))
    elif mark == "na" and in_words and not by_id:  # sodium
        doubtful = True
    else:
        return True
    if doubtful and table.skip_rows != 0 and table.cells.lines:  # an array or a printed list holds bonds
        raise table.source.error(
            top.place,
            f"{brief(top.second)} may mark the root of a parent table, or belong to a bond of an edge list; "
            "for a parent table, give format='parents' (--tree-format parents);\n"
            f"for an edge list, {_AS_EDGES}",
        )
    if named is not None or doubtful or (mark == "0" and ends is None and tuple(pair) == (0, 1) and not lone):
        table.source.note(f"{brief(top.second)} is not taken for a root's mark (--tree-format parents)")
    return False


def _counts_a_further_bead(table: Table) -> bool:
    """Whether the line above the rows announces one bead more than there are rows."""
    place = table.rows[0].place
    above = table.cells.lines[: place - 1] if isinstance(place, int) else ()
    counts = " ".join(above[-1:]).replace(",", " ").split()
    return all(map(is_number, counts)) and str(len(table.rows) + 1) in counts
