"""How the package's objects show in Jupyter."""

from __future__ import annotations

from importlib import import_module


class Rendered:
    """Shows as mathematics in Jupyter.

    All typesetting lives in `symbolic.formats`. Looking it up only when a notebook asks keeps the
    layers' imports running one way.
    """

    __slots__ = ()

    def _repr_latex_(self) -> str:
        return str(import_module("symbolic.formats.latex").notebook_latex(self))
