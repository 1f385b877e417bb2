"""Certified eigenvalues by counting, with no polynomial and no matrix."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from symbolic.model.polymer import Polymer
from symbolic.numbers.balls import precision
from symbolic.numbers.progress import progress_bar
from symbolic.spectrum.probing import Prober, spectral_bound
from symbolic.spectrum.results import Eigenvalue, bracket_bits
from symbolic.spectrum.search import Search
from symbolic.spectrum.starts import starting_values
from symbolic.trees.cost import pass_seconds, require_time
from symbolic.trees.motions import Motion, motions

_WORK = "A numeric eigenvalue"


class _Bracket(NamedTuple):
    low: arb
    high: arb
    copies: int


def _rounded(bracket: _Bracket, index: int, digits: int) -> Eigenvalue:
    with precision(bracket_bits(digits) + 96):
        enclosure = bracket.low.union(bracket.high)
    return Eigenvalue.from_ball(enclosure, digits, index=index, multiplicity=bracket.copies)


def piece_work(digits: int) -> int:
    """What one piece of a tree costs an eigenvalue, in the units of `SPECTRUM_WORK`."""
    return 1 + int((digits / 100) ** 1.5)


def search_seconds(polymer: Polymer, digits: int) -> float:
    """The estimated time of one eigenvalue by its index. Balls lose bits in proportion to log N."""
    return 45 * pass_seconds(len(polymer.plan.copies), 3 * polymer.size.bit_length() + bracket_bits(digits))


def _whole_search(polymer: Polymer, digits: int) -> Search:
    work = f"An eigenvalue of {polymer.tree.name} to {digits} digits"
    require_time(search_seconds(polymer, digits), work, "Ask for fewer digits", "spectrum_work")
    prober = Prober(polymer, motions(polymer.plan), _WORK)
    return Search(prober, spectral_bound(polymer, _WORK), bracket_bits(digits))


def by_index(polymer: Polymer, indices: Iterable[int], digits: int) -> Iterator[Eigenvalue]:
    """The eigenvalues of these indices, which must lie in the spectrum."""
    search = _whole_search(polymer, digits)
    for index in indices:
        if index == 0:
            yield Eigenvalue.from_fraction(0, digits, index=0, multiplicity=1)
        else:
            low, high = search.bracket(index)
            yield _rounded(_Bracket(low.x, high.x, high.total - low.total), index, digits)


def _require_feasible(polymer: Polymer, counts: Mapping[Motion, int], digits: int) -> None:
    plan = polymer.plan
    work = 0.0
    for motion, count in sorted(counts.items(), key=lambda item: -item[1]):
        work += (
            min(count, 1e30) * 5 * pass_seconds(len(plan.needed_for([motion.branch])), bracket_bits(digits))
        )
        require_time(
            work,
            f"Listing this many eigenvalues of {polymer.tree.name}",
            "Ask for a few with lowest=K or eigenvalue(polymer, index) (--lowest K, --index K)",
            "spectrum_work",
        )


def lowest_rows(polymer: Polymer, count: int, digits: int, progress: bool | None) -> list[Eigenvalue]:
    """The rows that cover the indices below `count`."""
    weights = motions(polymer.plan)
    if count >= polymer.size:
        return whole_rows(polymer, weights, digits, progress)
    if count == 1:
        return list(by_index(polymer, [0], digits))
    _, ceiling = _whole_search(polymer, digits).bracket(count - 1)
    counts = dict(zip(weights, ceiling.counts, strict=True))
    return [row for row in _rows(polymer, weights, counts, ceiling.x, digits, progress) if row.index < count]


def whole_rows(
    polymer: Polymer, weights: Mapping[Motion, int], digits: int, progress: bool | None
) -> list[Eigenvalue]:
    """All eigenvalues of the blocks in `weights`, each block counted as often as its weight says."""
    counts = {motion: polymer.plan.orbit_counts[motion.branch] for motion in weights}
    return _rows(polymer, weights, counts, spectral_bound(polymer, _WORK), digits, progress)


def _rows(
    polymer: Polymer,
    weights: Mapping[Motion, int],
    counts: Mapping[Motion, int],
    bound: Fraction | arb,
    digits: int,
    progress: bool | None,
) -> list[Eigenvalue]:
    _require_feasible(polymer, counts, digits)
    brackets = []
    with progress_bar(sum(counts.values()), "eigenvalues", progress) as bar:
        for motion, count in counts.items():
            for low, high, copies in _block_brackets(polymer, motion, count, bound, bracket_bits(digits)):
                brackets.append(_Bracket(low, high, copies * weights[motion]))
                bar.update(copies)
    rows, index = [], 0
    for bracket in _merged(brackets):
        rows.append(_rounded(bracket, index, digits))
        index += bracket.copies
    return rows


def _block_brackets(
    polymer: Polymer, motion: Motion, count: int, bound: Fraction | arb, bits: int
) -> Iterator[_Bracket]:
    index = int(motion.is_symmetric)
    if index:
        yield _Bracket(arb(0), arb(0), 1)
    if index >= count:
        return
    prober = Prober(polymer, {motion: 1}, _WORK)
    search = Search(prober, bound, bits)
    starts = starting_values(prober.elimination, count, bound)
    while index < count:
        low, high = search.bracket(index, starts[index])
        search.forget_below()
        yield _Bracket(low.x, high.x, high.total - low.total)
        index = high.total


def _merged(brackets: list[_Bracket]) -> list[_Bracket]:
    """Disjoint brackets in ascending order. Where blocks' brackets overlap, they become one cluster."""
    merged: list[_Bracket] = []
    for bracket in sorted(brackets, key=lambda bracket: bracket.low):
        if merged and bracket.low < merged[-1].high:
            low, high, copies = merged.pop()
            bracket = _Bracket(low, max(high, bracket.high), copies + bracket.copies)
        merged.append(bracket)
    return merged
