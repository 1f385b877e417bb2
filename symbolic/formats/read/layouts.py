"""What the columns of a table mean: bonds, or beads with their parents.

One rule decides. List the layouts that the options and the header allow, and keep those that give a tree.
If one tree remains, it is read. If several do, the error names two of them and the option that decides.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from symbolic.formats.read.bonds import Bond, as_tree, bead_key, integer_label
from symbolic.formats.read.delimited import Row
from symbolic.formats.read.numerals import counts_rows, is_number, whole
from symbolic.formats.read.parents import AS_EDGES, AS_PARENTS, root_rows
from symbolic.formats.read.tree_tables import Table, bare_name, is_root_mark, named_ends
from symbolic.numbers.errors import InputError, brief

_SWC_COLUMNS = (0, 6)
_PARENT_NAMES = ("parent", "pred", "predecessor", "mother", "father", "ancestor")


class Layout(NamedTuple):
    """A parent table has the column of its beads first. A transposed edge list has no `columns`."""

    format: str
    columns: Sequence[int]
    roots: Sequence[Bond] = ()


def layout_of(table: Table, format: str | None, chosen: Sequence[int] | None) -> Layout:
    """`format` and `chosen` are the user's options. If no layout fits, the likeliest will name the fault."""
    if format == "swc" or (format is None and chosen is None and _is_swc(table)):
        return Layout("swc", _SWC_COLUMNS)
    if not (chosen or named_ends(table.names) or _named_columns(table)):
        _require_columns(table, format)
    pairs = [] if format == "edges" else _parent_columns(table, chosen, format == "parents")
    marked = [Layout("parents", pair, roots) for pair in pairs if (roots := root_rows(table, pair))]
    if format == "parents":
        return _only_tree(table, marked or [Layout("parents", pairs[0])])
    ends = chosen or named_ends(table.names)
    edges = [Layout("edges", ends)] if ends else _edge_layouts(table)
    parents = [layout for layout in marked if not _is_usual_edge_list(table, layout, edges)]
    for layout in parents:
        if _may_be_a_bead(table, layout) and _tree(table, as_edges := Layout("edges", layout.columns)):
            raise _unclear(table, layout, as_edges)
    taken = [{*layout.columns} for layout in parents]
    layout = _only_tree(table, parents + [each for each in edges if {*each.columns} not in taken])
    if layout.format == "edges" and layout.columns:
        if not ends and (rival := _unaccounted(table, layout, edges)):
            raise _unclear(table, layout, rival)
        if format is None and (mark := _mark_among_beads(table, layout)):
            table.source.note(f"{brief(mark)} is taken for a bead; if it marks the root, {AS_PARENTS}")
        elif _named_columns(table) or any(bead < parent for _, (bead, parent), _ in marked):
            table.source.note("no parent is taken for the mark of a root (--tree-format parents)")
    return layout


def _require_columns(table: Table, format: str | None) -> None:
    """Stop at a tree that runs along its rows. In so few rows, almost any two columns would pass for one."""
    top, bottom = table.rows[0], table.rows[-1]
    if len(table.rows) == 1:
        kinds = list(map(_kind, top.cells))
        is_lone_root = format is None and top.cells[0] == "-1"
        if is_lone_root or {"integer", "word", *kinds[1:2]} & {*kinds[2:]}:  # a third label
            raise table.source.error(
                top.place,
                f"the one row {top} may list all bonds, or all parents; save one bond, or one bead and its "
                "parent, in each row;\n"
                "if it is one bond, name its two columns, as in columns=(1,2) (--bond-columns 1,2)",
            )
    elif len(table.rows) == 2 < len(top.cells) and format != "edges" and counts_rows(top.cells):
        turned = replace(table, rows=[Row(place, cells) for place, *cells in table.bonds(())])
        roots = root_rows(turned, (0, 1))
        if len(roots) == 1 and (table.cells.lines or bead_key(roots[0].second) != 0):
            raise table.source.error(
                bottom.place,
                f"{bottom} may list the parents of the beads above it; if so, save the table transposed;\n"
                f"for an edge list, {AS_EDGES}",
            )


def _only_tree(table: Table, layouts: Sequence[Layout]) -> Layout:
    if len(layouts) == 1:
        return layouts[0]
    fitting = [(tree, layout) for layout in layouts if (tree := _tree(table, layout))]
    for tree, layout in fitting[1:]:
        if tree != fitting[0][0]:
            raise _unclear(table, fitting[0][1], layout)
    return fitting[0][1] if fitting else layouts[0]


def _tree(table: Table, layout: Layout) -> object:
    """The bonds of the layout's tree, if any. An index and a type pass for one only by repeating a bond."""
    bonds = table.bonds(layout.columns)
    if len(layout.roots) == 1:
        bonds.remove(layout.roots[0])
    tree = as_tree(bonds) or set()
    return tree if len(bonds) in (len(tree), 2 * len(tree)) else None


def _unclear(table: Table, one: Layout, other: Layout) -> InputError:
    top = table.rows[0]
    if one.format != other.format:
        return table.source.error(
            one.roots[0].place,
            f"{brief(one.roots[0].second)} may mark the root of a parent table, or belong to a bond of an "
            f"edge list; for a parent table, {AS_PARENTS};\n"
            f"for an edge list, {AS_EDGES}",
        )
    first, second = sorted(",".join(str(k + 1) for k in layout.columns) for layout in (one, other))
    advice = f"name the two columns of beads, as in columns=({second}) (--bond-columns {second})"
    if not first:
        return table.source.error(
            top.place,
            f"there may be a bond in each row, or in each column; if in each row, {advice};\n"
            "if in each column, save the table transposed",
        )
    return table.source.error(
        top.place, f"the beads of {top} may be in the columns {first} or {second}, or elsewhere; {advice}"
    )


def _edge_layouts(table: Table) -> list[Layout]:
    """The beads stand after an index and a type, after an index, or first; or each column is a bond."""
    is_indexed = len(table.names) > 2 and counts_rows(table.column(0))
    layouts = [Layout("edges", (k, k + 1)) for k in (2, 1) if is_indexed and _hold_beads(table, k)]
    if Layout("edges", (2, 3)) in layouts and {*table.column(1)} == {"1"}:  # one type, as in LAMMPS
        return layouts[:1]
    if not layouts or _hold_beads(table, 0):
        layouts.append(Layout("edges", (0, 1)))
    if len(table.rows) == 2 < len(table.names) and not any(table.names):
        is_one_kind = len({_kind(cell) for row in table.rows for cell in row.cells}) == 1
        if is_one_kind and _tree(table, transposed := Layout("edges", ())):
            return [transposed, *layouts] if len(table.names) < 5 else [transposed]
    return layouts


def _unaccounted(table: Table, layout: Layout, edges: Sequence[Layout]) -> Layout | None:
    """Other columns that may hold the beads, unless those beside `layout` look like types and weights."""
    start, width = layout.columns[0], len(table.names)
    if width == 2 or (start == 2 and {*table.column(1)} == {"1"}):
        return None
    may_be_type = start == 2 and Layout("edges", (1, 2)) in edges
    if may_be_type and not (_distinct(table, 1) < _distinct(table, 3) and _tree(table, layout)):
        return Layout("edges", (1, 2))  # types are fewer than beads
    like_atoms = start == 0 and counts_rows(table.column(0)) and _distinct(table, 1) < len(table.rows)
    is_no_list = width > 4 and like_atoms  # ID, type, x, y, z
    more_follow = _hold_beads(table, start + 1) and _distinct(table, start + 2) > 1
    is_clear = _hold_beads(table, start) and not more_follow and not is_no_list
    return None if is_clear else Layout("edges", (start + 1, start + 2))


def _hold_beads(table: Table, start: int) -> bool:
    """Whether the column `start` and the next have labels of one kind."""
    first, second = ({_kind(cell) for cell in set(table.column(k))} for k in (start, start + 1))
    return bool(first & second - {"blank"}) and "value" not in first | second


def _distinct(table: Table, column: int) -> int:
    return len({*table.column(column)})


def _kind(cell: str) -> str:
    if whole(cell) is not None:
        return "integer"
    if integer_label(cell) is not None:  # a bead may be written 3.0, but then its partner is too
        return "integer with a point"
    return "value" if is_number(cell) or cell.startswith("{") else "word" if cell else "blank"


def _is_swc(table: Table) -> bool:
    """Whether the columns are ID, type, three coordinates, radius and parent."""
    if not all(len(row.cells) == 7 and all(map(is_number, row.cells)) for row in table.rows):
        return False
    ends = named_ends(table.names) or _SWC_COLUMNS
    beads, parents = ([bead_key(cell) for cell in table.column(k)] for k in _SWC_COLUMNS)
    known = {*beads}
    linked = sum(parent in known for parent in parents)  # a few faulty rows leave it SWC
    return tuple(ends) == _SWC_COLUMNS and bool({-1, 0} & {*parents} - known) and 2 * linked >= len(beads)


def _parent_columns(table: Table, chosen: Sequence[int] | None, declared: bool) -> list[Sequence[int]]:
    """The pairs of columns that may hold the beads and their parents."""
    named, ends = _named_columns(table), chosen or named_ends(table.names)
    if named and {*named} == {*(chosen or named)}:
        return [named]
    if ends:
        return [ends, ends[::-1]] if chosen or declared else []  # or else the header names a bond's ends
    further = range(2, len(table.names))
    beads = (0, 1) if further and counts_rows(table.column(0)) else (0,)  # the first may be an index
    return [(0, 1), (1, 0), *((j, k) for j in beads for k in further)]


def _named_columns(table: Table) -> tuple[int, int] | None:
    bare = list(map(bare_name, table.names))
    parent = next((bare.index(name) for name in _PARENT_NAMES if bare.count(name) == 1), None)
    if parent is None:
        return None
    if "child" in bare or bare.count("") == 1:  # such as 'id' or 'node'
        return bare.index("child" if "child" in bare else ""), parent
    return (int(parent == 0), parent) if len(bare) == 2 else None


def _lists_beads(table: Table, layout: Layout) -> bool:
    """Whether the header says that each row is a bead, as 'id,parent' does and 'child,parent' does not."""
    return bool(_named_columns(table)) and bare_name(table.names[layout.columns[0]]) != "child"


def _may_be_a_bead(table: Table, layout: Layout) -> bool:
    """Whether the root's mark could be a label: 0, 'root', or among names 'NA'."""
    (bead, parent), root = layout.columns, layout.roots[0]
    mark, among_names = str(bead_key(root.second)).casefold(), integer_label(root.first) is None
    if mark == "root" and among_names:
        return True
    doubts = {"0": True, "root": parent < bead, "na": among_names}
    return doubts.get(mark, False) and not _lists_beads(table, layout)


def _mark_among_beads(table: Table, layout: Layout) -> str | None:
    """A label of an edge list that elsewhere stands for the parent of a root."""
    labels = dict.fromkeys(cell for k in layout.columns for cell in table.column(k))
    numbers = {integer_label(label) for label in labels} - {None}
    marks = {-1, 0} if _named_columns(table) or len(numbers) == 1 else {-1} if -2 not in numbers else set()
    return next((label for label in labels if is_root_mark(label) or integer_label(label) in marks), None)


def _is_usual_edge_list(table: Table, layout: Layout, edges: Sequence[Layout]) -> bool:
    """Whether a table that has the shape of a parent table is far more likely an edge list."""
    (bead, parent), (root, *other_roots) = layout.columns, layout.roots
    mark = bead_key(root.second)
    if mark in ("", bead_key(root.first)):  # a faulty bond, unless it is under a header or on top
        leads = not other_roots and root.place == table.rows[0].place
        return not _named_columns(table) and not (leads and len(table.names) == 2 < len(table.rows))
    if not _may_be_a_bead(table, layout):
        return False
    if table.skip_rows == 0 or not table.cells.lines:  # the user says so; or an array, or a printed list
        return True
    if str(mark).casefold() == "na":
        return False
    is_like_label = type(mark) is type(bead_key(root.first))
    if parent < bead and is_like_label and not _lists_beads(table, layout):  # 0 1, 1 2, 1 3
        return True
    return (
        len(table.rows) == 1
        or len(other_roots) > 0
        or _counts_a_further_bead(table)
        or any(_tree(table, other) for other in edges if bead == 0 and 0 not in other.columns)  # an index
    )


def _counts_a_further_bead(table: Table) -> bool:
    """Whether the line above the rows announces one bead more than there are rows."""
    counts = " ".join(table.cells.lines[: int(table.rows[0].place) - 1][-1:]).replace(",", " ").split()
    return all(map(is_number, counts)) and str(len(table.rows) + 1) in counts
