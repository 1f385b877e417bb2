"""The dynamic form factor: a sum over all pairs, from (A + z)^-1 at the nodes of a contour.

A source at bead i reaches a bead c as a vector a_i of two entries. If the path from i to j passes c, then
(A + z)^-1 has the entry a_i' M a_j, with one 2x2 matrix M. So the contour sums of all such pairs are a
product of two thin matrices. Splitting the tree at a central bead, again and again, meets every pair once.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import attrgetter, methodcaller
from typing import Any

import numpy
import sympy
from flint import acb, arb

from symbolic.model.distances import exact_lengths
from symbolic.model.elements import coupling
from symbolic.model.paths import Passage, longest_path
from symbolic.model.polymer import Polymer, PolymerLike, as_polymer
from symbolic.model.units import exact_unit
from symbolic.numbers.balls import DEFAULT_DIGITS, accuracy_bits, ball, checked_digits, precision
from symbolic.numbers.curve import evaluate_at, is_many
from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.inputs import NumberOrSymbol, Points
from symbolic.numbers.rationals import rational
from symbolic.numbers.value import Value
from symbolic.numbers.work_limits import Limit
from symbolic.observables.contour import Contour, Kernel, contours
from symbolic.observables.expressions import exact_at, has_symbols, required
from symbolic.observables.grids import Floats, LongFloats, fastest_numbers
from symbolic.observables.resolvent import log2
from symbolic.observables.responses import ExactResponses
from symbolic.observables.scattering import form_factor
from symbolic.spectrum.elimination import Branch, bead, no_count
from symbolic.spectrum.sources import solved
from symbolic.trees.cost import job, require_time
from symbolic.trees.plan import Bead
from symbolic.trees.symmetry import walk

DYNAMIC_BEADS = Limit("dynamic_beads", 4_097, "beads for the dynamic form factor, which lists all pairs")

_WORK = "The dynamic form factor"
_INSTEAD = "Ask for fewer digits (10 cost far less than 20), fewer or earlier times, or a smaller tree"
_BLOCK_ENTRIES = 2_000_000  # in memory at one time
_WIDEST_SPAN = 36  # in bits, of the times on one contour: memory grows with it
_midpoints = numpy.frompyfunc(methodcaller("mid"), 1, 1)


def dynamic_form_factor(
    polymer: PolymerLike,
    t: Points | None = None,
    *,
    k: NumberOrSymbol | None = None,
    digits: int = DEFAULT_DIGITS,
    bond_length: NumberOrSymbol = 1,
    tau_mon: NumberOrSymbol = 1,
    exact: bool = False,
) -> Any:
    r"""The coherent scattering function that neutron spin echo measures, for a tree of up to 4,097 beads.

    .. math:: S(k, t) = \frac1N \sum_{i,j}
        \exp\Bigl(-\frac{k^2}{6} \bigl\langle (\mathbf{r}_i(t) - \mathbf{r}_j(0))^2 \bigr\rangle\Bigr)

    It includes the diffusion of the centre of mass, and :math:`S(k, 0)` is the `form_factor`.

    Parameters
    ----------
    polymer : Polymer or tree
    t : number, list, array or sympy expression
    k : number or sympy expression
        One wave number. An exact result is in ``Symbol("k")`` unless this is given.
    digits, tau_mon, exact
        As for `relaxation_modulus`.
    bond_length : number or sympy expression

    Returns
    -------
    Value, Curve or sympy.Expr
        As for `relaxation_modulus`.

    Examples
    --------
    >>> import symbolic as st
    >>> print(st.dynamic_form_factor(st.Polymer(st.T1(2), "0.9"), 10, k=0.5, digits=10))
    30.62912386
    """
    polymer, digits = as_polymer(polymer), checked_digits(digits)
    tau, length = exact_unit(tau_mon, "tau_mon"), exact_unit(bond_length, "the bond length")
    if is_many(k):
        raise InputError(f"k must be one wave number, not {brief(k)}; a curve runs over t")
    polymer.require_sizes(_WORK)
    instead = "Use form_factor for t = 0, or the displacement of single beads, which work at any size"
    DYNAMIC_BEADS.enforce(polymer.size, f"{_WORK} of {polymer.tree.name}", instead)
    if exact or polymer.is_symbolic or has_symbols(t, k, tau, length):
        kappa, pairs = exact_at(k, "k", polymer, lambda k: (k * length) ** 2 / 6), _exact_pairs(polymer)

        def form(time: sympy.Expr) -> sympy.Expr:
            terms = (
                n * sympy.exp(-kappa * (L + modes.growth(time / tau))) for (L, modes), n in pairs.items()
            )
            return sympy.Add(*terms) / polymer.size

        return exact_at(t, "t", polymer, form)
    if k is None:
        raise InputError(f"{_WORK} needs a wave number: add k=0.5 or --k 0.5")
    if (wave_number := rational(k, "k")) < 0:
        raise InputError(f"k must not be negative, but it is {brief(k)}")

    def values(times: Sequence[Fraction]) -> list[Value]:
        scale, kappa = 1 / rational(tau, "tau_mon"), (wave_number * rational(length, "b")) ** 2 / 6
        sums = _sums(polymer, kappa, {time * scale for time in times if time and kappa}, digits)
        at_rest = len(sums) < len(set(times)) and form_factor(polymer, k, digits=digits, bond_length=length)
        with precision(accuracy_bits(digits) + 16):
            moved = {time: Value.from_ball(total, digits, certified=False) for time, total in sums.items()}
        return [moved.get(time * scale, at_rest) for time in times]

    return evaluate_at(required(t, "t", _WORK), "t", values)


def _exact_pairs(polymer: Polymer) -> Counter[Any]:
    """How many ordered pairs have each distance, and each `ModeSum` of 2 u_i u_j."""
    work, size, labels = "The exact dynamic form factor", polymer.size, polymer.tree.explicit().beads
    responses, pairs = ExactResponses(polymer, work, size * (size + 1) // 2), Counter[Any]()
    with responses.job() as bar:
        lengths = exact_lengths(polymer, work, "Give a number for q and ask for digits")
        own = [responses.of([label]) for label in labels]
        for i, j in itertools.combinations_with_replacement(range(size), 2):
            both = own[i] + own[j] - (responses.of([labels[i], labels[j]]) if i < j else 0)
            pairs[lengths[i * size + j], both.modes(polymer)] += 1 + (i < j)
            bar.update()
    return pairs


def _sums(polymer: Polymer, kappa: Fraction, times: set[Fraction], digits: int) -> dict[Fraction, arb]:
    """S at each positive time, where kappa is (k b)^2 / 6."""
    results: dict[Fraction, arb] = {}
    working, work = digits + 2.0, f"{_WORK} of {polymer.tree.name}"
    while pending := times - results.keys():
        groups: list[list[Contour]] = []
        for contour in contours(pending, working + 1, Kernel(rising=True), _WIDEST_SPAN):
            groups.append([groups.pop()[0], contour] if contour.of_increments else [contour])
        batches = [_Batch(polymer, kappa, group, working) for group in groups]
        require_time(sum(batch.seconds for batch in batches), work, _INSTEAD, "pair_sum_work")
        missing = 0.0
        while batches:
            batch = batches.pop()
            with precision(batch.bits), numpy.errstate(under="ignore"):
                # An exponent's error is the relative error of S, and is known before the pairs are summed.
                lacking = float((2 * max(batch.prepare())).log()) / math.log(10) + digits
                if lacking <= 0:
                    with job(batch.seconds, polymer.size**2, work, _INSTEAD, "pair_sum_work") as bar:
                        results |= batch.sums(bar)
            missing = max(missing, lacking)
        working += missing + 0.2
    return results


class _Batch:
    """The times of one contour. Arrays run over its nodes, in doubles or, if need be, in longer numbers."""

    def __init__(self, polymer: Polymer, kappa: Fraction, group: list[Contour], digits: float) -> None:
        self.polymer, self.kappa, self.group, self.times = polymer, kappa, group, group[-1].times
        self.neighbours, self.stiffness = polymer.tree.explicit().adjacency, polymer.exact_sites(_WORK)
        self.couplings = {site: coupling(site.functionality, q) for site, q in self.stiffness.items()}
        self.roundings = 16 + longest_path(polymer.plan) // 16  # the allowance, in units of the last place
        scales = [kappa, self.times[0], self.times[-1], *(1 + rho for _, rho in self.couplings.values())]
        bits = math.ceil(digits * math.log2(10) + math.log2(self.roundings))
        self.numbers = fastest_numbers(bits, 200 + 4 * math.ceil(max(abs(log2(x)) for x in scales)))
        self.bits = max(group[-1].bits, self.numbers.bits + 32)

    @property
    def seconds(self) -> float:
        size, nodes, times = self.polymer.size, sum(each.length() for each in self.group), len(self.times)
        if isinstance(self.numbers, LongFloats):
            step, product = (cost * (1 + self.bits / 600) ** 1.6 for cost in (1e-5, 3e-8))
        else:
            step, product = (1e-7, 1e-10) if self.numbers.bits < 53 else (1e-6, 5e-10)
        return nodes * size * (math.log2(2 * size) * step * (1 + times / 8) + 2 * size * times * product)

    def _complex(self, balls: Sequence[acb]) -> Any:
        if isinstance(self.numbers, LongFloats):
            return _midpoints(self.numbers.array(balls))
        return self.numbers.array([z.real for z in balls]) + 1j * self.numbers.array([z.imag for z in balls])

    def _settled(self, array: Any) -> Any:
        """Balls would only grow along a path, so their radii are dropped."""
        return _midpoints(array) if array.dtype == object else array

    def prepare(self) -> list[arb]:
        """Eliminate the tree towards every bead. The result is the relative error of S at each time."""
        first, *later = (list(each.terms(itertools.repeat(1))) for each in self.group)
        rows = [first[0] + increment for increment in later[0]] if later else first
        self.weights = numpy.array([self._complex(row) for row in rows])
        self.x = self._complex([-z for contour in self.group for z, _ in contour.nodes])
        self._eliminate()
        terms = numpy.array([-self.forms[piece].near22 for piece in self.whole])
        self.own = 2 * _product(self.numbers, terms, self.weights)  # each bead's displacement at each time
        rounding = self.roundings * arb(2) ** -self.numbers.bits
        share = max(each.error_share for each in self.group) + rounding
        sizes = numpy.dot(abs(terms).max(axis=0), abs(self.weights).T)
        self.errors = [2 * ball(self.kappa) * share * self.numbers.ball(x) + 8 * rounding for x in sizes]
        return [error.upper() for error in self.errors]

    def _eliminate(self) -> None:
        """Find the form of the branch on either side of each bond, and of the whole tree at each bead."""
        sites, one, numbers = self.polymer.bead_sites, self.x**0, self.numbers
        self.pairs = {
            site: tuple(numbers.number(ball(c).mid()) for c in pair) for site, pair in self.couplings.items()
        }
        positions: dict[Bead, int] = {}
        self.forms: dict[int, Any] = {}

        def form(at: int, children: Counter[int]) -> int:
            piece = Bead(sites[at], tuple(sorted((+children).items())), False)
            if piece not in positions:
                positions[piece] = len(positions)
                found = bead(piece, self.forms, self.pairs[piece.site], self.x, one, no_count, False)
                self.forms[positions[piece]] = Branch(0, None, *map(self._settled, found[2:]))
            return positions[piece]

        parents = walk(self.neighbours, 0)
        self.branches: dict[tuple[int, int], int] = {}  # by its first bead, and the bead that it hangs from
        for at, parent in reversed(parents.items()):
            below = Counter(self.branches[n, at] for n in self.neighbours[at] if n != parent)
            self.branches[at, parent] = form(at, below)
        self.whole = [0] * len(parents)
        for at in parents:
            around = Counter(self.branches[n, at] for n in self.neighbours[at])
            self.whole[at] = form(at, around)
            for n in self.neighbours[at]:
                self.branches[at, n] = form(at, around - Counter([self.branches[n, at]]))
        self._transfers: dict[Any, Any] = {}

    def _compliance(self, piece: int, at: int) -> Any:
        """The matrix that turns the vector of a source at a bead into its load, with the nodes first."""
        _, _, k11, k12, k22 = self.forms[piece]
        return numpy.array([[k11 - self.pairs[self.polymer.bead_sites[at]][0], k12], [k12, k22]])

    def _transfer(self, source: int, target: int) -> Any:
        """For each node, the matrix that takes a source's vector from one bead to its neighbour."""
        key = piece, site = self.branches[source, target], self.polymer.bead_sites[target]
        if key not in self._transfers:
            _, _, k11, k12, k22 = self.forms[piece]
            rows = solved(k11 + self.pairs[site][0], k12 + 1, k22, *self._compliance(piece, source))
            self._transfers[key] = self._settled(numpy.array(rows).transpose(2, 0, 1))
        return self._transfers[key]

    def sums(self, bar: Any) -> dict[Fraction, arb]:
        numbers, kappa = self.numbers, self.numbers.number(ball(self.kappa))
        least = self.own.min(axis=0)  # no pair has moved less, so no term exceeds 1
        parts = [numpy.exp(kappa * (least - self.own))]
        bar.update(self.polymer.size)
        steps = {site: Passage.of_bead(numbers.number(ball(q))) for site, q in self.stiffness.items()}
        for centre, branches in _splittings(self.neighbours):
            vectors, lengths, pulls = self._seen_from(centre, branches, steps)
            matrix = self._compliance(self.whole[centre], centre)
            loads = -2 * (vectors[:, None] * matrix).sum(axis=2)
            bend = 2 * steps[self.polymer.bead_sites[centre]].carry * pulls
            bounds = list(itertools.accumulate([1, *map(len, branches)], initial=0))
            for rows, columns in _blocks(bounds, len(self.times), vectors[0].size):
                weighted = loads[rows, None] * self.weights[:, None]
                moved = _product(
                    numbers,
                    weighted.reshape(-1, vectors[0].size),
                    vectors[columns].reshape(-1, vectors[0].size),
                )
                distances = lengths[rows, None] + lengths[columns] + bend[rows, None] * pulls[columns]
                exponents = (
                    least[:, None] - distances[:, None] - moved.reshape(len(distances), len(least), -1)
                )
                parts.append(2 * numpy.exp(kappa * exponents).sum(axis=2))
                bar.update(2 * distances.size)
        totals = numpy.concatenate(parts).T.copy().sum(axis=1)  # numpy adds pairwise only along rows
        scale = -ball(self.kappa)
        return {
            time: numbers.ball(total).mid()
            * (scale * numbers.ball(shift)).exp()
            * (1 + arb(0, error.upper()))
            / self.polymer.size
            for time, total, shift, error in zip(self.times, totals, least, self.errors, strict=True)
        }

    def _seen_from(self, centre: int, branches: list[dict[int, int]], steps: dict[Any, Passage]) -> Any:
        """For the centre and each bead of its branches: its source's vector, and its path's length and pull."""
        one, nothing = self.x**0, self.numbers.number(arb(0))
        identity = numpy.array([[one, 0 * one], [0 * one, one]]).transpose(2, 0, 1)
        reached = {centre: (identity, Passage(nothing, nothing, nothing + 1, nothing))}
        for at, parent in itertools.chain.from_iterable(branch.items() for branch in branches):
            matrix, passage = reached[parent]
            matrix = self._settled(matrix @ self._transfer(at, parent))
            reached[at] = matrix, passage.then(steps[self.polymer.bead_sites[at]])
        entries = ((matrix[:, :, 1].T, path.length, path.pull) for matrix, path in reached.values())
        return map(numpy.array, zip(*entries, strict=True))


def _splittings(neighbours: Sequence[Sequence[int]]) -> Iterator[tuple[int, list[dict[int, int]]]]:
    """Centres of ever smaller parts, each with its branches in the part as {bead: bead nearer the centre}."""
    removed: set[int] = set()

    def branch(start: int, parent: int) -> dict[int, int]:
        parents, order = {start: parent}, [start]
        for at in order:
            ahead = [n for n in neighbours[at] if n != parents[at] and n not in removed]
            parents.update(dict.fromkeys(ahead, at))
            order += ahead
        return parents

    parts = [branch(0, -1)]
    while parts:
        part, sizes = parts.pop(), Counter[int]()
        for centre in reversed(part):
            sizes[centre] += 1
            if 2 * sizes[centre] > len(part):
                break
            sizes[part[centre]] += sizes[centre]
        removed.add(centre)
        if branches := [branch(n, centre) for n in neighbours[centre] if n not in removed]:
            parts += branches
            yield centre, branches


def _blocks(bounds: list[int], times: int, rank: int) -> Iterator[tuple[slice, slice]]:
    """Rows and columns that hold each pair from two different intervals between `bounds` once."""
    if len(bounds) > 2:
        half = (len(bounds) - 1) // 2
        low, middle, high = bounds[0], bounds[half], bounds[-1]
        step = max(1, _BLOCK_ENTRIES // (times * max(high - middle, rank)))
        yield from (
            (slice(row, min(row + step, middle)), slice(middle, high)) for row in range(low, middle, step)
        )
        yield from _blocks(bounds[: half + 1], times, rank)
        yield from _blocks(bounds[half:], times, rank)


def _product(numbers: Floats | LongFloats, left: Any, right: Any) -> Any:
    """The real part of left right'."""
    if isinstance(numbers, LongFloats):
        real, imaginary = (numpy.frompyfunc(attrgetter(name), 1, 1) for name in ("real", "imag"))
        left, right = (
            numpy.hstack([real(left), -imaginary(left)]),
            numpy.hstack([real(right), imaginary(right)]),
        )
        return numbers.apply(left, numbers.operator(right.T))
    left, right = (numpy.ascontiguousarray(part).view(numbers.dtype) for part in (left.conj(), right))
    if numbers.bits < 53:
        return left @ right.T
    # BLAS has no long doubles. But it multiplies their leading 20 bits exactly, and the rest need not be.
    scale = numpy.ldexp(numbers.dtype(1), numpy.frexp(abs(right).max(axis=0))[1])
    (a, a_rest, a_unit), (b, b_rest, b_unit) = _split(left * scale), _split(right / scale)
    return ((a @ b.T).astype(numbers.dtype) + (a @ b_rest.T + a_rest @ (b + b_rest).T)) * (a_unit * b_unit.T)


def _split(rows: Any) -> tuple[Any, Any, Any]:
    """Each row as (integers of 20 bits + a remainder) times a unit."""
    unit = numpy.ldexp(rows.dtype.type(1), numpy.frexp(abs(rows).max(axis=1, keepdims=True))[1] - 20)
    scaled = rows / unit
    leading = numpy.rint(scaled.astype(float))
    return leading, (scaled - leading).astype(float), unit
