"""The parts that each kind of object is typeset as."""

from __future__ import annotations

import numbers
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import Any

import numpy
import sympy

from symbolic.formats.latex.formula import SLOT, Formula, bracket, chain, power, product
from symbolic.formats.latex.notation import NUMERAL, block_symbol
from symbolic.formats.latex.notebook import abridged, shown_indices
from symbolic.formats.latex.parts import Cell, Equations, Grid, Part, Sentence, Tabular
from symbolic.formats.latex.polynomials import RootNotation, factored, polynomial_formula, require_printable
from symbolic.formats.table import Table
from symbolic.model import symbols
from symbolic.model.polymer import Polymer
from symbolic.numbers.curve import Curve
from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.value import Value
from symbolic.spectrum.blocks import Block, Blocks
from symbolic.spectrum.modes.results import Mode, Modes
from symbolic.spectrum.results import Eigenvalue, ExactEigenvalue, Spectrum
from symbolic.trees.tree import Topology

_LAMBDA = Formula(r"\lambda")
_GAP = Formula(r"\vdots")
_NUMERIC_COLUMNS = ("value", "error", "at", "q")
# A notebook shows a larger block by its size alone, since building it takes seconds.
_SHOWN_BLOCK_SIZE = 300


class Describer:
    """Turns an object into parts. For a notebook it never looks at more of the object than is shown."""

    def __init__(self, notebook: bool) -> None:
        self.notebook = notebook
        self.notation = RootNotation(notebook)

    def parts(self, obj: Any) -> list[Part]:
        parts = self._parts(obj)
        if self.notation.polynomials:
            meaning = [
                Formula(r"\operatorname{root}_k"),
                " counts roots in ",
                _LAMBDA,
                " upward from ",
                Formula("k = 0"),
                ".",
            ]
            parts += [Sentence(meaning), Equations(self.notation.polynomials)]
        return parts

    def _parts(self, obj: Any) -> list[Part]:
        kinds: list[tuple[Any, Callable[[Any], list[Part]]]] = [
            (Value, self._value),
            (Curve, self._curve),
            (ExactEigenvalue, lambda row: self._eigenvalues([row])),
            (Mode, self._mode),
            (Modes, self._modes),
            (Spectrum, self._spectrum),
            (Block, self._block),
            (Blocks, self._blocks),
            (Table, self._table),
            (Topology, lambda tree: [Sentence(self._tree_words(tree))]),
            (Polymer, lambda polymer: [Sentence(self._polymer_words(polymer))]),
            (sympy.MatrixBase | numpy.ndarray, lambda matrix: [self._grid(matrix, None)]),
            (sympy.Equality, self._equation),
            (str, lambda text: [Sentence([text])]),
            (list | tuple, self._sequence),
        ]
        for kind, describe in kinds:
            if isinstance(obj, kind):
                return describe(obj)
        return [Equations([(None, self._formula(obj))])]

    def _formula(self, obj: Any) -> Formula:
        if isinstance(obj, sympy.Poly):
            return polynomial_formula(obj, self.notation)
        if isinstance(obj, ExactEigenvalue):
            obj = obj.expression
        if isinstance(obj, sympy.Basic):
            return self.notation.formula(factored(obj))
        if isinstance(obj, numbers.Rational):
            return self.notation.formula(Fraction(int(obj.numerator), int(obj.denominator)))
        if isinstance(obj, Value | Decimal | numbers.Real):
            return self.notation.numeral(str(obj).lower())
        raise InputError(
            f"cannot typeset {brief(obj)}: latex takes sympy expressions, matrices and the package's results"
        )

    def _cell(self, cell: Any, column: Any = "") -> Cell:
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if isinstance(cell, sympy.Basic | numbers.Real | Decimal | Value | ExactEigenvalue):
            return self._formula(cell)
        text = "" if cell is None else str(cell)
        if column in ("block", "name") and (symbol := block_symbol(text)):
            return Formula(symbol)
        return self.notation.numeral(text) if column in _NUMERIC_COLUMNS and NUMERAL.fullmatch(text) else text

    def _tabular(
        self, header: Sequence[Any], items: Sequence[Any], row: Callable[[Any], Sequence[Any]]
    ) -> Tabular:
        if not self.notebook:
            require_printable(8 * len(header) * len(items))
        columns = abridged(range(len(header)), 12) if self.notebook else range(len(header))

        def cells(contents: Sequence[Any], names: Sequence[Any]) -> list[Cell]:
            return [Formula(r"\cdots") if i is None else self._cell(contents[i], names[i]) for i in columns]

        shown = abridged(items) if self.notebook else items
        rows = [[_GAP] * len(columns) if item is None else cells(row(item), header) for item in shown]
        return Tabular(cells(header, [""] * len(header)), rows)

    def _table(self, table: Table) -> list[Part]:
        return [self._tabular(table.columns, table.rows, lambda row: row)]

    def _value(self, value: Value) -> list[Part]:
        terms = [("", self._formula(value))]
        if value.decimal_error.mantissa:
            terms.append((r"\pm", self.notation.numeral(str(value.decimal_error))))
        terms.append((r"\quad", self.notation.text("(certified)" if value.certified else "(estimate)")))
        if not isinstance(value, Eigenvalue):
            return [Equations([(None, chain(terms))])]
        if value.multiplicity > 1:
            terms += self._multiplicity(value.multiplicity)
        symbol = Formula(rf"\lambda_{{{SLOT}}}", (self._formula(value.index),))
        return [Equations([(symbol, chain(terms))])]

    def _multiplicity(self, count: int) -> list[tuple[str, Formula]]:
        return [(r"\quad", self.notation.text("multiplicity")), ("\\ ", self._formula(count))]

    def _values(
        self, header: Sequence[Any], items: Sequence[Any], row: Callable[[Any], Sequence[Any]]
    ) -> list[Part]:
        """A table whose rows end in a `Value`, with its errors, and a note on whether they are proved."""
        kinds = {row(item)[-1].certified for item in items}

        def cells(item: Any) -> list[Any]:
            *before, value = row(item)
            return [*before, value, str(value.decimal_error), *[value.certified] * (len(kinds) > 1)]

        table = self._tabular([*header, "error", *["certified"] * (len(kinds) > 1)], items, cells)
        note = "The errors are certified bounds." if True in kinds else "The errors are estimates."
        return [table, Sentence([note])] if len(kinds) == 1 else [table]

    def _curve(self, curve: Curve) -> list[Part]:
        return self._values(["at", "value"], range(len(curve)), lambda i: [_short(curve.at[i]), curve[i]])

    def _spectrum(self, spectrum: Spectrum) -> list[Part]:
        title = Sentence(["Eigenvalues of ", *self._polymer_words(spectrum.polymer)])
        return [title, *self._eigenvalues(spectrum.rows)]

    def _eigenvalues(self, rows: Sequence[Any]) -> list[Part]:
        if all(isinstance(row, Eigenvalue) for row in rows):
            return self._values(
                ["index", "mult.", symbols.lam], rows, lambda row: [row.index, row.multiplicity, row]
            )
        parts: list[Part] = []
        shown = abridged(rows) if self.notebook else rows
        for kind, group in groupby(shown, lambda row: row and (row.block, row.multiplicity)):
            if kind is None:
                parts.append(Sentence([_GAP]))
                continue
            words = ["Block ", self._cell(kind[0], "block"), ", multiplicity ", self._formula(kind[1]), ":"]
            parts += [Sentence(words), Equations([(_LAMBDA, self._formula(row)) for row in group])]
        return parts

    def _mode(self, mode: Mode) -> list[Part]:
        """Beads that move alike share a row."""
        title = Sentence([f"Mode {mode.index}, block ", self._cell(mode.block, "block"), ":"])
        labels: dict[int, list[str]] = defaultdict(list)
        amplitudes = mode.formulas
        for bead, amplitude in amplitudes.items():
            labels[id(amplitude)].append(str(bead))
        distinct = list({id(amplitude): amplitude for amplitude in amplitudes.values()}.values())

        def row(amplitude: Any) -> list[Any]:
            return [", ".join(labels[id(amplitude)]), amplitude]

        header = ["beads", "amplitude"]
        if mode.is_exact:
            return [
                title,
                Equations([(_LAMBDA, self._formula(mode.eigenvalue))]),
                self._tabular(header, distinct, row),
            ]
        return [title, *self._value(mode.eigenvalue), *self._values(header, distinct, row)]

    def _modes(self, modes: Modes) -> list[Part]:
        title = Sentence(["Modes of ", *self._polymer_words(modes.polymer)])
        if self.notebook:
            return [
                title,
                self._tabular(
                    ["mode", "block", symbols.lam], modes, lambda m: [m.index, m.block, m.eigenvalue]
                ),
            ]
        require_printable(4 * len(modes) * modes.polymer.size)
        return [title, *(part for mode in modes for part in self._mode(mode))]

    def _blocks(self, blocks: Blocks) -> list[Part]:
        return [
            self._tabular(
                ["block", "size", "multiplicity"], blocks, lambda b: [b.name, b.size, b.multiplicity]
            )
        ]

    def _block(self, block: Block) -> list[Part]:
        symbol = block_symbol(block.name) or r"\mathbf{A}"
        if self.notebook and block.size > _SHOWN_BLOCK_SIZE:
            return self._blocks(Blocks([block]))
        return [self._grid(block.matrix(), symbol)]

    def _grid(self, matrix: Any, symbol: str | None) -> Grid:
        if isinstance(matrix, numpy.ndarray) and matrix.ndim != 2:
            if matrix.ndim > 2:
                raise InputError(f"cannot typeset an array of {matrix.ndim} dimensions")
            matrix = matrix.reshape(-1, 1)
        if self.notebook:
            rows, columns = ([i for i in shown_indices(side) if i is not None] for side in matrix.shape)
            entries = {(i, j): matrix[i, j] for i in rows for j in columns}
        elif isinstance(matrix, numpy.ndarray):
            require_printable(20 * int(numpy.count_nonzero(matrix)))
            entries = {(i, j): matrix[i, j] for i, j in numpy.argwhere(matrix).tolist()}
        else:
            entries = matrix.todok()
            require_printable(20 * len(entries))
        formulas = {entry: self._formula(entry) for entry in set(entries.values()) if entry != 0}
        return Grid(symbol, matrix.shape, {at: formulas[e] for at, e in entries.items() if e in formulas})

    def _equation(self, equation: sympy.Equality) -> list[Part]:
        """The sides keep their form, which is what an equation is about."""
        if isinstance(equation.rhs, sympy.MatrixBase) and not isinstance(equation.lhs, sympy.MatrixBase):
            name = str(equation.lhs)
            return [
                self._grid(
                    equation.rhs, block_symbol(name) or f"{{{self.notation.formula(equation.lhs).tex}}}"
                )
            ]
        return [Equations([(self.notation.formula(equation.lhs), self.notation.formula(equation.rhs))])]

    def _sequence(self, items: Sequence[Any]) -> list[Part]:
        if not items:
            raise InputError("cannot typeset an empty list")
        if all(isinstance(item, Eigenvalue) for item in items) or all(
            isinstance(item, ExactEigenvalue) for item in items
        ):
            return self._eigenvalues(items)
        if all(
            isinstance(item, tuple) and len(item) == 2 and isinstance(item[0], sympy.Poly) for item in items
        ):
            return self._factors(items)
        parts: list[Part] = []
        for part in (part for item in items for part in self._parts(item)):
            if parts and isinstance(part, Equations) and isinstance(parts[-1], Equations):
                parts[-1] = Equations([*parts[-1].rows, *part.rows])
            else:
                parts.append(part)
        return parts

    def _factors(self, factors: Sequence[tuple[sympy.Poly, int]]) -> list[Part]:
        """The result of `charpoly`."""
        names = [Formula(f"p_{{{number}}}") for number in range(1, len(factors) + 1)]
        powers = [power(name, self._formula(count)) for name, (_, count) in zip(names, factors, strict=True)]
        determinant = product([Formula(r"\det"), bracket(Formula(r"\lambda - \mathbf{A}"))])
        rows = [(name, self._formula(factor)) for name, (factor, _) in zip(names, factors, strict=True)]
        return [
            Equations([(None, chain([("", determinant), (r"\propto", product(powers))]))]),
            Equations(rows),
        ]

    def _tree_words(self, tree: Topology) -> list[Cell]:
        papers = re.fullmatch(r"T([12]):(\d+)", tree.name)
        name = (
            [Formula(rf"\mathcal{{T}}_{papers[1]}"), " at ", Formula(f"I = {papers[2]}")]
            if papers
            else [tree.name]
        )
        return [*name, ", ", chain([("", Formula("N")), ("=", self._formula(tree.size))])]

    def _polymer_words(self, polymer: Polymer) -> list[Cell]:
        words = self._tree_words(polymer.tree)
        stiffnesses = {symbols.q: polymer.q} | {
            sympy.Symbol(f"q{f}"): v for f, v in polymer.by_functionality.items()
        }
        for symbol, value in stiffnesses.items():
            if value != symbol:
                words += [", ", chain([("", self._formula(symbol)), ("=", self._formula(_short(value)))])]
        if polymer.by_bead:
            words.append(f", {len(polymer.by_bead)} of the beads with a stiffness of their own")
        return words


def _short(number: Any) -> Any:
    """A fraction as the decimal that equals it, if there is one."""
    if not isinstance(number, numbers.Rational):
        return number
    exact = Fraction(int(number.numerator), int(number.denominator))
    if 1e-300 < exact < 1e300 and exact.denominator > 1 and Fraction(repr(float(exact))) == exact:
        return float(exact)
    return exact
