"""The command `plot`."""

from __future__ import annotations

import argparse
from typing import Any

from symbolic.cli.arguments import add_command
from symbolic.cli.observe_command import NAMES
from symbolic.cli.points import add_points, points_from
from symbolic.cli.tree_options import add_polymer, polymer_from
from symbolic.numbers.errors import InputError, brief

EXAMPLES = (
    "tree T2:2 --out tree.pdf",
    "mode T1:3 --q 0.9 --index 2 --out mode.png",
    "spectrum T1:20 --q 0.9 --out spectrum.png",
    "eigenvalues T1:1 --out against_q.svg",
    "relaxation my_tree.csv --q 0.5 --at 1e-2:1e4:80 --out relaxation.pdf",
    "contacts T2:8 --q 0.6 --against size --out contacts.png",
)
# The options that each picture takes.
_PICTURES = {"tree": ("labels",), "mode": ("labels", "index"), "spectrum": (), "eigenvalues": ("index", "at")}
_FOR_OBSERVABLES = ("at", "against", "bond_length", "tau_mon", "modulus_unit")


def register(commands: Any) -> None:
    parser = add_command(commands, "plot", "draw a tree, a mode, a spectrum or an observable", EXAMPLES, run)
    parser.add_argument(
        "what",
        metavar="WHAT",
        help=f"tree, mode, spectrum, eigenvalues (against q); or an observable: {NAMES}",
    )
    add_polymer(parser)
    parser.add_argument("--out", metavar="FILE", required=True, help="a .pdf, .png or .svg file")
    parser.add_argument("--labels", action="store_true", help="tree, mode: write the beads' labels")
    parser.add_argument(
        "--index", type=int, nargs="+", action="extend", metavar="K", help="mode, eigenvalues: which ones"
    )
    add_points(parser)
    parser.add_argument("--against", choices=("q", "size"), help="the horizontal axis for a single number")
    group = parser.add_argument_group("units (each is 1 unless given)")
    group.add_argument("--bond-length", metavar="B")
    group.add_argument("--tau-mon", metavar="TAU", help="the monomer's relaxation time")
    group.add_argument("--modulus-unit", metavar="CKT", help="c k_B T")


def run(arguments: argparse.Namespace) -> None:
    from symbolic import plots
    from symbolic.observables.registry import OBSERVABLES, observable
    from symbolic.plots.style import file_type, new_figure, save

    what = arguments.what.lower().replace("_", "-")
    if what not in (*_PICTURES, *OBSERVABLES):
        names = ", ".join([*_PICTURES, *OBSERVABLES])
        raise InputError(f"unknown picture {brief(arguments.what)}; the names are {names}")
    given = {
        name: value for name in ("labels", "index", *_FOR_OBSERVABLES) if (value := getattr(arguments, name))
    }
    for option in given.keys() - _PICTURES.get(what, _FOR_OBSERVABLES):
        raise InputError(f"--{option.replace('_', '-')} does not go with the picture {what}")
    if what == "mode" and len(given.get("index", ())) > 1:
        raise InputError("a picture shows one mode; give one --index")
    file_type(arguments.out)
    polymer = polymer_from(arguments)
    if arguments.at:
        whole = what in OBSERVABLES and observable(what).argument == "p"
        points = points_from(arguments.at, "--at", whole=whole)
        given["at"] = [int(point) if point.denominator == 1 else point for point in points]

    ax = (figure := new_figure()).subplots()
    if what == "tree":
        plots.plot_tree(polymer, ax=ax, labels=arguments.labels)
    elif what == "mode":
        plots.plot_mode(polymer, *given.get("index", ()), ax=ax, labels=arguments.labels)
    elif what == "spectrum":
        plots.plot_spectrum(polymer, ax=ax)
    elif what == "eigenvalues":
        plots.plot_eigenvalues(polymer, given.get("at"), indices=arguments.index, ax=ax)
    else:
        plots.plot_observable(what, polymer, ax=ax, **given)
    save(figure, arguments.out)
