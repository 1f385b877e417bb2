"""What a file of numbers holds, as far as the file itself tells."""

from __future__ import annotations

import re

from symbolic.formats.read.arrays import is_npy, load_npy
from symbolic.formats.read.matrices import is_matrix_market
from symbolic.formats.read.source import Source

_JSON_KEY = re.compile(r'"(eigenvalues|matrix|values)"\s*+:\s*+\[')
_JSON_KINDS = {"eigenvalues": "eigenvalues", "matrix": "matrix", "values": "curve"}
_CURVE_HEADER = re.compile(r"^\W{0,3}(?:at|t|time|w|omega)[ \t,;]++(?:value|G)", re.MULTILINE)


def kind_of(source: Source) -> str:
    """'matrix', 'curve' or, if nothing speaks for those, 'eigenvalues'."""
    if is_npy(source):
        shape = load_npy(source).shape
        return "matrix" if len(shape) == 2 and shape[0] == shape[1] > 1 else "eigenvalues"
    if source.suffix == ".mtx" or is_matrix_market(source):
        return "matrix"
    if key := _JSON_KEY.search(source.text):
        return _JSON_KINDS[key[1]] if key[1] != "values" or '"certified"' in source.text else "eigenvalues"
    return "curve" if _CURVE_HEADER.search(source.text[:5000]) else "eigenvalues"
