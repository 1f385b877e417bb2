"""Pictures of eigenvalues."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy
from matplotlib.axes import Axes

from symbolic.model.polymer import Polymer, as_polymer
from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.progress import progress_bar
from symbolic.plots.sampling import at_stiffness, listed, mode_numbers, rough_eigenvalues, stiffness_grid
from symbolic.plots.style import add_legend, add_line, against_stiffness, axes, literal, polymer_label
from symbolic.spectrum.eigenvalues import checked_index

_LINES = 8


def plot_spectrum(polymer: Polymer, *, ax: Axes | None = None, **style: Any) -> Axes:
    """The eigenvalues against their index p, on logarithmic axes. `style` goes to `Axes.plot`.

    A large tree is sampled: the more distinct parts it has, the fewer points are drawn.
    """
    polymer = as_polymer(polymer)
    numbers = mode_numbers(polymer, min(1000, 50 + 50_000 // len(polymer.plan.pieces)))
    values = rough_eigenvalues(polymer, numbers, 4 if polymer.size < 10**6 else 2)
    ax = axes(ax)
    dots = {"marker": "o", "markersize": 4 if polymer.size < 200 else 2, "linestyle": "none"}
    add_line(ax, numpy.array(numbers, dtype=float), values, style, label=polymer_label(polymer), **dots)
    ax.set(xscale="log", yscale="log", xlabel="$p$", ylabel=r"$\lambda_p$")
    add_legend(ax)
    return ax


def plot_eigenvalues(
    polymer: Polymer,
    q: Any = None,
    *,
    indices: Iterable[int] | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """The eigenvalues of these `indices` (by default 1 to 8) against the stiffness, at the values `q`.

    Each line follows an index, so it has a corner where two eigenvalues cross. Indices whose eigenvalues
    the eye cannot tell apart share a line.
    """
    polymer = as_polymer(polymer)
    grid = stiffness_grid(q, 50 if len(polymer.plan.pieces) < 200 else 11)
    if indices is None:
        numbers = mode_numbers(polymer, 1)[:1] + list(range(2, min(_LINES + 1, polymer.size)))
    else:
        numbers = sorted({checked_index(polymer, index) for index in listed(indices, "indices")})
    if numbers[0] == 0:
        raise InputError("index 0 is the zero mode, which a logarithmic axis cannot show; start from 1")
    table = []
    with progress_bar(len(grid), "stiffnesses") as bar:
        for stiffness in grid:
            table.append(rough_eigenvalues(at_stiffness(polymer, stiffness), numbers))
            bar.update()
    lines: list[tuple[list[int], Any]] = []
    for number, values in zip(numbers, numpy.transpose(table), strict=True):
        if not lines or not numpy.allclose(values, lines[-1][1], rtol=2e-3, atol=0):
            lines.append(([], values))
        lines[-1][0].append(number)
    ax = axes(ax)
    for shared, values in lines:
        names = [rf"\lambda_{{{brief(number)}}}" for number in shared]
        label = ", ".join(names if len(names) < 3 else [names[0], r"\dots", names[-1]])
        add_line(ax, numpy.array(grid, dtype=float), values, style, label=f"${label}$")
    against_stiffness(ax, polymer)
    ax.set(yscale="log", ylabel=r"$\lambda_p$", title=literal(polymer.tree.name))
    if len(lines) <= 2 * _LINES:
        add_legend(ax, loc="center left", bbox_to_anchor=(1, 0.5), reverse=True)
    return ax
