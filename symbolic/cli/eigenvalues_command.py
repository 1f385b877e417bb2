"""The `eigenvalues` command."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from symbolic.cli.arguments import CODE_FORMATS, FORMATS, add_command, add_digits, add_output
from symbolic.cli.tree_options import add_polymer, polymer_from
from symbolic.numbers.errors import InputError

if TYPE_CHECKING:
    from symbolic.model.polymer import Polymer


def register(commands: Any) -> None:
    examples = [
        "T1:1                         (closed forms in q)",
        "T2:3 --q 0.9 --digits 50     (the whole spectrum)",
        "T1:50 --q 0.9 --index 1 2 --digits 100",
        "my_tree.csv --q 0.5 --lowest 20 --format csv --out reference.csv",
    ]
    summary = "print eigenvalues: certified numbers, or exact in q if there is no --q"
    parser = add_command(commands, "eigenvalues", summary, examples, run)
    add_polymer(parser)
    which = parser.add_argument_group("which eigenvalues (by default all)").add_mutually_exclusive_group()
    which.add_argument(
        "--index", type=int, nargs="+", action="extend", metavar="K", help="by index; 0 is the zero mode"
    )
    which.add_argument("--lowest", type=int, metavar="K", help="the indices from 0 to K - 1")
    which.add_argument("--largest", action="store_true", help="the largest one")
    which.add_argument("--exact", action="store_true", help="all, as expressions, also at a numeric q")
    add_digits(parser)
    add_output(parser, (*FORMATS, *CODE_FORMATS))


def run(arguments: argparse.Namespace) -> None:
    polymer = polymer_from(arguments)
    chosen = arguments.index or arguments.largest or arguments.lowest is not None
    if arguments.exact or (polymer.is_symbolic and not chosen):
        _emit_exact(arguments, polymer)
    elif arguments.format in CODE_FORMATS:
        raise InputError(f"--format {arguments.format} writes closed forms as functions of q; leave out --q")
    else:
        _emit_numbers(arguments, polymer)


def _emit_numbers(arguments: argparse.Namespace, polymer: Polymer) -> None:
    from symbolic.cli.output import emit
    from symbolic.formats.table import Table
    from symbolic.formats.write import provenance, reference_text
    from symbolic.spectrum.eigenvalues import eigenvalues, eigenvalues_at
    from symbolic.spectrum.results import Spectrum

    indices = [polymer.size - 1] if arguments.largest else arguments.index
    if indices:
        spectrum = Spectrum(polymer, tuple(eigenvalues_at(polymer, indices, arguments.digits)))
    else:
        spectrum = eigenvalues(polymer, lowest=arguments.lowest, digits=arguments.digits)
    records = [row.as_dict() for row in spectrum]
    emit(
        arguments,
        data=lambda: provenance(polymer, arguments.digits) | {"eigenvalues": records},
        table=lambda: Table.from_records(records),
        typeset=lambda: spectrum,
        csv=lambda: reference_text(spectrum, "csv"),
    )


def _emit_exact(arguments: argparse.Namespace, polymer: Polymer) -> None:
    from symbolic.cli.output import code_writers, emit
    from symbolic.formats.exact_spectrum import exact_records, exact_table, require_repeatable
    from symbolic.formats.table import Table
    from symbolic.spectrum.eigenvalues import eigenvalues

    if arguments.format in ("json", "csv"):
        require_repeatable(polymer)
    spectrum = eigenvalues(polymer, exact=True, digits=arguments.digits)
    emit(
        arguments,
        data=lambda: {"eigenvalues": exact_records(spectrum)},
        table=lambda: Table.from_records(exact_records(spectrum)),
        typeset=lambda: spectrum,
        text=lambda: exact_table(spectrum),
        **code_writers(spectrum, "eigenvalues"),
    )
