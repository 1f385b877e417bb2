"""The cells of a table that describes a tree, and which of its lines are not data."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from symbolic.formats.read.arrays import load_npy
from symbolic.formats.read.bonds import Bond, integer_label, note_weights
from symbolic.formats.read.delimited import Delimited, Row, plain_name, split
from symbolic.formats.read.numerals import counted, counts_rows, is_number, is_word, whole
from symbolic.formats.read.source import Source
from symbolic.formats.read.workbook import cell_text
from symbolic.numbers.errors import InputError, brief

ALL_BONDS = "if every row is a bond, give skip_rows=0 (--tree-skip-rows 0)"

_DECORATION = re.compile("bead|atom|node|vertex|monomer|site|particle|unit|id|index|label|name")
_END_NAMES = (
    ("source", "target"), ("from", "to"), ("parent", "child"), ("src", "dst"), ("start", "end"),
    ("head", "tail"), ("left", "right"), ("first", "second"), ("u", "v"), ("i", "j"), ("ai", "aj"),
    ("a", "b"), ("1", "2"), ("v1", "v2"), ("n1", "n2"), ("end1", "end2"),
    ("", "parent"), ("", "neighbour"), ("", "neighbor"),
    ("von", "nach"), ("quelle", "ziel"), ("anfang", "ende"), ("de", "vers"), ("source", "cible"),
    ("origen", "destino"), ("desde", "hasta"), ("van", "naar"),
)  # fmt: skip
_ROOT_MARK = re.compile(
    r"|#?n/a|(?-i:#?NA|na)|<na>|nan|none|null|nil|nothing|missing|root|\\n|[-.?*\u2013\u2014]{1,3}", re.I
)
_PRINTED_ROW = re.compile(r"[(\[{]([^()\[\]{}]++)[)\]}]")
_PRINTED_CELL = re.compile(r"""'([^']++)'|"([^"]++)"|([^\s,]+?(?=(?<=\d)\.[\s,]|(?<=\d)\.$)|[^\s,]++)\.?""")
_PRINTED_FRAME = re.compile(r"[,\s]*+|\s*+(?:array\()?[(\[{][,\s]*+[)\]}](?:, dtype=\w++)?\)?\s*+")
_NUMPY_SCALAR = re.compile(r"np\.\w++\(([^()]++)\)")


@dataclass
class Table:
    """The rows of data, and a name for each column, which may be ''. `above` are the lines over them."""

    source: Source
    rows: list[Row]
    names: list[str]
    above: list[Row]
    cells: Delimited
    skip_rows: int | None

    def column(self, position: int) -> list[str]:
        return [row.cells[position] if position < len(row.cells) else "" for row in self.rows]

    def bonds(self, ends: Sequence[int]) -> list[Bond]:
        """Those in two columns. With no `ends`, each column is a bond between the first row and the last."""
        if not ends:
            top, bottom = self.rows
            return [Bond(top.place, u, v) for u, v in zip(top.cells, bottom.cells, strict=False)]
        return list(map(Bond, (row.place for row in self.rows), *map(self.column, ends)))

    def account(self, beads: int, used: Sequence[int], weights: bool = False) -> None:
        """Note every line and column that gave no bond. A line of numbers must count the beads or bonds."""
        counts = (beads, beads - 1, len(self.rows))
        note_skipped(self.source, self.cells, self.above, counts)
        unused = [k for k in range(len(self.names)) if used and k not in used]
        if not used:
            self.source.note("the two rows hold the two ends of each bond")
        elif unused:
            self.source.note(f"of {len(self.names)} columns, {used[0] + 1} and {used[1] + 1} hold the beads")
        for k in unused if weights else ():
            if k > max(used) or self.names[k]:
                name = f" ({brief(self.names[k])})" if self.names[k] else ""
                note_weights(self.source, f"column {k + 1}{name}", self.column(k), self.names[k])


def note_skipped(source: Source, cells: Delimited, above: Sequence[Row], counts: Sequence[int]) -> None:
    for row in above:
        numbers = re.findall(r"\d++", " ".join(row.cells))
        in_words = any(letter.isalpha() for cell in row.cells if not is_number(cell) for letter in cell)
        as_data = all(map(is_number, row.cells)) or (len(numbers) < 3 and not in_words and row.cells[0])
        if as_data and not all(whole(n) in counts for n in numbers):
            raise source.error(
                row.place,
                f"{row} is neither a bond nor the number of beads or bonds; if a title, {skip(row)}",
            )
    if above:
        shown = ", ".join(f"line {row.place} ({row})" for row in above[:3])
        more = f" and {len(above) - 3} more" if len(above) > 3 else ""
        source.note(f"{shown}{more} {'are' if above[1:] else 'is'} skipped as a header")
    if cells.comments:
        source.note(f"{counted(len(cells.comments), 'comment line')} skipped")


def skip(row: Row) -> str:
    return f"give skip_rows={row.place} (--tree-skip-rows {row.place})"


def cells_of(source: Source, skip_rows: int | None) -> Delimited:
    """The cells of text, a workbook, a printed list or a .npy file."""
    if source.is_npy:
        return Delimited(_array_rows(source, load_npy(source))[skip_rows:])
    if not skip_rows and (rows := printed_rows(source.text)):
        return Delimited(rows)
    if not skip_rows and re.match(r"\s*+(?:array\()?\[\s*+[(\[]", source.text):
        raise source.error(
            1, "this printed list is cut short or nested too deeply; save the bonds as CSV or .npy"
        )
    cells = split(source, narrowest=2, skip_rows=skip_rows)
    if skip_rows:
        source.note(f"{counted(skip_rows, 'line')} at the top skipped, as asked")
    for row in cells.rows:
        # networkx ends each row with a dictionary.
        if len(row.cells) > 2 and row.cells[2].startswith("{") and row.cells[-1].endswith("}"):
            row.cells[2:] = [" ".join(row.cells[2:])]
    return cells


def printed_rows(text: str) -> list[Row]:
    """The rows of a text that is only a list of lists, as Python, numpy and Mathematica print it."""
    if not text.lstrip().startswith(("(", "[", "{", "array(")) or "\\" in text:
        return []
    text = _NUMPY_SCALAR.sub(r"\1", text)
    if not _PRINTED_FRAME.fullmatch(_PRINTED_ROW.sub("", text)):
        return []
    rows, line, start = [], 1, 0
    for row in _PRINTED_ROW.finditer(text):
        line, start = line + text.count("\n", start, row.start()), row.start()
        found = _PRINTED_CELL.findall(row[1])
        if len(found) < 2 or any(":" in bare for *_, bare in found):
            return []
        rows.append(Row(line, ["".join(cell) for cell in found]))
    return rows


def _array_rows(source: Source, array: Any) -> list[Row]:
    if array.ndim + bool(array.dtype.names) != 2 or not array.size:
        raise source.error(None, f"an array of bonds has the shape (bonds, 2), not {array.shape}")
    return [Row(f"row {k}", list(map(cell_text, row))) for k, row in enumerate(array.tolist())]


def table_of(source: Source, cells: Delimited, skip_rows: int | None) -> Table:
    rows = cells.rows
    widths = Counter(len(row.cells) for row in reversed(rows) if len(row.cells) > 1)
    if not widths:
        raise source.error(rows[0].place, f"a bond needs two beads, but this row is {rows[0]}")
    if len(rows) == 1 and len(rows[0].cells[0]) > 1 and named_ends(rows[0].cells) is not None:
        raise source.error(rows[0].place, f"there are no bonds under the header {rows[0]}")
    width = widths.most_common(1)[0][0]
    start = 0 if source.is_npy else _first_data(source, rows, width)
    names = cells.names(rows[:start], rows[start], width)
    table = Table(source, rows[start:], names, rows[:start], cells, skip_rows)
    if skip_rows is None and cells.lines and len(rows[start].cells) == width == 2 and not named_ends(names):
        _require_data_on_top(table)
    return table


def _require_data_on_top(table: Table) -> None:
    """Stop if the first row reads as a bond, but may as well be a header or a line of counts."""
    top, *rest = table.rows
    ends, beads = set(top.cells), {label for row in rest for label in row.cells[:2]}
    words = [cell for cell in top.cells if is_word(cell) and not is_root_mark(cell)]

    def doubt(other: str) -> InputError:
        return table.source.error(
            top.place, f"{top} may {other}; if it is no bond, {skip(top)};\n{ALL_BONDS}"
        )

    if rest and not beads & ends and is_word(top.cells[0]):
        raise doubt("be a header, or a bond apart from all others, which makes a forest")
    if may_count(table, top, rest):
        raise doubt("count the beads and bonds, or be a bond")
    if words and len(rest) > 1 and table.cells.delimiter == " " and None not in map(integer_label, beads):
        raise doubt("be a title or a bond")
    if top.cells == ["0", "1"] and "0" not in beads and table.cells.delimiter != " ":
        table.source.note(f"line {top.place} is taken for a bond; if it is the header of pandas, {skip(top)}")


def may_count(table: Table, row: Row, rest: Sequence[Row]) -> bool:
    """Whether `row` has the numbers of beads and bonds of the `rest`, and nothing speaks against that."""
    ends, beads = set(row.cells), {label for other in rest for label in other.cells[:2]}
    if ends != {str(len(beads)), str(len(rest))} or len(rest) < 2:
        return False
    fills_a_gap = _consecutive(beads | ends) and not _consecutive(beads)
    return not fills_a_gap and not any(is_number(title.cells[0]) for title in table.above)


def _consecutive(labels: Collection[str]) -> bool:
    return counts_rows(sorted(labels, key=lambda label: (len(label), label)))


def is_root_mark(text: str) -> bool:
    """Whether `text` is a usual way to write that there is no parent, other than by a number."""
    return _ROOT_MARK.fullmatch(text) is not None


def bare_name(name: str) -> str | None:
    """A column's name without such words as 'bead' and 'id'."""
    return None if is_number(name) or not name else _DECORATION.sub("", plain_name(name))


def named_ends(names: Sequence[str]) -> list[int] | None:
    """The two columns that a header gives to the ends of a bond."""
    bare = list(map(bare_name, names))
    pair = next((pair for pair in _END_NAMES if all(bare.count(name) == 1 for name in pair)), None)
    return pair and sorted(map(bare.index, pair))


def _first_data(source: Source, rows: Sequence[Row], width: int) -> int:
    """How many rows at the top are titles or a header."""
    uses = Counter(cell for row in rows for cell in row.cells)
    numbered = any(sum(integer_label(cell) is not None for cell in row.cells) > 1 for row in rows[-2:])

    def is_title(position: int) -> bool:
        row = rows[position]
        cells, words = row.cells, " ".join(row.cells).split()
        ends = cells if len(cells) == width else [*cells[:width], cells[-1], words[0], words[-1]]
        shares_a_bead = any(end and uses[end] > cells.count(end) for end in ends)
        if len(cells) == width:
            if width > 2 and row.numbers_columns:
                return True
            is_header = named_ends(cells) and not _like_labels(cells, rows[-1].cells)
            stands_out = numbered or is_header or named_ends(rows[position + 1].cells)
            return bool(stands_out) and not shares_a_bead and all(is_word(cell) for cell in cells if cell)
        if len(cells) == 1 and position < 9 and _is_lone_root(cells[0], rows[position + 1 :]):
            return False
        if all(map(is_number, cells)):  # a line of counts, unless a header stands over it
            under_header = position and named_ends(rows[position - 1].cells)
            return len(cells) == 1 or (len(cells) < width and not under_header)
        if numbered:
            return len(cells) == 1 or any(map(is_word, cells[:2]))
        if shares_a_bead and len(words) > 1 and not 1 < len(cells) < width:
            raise source.error(
                row.place,
                f"{row} may be a title, or a bond whose cells differ from the other rows'; if a title, "
                f"{skip(row)};\n"
                "if a bond, separate its beads as below, and put a label with spaces in quotes",
            )
        return not shares_a_bead or len(words) == 1

    return next((k for k in range(len(rows) - 1) if not is_title(k)), len(rows) - 1)


def _is_lone_root(cell: str, below: Sequence[Row]) -> bool:
    """Whether a cell alone on its line is the root of a parent table, whose parent is left blank."""
    beads, counts = {row.cells[0] for row in below}, {str(len(below)), str(len(below) + 1)}
    spellings = {cell, f"{cell}.0"}  # pandas writes reals beside a blank
    is_parent = any(spellings & {*row.cells[1:]} for row in below)
    return is_parent and len(below[0].cells) > 1 and len(beads) == len(below) and cell not in beads | counts


def _like_labels(header: Sequence[str], data: Sequence[str]) -> bool:
    """Whether 'atom1 atom2' stands over 'atom3 atom4', or 'a b' over 'c d'."""
    if header[:2] == ["a", "b"] and all(len(cell) == 1 and cell.isalpha() for cell in data[:2]):
        return True
    return len({re.sub(r"\d++", "0", cell) for cell in (*header[:2], *data[:2])}) == 1
