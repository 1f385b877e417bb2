"""How the package's objects show in Jupyter."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar


def abridged_lines(rows: Sequence[Any], line: Callable[[Any], str], noun: str) -> str:
    """A line for each row, or for the first and last few of many."""
    if len(rows) <= 24:
        return "\n".join(map(line, rows))
    gap = f"... {len(rows) - 18} more {noun} ..."
    return "\n".join([*map(line, rows[:12]), gap, *map(line, rows[-6:])])


class Rendered:
    """Shows as mathematics in Jupyter, by the `typesetter` that `symbolic.jupyter` hands down.

    A class that `latex` does not know says what it consists of in a method `paragraphs`: a list of text,
    `Prose`, sympy expressions and equations, values, dictionaries and tables.
    """

    __slots__ = ()
    typesetter: ClassVar[Callable[[Any], str]]

    def _repr_latex_(self) -> str:
        return Rendered.typesetter(self)


@dataclass(frozen=True)
class Prose:
    """A sentence for `latex`, whose `words` are pieces of text, numbers and sympy expressions."""

    words: Sequence[Any]
