"""Eigenvalues as results: numeric or exact, one or a spectrum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy

from symbolic.model.polymer import Polymer
from symbolic.numbers.balls import DEFAULT_DIGITS, accuracy_bits
from symbolic.numbers.display import Rendered, abridged_lines
from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.value import Value
from symbolic.numbers.work_limits import Limit
from symbolic.spectrum.exact_row import ExactEigenvalue

ARRAY_LENGTH = Limit("array_length", 100_000_000, "eigenvalues in one numpy array")


def bracket_bits(digits: int) -> int:
    """How finely eigenvalues are told apart. Multiplicities are no coarser when few digits are asked for."""
    return accuracy_bits(max(digits, DEFAULT_DIGITS))


@dataclass(frozen=True, repr=False, eq=False)
class Eigenvalue(Value):
    """A `Value` with its place in the ascending spectrum, in which index 0 is the zero mode.

    `multiplicity` eigenvalues are proved to lie within `error` of it. They are equal, or agree to about
    five digits more than were asked for. In a spectrum, they are those from `index` on.
    """

    index: int
    multiplicity: int
    blocks: tuple[str, ...] = ()

    @property
    def block(self) -> str | None:
        """The name of the eigenvalue's block. If several share the row, it is the first of `blocks`."""
        return self.blocks[0] if self.blocks else None

    def as_dict(self) -> dict[str, Any]:
        return {"index": self.index, "multiplicity": self.multiplicity, **super().as_dict()}

    def __repr__(self) -> str:
        copies = f", multiplicity {brief(self.multiplicity)}" if self.multiplicity > 1 else ""
        return f"{super().__repr__()[:-1]}{copies})"


@dataclass(frozen=True, repr=False)
class Spectrum(Rendered, Sequence[Any]):
    """Eigenvalues of `polymer`, one row for all copies of each: `Eigenvalue`s, or `ExactEigenvalue`s.

    `numpy.asarray` gives numeric ones as floats, repeated by their multiplicities, below the index `lowest`.
    A slice of rows is a `Spectrum` too, so `spectrum[1:]` drops the zero mode and keeps every copy.
    """

    polymer: Polymer
    rows: tuple[Any, ...]
    lowest: int | None = None
    block: str | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, position: Any) -> Any:
        return replace(self, rows=self.rows[position]) if isinstance(position, slice) else self.rows[position]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        if any(isinstance(row, ExactEigenvalue) for row in self.rows):
            raise InputError("exact eigenvalues make no array; use Polymer(tree, q=0.9) for numbers")
        copies = [
            row.multiplicity if self.lowest is None else min(row.multiplicity, self.lowest - row.index)
            for row in self.rows
        ]
        ARRAY_LENGTH.enforce(sum(copies), "This array", "Take float(row) and row.multiplicity of each row")
        return numpy.repeat(numpy.array([float(row) for row in self.rows], dtype=dtype), copies)

    def __repr__(self) -> str:
        def line(row: Any) -> str:
            return f"{brief(row.index)}: {row!r}" if isinstance(row, Eigenvalue) else repr(row)

        return abridged_lines(self.rows, line, "rows")
