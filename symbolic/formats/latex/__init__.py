"""LaTeX for papers, and for notebooks.

`objects` describes an object as sentences, equations, matrices and tables, whose formulas come from
`notation`. `paper` and `notebook` lay these out, and `lines` breaks what is too wide.
"""

from __future__ import annotations

from typing import Any

from symbolic.formats.latex import notebook, paper
from symbolic.formats.latex.objects import Describer, NamedMatrix
from symbolic.formats.latex.parts import Sentence
from symbolic.formats.latex.polynomial_layout import require_printable
from symbolic.numbers.errors import InputError, brief

__all__ = ["NamedMatrix", "latex", "notebook_latex"]


def latex(obj: Any, *, standalone: bool = False, columns: int = 1) -> str:
    r"""`obj` in the paper's notation, laid out for a page of one or two `columns`.

    `obj` is a sympy expression, equation, matrix or Poly, any result of this package, or a list of these.
    A fragment goes into the body of a document that loads amsmath and booktabs; `standalone` gives a whole
    document.

    >>> from symbolic.model.elements import mu
    >>> print(latex(mu(1, [3])))
    \begin{equation*}
    \frac{2 - q}{(1 - q) (2 + q)}
    \end{equation*}
    """
    if isinstance(columns, bool) or columns not in (1, 2):
        raise InputError(f"columns must be 1 or 2, not {brief(columns)}")
    body = paper.typeset(Describer(notebook=False).parts(obj), columns)
    require_printable(len(body))
    return paper.document(body, columns) if standalone else body


def notebook_latex(obj: Any) -> str:
    """`obj` as one formula for MathJax, abridged if it is large."""
    try:
        parts = Describer(notebook=True).parts(obj)
    except InputError:  # showing a result must not fail
        parts = [Sentence([repr(obj)])]
    return notebook.typeset(parts)
