"""How the package's objects show in Jupyter."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any


def abridged_lines(rows: Sequence[Any], line: Callable[[Any], str], noun: str) -> str:
    """A line for each row, or for the first and last few of many."""
    if len(rows) <= 24:
        return "\n".join(map(line, rows))
    gap = f"... {len(rows) - 18} more {noun} ..."
    return "\n".join([*map(line, rows[:12]), gap, *map(line, rows[-6:])])


class Rendered:
    """Shows as mathematics in Jupyter.

    All typesetting lives in `symbolic.formats`. Looking it up only when a notebook asks keeps the
    layers' imports running one way.
    """

    __slots__ = ()

    def _repr_latex_(self) -> str:
        return str(import_module("symbolic.formats.latex").notebook_latex(self))
