"""The few constructors in which every tree is described.

A description is a function of a `Builder`, and the builder decides what a piece is: a position in a `Plan`,
or the piece's share of some formula. A *branch* is all that lies beyond one bond. A *segment* has a second
open bond at its far end, from which another piece hangs.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from symbolic.trees.sizes import Size, expanded

Children: TypeAlias = Sequence[tuple[Any, Size]]


class Builder(ABC):
    """`empty` is the segment with no beads."""

    empty: Any = None

    @abstractmethod
    def _bead(self, functionality: Size, children: Children, through: bool) -> Any: ...

    @abstractmethod
    def _join(self, upper: Any, lower: Any) -> Any: ...

    def fork(self, children: Children = (), through: bool = False) -> Any:
        """A bead with some copies of each branch: a segment if `through`, and else a branch."""
        return self._with_bonds(children, 1 + through, through)

    def root(self, children: Children) -> Any:
        """A bead that hangs from nothing: the whole tree."""
        return self._with_bonds(children, 0, False)

    def _with_bonds(self, children: Children, open_bonds: int, through: bool) -> Any:
        present = [(branch, expanded(copies)) for branch, copies in children if copies != 0]
        return self._bead(expanded(open_bonds + sum(copies for _, copies in present)), present, through)

    def join(self, row: Sequence[Any]) -> Any:
        """Pieces in a row, joined in a balanced order: rounding errors grow with the depth of a plan."""
        row = [piece for piece in row if piece is not self.empty]
        if len(row) < 2:
            return row[0] if row else self.empty
        half = len(row) // 2
        if len(row) % 2 == 0:
            lower = self.join(row[half:])
        else:  # keeping the middle piece apart lets equal halves be one piece
            lower = self._join(row[half], self.join(row[half + 1 :]))
        return self._join(self.join(row[:half]), lower)

    def row(self, segment: Any, count: Size) -> Any:
        """`count` equal segments in a row, by doubling."""
        row = self.empty
        for bit in f"{count:b}":
            row = self.join([row, *[segment] * int(bit), row])
        return row

    def repeat(self, step: Callable[..., Sequence[Any]], pieces: Sequence[Any], count: Size) -> Sequence[Any]:
        """What `count` rounds of `step` make of these pieces."""
        for _ in range(count):
            pieces = step(*pieces)
        return pieces

    def plain(self, beads: Size) -> Any:
        """A segment of beads with two bonds each."""
        return self.row(self.fork(through=True), beads)

    def arm(self, beads: Size) -> Any:
        """A linear branch."""
        return self.join([self.plain(beads - 1), self.fork()])


class Spaced(Builder):
    """Makes every bond of a description a row of `bonds` bonds."""

    def __init__(self, builder: Builder, bonds: Size) -> None:
        self.inner, self.empty = builder, builder.empty
        self.spacer = builder.plain(bonds - 1)

    def _bead(self, functionality: Size, children: Children, through: bool) -> Any:
        return self.inner.join([self.spacer, self.inner.fork(children, through)])

    def _join(self, upper: Any, lower: Any) -> Any:
        return self.inner.join([upper, lower])

    def root(self, children: Children) -> Any:
        return self.inner.root(children)

    def row(self, segment: Any, count: Size) -> Any:
        return self.inner.row(segment, count)

    def repeat(self, step: Callable[..., Sequence[Any]], pieces: Sequence[Any], count: Size) -> Sequence[Any]:
        return self.inner.repeat(step, pieces, count)
