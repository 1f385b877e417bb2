"""The `limits` command: exponents and amplitudes at infinite iteration."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from symbolic.cli.arguments import add_command, add_digits, add_output
from symbolic.cli.tree_options import add_polymer, polymer_from
from symbolic.numbers.errors import InputError

if TYPE_CHECKING:
    from symbolic.model.polymer import Polymer

FUNCTIONS = {
    "rg2": "gyration_amplitude",
    "lambda1": "eigenvalue_amplitude",
    "asphericity": "limiting_asphericity",
    "prolateness": "limiting_prolateness",
    "contacts": "contact_slope",
}
NAMES = ("exponents", *FUNCTIONS)
FRACTALS = ("T1", "T2", "tfractal")


def register(commands: Any) -> None:
    parser = add_command(
        commands,
        "limits",
        "exponents and amplitudes of a fractal at infinite iteration",
        ["T1", "T2 --q 0.9 --only rg2 lambda1 --digits 30", "my_generator.csv --ends u v --q 0.5"],
        run,
    )
    add_polymer(parser)
    parser.add_argument("--only", nargs="+", choices=NAMES, metavar="NAME", help=f"of {', '.join(NAMES)}")
    add_digits(parser)
    add_output(parser)


def run(arguments: argparse.Namespace) -> None:
    from symbolic.cli.output import emit
    from symbolic.formats.table import Table

    records = list(_records(_polymer(arguments), arguments.only, arguments.digits))
    rows = [
        [row["name"], row.get("expression", row.get("value")), row.get("error", ""), row["status"]]
        for row in records
    ]
    emit(
        arguments,
        data=lambda: {"limits": records},
        table=lambda: Table(["name", "limit", "error", "status"], rows),
    )


def _polymer(arguments: argparse.Namespace) -> Polymer:
    """The iteration plays no part, so it may be left out."""
    from symbolic.trees.fractal import Fractal

    if arguments.ends is not None:
        arguments.iteration = arguments.iteration or 1
    elif arguments.tree.lower() in map(str.lower, FRACTALS) and not os.path.exists(arguments.tree):
        arguments.tree += ":1"
    polymer = polymer_from(arguments)
    if not isinstance(polymer.tree, Fractal):
        raise InputError(
            f"{polymer.tree.name} is not made by replacing bonds, so it has no limits; "
            f"give one of {', '.join(FRACTALS)}, or a generator's file with --ends U V"
        )
    return polymer


def _records(polymer: Polymer, only: list[str] | None, digits: int) -> Iterator[dict[str, Any]]:
    from symbolic.model.polymer import as_generator
    from symbolic.numbers.balls import checked_digits
    from symbolic.numbers.value import Value
    from symbolic.observables import infinite

    checked_digits(digits)
    for name in dict.fromkeys(only or NAMES):
        if name == "exponents":
            for key, exponent in infinite.exponents(polymer).items():
                label = key if key.endswith("dimension") else f"{key}_exponent"
                yield {"name": label, "expression": exponent, "status": "exact"}
        elif name == "contacts" and not only and not infinite.has_contact_slope(as_generator(polymer)):
            yield {"name": FUNCTIONS[name], "expression": "oo", "status": "exact"}
        elif isinstance(found := getattr(infinite, FUNCTIONS[name])(polymer, digits=digits), Value):
            status = "certified" if found.certified else "extrapolated"
            yield {"name": FUNCTIONS[name], **found.as_dict(), "value": found, "status": status}
        else:
            status = "exact" if name == "rg2" or found == 0 else "extrapolated"
            yield {"name": FUNCTIONS[name], "expression": found, "status": status}
