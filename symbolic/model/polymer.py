"""A tree with a stiffness at every bead."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import sympy

from symbolic.model import symbols
from symbolic.numbers.display import Rendered
from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.rationals import integer, rational
from symbolic.trees.families import T1, T2, tfractal
from symbolic.trees.fractal import Fractal, Generator
from symbolic.trees.plan import Bead, Plan, Site
from symbolic.trees.symmetry import plan_of
from symbolic.trees.tree import Topology, TreeLike, as_topology


class Polymer(Rendered):
    """A semiflexible tree polymer.

    A bead of functionality f has the stiffness q/(f - 1), with 0 <= q < 1, and an end bead has none. `q` is
    a symbol, or any exact number; a float means the decimal that it prints as.

    `by_functionality` and `by_bead` set the stiffness q_v itself, with 0 <= q_v < 1/(f - 1), for the
    beads that they name; `by_bead` wins. A mapping that names all inner beads, or all their functionalities,
    may be passed as `q`.

    >>> from symbolic.trees.families import T1
    >>> Polymer(T1(50), q=0.9)
    <Polymer on T1:50, q = 9/10>
    >>> Polymer(T1(1), q={2: "0.7", 3: "0.2"}).stiffness(2)
    1/5
    """

    def __init__(
        self,
        tree: Any,
        q: Any = symbols.q,
        *,
        by_functionality: Mapping[int, Any] | None = None,
        by_bead: Mapping[Any, Any] | None = None,
    ) -> None:
        if isinstance(tree, Polymer):
            raise InputError("this is a Polymer already; for another stiffness, pass its tree: polymer.tree")
        self.tree = as_topology(tree)
        by_functionality, by_bead = _table(by_functionality, "by_functionality"), _table(by_bead, "by_bead")
        if isinstance(q, Mapping):
            if by_functionality or by_bead:
                raise InputError("q cannot be a mapping beside by_functionality or by_bead; make it a number")
            by_functionality, by_bead = (q, {}) if _is_by_functionality(self.tree, q) else ({}, q)
            q = symbols.q
        self.q = checked_q(q)
        self.by_functionality = {
            integer(f, "a functionality", minimum=1): bead_stiffness(value, f"functionality {f}", f)
            for f, value in by_functionality.items()
        }
        self.by_bead = {
            bead: bead_stiffness(value, f"bead {brief(bead)}", self.tree.explicit().functionality(bead))
            for bead, value in by_bead.items()
        }

    @property
    def size(self) -> int:
        """The number of beads."""
        return self.tree.size

    def stiffness(self, bead: Hashable) -> sympy.Expr:
        """The stiffness q_v of one bead."""
        return self.stiffness_at(Site(self.tree.explicit().functionality(bead), self.by_bead.get(bead)))

    @cached_property
    def free_symbols(self) -> frozenset[sympy.Symbol]:
        """The symbols that the beads' stiffnesses depend on."""
        return frozenset(symbol for value in self.sites.values() for symbol in value.free_symbols)

    @cached_property
    def is_symbolic(self) -> bool:
        """Whether results are expressions, not numbers."""
        uniform = not self.by_functionality and not self.by_bead
        return bool(self.q.free_symbols if uniform else self.free_symbols)

    def stiffness_at(self, site: Site) -> sympy.Expr:
        if site.colour is not None:
            return site.colour
        if site.functionality in self.by_functionality:
            return self.by_functionality[site.functionality]
        return self.q / (site.functionality - 1) if site.functionality > 1 else sympy.S.Zero

    @cached_property
    def bead_sites(self) -> list[Site]:
        """Each bead's site. The colour is its stiffness, where that differs from its functionality's."""
        tree = self.tree.explicit()
        sites = [Site(len(around)) for around in tree.adjacency]
        for bead, value in self.by_bead.items():
            position = tree.position(bead)
            if value != self.stiffness_at(sites[position]):
                sites[position] = Site(sites[position].functionality, value)
        return sites

    @cached_property
    def plan(self) -> Plan:
        if self.by_bead and any(site.colour is not None for site in self.bead_sites):
            return plan_of(self.tree.explicit().adjacency, [site.colour for site in self.bead_sites])
        return self.tree.plan

    def marked_plan(self, beads: Sequence[Hashable]) -> Plan:
        """A plan of the same tree, never mirrored, in which these different beads have the marks 1, 2, ..."""
        tree = self.tree.explicit()
        marks = {tree.position(bead): mark for mark, bead in enumerate(beads, start=1)}
        plan = plan_of(tree.adjacency, [(s.colour, marks.get(i, 0)) for i, s in enumerate(self.bead_sites)])
        pieces = [
            piece._replace(site=Site(piece.site.functionality, *piece.site.colour))  # type: ignore[misc]
            if isinstance(piece, Bead)
            else piece
            for piece in plan.pieces
        ]
        return Plan(tuple(pieces), plan.sizes, plan.orbit_counts, plan.root, plan.mirrored)

    @cached_property
    def sites(self) -> dict[Site, sympy.Expr]:
        """The stiffness of each site that occurs."""
        pieces = (self.plan.pieces[position] for position in self.plan.copies)
        sites = dict.fromkeys(piece.site for piece in pieces if isinstance(piece, Bead))
        return {site: self.stiffness_at(site) for site in sites}

    def exact_sites(self, work: str) -> dict[Site, Fraction]:
        """The same as fractions. `work` names what needs numbers, for the error if there are symbols."""
        if self.free_symbols:
            names = ", ".join(sorted(map(str, self.free_symbols))[:4])
            raise InputError(
                f"{work} needs a number for the stiffness, but {names} is a symbol; "
                "give one with Polymer(tree, q=0.9) or --q 0.9"
            )
        return {site: Fraction(value.p, value.q) for site, value in self.sites.items()}

    def _key(self) -> tuple[Any, ...]:
        return self.tree, self.q, frozenset(self.by_functionality.items()), frozenset(self.by_bead.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polymer) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("tree", "q", "by_functionality", "by_bead")}

    def __repr__(self) -> str:
        details = [f"q{f} = {brief(value)}" for f, value in self.by_functionality.items()]
        if self.by_bead:
            details.append(f"{len(self.by_bead)} beads with their own stiffness")
        if not details or self.q != symbols.q:
            details.insert(0, f"q = {brief(self.q)}" if self.q != symbols.q else "stiffness q")
        return f"<Polymer on {self.tree.name}, {', '.join(details)}>"


# A tree alone has the stiffness q as a symbol.
PolymerLike: TypeAlias = Polymer | TreeLike
# A fractal's own iteration plays no part; a function is a family such as `T1`.
GeneratorLike: TypeAlias = Generator | Topology | Polymer | Callable[[int], Fractal]


def as_polymer(polymer: PolymerLike) -> Polymer:
    """`polymer` itself, or a tree with the stiffness q as a symbol."""
    return polymer if isinstance(polymer, Polymer) else Polymer(polymer)


def as_generator(source: Any) -> Generator:
    """`source` itself, or the generator of a `Fractal`, of a `Polymer` on one, or of a family (`T1`)."""
    found = source(0) if any(source is family for family in (T1, T2, tfractal)) else source
    found = found.tree if isinstance(found, Polymer) and not found.by_bead else found
    found = found.generator if isinstance(found, Fractal) else found
    if not isinstance(found, Generator):
        raise InputError(
            "this needs a fractal (T1, T2, a Fractal or a Generator) with no stiffness for single beads, "
            f"not {brief(source, 80)}"
        )
    return found


def _table(stiffnesses: Any, name: str) -> dict[Any, Any]:
    if stiffnesses is not None and not hasattr(stiffnesses, "items"):
        raise InputError(f"{name} must be a mapping such as {{3: 0.2}}, not {brief(stiffnesses)}")
    return {} if stiffnesses is None else dict(stiffnesses.items())


def checked_q(q: Any) -> sympy.Expr:
    return _stiffness(q, "q", Fraction(1))


def _stiffness(value: Any, name: str, bound: Fraction) -> sympy.Expr:
    if isinstance(value, sympy.Expr) and value.free_symbols:
        return _symbolic_stiffness(value, name)
    exact = rational(value, name)
    if not 0 <= exact < bound:
        pole = "; the model has a pole there, so only limits exist" if exact == bound else ""
        raise InputError(f"{name} must lie in [0, {bound}), but it is {brief(value)}{pole}")
    return sympy.Rational(exact.numerator, exact.denominator)


def _symbolic_stiffness(value: sympy.Expr, name: str) -> sympy.Expr:
    if any(symbol.name == symbols.lam.name for symbol in value.free_symbols):
        raise InputError(f"{name} cannot hold the symbol lam, which stands for the eigenvalue")
    exact = {number: sympy.Rational(str(number)) for number in value.atoms(sympy.Float)}
    value = value.xreplace(exact)
    variables = tuple(value.free_symbols)
    if not value.is_rational_function(*variables) or not all(
        sympy.Poly(part, *variables).domain in (sympy.ZZ, sympy.QQ) for part in value.as_numer_denom()
    ):
        raise InputError(f"{name} must be a rational function of its symbols, not {brief(value)}")
    return value


def bead_stiffness(value: Any, owner: str, functionality: int) -> sympy.Expr:
    if functionality > 1:
        return _stiffness(value, f"the stiffness of {owner}", Fraction(1, functionality - 1))
    if _stiffness(value, f"the stiffness of {owner}", Fraction(1)) != 0:
        raise InputError(f"{owner} ends the tree and has no stiffness: give 0 or leave it out")
    return sympy.S.Zero


def _is_by_functionality(tree: Topology, mapping: Mapping[Any, Any]) -> bool:
    inner = {f for f in tree.functionalities if f > 1}
    fits_functionalities = inner <= set(mapping) <= inner | {1}
    # Few keys cannot name all inner beads of a large tree, which then need not be built.
    fits_beads = len(mapping) * max(tree.functionalities) + 2 >= tree.size and (
        {bead for bead in tree.explicit().beads if tree.explicit().functionality(bead) > 1}
        <= set(mapping)
        <= set(tree.explicit().beads)
    )
    if fits_functionalities and fits_beads and inner:
        raise InputError(
            "the keys of q could be beads or functionalities; pass the mapping as by_bead or by_functionality"
        )
    if not fits_beads and not fits_functionalities:
        raise InputError(
            f"a mapping q must name the tree's functionalities {sorted(inner)} or every inner bead; "
            "to set only some, pass it as by_functionality or by_bead"
        )
    return fits_functionalities
