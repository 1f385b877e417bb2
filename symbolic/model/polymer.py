"""A tree with a stiffness at every bead."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any, NoReturn, TypeAlias

import sympy

from symbolic.model import symbols
from symbolic.numbers.display import Rendered
from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.inputs import NumberOrSymbol
from symbolic.numbers.rationals import rational
from symbolic.trees.base import BEADS
from symbolic.trees.families import T1, T2, tfractal
from symbolic.trees.fractal import Fractal, Generator
from symbolic.trees.navigation import Layout, listed_layout
from symbolic.trees.plan import Bead, Plan, Site
from symbolic.trees.sizes import Size, bulk, checked_size, needs_numbers, size_text, symbols_in
from symbolic.trees.spacers import without_spacers
from symbolic.trees.symmetry import plan_of
from symbolic.trees.tree import Topology, TreeLike, as_topology

_QUICKLY_LISTED = 5_000


class Polymer(Rendered):
    r"""A semiflexible tree polymer: a tree with a stiffness at every bead. It cannot be changed.

    Two bonds that meet at a bead :math:`v`, head to tail, have the mean scalar product :math:`b^2 q_v`. A
    bead of functionality :math:`f` has :math:`q_v = q/(f - 1)`, and an end bead has no stiffness.

    Parameters
    ----------
    tree : tree
        A family's tree, a `Fractal`, a `Tree`, a list of bonds or a networkx graph.
    q : number, sympy expression or mapping
        The stiffness, :math:`0 \le q < 1`; by default the symbol `q`. A float means the decimal that it
        prints as. A mapping that names all inner beads, or all their functionalities, gives each :math:`q_v`.
    by_functionality, by_bead : mapping, optional
        :math:`q_v` itself, with :math:`0 \le q_v < 1/(f - 1)`, for the beads that they name. `by_bead` wins.

    References
    ----------
    M. Dolgushev, A. L. Hauber, P. Pelagejcev and J. P. Wittmer, arXiv:1706.07589, Sec. II.

    Examples
    --------
    >>> import symbolic as st
    >>> st.Polymer(st.T1(50), q=0.9)
    <Polymer on T1:50, q = 9/10>
    >>> st.Polymer(st.T1(1), q={2: "0.7", 3: "0.2"}).stiffness(2)
    1/5
    """

    tree: Topology
    q: sympy.Expr
    by_functionality: Mapping[Size, sympy.Expr]
    by_bead: Mapping[Hashable, sympy.Expr]

    def __init__(
        self,
        tree: TreeLike,
        q: NumberOrSymbol | Mapping[Any, NumberOrSymbol] = symbols.q,
        *,
        by_functionality: Mapping[Size, NumberOrSymbol] | None = None,
        by_bead: Mapping[Any, NumberOrSymbol] | None = None,
    ) -> None:
        if isinstance(tree, Polymer):
            raise InputError("this is a Polymer already; for another stiffness, pass its tree: polymer.tree")
        tree = as_topology(tree)
        by_functionality, by_bead = _table(by_functionality, "by_functionality"), _table(by_bead, "by_bead")
        if isinstance(q, Mapping):
            if by_functionality or by_bead:
                raise InputError("q cannot be a mapping beside by_functionality or by_bead; make it a number")
            by_functionality, by_bead = (q, {}) if _is_by_functionality(tree, q) else ({}, q)
            q = symbols.q
        q = checked_q(q)
        by_functionality = {
            checked_size(f, "a functionality", minimum=1): bead_stiffness(
                value, f"functionality {brief(f)}", f
            )
            for f, value in by_functionality.items()
        }
        if tree.free_symbols and any(isinstance(f, int) and f > 2 for f in by_functionality):
            for f in filter(symbols_in, set(tree.functionalities) - set(by_functionality)):
                raise InputError(
                    f"the functionality {f} may equal a number that has its own stiffness, where a formula "
                    f"would be wrong; give {f} itself a stiffness, or take a number for it"
                )
        by_bead = {
            bead: bead_stiffness(value, f"bead {brief(bead)}", tree.functionality(bead))
            for bead, value in by_bead.items()
        }
        self.__setstate__({"tree": tree, "q": q, "by_functionality": by_functionality, "by_bead": by_bead})
        stiffnesses = symbols_in(q, *by_functionality.values())
        for name in {s.name for s in tree.free_symbols} & {s.name for s in (symbols.lam, *stiffnesses)}:
            meaning = "the eigenvalue" if name == symbols.lam.name else "a stiffness"
            raise InputError(f"{name} stands for {meaning}, so a size of {tree.name} needs another name")

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(
            f"a Polymer cannot change, not even its {name}; make another, as in Polymer(polymer.tree, q=0.5)"
        )

    __delattr__ = __setattr__

    @property
    def size(self) -> int:
        """The number of beads. Where that is a formula, it is `tree.size`."""
        self.require_sizes("This work")
        return self.tree.size

    @property
    def size_symbols(self) -> frozenset[sympy.Symbol]:
        """The symbols among the tree's sizes."""
        return self.tree.free_symbols

    def require_sizes(self, work: str) -> None:
        """Refuse `work` if a size is a symbol."""
        if self.size_symbols:
            raise needs_numbers(f"{work} on {self.tree.name}", self.size_symbols)

    def stiffness(self, bead: Hashable) -> sympy.Expr:
        """The stiffness :math:`q_v` of one bead."""
        return self.stiffness_at(Site(self.tree.functionality(bead), self.by_bead.get(bead)))

    @cached_property
    def free_symbols(self) -> frozenset[sympy.Symbol]:
        """The symbols that the sizes and the beads' stiffnesses depend on."""
        if not self.size_symbols:
            return symbols_in(*self.sites.values())
        return self.size_symbols | symbols_in(
            *(self.stiffness_at(Site(f)) for f in self.tree.functionalities)
        )

    @cached_property
    def is_symbolic(self) -> bool:
        """Whether results are expressions, not numbers."""
        uniform = not self.by_functionality and not self.by_bead
        return bool(self.size_symbols or (self.q.free_symbols if uniform else self.free_symbols))

    def stiffness_at(self, site: Site) -> sympy.Expr:
        if site.colour is not None:
            return site.colour
        if site.functionality in self.by_functionality:
            return self.by_functionality[site.functionality]
        return sympy.S.Zero if site.functionality in (0, 1) else self.q / (site.functionality - 1)

    @cached_property
    def bead_sites(self) -> list[Site]:
        """Each bead's site. The colour is its stiffness, where that differs from its functionality's."""
        if self.by_bead:
            work = f"Giving single beads of {self.tree.name} their own stiffness"
            BEADS.enforce(self.size, work, "Set the stiffness by functionality, which works at any size")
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

    @cached_property
    def _laid_out(self) -> tuple[Layout, Callable[[int], int]]:
        if not self.by_bead:
            return self.tree.layout, self.tree.slot
        colours = [site.colour for site in self.bead_sites]
        layout, slots = listed_layout(self.tree.explicit().adjacency, colours)
        return layout, slots.__getitem__

    def locate(self, beads: Sequence[Hashable]) -> tuple[Layout, list[int]]:
        """A layout that holds the beads' own stiffnesses, and the slots of these beads in it."""
        positions = [self.tree.position(bead) for bead in beads]
        layout, slot = self._laid_out
        return layout, list(map(slot, positions))

    def marked_plan(self, beads: Sequence[Hashable]) -> Plan:
        """A plan of the same tree, never mirrored, in which these different beads have the marks 1, 2, ...

        It shows all the symmetry that the marks leave if the tree is small, and else that of its description.
        """
        if self.size <= _QUICKLY_LISTED:
            marks = {self.tree.position(bead): mark for mark, bead in enumerate(beads, start=1)}
            return plan_of(self.tree.explicit().adjacency, [site.colour for site in self.bead_sites], marks)
        layout, slots = self.locate(beads)
        return layout.marked(slots)

    @cached_property
    def sites(self) -> dict[Site, sympy.Expr]:
        """The stiffness of each site that occurs."""
        pieces = (self.plan.pieces[position] for position in self.plan.copies)
        sites = dict.fromkeys(piece.site for piece in pieces if isinstance(piece, Bead))
        return {site: self.stiffness_at(site) for site in sites}

    def exact_sites(self, work: str) -> dict[Site, Fraction]:
        """The same as fractions. `work` names what needs numbers, for the error if there are symbols."""
        self.require_sizes(work)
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
        tables = {"by_functionality": dict(self.by_functionality), "by_bead": dict(self.by_bead)}
        return {"tree": self.tree, "q": self.q, **tables}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({k: MappingProxyType(v) if isinstance(v, dict) else v for k, v in state.items()})

    def __repr__(self) -> str:
        details = [f"q{size_text(f)} = {brief(value)}" for f, value in self.by_functionality.items()]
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
    found = without_spacers(found)[0] if isinstance(found, Topology) else found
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


def bead_stiffness(value: Any, owner: str, functionality: Size) -> sympy.Expr:
    if symbols_in(functionality):
        return _stiffness(value, f"the stiffness of {owner}", Fraction(1))
    if functionality > 1:
        return _stiffness(value, f"the stiffness of {owner}", Fraction(1, functionality - 1))
    if _stiffness(value, f"the stiffness of {owner}", Fraction(1)) != 0:
        raise InputError(f"{owner} ends the tree and has no stiffness: give 0 or leave it out")
    return sympy.S.Zero


def _is_by_functionality(tree: Topology, mapping: Mapping[Any, Any]) -> bool:
    inner = set(tree.functionalities) - {0, 1}
    fits_functionalities = inner <= set(mapping) <= inner | {1}
    # Few keys cannot name all inner beads of a large tree, which then need not be built.
    fits_beads = (
        not tree.free_symbols
        and len(mapping) * max(tree.functionalities) + 2 >= tree.size
        and BEADS.allows(tree.size)
        and (
            {bead for bead in tree.explicit().beads if tree.explicit().functionality(bead) > 1}
            <= set(mapping)
            <= set(tree.explicit().beads)
        )
    )
    if fits_functionalities and fits_beads and inner:
        raise InputError(
            "the keys of q could be beads or functionalities; pass the mapping as by_bead or by_functionality"
        )
    if not fits_beads and not fits_functionalities:
        raise InputError(
            f"a mapping q must name the tree's functionalities {sorted(inner, key=bulk)} "
            "or every inner bead; to set only some, pass it as by_functionality or by_bead"
        )
    return fits_functionalities
