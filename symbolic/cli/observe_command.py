"""The command `observe`."""

from __future__ import annotations

import argparse
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any

from symbolic.cli.arguments import FORMATS, add_command, add_digits, add_output
from symbolic.cli.points import add_points, point_text, points_from
from symbolic.cli.tree_options import add_polymer, polymer_from
from symbolic.numbers.errors import InputError

if TYPE_CHECKING:
    from symbolic.model.polymer import Polymer

# The registry would load sympy for --help. A test holds this list against it.
NAMES = (
    "rg2, wiener, distances, asphericity, prolateness, contacts; or a curve, with its variable: "
    "form-factor (k), kratky (Q), msd (t), relaxation (t), storage (omega), loss (omega), "
    "relaxation-times (p), density-of-states (lam)"
)
# Formats for other programs, and the observables that each can hold.
_FILE_FORMATS = {
    "tts": ("storage", "loss"),
    "gt": ("relaxation",),
    "sasview": ("form-factor",),
    "npy": ("distances",),
}
_OPTIONS = ("beads", "exact", "stress", "window", "cumulative")


def register(commands: Any) -> None:
    examples = [
        "rg2 T1:2",
        "asphericity T2:20 --q 0.9 --digits 10",
        "relaxation T1:10 --q 0.9 --at 1e-2:1e16:100 --format csv",
        "distances T1:1 --beads 0 1",
        "storage T1:5 --q 0.9 --at 1:1e9:37 --tau-mon 1e-9 --modulus-unit 2e6 --format tts --out T1.tts",
    ]
    parser = add_command(commands, "observe", "size, shape, scattering and dynamics", examples, run)
    parser.add_argument("name", metavar="NAME", help=NAMES)
    add_polymer(parser)
    add_points(parser)
    add_digits(parser)
    parser.add_argument("--exact", action="store_true", help="an exact expression, even at a numeric q")
    group = parser.add_argument_group("units (each is 1 unless given)")
    group.add_argument("--bond-length", metavar="B", help="for sasview, in Angstrom")
    group.add_argument("--tau-mon", metavar="TAU", help="the monomer's relaxation time; for RepTate, in s")
    group.add_argument("--modulus-unit", metavar="CKT", help="c k_B T; for RepTate, in Pa")
    group = parser.add_argument_group("for single observables")
    group.add_argument("--beads", nargs=2, metavar=("U", "V"), help="distances: one pair, not the matrix")
    group.add_argument("--stress", action="store_true", help="relaxation-times: those of G(t), half as long")
    group.add_argument(
        "--window", metavar="W", help="density-of-states: count from lam/W to lam*W (default 2)"
    )
    group.add_argument("--cumulative", action="store_true", help="density-of-states: the share below lam")
    group.add_argument("--molar-mass", metavar="MW", help="for RepTate's header, in kg/mol (default 1)")
    group.add_argument("--temperature", metavar="T", help="for RepTate's header, in Celsius (default 25)")
    add_output(parser, (*FORMATS, *_FILE_FORMATS))


def _given(arguments: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) not in (None, False)}


def run(arguments: argparse.Namespace) -> None:
    from symbolic.observables.registry import UNITS, observable, observe

    record = observable(arguments.name)
    options, units = _given(arguments, _OPTIONS), _given(arguments, UNITS)
    _check_options(arguments, options)
    polymer = polymer_from(arguments)
    exact = arguments.exact or polymer.is_symbolic
    modes = record.argument == "p"
    at = arguments.at and points_from(arguments.at, record.argument or "--at", whole=modes)
    if at is None and record.argument and not modes and (not exact or "exact" not in record.options):
        raise InputError(
            f"{arguments.name} needs values of {record.argument}: add --at 0.5 2 or --at 1e-3:1e3:61"
        )
    if arguments.beads:
        from symbolic.formats.read.bonds import BeadNames

        options["beads"] = list(map(BeadNames(polymer.tree.explicit()).find, arguments.beads))
    if arguments.format in ("tts", "gt", "sasview"):
        return _write_curves(arguments, polymer, at, units)
    whole_matrix = "beads" in record.options and not arguments.beads
    if whole_matrix and arguments.format != "npy":
        options["exact"] = True  # an array of doubles would not honour --digits
    result = observe(arguments.name, polymer, at, digits=arguments.digits, **options, **units)
    if whole_matrix:
        return _emit_matrix(arguments, polymer, result, exact)
    if exact:
        return _emit_expressions(arguments, at, result)
    used = {unit: size for unit, size in units.items() if unit in record.options}
    return _emit_values(arguments, polymer, result, used)


def _check_options(arguments: argparse.Namespace, options: dict[str, Any]) -> None:
    from symbolic.observables.registry import OBSERVABLES, observable

    record = observable(arguments.name)
    if arguments.at and record.argument is None:
        raise InputError(f"{arguments.name} is no curve; leave out --at")
    for option in options.keys() - record.options:
        names = [name for name, other in OBSERVABLES.items() if option in other.options]
        raise InputError(f"--{option} does not go with {arguments.name}, only with {', '.join(names)}")
    if arguments.format in _FILE_FORMATS:
        names = list(_FILE_FORMATS[arguments.format])
        if record not in map(observable, names):
            raise InputError(f"--format {arguments.format} holds {' and '.join(names)}, not {arguments.name}")
        if options or (arguments.q, arguments.qf, arguments.stiffness) == (None, None, None):
            leave_out = "".join(f" and leave out --{option}" for option in options)
            raise InputError(f"--format {arguments.format} holds a table of numbers: give --q{leave_out}")
    if _given(arguments, ("molar_mass", "temperature")) and arguments.format not in ("tts", "gt"):
        raise InputError("--molar-mass and --temperature go with --format tts or gt")


def _write_curves(arguments: argparse.Namespace, polymer: Polymer, at: Any, units: dict[str, Any]) -> None:
    from symbolic.cli.output import write
    from symbolic.formats.write import reptate_text, sasview_text

    if arguments.format == "sasview":
        text = sasview_text(polymer, at, digits=arguments.digits, bond_length=units.get("bond_length", 1))
    else:
        sample = _given(arguments, ("tau_mon", "modulus_unit", "molar_mass", "temperature"))
        text = reptate_text(polymer, at, arguments.format, digits=arguments.digits, **sample)
    write(arguments, text)


def _emit_values(arguments: argparse.Namespace, polymer: Polymer, result: Any, units: dict[str, Any]) -> None:
    from symbolic.cli.output import emit
    from symbolic.formats.table import Table
    from symbolic.formats.write import reference_text
    from symbolic.numbers.curve import Curve
    from symbolic.numbers.value import Value
    from symbolic.observables.registry import observable

    if isinstance(result, int):  # the Wiener index keeps all its digits
        result = Value.from_fraction(result, max(arguments.digits, len(str(result))))

    def table() -> Table:
        if not isinstance(result, Curve):
            return Table.from_records([result.as_dict()])
        rows = [
            [point_text(x), *value.as_dict().values()] for x, value in zip(result.at, result, strict=True)
        ]
        return Table([str(observable(arguments.name).argument), "value", "error", "certified"], rows)

    def reference() -> str:
        return reference_text(result, arguments.format, polymer, observable=arguments.name, units=units)

    # A single bead has no relaxation times, and a reference file must hold some value.
    files = {} if isinstance(result, Curve) and not result else {"json": reference, "csv": reference}
    emit(arguments, data=lambda: {"values": []}, table=table, typeset=lambda: result, **files)


def _emit_expressions(arguments: argparse.Namespace, at: list[Fraction] | None, result: Any) -> None:
    from symbolic.cli.output import emit
    from symbolic.formats.plain import expression_text
    from symbolic.formats.table import Printed, Table

    if at is None or len(at) == 1:
        expression = result if at is None else result[0]
        return emit(
            arguments,
            data=lambda: {"expression": expression_text(expression)},
            table=lambda: Table(["expression"], [[Printed(expression_text(expression))]]),
            typeset=lambda: expression,
            text=lambda: f"{expression_text(expression)}\n",
        )

    def records() -> list[dict[str, Any]]:
        texts = map(Printed, map(expression_text, result))
        return [{"at": str(x), "expression": text} for x, text in zip(at, texts, strict=True)]

    return emit(
        arguments,
        data=lambda: {"expressions": records()},
        table=lambda: Table.from_records(records()),
        typeset=lambda: result,
    )


def _emit_matrix(arguments: argparse.Namespace, polymer: Polymer, matrix: Any, exact: bool) -> None:
    import io

    import numpy

    from symbolic.cli.output import emit, write
    from symbolic.formats.latex import NamedMatrix
    from symbolic.formats.table import Table
    from symbolic.formats.write.provenance import json_label
    from symbolic.numbers.value import Value

    if arguments.format == "npy":
        buffer = io.BytesIO()
        numpy.save(buffer, matrix)
        return write(arguments, buffer.getvalue())

    @cache
    def shown(entry: Any) -> Any:
        return entry if exact else Value.from_fraction(Fraction(entry.p, entry.q), arguments.digits)

    beads = list(map(json_label, polymer.tree.explicit().beads))
    rows = [list(map(shown, row)) for row in matrix.tolist()]
    return emit(
        arguments,
        data=lambda: {"beads": beads, "matrix": [list(map(str, row)) for row in rows]},
        table=lambda: Table(
            ["bead", *map(str, beads)], [[b, *row] for b, row in zip(beads, rows, strict=True)]
        ),
        typeset=lambda: NamedMatrix(matrix if exact else numpy.array(rows, dtype=object), "L", beads),
    )
