"""Set equations and matrices for pdflatex, within a column of a given width."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from symbolic.formats.latex.formula import Formula, chain
from symbolic.formats.latex.lines import Breaker, Equation
from symbolic.formats.latex.parts import Equations, Grid, Part, Sentence, formulas_of
from symbolic.formats.latex.tables import fitting_size, paragraph, tabular
from symbolic.formats.latex.width import math_width

# The standard classes at 10 pt, whose columns are narrower than the journals'.
COLUMN_WIDTHS = {1: 345.0, 2: 229.5}
# TeX holds a whole alignment in memory.
_ROWS_PER_ALIGNMENT = 200
_UNBROKEN_ROWS = 6
_MATRIX_HEIGHT = 440.0
_AMSMATH_COLUMNS = 10


def document(body: str, columns: int) -> str:
    """A whole document around `body`."""
    options = "[twocolumn]" if columns == 2 else ""
    return (
        f"\\documentclass{options}{{article}}\n"
        "\\usepackage[T1]{fontenc}\n"
        "\\usepackage{lmodern,amsmath,amssymb,booktabs,graphicx}\n"
        "\\raggedbottom\n"
        f"\\begin{{document}}\n{body}\\end{{document}}\n"
    )


def typeset(parts: Sequence[Part], columns: int) -> str:
    breaker = Breaker(formulas_of(parts), COLUMN_WIDTHS[columns], may_scale=True)
    blocks: list[str] = []
    for part in parts:
        if isinstance(part, Sentence):
            blocks.append(paragraph(part.words, breaker))
        elif isinstance(part, Grid):
            blocks += _matrix(part, breaker)
        elif isinstance(part, Equations):
            blocks += _display(part.rows, breaker)
        else:
            blocks += tabular(part, breaker)
        blocks += _display([], breaker)
    return "".join(block + "\n" for block in blocks)


def _display(equations: Sequence[Equation], breaker: Breaker) -> Iterator[str]:
    """The equations, followed by the names that are not yet defined."""
    rows = breaker.aligned(equations)
    if len(rows) == 1:
        yield _environment("equation*", rows[0].replace("&", "", 1))
        return
    for start in range(0, len(rows), _ROWS_PER_ALIGNMENT):
        alignment = _environment("align*", " \\\\\n".join(rows[start : start + _ROWS_PER_ALIGNMENT]))
        yield (
            alignment
            if len(rows) <= _UNBROKEN_ROWS
            else f"\\begingroup\\allowdisplaybreaks\n{alignment}\n\\endgroup"
        )


def _environment(name: str, body: str) -> str:
    return f"\\begin{{{name}}}\n{body}\n\\end{{{name}}}"


def _matrix(grid: Grid, breaker: Breaker) -> Iterator[str]:
    """The matrix as it is; or with names for its long entries; or else the list of its entries."""
    whole = _fitted_matrix(grid, grid.entries, breaker.width)
    if whole is None and max(grid.shape) <= 20:
        stand_in = Formula("u_{00}")
        long = {place: entry for place, entry in sorted(grid.entries.items()) if entry.width > 20}
        if _fitted_matrix(grid, {**grid.entries, **dict.fromkeys(long, stand_in)}, breaker.width):
            named = {place: breaker.name(entry) for place, entry in long.items()}
            whole = _fitted_matrix(grid, {**grid.entries, **named}, breaker.width)
    if whole is not None:
        yield whole
        return
    symbol = grid.symbol or r"\mathbf{M}"
    size = Formula(rf"{grid.shape[0]} \times {grid.shape[1]}")
    zero = " are zero, except for these (rows and columns count from 1):" if grid.entries else " are zero."
    yield paragraph(["The entries of the ", size, " matrix ", Formula(symbol), zero], breaker)
    places: dict[Formula, list[Formula]] = defaultdict(list)
    for (row, column), entry in sorted(grid.entries.items()):
        places[entry].append(Formula(symbol.replace(r"\mathbf", "") + f"_{{{row + 1},{column + 1}}}"))
    equal = [chain(("=", side) for side in [*where, entry]) for entry, where in places.items()]
    yield from _display([(None, row) for row in equal], breaker)


def _fitted_matrix(grid: Grid, entries: Mapping[tuple[int, int], Formula], width: float) -> str | None:
    rows, columns = grid.shape
    tall = any(entry.is_tall for entry in entries.values())
    if rows * (28 if tall else 14) > _MATRIX_HEIGHT:
        return None
    widest = dict.fromkeys(range(columns), 5.0)
    for (_, column), entry in entries.items():
        widest[column] = max(widest[column], entry.width)
    left = f"{grid.symbol} = " if grid.symbol else ""
    fit = fitting_size(list(widest.values()), width - math_width(left) - 20)
    if fit is None:
        return None
    size, _, gap = fit

    def cell(row: int, column: int) -> str:
        entry = entries.get((row, column))
        return "0" if entry is None else entry.tex.replace(r"\frac", r"\dfrac")

    lines = (" & ".join(cell(row, column) for column in range(columns)) for row in range(rows))
    body = (" \\\\[2.5ex]\n" if tall else " \\\\\n").join(lines)
    if columns <= _AMSMATH_COLUMNS:
        matrix = _environment("pmatrix", body)
    else:
        matrix = f"\\left(\\begin{{array}}{{@{{}}*{{{columns}}}{{c}}@{{}}}}\n{body}\n\\end{{array}}\\right)"
    if size:
        matrix = f"\\mbox{{{size}\\setlength{{\\arraycolsep}}{{{gap}pt}}${matrix}$}}"
    return _environment("equation*", left + matrix)
