"""Choose a file's format, and refuse a bad path before any work is done."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from symbolic.numbers.errors import InputError, brief


def checked_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the first argument is the file to write, not {brief(path)}")
    if not Path(path).parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {Path(path).parent}")
    return Path(path)


def checked_format(format: Any, formats: Sequence[str]) -> str:
    if format not in formats:
        raise InputError(f"the format must be {' or '.join(formats)}, not {brief(format)}")
    return str(format)


def format_of(path: Any, format: str | None, formats: Sequence[str]) -> str:
    """`format` if it is given, or else the one that the file's name ends in."""
    suffix = checked_path(path).suffix.lower().removeprefix(".")
    if format is None and suffix not in formats:
        endings = " or ".join(f".{each}" for each in formats)
        raise InputError(f"cannot tell the format of {path}: end its name in {endings}, or give format=")
    return checked_format(format or suffix, formats)
