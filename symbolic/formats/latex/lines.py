"""Break formulas across lines, and give names to the parts that recur or cannot break."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from symbolic.formats.latex.formula import Bracket, Chain, Digits, Formula, Name, Product
from symbolic.formats.latex.width import DIGIT, math_width

Equation = tuple[Formula | None, Formula]
# A piece of a line, and what must stand before it if it begins one.
Chunk = tuple[str, str]

_INDENT = r"\quad "
_OPERATOR_ROOM = 14.0
_WORTH_A_NAME = 55.0


class Breaker:
    """Breaks the formulas of one object, and collects the names that they come to need."""

    def __init__(self, formulas: Iterable[Formula], letter: str = "u") -> None:
        written = " ".join(formula.tex for formula in formulas)
        self._letter = next((c for c in letter + "wzyPQR" if f"{c}_" not in written), r"\Xi")
        self._names: dict[str, Formula] = {}
        self._undefined: list[Equation] = []

    def name(self, part: Formula) -> Formula:
        if part.tex not in self._names:
            self._names[part.tex] = Name(f"{self._letter}_{{{len(self._names) + 1}}}")
            self._undefined.append((self._names[part.tex], part))
        return self._names[part.tex]

    def shortened(self, formulas: Sequence[Formula], room: float) -> list[Formula]:
        """`formulas`, with names for the long parts that recur in those that are wider than `room`."""
        counts: Counter[str] = Counter()
        parts: dict[str, Formula] = {}

        def visit(formula: Formula) -> None:
            for part in formula.parts:
                if isinstance(part, Bracket | Product):
                    visit(part)
                elif part.width > _WORTH_A_NAME:
                    counts[part.tex] += 1
                    if counts[part.tex] == 1:
                        parts[part.tex] = part
                        visit(part)

        for formula in formulas:
            if formula.width > room:
                visit(formula)
        for tex, count in counts.items():
            if count > 1:
                self.name(parts[tex])
        return [formula.renamed(self._names) for formula in formulas]

    def definitions(self) -> Iterator[Equation]:
        """Each name with what it stands for. Breaking these may add more, which then follow."""
        while self._undefined:
            name, part = self._undefined.pop(0)
            yield name, part.renamed(self._names)

    def lines(self, formula: Formula, room: float) -> list[str]:
        """`formula` in lines no wider than `room`; those after the first are indented."""
        if formula.width <= room:
            return [formula.tex]
        lines, used = [""], 0.0
        for tex, opening in self._chunks(formula, room - math_width(_INDENT) - _OPERATOR_ROOM):
            width = math_width(tex)
            if lines[-1] and used + width > room:
                lines.append(_INDENT + opening)
                used = math_width(lines[-1])
            lines[-1] += tex
            used += width
        return [line.rstrip() for line in lines]

    def _chunks(self, formula: Formula, room: float) -> list[Chunk]:
        if formula.width <= room:
            return [(formula.tex, "")]
        if isinstance(formula, Digits):
            size = max(1, min(5, int(room / DIGIT)))
            return [(digits, "") for digits in re.findall(f".{{1,{size}}}", formula.tex)]
        if isinstance(formula, Bracket):
            size = "bigg" if formula.is_tall else "big"
            chunks = self._chunks(formula.parts[0], room - 16)
            chunks[0] = rf"\{size}l({chunks[0][0]}", ""
            chunks[-1] = rf"{chunks[-1][0]}\{size}r)", chunks[-1][1]
            return chunks
        if isinstance(formula, Chain):
            joints = [(f" {operator} ", "") for operator in formula.operators]
        elif isinstance(formula, Product):
            joints = [(f" {joint}", "" if joint else r"\times") for joint in formula.joints()]
        else:
            return [(self._squeezed(formula, room), "")]
        chunks = []
        for position, ((joint, opening), part) in enumerate(zip(joints, formula.parts, strict=True)):
            (first, _), *rest = self._chunks(
                part, room - _OPERATOR_ROOM * (position == 0 and bool(joint.strip()))
            )
            chunks += [((joint if position else joint.strip()) + first, opening if position else ""), *rest]
        return chunks

    def _squeezed(self, formula: Formula, room: float) -> str:
        """A fraction, root or function, with names for as many of its parts as it takes to fit."""
        for _ in itertools.repeat(None, 2 * len(formula.parts)):
            formula = self._with_widest_named(formula)
            if formula.width <= room:
                return formula.tex
        return rf"\resizebox{{{room:.0f}pt}}{{!}}{{$\displaystyle {formula.tex}$}}"

    def _with_widest_named(self, formula: Formula) -> Formula:
        widest = max(formula.parts, key=lambda part: part.width)
        if isinstance(widest, Name):
            return formula
        # Of 2 q (long sum) only the sum needs a name.
        lopsided = isinstance(widest, Product) and max(p.width for p in widest.parts) > 0.6 * widest.width
        inside = lopsided or (isinstance(widest, Bracket) and not isinstance(widest.parts[0], Name))
        short = self._with_widest_named(widest) if inside else self.name(widest)
        return replace(formula, parts=tuple(short if part is widest else part for part in formula.parts))

    def aligned(self, equations: Sequence[Equation], width: float) -> list[str]:
        """The rows of an alignment: the equations, and then the definitions of all names so far."""
        margin = max([24.0, *(left.width for left, _ in equations if left is not None)])
        if margin > width / 4 or any(left is None for left, _ in equations):
            equations = [
                (None, right if left is None else Chain("", (left, right), ("", "=")))
                for left, right in equations
            ]
            margin = 0.0
        room = width - margin - _OPERATOR_ROOM * (margin > 0)
        rights = self.shortened([right for _, right in equations], room)
        rows = []
        for left, right in itertools.chain(
            zip((left for left, _ in equations), rights, strict=True), self.definitions()
        ):
            if left is not None and not margin:
                left, right = None, Chain("", (left, right), ("", "="))
            first, *rest = self.lines(right, room)
            rows += [
                f"&{first}" if left is None else f"{left.tex} &= {first}",
                *(f"&{line}" for line in rest),
            ]
        return rows
