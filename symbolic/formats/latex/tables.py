"""Set tables within a column of a given width and across as many pages as they need."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from symbolic.formats.latex.formula import Formula
from symbolic.formats.latex.lines import Breaker
from symbolic.formats.latex.parts import Cell, Tabular
from symbolic.formats.latex.text import escaped
from symbolic.formats.latex.width import text_width

# The command for a size of type, how much it narrows a formula, and half the gap between columns.
_SIZES = (("", 1.0, 6), (r"\small", 0.94, 4), (r"\footnotesize", 0.88, 3))
# longtable fails in two columns, so a long table is cut into pieces that each fit a page.
_LINES_PER_PAGE = 38.0
_NARROWEST_WRAPPED = 110.0


def fitting_size(columns: Sequence[float], width: float) -> tuple[str, float, int] | None:
    """The largest type in which columns of these widths fit."""
    for size, scale, gap in _SIZES:
        if sum(columns) * scale + 2 * gap * (len(columns) - 1) <= width:
            return size, scale, gap
    return None


def paragraph(words: Sequence[Cell], breaker: Breaker) -> str:
    """Text and formulas, ragged if they take several lines. Otherwise a display can follow with no gap."""
    text = "".join(_wrapped(word, breaker, breaker.width - 10)[0] for word in words)
    if sum(map(_width, words)) < breaker.width:
        return rf"\par\noindent {text}"
    return rf"\par{{\raggedright {text}\par}}"


def _width(cell: Cell) -> float:
    return text_width(cell) if isinstance(cell, str) else cell.width


def _inline(tex: str) -> str:
    tex = "{}" * tex.startswith(r"\quad") + tex  # or a leading + would be set as a sign
    return rf"$\displaystyle {tex}$" if Formula(tex).is_tall else f"${tex}$"


def _wrapped(cell: Cell, breaker: Breaker, room: float) -> tuple[str, float]:
    """A cell in lines of the width `room`, and its height in lines of text."""
    if isinstance(cell, str):
        long = _width(cell) > room
        return escaped(cell, breakable=long), math.ceil(1.5 * _width(cell) / room) if long else 1
    lines = breaker.lines(cell, room)
    return " \\\\\n".join(map(_inline, lines)), sum(2.7 if Formula(line).is_tall else 1.1 for line in lines)


def tabular(table: Tabular, breaker: Breaker, ruled: bool) -> Iterator[str]:
    """The table in smaller type, with wrapped cells, cut into groups of columns, or as a list of its rows."""
    natural = [max(map(_width, column)) + 1 for column in zip(table.header, *table.rows, strict=True)]
    if not natural:
        return
    size, scale, gap = fitting_size(natural, breaker.width) or _SIZES[-1]
    shares = _shares(natural, (breaker.width - 2 * gap * (len(natural) - 1)) / scale)
    if shares is not None:
        wrapped = [share < needed for share, needed in zip(shares, natural, strict=True)]
        rows = [_row(row, shares, wrapped, scale, breaker) for row in [table.header, *table.rows]]
        if all(rows[0][1] + height <= _LINES_PER_PAGE for _, height in rows):
            yield from _pages(rows, len(natural), rf"{size}\setlength{{\tabcolsep}}{{{gap}pt}}", ruled)
            return
    elif groups := _column_groups(table, natural, breaker.width):
        for kept in groups:
            header, *body = ([row[i] for i in kept] for row in [table.header, *table.rows])
            yield from tabular(Tabular(header, body), breaker, ruled)
        return
    yield r"\par\nopagebreak"
    for row in table.rows:
        yield r"\medskip"
        for name, cell in zip(table.header, row, strict=True):
            if cell != "":
                colon = ": " if _width(name) + _width(cell) + 20 < breaker.width else ":\\\\*\n"
                label, content = (_wrapped(each, breaker, breaker.width - 10)[0] for each in (name, cell))
                yield rf"{{\raggedright\leavevmode {label}{colon}{content}\par}}"
    yield r"\medskip"


def _column_groups(table: Tabular, natural: Sequence[float], width: float) -> list[list[int]]:
    """Groups of columns that each fit. All repeat the leading columns that tell the rows apart."""
    counts = range(1, len(natural))
    keys = next((n for n in counts if len({tuple(row[:n]) for row in table.rows}) == len(table.rows)), 1)
    groups = [list(range(keys))]
    for column in range(keys, len(natural)):
        if not fitting_size([natural[i] for i in [*range(keys), column]], width):
            return []
        if not fitting_size([natural[i] for i in [*groups[-1], column]], width):
            groups.append(list(range(keys)))
        groups[-1].append(column)
    return groups if len(groups) > 1 else []


def _shares(natural: Sequence[float], room: float) -> list[float] | None:
    """Widths that fit `room`: narrow columns keep theirs, and the wide ones share the rest."""
    for position, needed in enumerate(sorted(natural)):
        share = room / (len(natural) - position)
        if needed > share:
            return [min(each, share) for each in natural] if share >= _NARROWEST_WRAPPED else None
        room -= needed
    return list(natural)


def _row(
    row: Sequence[Cell], shares: Sequence[float], wrapped: Sequence[bool], scale: float, breaker: Breaker
) -> tuple[str, float]:
    cells, heights = [], []
    for cell, share, wrap in zip(row, shares, wrapped, strict=True):
        tex, height = _wrapped(cell, breaker, share)
        if wrap and (isinstance(cell, str) or "\n" in tex):
            tex = rf"\parbox[t]{{{share * scale:.1f}pt}}{{\raggedright\lineskip=3pt {tex}\strut}}"
        cells.append(tex)
        heights.append(height)
    return " & ".join(cells) + r" \\", max(heights)


def _pages(rows: Sequence[tuple[str, float]], columns: int, size: str, ruled: bool) -> Iterator[str]:
    """With the rules of booktabs, or if `ruled` in the table of revtex."""
    (header, header_height), *body = rows
    pages: list[list[str]] = [[]]
    used = header_height
    airy = any(height > 1.5 for _, height in body)
    for tex, height in body:
        if pages[-1] and used + height > _LINES_PER_PAGE:
            pages.append([])
            used = header_height
        pages[-1].append(r"\noalign{\smallskip} " * (airy and (ruled or bool(pages[-1]))) + tex)
        used += height + 0.45 * airy
    begin, end = rf"\begin{{tabular}}{{@{{}}{'l' * columns}@{{}}}}", r"\end{tabular}"
    for page in pages:
        if ruled:
            lines = [r"\begin{ruledtabular}", begin, header, r"\colrule", *page, end, r"\end{ruledtabular}"]
            lines = [r"\begin{minipage}{\linewidth}", *lines, r"\end{minipage}"]  # no break between its rules
        else:
            lines = [begin, r"\toprule", header, r"\midrule", *page, r"\bottomrule", end]
        # The first piece stays on the page of its title.
        space = r"\par\nopagebreak\medskip" if page is pages[0] else r"\medskip"
        yield "\n".join([space, rf"{{\centering{size}", *lines]) + r"\par}"
    yield r"\medskip"
