"""The symbols of the model. They carry no assumptions, so a user's own Symbol("q") is the same symbol."""

from __future__ import annotations

from typing import Any

import sympy

from symbolic.trees.tree import as_topology

q = sympy.Symbol("q")
lam = sympy.Symbol("lam")


def stiffness_symbols(tree: Any) -> dict[int, sympy.Symbol]:
    """One stiffness symbol for each functionality of `tree`, to pass to `Polymer` as `q`.

    >>> from symbolic.trees.families import T2
    >>> stiffness_symbols(T2(3))
    {3: q3, 4: q4}
    """
    return {f: sympy.Symbol(f"q{f}") for f in as_topology(tree).functionalities if f not in (0, 1)}
