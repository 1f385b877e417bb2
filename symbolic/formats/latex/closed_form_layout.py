"""Exact eigenvalues: with indices, in plus-minus pairs, and cubics and quartics by their coefficients."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import sympy

from symbolic.formats.by_coefficients import Factor, factors_of
from symbolic.formats.latex.contents import Contents
from symbolic.formats.latex.formula import Formula
from symbolic.formats.latex.notation import block_symbol
from symbolic.formats.latex.notebook import abridged
from symbolic.formats.latex.ordering import PLUS_MINUS
from symbolic.formats.latex.parts import Equations, Part, Sentence, merged
from symbolic.formats.root_sums import with_root_sums
from symbolic.numbers.numeric_function import NumericFunction, written_out
from symbolic.spectrum.exact_row import ExactEigenvalue
from symbolic.spectrum.root import ClosedForm, Root


class ClosedFormLayout(Contents):
    """Within a formula, the root of a cubic or quartic stands as xi_n, unless `radicals` is set."""

    def __init__(self, notebook: bool, radicals: bool = False) -> None:
        super().__init__(notebook)
        self.radicals = radicals
        self._numbers: dict[ClosedForm, int] = {}
        self._taken: set[sympy.Symbol] = set()

    def _elementary(self, expression: Any) -> Any:
        expression = with_root_sums(written_out(expression) if self.radicals else _but_for_roots(expression))
        names = {}
        for form in sorted(expression.atoms(ClosedForm), key=_place):
            self._taken |= expression.free_symbols
            names[form] = sympy.Symbol(f"xi_{self._numbers.setdefault(form, len(self._numbers) + 1)}")
        return expression.xreplace(names)

    def _named_roots(self) -> list[Part]:
        """What each xi_n so far stands for."""
        forms = sorted(self._numbers, key=_place)
        rows = [ExactEigenvalue("", 1, form, Root(form.family, form.rank, *form.arguments)) for form in forms]
        return [
            part
            for factor in factors_of(rows, False, self._taken)
            for part in self._factor(
                factor, r"\xi", [str(self._numbers[row.expression]) for row in factor.rows]
            )
        ]

    def _exact_eigenvalues(self, rows: Sequence[ExactEigenvalue]) -> list[Part]:
        indices, counts = {}, Counter[str]()
        for row in rows:  # within a block they count from 1, and the zero mode has the index 0
            counts[row.block] = max(counts[row.block], getattr(row.root, "rank", 0)) + (row.root != 0)
            indices[id(row)] = str(counts[row.block] * (row.root != 0)) if len(rows) > 1 else ""
        shown = [row for row in (abridged(rows) if self.notebook else rows) if row is not None]
        parts: list[Part] = []
        last = None
        for factor in factors_of(shown, self.radicals):
            block, copies = kind = factor.rows[0].block, factor.rows[0].multiplicity
            symbol = block_symbol(block) or self.notation.text(block).tex
            if kind != last:
                parts.append(
                    Sentence(["Block ", Formula(symbol), ", multiplicity ", self._formula(copies), ":"])
                )
            last = kind
            parts += self._factor(
                factor, r"\lambda", [indices[id(row)] for row in factor.rows], f"^{{{symbol}}}"
            )
        if len(shown) < len(rows):
            parts.append(Sentence([f"{len(rows) - len(shown)} more eigenvalues are not shown."]))
        return merged(parts)

    def _factor(self, factor: Factor, letter: str, indices: Sequence[str], ending: str = "") -> list[Part]:
        """The roots of one factor. A pair is written once, with the index of the upper sign first."""
        formula = self.notation.formula

        def name(*places: int) -> Formula:
            index = ",".join(indices[place] for place in places)
            return Formula(letter + f"_{{{index}}}" * bool(index) + ending)

        ranks = sorted(rank for pair, _ in factor.pairs for rank in pair)
        if ranks and ranks == [row.root.rank for row in factor.rows]:
            roots = [(name(*pair), formula(root(PLUS_MINUS))) for pair, root in factor.pairs]
        else:
            show = self._formula if factor.polynomial is None else formula
            roots = [(name(place), show(root)) for place, root in enumerate(factor.expressions())]
        if factor.polynomial is None:
            return [Equations(roots)]
        return [
            Sentence(["The equation ", formula(sympy.Eq(factor.polynomial, 0, evaluate=False)), " with"]),
            Equations([(formula(symbol), formula(value)) for symbol, value in factor.coefficients]),
            Sentence(["has the root" + "s" * (len(factor.rows) > 1)]),
            Equations(roots),
            Sentence(["where"]),
            Equations([(formula(symbol), formula(value)) for symbol, value in factor.helpers]),
        ]


def _but_for_roots(expression: Any) -> Any:
    """As `written_out`, but the roots of cubics and quartics stay."""
    functions = (
        f for f in expression.atoms(NumericFunction) if not isinstance(f, ClosedForm) or any(f.orders)
    )
    formulas = {function: function.formula() for function in functions}
    return expression.xreplace(
        {f: _but_for_roots(plain) for f, plain in formulas.items() if plain is not None}
    )


def _place(form: ClosedForm) -> tuple[Any, ...]:
    """The roots of one polynomial come together, in ascending order."""
    return form.family.degree, form.family.digest, str(form.arguments), form.rank
