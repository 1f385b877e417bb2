"""The paper's two trees, and the usual families."""

from __future__ import annotations

from symbolic.numbers.rationals import integer
from symbolic.trees.fractal import Fractal, Generator
from symbolic.trees.tree import BEADS, Tree


class _PaperGenerator(Generator):
    def block_names(self, iteration: int) -> dict[tuple[int, int], str]:
        names = {}
        for n in range(1, iteration + 1):
            names[8 ** (n - 1), 3] = f"A{n}"
            names[8 ** (n - 1), 4] = f"Ahat{n}"
        if iteration:
            names[3 * 8 ** (iteration - 1), self.tree.functionality("c")] = "Atilde"
        return names


_SHARED_BONDS = [("u", "a"), ("a", "c"), ("c", "b"), ("b", "v"), ("a", "pa"), ("b", "pb")]
_T1 = _PaperGenerator([*_SHARED_BONDS, ("c", "mid"), ("mid", "end")], ("u", "v"), name="T1")
_T2 = _PaperGenerator([*_SHARED_BONDS, ("c", "pc1"), ("c", "pc2")], ("u", "v"), name="T2")
_T_FRACTAL = Generator([("u", "c"), ("c", "v"), ("c", "tip")], ("u", "v"), name="tfractal")


def T1(iteration: int) -> Fractal:
    """The paper's first tree: 8**iteration + 1 beads of functionality 1, 2 and 3.

    >>> T1(2)
    <T1:2: 65 beads>
    """
    return Fractal(_T1, iteration)


def T2(iteration: int) -> Fractal:
    """The paper's second tree: 8**iteration + 1 beads of functionality 1, 3 and 4."""
    return Fractal(_T2, iteration)


def tfractal(iteration: int) -> Fractal:
    """The T-fractal, whose generator is a star of three bonds: 3**iteration + 1 beads."""
    return Fractal(_T_FRACTAL, iteration)


def _require_buildable(name: str, beads: int) -> None:
    BEADS.enforce(beads, f"Building {name}", "Take a smaller one, or a fractal, which is never built")


def chain(beads: int) -> Tree:
    """A linear chain, its beads numbered from 0 along it."""
    beads = integer(beads, "the number of beads", minimum=1)
    _require_buildable("this chain", beads)
    return Tree([(i, i + 1) for i in range(beads - 1)], range(beads), name=f"chain:{beads}")


def star(arms: int, bonds_per_arm: int) -> Tree:
    """A star. The core is bead 0, and the arms follow one by one, each from the core outward."""
    arms = integer(arms, "the number of arms", minimum=1)
    length = integer(bonds_per_arm, "the number of bonds per arm", minimum=1)
    _require_buildable("this star", arms * length + 1)
    bonds = [(i if i % length else 0, i + 1) for i in range(arms * length)]
    return Tree(bonds, name=f"star:{arms},{length}")


def dendrimer(functionality: int, shells: int) -> Tree:
    """A dendrimer: the core (bead 0) and `shells` shells around it. All inner beads have `functionality`.

    >>> dendrimer(3, 2).size
    10
    """
    f = integer(functionality, "the functionality", minimum=2)
    shells = integer(shells, "the number of shells")
    # Past 64 shells the size is only a lower bound, which is enough to refuse.
    size = 1 + 2 * shells if f == 2 else 1 + f * ((f - 1) ** min(shells, 64) - 1) // (f - 2)
    _require_buildable("this dendrimer", size)
    bonds = [(max(0, (bead - 2) // (f - 1)), bead) for bead in range(1, size)]
    return Tree(bonds, range(size), name=f"dendrimer:{f},{shells}")


def vicsek(functionality: int, generation: int) -> Tree:
    """A Vicsek fractal of (functionality + 1)**generation beads. Generation 1 is a star around bead 0."""
    f = integer(functionality, "the functionality", minimum=2)
    generation = integer(generation, "the generation")
    _require_buildable("this Vicsek fractal", (f + 1) ** min(generation, 64))
    bonds: list[tuple[int, int]] = []
    size, tips = 1, [0] * f
    for _ in range(generation):
        offsets = [size * (arm + 1) for arm in range(f)]
        bonds += [(u + offset, v + offset) for offset in offsets for u, v in bonds]
        bonds += [(tip, tips[0] + offset) for tip, offset in zip(tips, offsets, strict=True)]
        size, tips = size * (f + 1), [tips[1] + offset for offset in offsets]
    return Tree(bonds, range(size), name=f"vicsek:{f},{generation}")
