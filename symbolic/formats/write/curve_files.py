"""Moduli for RepTate and form factors for SasView, in the physical units that those programs expect."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from symbolic.formats.files import PathLike, write_text
from symbolic.formats.write.destination import checked_format, checked_path, format_of
from symbolic.formats.write.provenance import provenance
from symbolic.model.polymer import Polymer, as_polymer
from symbolic.numbers.balls import checked_digits
from symbolic.numbers.curve import Curve
from symbolic.numbers.errors import InputError, brief
from symbolic.numbers.rationals import rational
from symbolic.numbers.value import Value
from symbolic.observables.registry import observe

_REPTATE_FORMATS = ("tts", "gt")
_DIGITS = 10
_SASVIEW_ROWS = 5
_ABSOLUTE_ZERO = Fraction("-273.15")


def reptate_text(
    polymer: Any,
    at: Any,
    format: str,
    *,
    tau_mon: Any = 1,
    modulus_unit: Any = 1,
    molar_mass: Any = 1,
    temperature: Any = 25,
    digits: int = _DIGITS,
) -> str:
    """The content of the file that `write_reptate` writes.

    >>> from symbolic import chain
    >>> print(reptate_text(Polymer(chain(2), q=0), [4e6], "tts", tau_mon=1e-6, modulus_unit=1000, digits=4))
    Mw=1;T=25;tree=chain:2;q=0;digits=4;tau_mon=1e-6;modulus_unit=1000;
    w G' G''
    4000000 500.0 500.0
    """
    checked_format(format, _REPTATE_FORMATS)
    polymer, points = _numeric(polymer, "A RepTate file"), _points(at, "at")
    if rational(molar_mass, "molar_mass") <= 0:
        raise InputError(f"molar_mass must be positive, but it is {brief(molar_mass)}")
    if rational(temperature, "temperature") <= _ABSOLUTE_ZERO:
        raise InputError(
            f"the temperature, in degrees Celsius, must be above -273.15, not {brief(temperature)}"
        )
    units = {"tau_mon": tau_mon, "modulus_unit": modulus_unit}
    names = {"tts": {"G'": "storage", "G''": "loss"}, "gt": {"Gt": "relaxation"}}[format]
    curves = [observe(name, polymer, points, digits=digits, **units) for name in names.values()]
    parameters = _decimals({"Mw": molar_mass, **({"T": temperature} if format == "tts" else {"gamma": 1})})
    header = "".join(
        f"{key}={value};" for key, value in (parameters | _record(polymer, digits, units)).items()
    )
    # A comment sign before the names would shift RepTate's columns, and a blank line would add a row.
    return "\n".join([header, " ".join(["w" if format == "tts" else "t", *names]), *_rows(curves), ""])


def sasview_text(polymer: Any, k: Any, *, bond_length: Any = 1, digits: int = _DIGITS) -> str:
    """The content of the file that `write_sasview` writes."""
    polymer, points = _numeric(polymer, "A SasView file"), _points(k, "k")
    if 0 in points:
        raise InputError("SasView drops a row with a wave number of 0; start at a small positive one")
    if len(points) < _SASVIEW_ROWS:
        raise InputError(
            f"SasView reads no file of fewer than {_SASVIEW_ROWS} wave numbers, but there are {len(points)}"
        )
    curve = observe("form-factor", polymer, points, digits=digits, bond_length=bond_length)
    record = _record(polymer, digits, {"bond_length": bond_length})
    header = "# " + "".join(f"{key}={value};" for key, value in record.items())
    return "\n".join([header, "# Q(1/A) I(Q)", *_rows([curve]), ""])


def _numeric(polymer: Any, work: str) -> Polymer:
    as_polymer(polymer).exact_sites(work)
    return as_polymer(polymer)


def _points(points: Any, name: str) -> list[Fraction]:
    many = hasattr(points, "__iter__") and not isinstance(points, str)
    exact = [rational(point, name) for point in getattr(points, "flat", points if many else [points])]
    if not exact:
        raise InputError(f"{name} holds no points")
    return exact


def _decimal(number: Fraction, digits: int = 17) -> str:
    """Neither program reads fractions."""
    text = str(Value.from_fraction(number, digits))
    return re.sub(r"(\.\d*?)0*(e|$)", lambda match: match[1].rstrip(".") + match[2], text)


def _decimals(numbers: Mapping[str, Any]) -> dict[str, str]:
    return {name: _decimal(rational(number, name)) for name, number in numbers.items()}


def _record(polymer: Polymer, digits: int, units: Mapping[str, Any]) -> dict[str, str]:
    known = provenance(polymer, checked_digits(digits))
    uniform = not polymer.by_bead and not polymer.by_functionality
    keys = ("tree", "q", "digits") if uniform else ("tree", "digits")
    return {key: re.sub(r"[^\w:,./+-]", "_", str(known[key]), flags=re.ASCII) for key in keys} | _decimals(
        units
    )


def _rows(curves: Sequence[Curve]) -> list[str]:
    return [
        " ".join([_decimal(at, max(17, values[0].digits + 5)), *map(str, values)])
        for at, *values in zip(curves[0].at, *curves, strict=True)
    ]


def write_reptate(
    path: PathLike,
    polymer: Any,
    at: Any,
    *,
    tau_mon: Any = 1,
    modulus_unit: Any = 1,
    molar_mass: Any = 1,
    temperature: Any = 25,
    digits: int = _DIGITS,
    format: str | None = None,
) -> None:
    """Write G' and G'' at the frequencies `at` (rad/s) to a .tts file, or G(t) at the times `at` (s) to .gt.

    `tau_mon` is in seconds and `modulus_unit`, which is c k_B T, in pascals. `molar_mass` (kg/mol) and
    `temperature` (degrees Celsius) only fill the header, which RepTate requires.
    """
    chosen = format_of(path, format, _REPTATE_FORMATS)
    sample = {"molar_mass": molar_mass, "temperature": temperature}
    text = reptate_text(
        polymer, at, chosen, tau_mon=tau_mon, modulus_unit=modulus_unit, digits=digits, **sample
    )
    write_text(path, text)


def write_sasview(
    path: PathLike, polymer: Any, k: Any, *, bond_length: Any = 1, digits: int = _DIGITS
) -> None:
    """Write the form factor at five or more positive wave numbers `k` (1/Angstrom) as text for SasView.

    `bond_length` is in Angstrom. The intensity is F(k) as `form_factor` normalises it.
    """
    write_text(checked_path(path), sasview_text(polymer, k, bond_length=bond_length, digits=digits))
