"""A tree as a short program: pieces that are defined once and used many times.

A piece hangs from a bond. A *branch* is all that lies beyond that bond. A *segment* has a second open
bond at its far end, from which another piece hangs. Two kinds of piece make every tree:

- `Bead`: one bead with branches on it. It is a segment if `through`, and a branch otherwise.
- `Join`: a segment, with a segment or a branch on its far end. The two share the bond between them.

Every computation on a tree is a rule for these two, run once over `Plan.pieces`. A fractal has a fixed
number of pieces for each iteration, which is why the cost is linear in the iteration.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple


class Site(NamedTuple):
    """What tells beads apart: the number of bonds, a colour (their own stiffness), and a mark.

    Marks number the few beads that an observable follows, from 1. They play no part in the model.
    """

    functionality: int
    colour: Hashable = None
    mark: int = 0

    def unmarked(self) -> Site:
        return Site(self.functionality, self.colour)


class Bead(NamedTuple):
    """`children` holds (branch, number of equal copies), the largest branch first."""

    site: Site
    children: tuple[tuple[int, int], ...]
    through: bool


class Join(NamedTuple):
    upper: int
    lower: int


Piece = Bead | Join


class Orbit(NamedTuple):
    """A class of equivalent beads. Each bead of the orbit `parent` (-1 for none) has `copies` of them."""

    site: Site
    parent: int
    copies: int


def parts(piece: Piece) -> tuple[tuple[int, int], ...]:
    """The pieces that `piece` is made of, each with its number of copies."""
    return piece.children if isinstance(piece, Bead) else ((piece.upper, 1), (piece.lower, 1))


@dataclass(frozen=True, eq=False)
class Plan:
    """Pieces refer to earlier ones by position. `sizes` counts their beads, `orbit_counts` their orbits.

    If `mirrored`, the tree is two copies of the branch `root` on one central bond. Otherwise `root` is the
    central `Bead`, which hangs from nothing. Sibling branches are isomorphic only if they are one piece.
    """

    pieces: tuple[Piece, ...]
    sizes: tuple[int, ...]
    orbit_counts: tuple[int, ...]
    root: int
    mirrored: bool

    def needed_for(self, targets: Iterable[int]) -> list[int]:
        """`targets` and all pieces within them, each after its parts."""
        found = set(targets)
        stack = list(found)
        while stack:
            for part, _ in parts(self.pieces[stack.pop()]):
                if part not in found:
                    found.add(part)
                    stack.append(part)
        return sorted(found)

    @cached_property
    def copies(self) -> dict[int, int]:
        """How often each piece occurs in the whole tree; those that do not occur are left out."""
        copies = dict.fromkeys(self.needed_for([self.root]), 0)
        copies[self.root] = 2 if self.mirrored else 1
        for position in reversed(copies):
            for part, count in parts(self.pieces[position]):
                copies[part] += count * copies[position]
        return copies

    def orbits(self, branch: int) -> list[Orbit]:
        """The orbits of a branch in the paper's order: children before their parent, the largest first."""
        # Visit parents first and the smallest child first, then reverse. A task is a piece, with the pieces
        # that hang from its far end as a linked list.
        visited: list[Orbit] = []
        tasks: list[tuple[int, tuple, int, int]] = [(branch, (), -1, 1)]
        while tasks:
            position, below, parent, copies = tasks.pop()
            piece = self.pieces[position]
            while isinstance(piece, Join):
                below = (piece.lower, below, self._size(piece.lower, below))
                piece = self.pieces[piece.upper]
            children = [(child, (), len(visited), count) for child, count in piece.children]
            if piece.through:
                children.insert(0, (below[0], below[1], len(visited), 1))
                children.sort(key=lambda task: -self._size(task[0], task[1]))
            tasks.extend(children)
            visited.append(Orbit(piece.site, parent, copies))
        last = len(visited) - 1
        return [Orbit(site, last - up if up >= 0 else -1, copies) for site, up, copies in reversed(visited)]

    def _size(self, piece: int, below: tuple) -> int:
        return self.sizes[piece] + (below[2] if below else 0)


class PlanBuilder:
    """Collects pieces, and gives equal pieces one position."""

    def __init__(self) -> None:
        self.pieces: list[Piece] = []
        self.sizes: list[int] = []
        self._orbit_counts: list[int] = []
        self._positions: dict[Piece, int] = {}

    def _add(self, piece: Piece) -> int:
        position = self._positions.setdefault(piece, len(self.pieces))
        if position == len(self.pieces):
            own = isinstance(piece, Bead)
            self.pieces.append(piece)
            self.sizes.append(own + sum(count * self.sizes[part] for part, count in parts(piece)))
            self._orbit_counts.append(own + sum(self._orbit_counts[part] for part, _ in parts(piece)))
        return position

    def bead(self, site: Site, branches: Iterable[int], through: bool = False) -> int:
        children = sorted(Counter(branches).items(), key=lambda child: (-self.sizes[child[0]], child[0]))
        return self._add(Bead(site, tuple(children), through))

    def join(self, row: Sequence[int]) -> int:
        """Pieces in a row, joined in a balanced order: rounding errors grow with the depth of a plan."""
        if len(row) == 1:
            return row[0]
        half = len(row) // 2
        if len(row) % 2 == 0:
            lower = self.join(row[half:])
        else:  # keeping the middle piece apart lets equal halves be one piece
            lower = self._add(Join(row[half], self.join(row[half + 1 :])))
        return self._add(Join(self.join(row[:half]), lower))

    def finish(self, root: int, mirrored: bool = False) -> Plan:
        return Plan(tuple(self.pieces), tuple(self.sizes), tuple(self._orbit_counts), root, mirrored)

    def finish_on_bond(self, one: int, other: int) -> Plan:
        """The tree whose central bond joins two branches, both of them `Bead`s."""
        if one == other:
            return self.finish(one, mirrored=True)
        centre = self.pieces[one]
        assert isinstance(centre, Bead)
        return self.finish(self.bead(centre.site, [*branches_of(centre), other]))


def branches_of(bead: Bead) -> list[int]:
    """The branches on a bead, each as often as it occurs."""
    return [branch for branch, count in bead.children for _ in range(count)]
