"""Figures 1 to 3: the trees, and their modes at the first iteration."""

from __future__ import annotations

from collections.abc import Callable

from matplotlib.figure import Figure

from symbolic.formats.table import Table
from symbolic.model.polymer import Polymer
from symbolic.plots.paper.series import DIGITS, TREE_LABELS
from symbolic.plots.style import new_figure
from symbolic.plots.trees import plot_mode, plot_tree
from symbolic.spectrum.modes import modes
from symbolic.spectrum.paper_table import STIFFNESSES
from symbolic.trees.families import T1, T2
from symbolic.trees.fractal import Fractal

_BLOCKS = {"A1": "$A^{(1)}$", "Atilde": r"$\tilde{A}^{(1)}$", "Ahat1": r"$\hat{A}^{(1)}$", "B": "$B^{(1)}$"}


def trees() -> tuple[Figure, Table]:
    figure, rows = new_figure(9, 4.2), []
    for letter, tree, ax in zip("ab", (T1, T2), figure.subplots(1, 2), strict=True):
        plot_tree(tree(2), ax=ax, marked=range(tree(1).size))
        ax.set_title(f"({letter}) {TREE_LABELS[tree.__name__]}, $I = 2$")
        ax.set_anchor("N")
        rows += [(tree.__name__, *bond) for bond in tree(2).explicit().bonds]
    figure.supxlabel("Open circles are the beads of iteration $I = 1$.", fontsize="medium")
    return figure, Table(["tree", "bead", "neighbour"], rows)


def nine_modes(tree: Callable[[int], Fractal]) -> tuple[Figure, Table]:
    """In the paper's order: block by block, and in a block from the fastest mode to the slowest."""
    polymer = Polymer(tree(1), STIFFNESSES[-1])
    found = sorted(
        modes(polymer, digits=DIGITS),
        key=lambda mode: (list(_BLOCKS).index(mode.block), -float(mode.eigenvalue)),
    )
    figure, records = new_figure(8.4, 7.6 if tree is T1 else 6), []
    grid = figure.subplots(3, 3)
    for letter, mode, ax in zip("abcdefghi", found, grid.flat, strict=True):
        plot_mode(mode, ax=ax, colorbar=False)
        eigenvalue = rf"$\lambda_{mode.index} = {float(mode.eigenvalue):.4g}$"
        ax.set_title(f"({letter}) {_BLOCKS[mode.block]}, {eigenvalue}", fontsize="medium")
        heading = {"panel": letter, "q": polymer.q, "block": mode.block, "eigenvalue": mode.eigenvalue}
        records += [{**heading, "bead": bead, **value.as_dict()} for bead, value in mode.amplitudes.items()]
    figure.colorbar(grid[0, 0].collections[-1], ax=grid, shrink=0.5, label="amplitude (black beads rest)")
    figure.suptitle(f"Eigenmodes of {TREE_LABELS[tree.__name__]} at $I = 1$, $q = {float(polymer.q):g}$")
    return figure, Table.from_records(records)
