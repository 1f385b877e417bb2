"""What derivations 5 and 6 need: Gaussian integration, and trees on which to run the whole rule."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import networkx
import sympy

import symbolic as st

LARGEST = 8


def matrix_of(form: sympy.Expr, variables: Sequence[sympy.Symbol]) -> sympy.Matrix:
    return sympy.hessian(form, variables) / 2


def integrate(
    form: sympy.Expr, over: Sequence[sympy.Symbol], keep: Sequence[sympy.Symbol]
) -> tuple[sympy.Expr, sympy.Matrix]:
    """The determinant of a quadratic form in the variables `over`, and the Schur complement in `keep`."""
    matrix, pivots = matrix_of(form, [*over, *keep]), sympy.S.One
    for _ in over:
        pivots *= matrix[0, 0]
        matrix = matrix[1:, 1:] - matrix[1:, 0] * matrix[0, 1:] / matrix[0, 0]
    return pivots, matrix


def examples() -> Iterator[st.Polymer]:
    """All small trees, and the paper's at I = 2, with unrelated stiffnesses for the functionalities."""
    trees = [st.Tree(tree) for size in range(2, LARGEST + 1) for tree in networkx.nonisomorphic_trees(size)]
    for tree in *trees, st.T1(2), st.T2(2):
        stiffness = {f: sympy.Rational(2, 2 * f + 3) for f in tree.functionalities if f > 1}
        yield st.Polymer(tree, 0, by_functionality=stiffness)


def determinant(matrix: sympy.Matrix, x: sympy.Symbol) -> sympy.Poly:
    """det(matrix - x), by sympy's general method."""
    return sympy.Poly(matrix.to_DM().charpoly(), x, domain="QQ") * (-1) ** matrix.rows
