"""Matrices: Matrix Market, .npy, rows of text, or the matrix of any Python library."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

import numpy

from symbolic.formats.read.arrays import load_npy, number_text, real_array
from symbolic.formats.read.delimited import Row
from symbolic.formats.read.imaginary import real_parts
from symbolic.formats.read.numerals import Numerals, arithmetic, counts_rows, whole
from symbolic.formats.read.sheet import read_sheet, record_in, source_of
from symbolic.formats.read.signatures import is_matrix_market
from symbolic.formats.read.source import Source
from symbolic.numbers.errors import brief

_Entries = dict[tuple[int, int], tuple[int | str, Decimal]]


@dataclass(frozen=True)
class Matrix:
    """A square matrix as parallel arrays over its nonzero entries, counted from 0.

    `values` are floats, or `Decimal`s if they came as text, and then `places` has the line of each.
    `recorded` and `notes` are as in a `Sheet`.
    """

    size: int
    rows: Any
    columns: Any
    values: Any
    places: list[int | str] | None = None
    recorded: Mapping[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def read_matrix(data: Any, **reading: Any) -> Matrix:
    """The matrix in a file or a Python object. `reading` has the options of `read_sheet`."""
    source = source_of(data, reading.get("encoding"))
    if source is None:
        return _from_object(Source("the matrix", b""), data)
    if source.is_npy:
        return _from_object(source, load_npy(source))
    if is_matrix_market(source) or source.suffix == ".mtx":
        return read_matrix_market(Numerals(source, reading.get("decimal")))
    sheet = read_sheet(source, narrowest=2, **reading)
    if sheet.names == ["row", "column", "entry"]:  # our sparse table, which names the beads in their order
        rows, columns = sheet.column(0), sheet.column(1)
        order = {label: k for k, label in enumerate(dict.fromkeys(rows + columns))}
        places = ((order[row], order[column]) for row, column in zip(rows, columns, strict=True))
        return _gathered(len(order), _summed(sheet.numerals, sheet.rows, places))
    if len(sheet.rows) == len(sheet.names) + 1 and counts_rows(sheet.rows[0].cells):  # as pandas writes
        sheet.notes.append(f"Line {sheet.rows.pop(0).place} is taken for the numbers of the columns.")
    size = len(sheet.rows)
    labelled = len(sheet.names) == size + 1 and any(sheet.names)  # a first column names the rows
    _require_square(source, (size, len(sheet.names) - labelled))
    cells = (
        ((i, j), row.place, cell)
        for j in range(size)
        for i, (row, cell) in enumerate(zip(sheet.rows, sheet.column(j + labelled), strict=True))
    )
    entries = {at: (place, sheet.numerals.read(place, cell)) for at, place, cell in cells}
    return replace(_gathered(size, entries), recorded=sheet.recorded, notes=sheet.notes)


def _require_square(source: Source, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
        raise source.error(None, f"the matrix must be square, but this has the shape {shape}")


def _gathered(size: int, entries: _Entries) -> Matrix:
    kept = {at: entry for at, entry in entries.items() if entry[1]}
    rows, columns = numpy.array(list(kept), dtype=numpy.int64).reshape(-1, 2).T
    values = numpy.array([value for _, value in kept.values()], dtype=object)
    return Matrix(size, rows, columns, values, [place for place, _ in kept.values()])


def _from_object(source: Source, data: Any) -> Matrix:
    notes: list[str] = []
    if hasattr(data, "tocoo"):  # scipy
        _require_square(source, data.shape)
        sparse = data.tocoo(copy=True)
        sparse.sum_duplicates()
        (rows, columns), values = sparse.coords, real_array(source, sparse.data, notes)
    elif hasattr(data, "todok"):  # sympy
        _require_square(source, data.shape)
        stored = data.todok()
        rows, columns = numpy.array(list(stored), dtype=numpy.int64).reshape(-1, 2).T
        values = real_array(source, list(stored.values()))
    else:
        data = real_array(source, data, notes)
        _require_square(source, data.shape)
        rows, columns = numpy.nonzero(data if data.dtype.kind in "fiu" else numpy.ones(data.shape, bool))
        values = data[rows, columns]
    if values.dtype.kind in "fiu" and values.dtype.itemsize <= 8 and numpy.isfinite(values).all():
        rows, columns = rows.astype(numpy.int64), columns.astype(numpy.int64)
        return Matrix(data.shape[0], rows, columns, values.astype(float), notes=notes)
    numerals = Numerals(source, ".")
    texts = real_parts(list(map(number_text, values)), notes)
    entries: _Entries = {
        (i, j): ("", numerals.read(f"entry [{i}, {j}]", text))
        for i, j, text in zip(rows.tolist(), columns.tolist(), texts, strict=True)
    }
    return replace(_gathered(data.shape[0], entries), notes=notes)


def read_matrix_market(numerals: Numerals, or_pattern: bool = False) -> Matrix:
    # scipy's reader would round to doubles, and so lose the digits that we are to count.
    source = numerals.source
    lines = [Row(k, cells) for k, line in enumerate(source.text.split("\n"), 1) if (cells := line.split())]
    banner = [cell.lower() for cell in lines[0].cells]
    if len(banner) < 5 or not is_matrix_market(source) or banner[-3] not in ("coordinate", "array"):
        raise source.error(
            lines[0].place,
            "Matrix Market starts with '%%MatrixMarket matrix coordinate real general', or similar",
        )
    layout, numbers_are, symmetry = banner[-3:]
    kinds = ("real", "double", "integer", "unsigned-integer", *["pattern"] * or_pattern)
    if numbers_are not in kinds or symmetry not in ("general", "symmetric"):
        kind = brief(f"{numbers_are} {symmetry}")
        raise source.error(lines[0].place, f"expected a real matrix, general or symmetric, not {kind}")
    data = [row for row in lines[1:] if not row.cells[0].startswith(("%", "#"))]
    if not data:
        raise source.error(lines[-1].place, "the file ends before the line with the matrix's size")
    head, *body = data
    numbers = [whole(cell) for cell in head.cells]
    sizes = [number for number in numbers if number is not None and 0 <= number < 2**31]
    if len(sizes) != len(numbers) or len(sizes) != (2 if layout == "array" else 3):
        wanted = "rows and columns" if layout == "array" else "rows, columns and entries"
        raise source.error(head.place, f"expected the numbers of {wanted}, not {head}")
    _require_square(source, (sizes[0], sizes[1]))
    size, symmetric = sizes[0], symmetry == "symmetric"
    if layout == "array":
        body = [Row(row.place, [cell]) for row in body for cell in row.cells]
        sizes.append(size * (size + 1) // 2 if symmetric else size * size)
    elif numbers_are == "pattern":
        body = [Row(row.place, [*row.cells, "1"]) for row in body]
    if len(body) != sizes[2]:
        raise source.error(head.place, f"this line announces {sizes[2]} entries, but {len(body)} follow")
    places = _array_places(size, symmetric) if layout == "array" else (_place(source, r, size) for r in body)
    entries = _summed(numerals, body, places)
    mirrored = {(j, i): entry for (i, j), entry in entries.items() if symmetric and i != j}
    for at in mirrored.keys() & entries.keys():
        first, second = sorted((entries[at][0], mirrored[at][0]))
        raise source.error(
            second, f"a symmetric file lists one triangle, but line {first} has this entry's mirror"
        )
    header = "\n".join(source.text.split("\n", int(head.place))[:-1])
    return replace(_gathered(size, entries | mirrored), recorded=record_in(header))


def _summed(numerals: Numerals, rows: Sequence[Row], places: Iterable[tuple[int, int]]) -> _Entries:
    """The last cell of each row at its place. Repeated entries add up, as in scipy."""
    entries: _Entries = {}
    for row, at in zip(rows, places, strict=True):
        value = numerals.read(row.place, row.cells[-1])
        if at in entries:
            value = arithmetic(len(row.cells[-1]) + 40).add(value, entries[at][1])
        entries[at] = row.place, value
    return entries


def _array_places(size: int, symmetric: bool) -> Iterator[tuple[int, int]]:
    return ((i, j) for j in range(size) for i in range(j if symmetric else 0, size))


def _place(source: Source, row: Row, size: int) -> tuple[int, int]:
    i, j = (whole(cell) for cell in row.cells[:2]) if len(row.cells) == 3 else (None, None)
    if i is None or j is None:
        raise source.error(row.place, f"an entry is 'row column value', not {row}")
    if not (1 <= i <= size and 1 <= j <= size):
        raise source.error(row.place, f"rows and columns count from 1 to {size}, but this entry is {row}")
    return i - 1, j - 1
