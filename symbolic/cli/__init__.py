"""The command line: parsing and printing only.

Each command is a module with `register(commands)` and `run(arguments)`. It imports the rest of the package
inside `run`, so that `--help` loads no heavy library.
"""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from symbolic import __version__
from symbolic.cli.arguments import Parser, apply_limits
from symbolic.numbers.errors import InputError

COMMANDS = (
    "table", "blocks", "matrix", "charpoly", "recurrence", "eigenvalues", "series", "crossings",
    "count", "modes", "beads", "sweep", "observe", "limits", "check", "plot", "reproduce",
)  # fmt: skip

EXAMPLES = """examples:
  symbolic-trees table --digits 50
  symbolic-trees eigenvalues T1:1
  symbolic-trees eigenvalues T1:50 --q 0.9 --index 1 --digits 100
  symbolic-trees observe rg2 my_tree.csv --q 0.5
  symbolic-trees check my_eigenvalues.txt my_tree.csv --q 0.5

'symbolic-trees COMMAND --help' has the options and examples of each command."""


def build_parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="symbolic-trees",
        description="Exact and certified spectra and observables of semiflexible tree polymers.",
        epilog=EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"symbolic-trees {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        import_module(f"symbolic.cli.{name}_command").register(commands)
    return parser


def _show_warning(message: Warning | str, *origin: object, **more: object) -> None:
    print(f"symbolic-trees: warning: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. The exit status is 0, 1 for a failed check, 2 for bad input and 130 after Ctrl-C."""
    digit_limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)  # exact results are longer than Python prints by default
    try:
        arguments = build_parser().parse_args(argv)
        from symbolic.cli.output import check_output

        check_output(arguments)
        with apply_limits(arguments), warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status = arguments.run(arguments) or 0
        sys.stdout.flush()
        return int(status)
    except InputError as error:
        print(f"symbolic-trees: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("symbolic-trees: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        sys.set_int_max_str_digits(digit_limit)
