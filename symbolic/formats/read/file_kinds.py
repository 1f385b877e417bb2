"""What a file of numbers holds, as far as the file itself tells."""

from __future__ import annotations

import re

from symbolic.formats.read.arrays import is_npy, load_npy
from symbolic.formats.read.matrix_values import is_matrix_market
from symbolic.formats.read.sheet import read_sheet
from symbolic.formats.read.source import Source

_JSON_KEY = re.compile(r'"(eigenvalues|matrix|values)"\s*+:\s*+\[')
_MATRIX_HEADER = re.compile(r"bead[ \t,;]")
_CURVE_HEADER = re.compile(
    r"^\W{0,3}(?:(?:at|t|time|w|omega)[ \t,;]++(?:value|G)|value\W++error\W++certified|Q\(1/A\))",
    re.MULTILINE,
)
_PROGRAM_HEADERS = {"t Gt": "relaxation", "# Q(1/A) I(Q)": "form-factor"}  # of RepTate and SasView


def kind_of(source: Source) -> str:
    """'matrix', 'curve' or, if nothing speaks for those, 'eigenvalues'."""
    if is_npy(source):
        shape = load_npy(source).shape
        return "matrix" if len(shape) == 2 and shape[0] == shape[1] > 1 else "eigenvalues"
    if source.suffix == ".mtx" or is_matrix_market(source) or _MATRIX_HEADER.match(source.text):
        return "matrix"
    if key := _JSON_KEY.search(source.text):
        return key[1] if key[1] != "values" else "curve" if '"certified"' in source.text else "eigenvalues"
    return "curve" if _CURVE_HEADER.search(source.text[:5000]) else "eigenvalues"


def observable_of(source: Source) -> str | None:
    """The name of the observable in a file of the kind 'curve', if the file gives it."""
    for line in source.text.split("\n", 3)[:3]:
        if line in _PROGRAM_HEADERS:
            return _PROGRAM_HEADERS[line]
    return read_sheet(source).recorded.get("observable") or None
