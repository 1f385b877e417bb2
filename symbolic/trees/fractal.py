"""Fractal trees: start from one bond, and replace every bond by a generator, again and again."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.rationals import integer
from symbolic.numbers.work_limits import Limit
from symbolic.trees.plan import Plan, PlanBuilder, Site
from symbolic.trees.symmetry import centroids, classify, walk
from symbolic.trees.tree import BEADS, Topology, Tree, as_topology

ITERATION = Limit("iteration", 2_000, "iteration of a fractal")


class Generator:
    """A tree with two marked end beads that looks the same from both. `Fractal` iterates it.

    >>> star = Generator([("u", "c"), ("c", "v"), ("c", "tip")], ends=("u", "v"))
    >>> Fractal(star, 30).size == 3**30 + 1
    True
    """

    def __init__(self, tree: Any, ends: Sequence[Hashable], *, name: str = "fractal") -> None:
        self.tree = as_topology(tree).explicit()
        self.name = name
        ends = ends.tolist() if hasattr(ends, "tolist") else ends
        if isinstance(ends, str) or not isinstance(ends, Sequence) or len(ends) != 2:
            raise InputError(f"a generator's ends are a pair of beads, not {brief(ends)}")
        self.ends = (ends[0], ends[1])
        u, v = (self.tree.position(end) for end in ends)
        self._require_fit(u, v)
        parents = walk(self.tree.adjacency, v)
        backbone = [u]
        while backbone[-1] != v:
            backbone.append(parents[backbone[-1]])
        self.backbone = tuple(backbone)

    def _require_fit(self, u: int, v: int) -> None:
        if u == v:
            raise InputError(f"unfit generator: its two ends must differ, but both are {brief(self.ends[0])}")
        for end in self.ends:
            if (bonds := self.tree.functionality(end)) != 1:
                raise InputError(
                    f"unfit generator: an end must have functionality 1, but bead {brief(end)} has {bonds}"
                )
        if self.tree.size == 2:
            raise InputError("unfit generator: a single bond does not grow; it needs at least two bonds")
        builder = PlanBuilder()
        marks = [bead in (u, v) for bead in range(self.tree.size)]
        views = {classify(builder, self.tree.adjacency, end, colours=marks)[end] for end in (u, v)}
        if len(views) > 1:
            raise InputError(
                "unfit generator: it is not symmetric, but must look the same from its ends "
                f"{brief(self.ends[0])} and {brief(self.ends[1])}"
            )

    @property
    def bond_count(self) -> int:
        """The factor by which an iteration multiplies the number of bonds."""
        return self.tree.size - 1

    @property
    def backbone_length(self) -> int:
        """The number of bonds from end to end: the factor by which an iteration stretches paths."""
        return len(self.backbone) - 1

    def block_names(self, iteration: int) -> dict[tuple[int, int], str]:
        return {}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Generator) and (self.tree, self.ends) == (other.tree, other.ends)

    def __hash__(self) -> int:
        return hash((self.tree, self.ends))

    def __repr__(self) -> str:
        return f"<generator of {self.name}: {self.bond_count} bonds, {self.backbone_length} end to end>"


class Fractal(Topology):
    """The tree that `iteration` rounds of bond replacement make. It is not built unless `explicit` is called.

    Beads are numbered from 0. The two ends are 0 and 1, and each round appends the generator's inner beads
    bond by bond, so a bead keeps its number at every later iteration.
    """

    def __init__(self, generator: Generator, iteration: int) -> None:
        if not isinstance(generator, Generator):
            raise InputError(f"expected a Generator(tree, ends), not {brief(generator)}")
        self.generator = generator
        self.iteration = integer(iteration, "the iteration")
        ITERATION.enforce(self.iteration, "This fractal", "Use the limits at infinite iteration")
        self.name = f"{generator.name}:{self.iteration}"
        self.size = generator.bond_count**self.iteration + 1

    @property
    def functionalities(self) -> tuple[int, ...]:
        return self.generator.tree.functionalities if self.iteration else (1,)

    def explicit(self) -> Tree:
        BEADS.enforce(
            self.size,
            f"Listing the beads of {self.name}",
            "Use blocks, eigenvalue, count_below or the observables, which never build the tree",
        )
        return self._built

    @cached_property
    def _built(self) -> Tree:
        pattern = self.generator.tree
        inner = [bead for bead in pattern.beads if bead not in self.generator.ends]
        slots = {bead: slot for slot, bead in enumerate([*self.generator.ends, *inner])}
        pattern_bonds = [(slots[a], slots[b]) for a, b in pattern.bonds]
        bonds, size = [(0, 1)], 2
        for _ in range(self.iteration):
            replaced = []
            for bond in bonds:
                beads = [*bond, *range(size, size + len(inner))]
                size += len(inner)
                replaced += [(beads[a], beads[b]) for a, b in pattern_bonds]
            bonds = replaced
        return Tree(bonds, range(size), name=self.name)

    @cached_property
    def plan(self) -> Plan:
        builder = PlanBuilder()
        level = _Level(builder, self.generator, [], builder.bead(Site(1), []))
        if self.iteration == 0:
            return builder.finish(level.end_branch, mirrored=True)
        levels = [level]
        for _ in range(self.iteration - 1):
            levels.append(levels[-1].grown())
        top = levels.pop()
        centre = centroids(self.generator.tree.adjacency)
        if len(centre) == 1:
            return builder.finish(top.forks(centre[0], -1)[centre[0]])
        # The centre lies within a bond of the generator: close in on it from both sides.
        u, v = centre
        forks = [top.forks(u, v)[u], top.forks(v, u)[v]]
        # The way from the centre out to either fork. Hung one by one, its pieces would cost balls a number of
        # bits that is quadratic in the iteration, so they are joined in a balanced order.
        way: list[int] = []
        backbone = self.generator.backbone
        for level in reversed(levels):
            for step in range(len(backbone) - 2, len(backbone) // 2 - 1, -1):
                site, sides = level.backbone_beads[step - 1]
                way = [*level.segment, *way]
                if 2 * step == len(backbone) - 1:
                    halves = [builder.join([*way, fork]) for fork in forks]
                    return builder.finish(builder.bead(site, [*sides, *halves]))
                way.insert(0, builder.bead(site, sides, through=True))
        if way:  # a half starts with a `Bead`
            forks = [builder.bead(site, [*sides, builder.join([*way[1:], fork])]) for fork in forks]
        return builder.finish_on_bond(*forks)

    @property
    def block_names(self) -> dict[tuple[int, int], str]:
        return self.generator.block_names(self.iteration)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Fractal):
            return False
        return (self.generator, self.iteration) == (other.generator, other.iteration)

    def __hash__(self) -> int:
        return hash((self.generator, self.iteration))

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("generator", "iteration", "name", "size")}


class _Level:
    """What some number of iterations makes of a bond: a segment, or a branch if the bond ends the tree."""

    def __init__(self, builder: PlanBuilder, generator: Generator, segment: list[int], end_branch: int):
        self.builder, self.generator = builder, generator
        self.neighbours = generator.tree.adjacency
        self.segment = segment  # empty for a plain bond
        self.end_branch = end_branch

    def hung(self, fork: int) -> int:
        return self.builder.join([*self.segment, fork])

    def _branch(self, bead: int, forks: Mapping[int, int]) -> int:
        return self.end_branch if len(self.neighbours[bead]) == 1 else self.hung(forks[bead])

    def forks(self, start: int, away_from: int) -> dict[int, int]:
        """For each bead of the generator from `start` on, that bead with all that grows beyond it."""
        forks: dict[int, int] = {}
        for bead, parent in reversed(walk(self.neighbours, start, away_from).items()):
            branches = [self._branch(child, forks) for child in self.neighbours[bead] if child != parent]
            forks[bead] = self.builder.bead(Site(len(self.neighbours[bead])), branches)
        return forks

    @cached_property
    def _forks_from_end(self) -> dict[int, int]:
        return self.forks(self.generator.backbone[1], self.generator.backbone[0])

    @cached_property
    def backbone_beads(self) -> list[tuple[Site, list[int]]]:
        """The inner beads of the generator's backbone, each with its side branches."""
        backbone = self.generator.backbone
        beads = []
        for before, bead, after in zip(backbone, backbone[1:], backbone[2:], strict=False):
            sides = [side for side in self.neighbours[bead] if side not in (before, after)]
            beads.append((Site(len(sides) + 2), [self._branch(side, self._forks_from_end) for side in sides]))
        return beads

    def grown(self) -> _Level:
        row = list(self.segment)
        for site, sides in self.backbone_beads:
            row += [self.builder.bead(site, sides, through=True), *self.segment]
        end_branch = self._branch(self.generator.backbone[1], self._forks_from_end)
        return _Level(self.builder, self.generator, [self.builder.join(row)], end_branch)
