"""The recursion of the paper's Appendix, transcribed. It shares no code with the package.

Rows and columns count from 1, as in the paper; -1 is the last. `Printed` puts a misprint back.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import sympy

rho2, rho3, rho4, nu12, nu13, nu14, nu23, nu33, nu34 = sympy.symbols(
    "rho2 rho3 rho4 nu12 nu13 nu14 nu23 nu33 nu34"
)
mu1_2, mu1_3, mu1_4, mu2_13, mu2_33, mu4_1133, mu4_3333 = sympy.symbols(
    "mu1_2 mu1_3 mu1_4 mu2_13 mu2_33 mu4_1133 mu4_3333"
)
mu113, mu114, mu123, mu133, mu134, mu144, mu233, mu333 = (
    sympy.Symbol(f"mu3_{neighbours}") for neighbours in (113, 114, 123, 133, 134, 144, 233, 333)
)

Entries = Mapping[tuple[int, int], sympy.Expr]


class Printed(IntEnum):
    """The faults of the recursion for T1, numbered as in docs/misprints.md."""

    A2_CORNER = 1
    A2_BOND = 2
    H2_DIAGONAL = 3
    D12_FOR_D13 = 4
    F12_FOR_F13 = 5
    ZETA_POSITIONS = 6
    B_LEVEL = 7
    EPSILON_LEVEL = 8
    H_LEVEL = 9
    EPSILON_UNPATCHED = 10


class Misfit(Exception):
    """A block does not have the shape of its place."""


class Sparse(NamedTuple):
    rows: int
    columns: int
    entries: Entries

    @classmethod
    def of(cls, *rows: Sequence[sympy.Expr]) -> Sparse:
        entries = {(i, j): e for i, row in enumerate(rows, 1) for j, e in enumerate(row, 1) if e != 0}
        return cls(len(rows), len(rows[0]), entries)

    def patched(self, patches: Entries) -> Sparse:
        entries = dict(self.entries)
        for (i, j), entry in patches.items():
            if abs(i) > self.rows or abs(j) > self.columns:
                raise Misfit(f"a block of {self.rows} rows has no entry $({i},{j})$")
            entries[i if i > 0 else self.rows + 1 + i, j if j > 0 else self.columns + 1 + j] = entry
        return Sparse(self.rows, self.columns, entries)

    def last(self, entry: sympy.Expr) -> Sparse:
        return self.patched({(-1, -1): entry})

    def transposed(self, times: sympy.Expr = 1) -> Sparse:
        return Sparse(self.columns, self.rows, {(j, i): times * e for (i, j), e in self.entries.items()})


def link(upper: Sparse, lower: Sparse, entries: Entries) -> Sparse:
    """The block in the rows of `upper` and the columns of `lower`."""
    return Sparse(upper.rows, lower.columns, {}).patched(entries)


def bonded(upper: Sparse, lower: Sparse, nu: sympy.Expr, rho: sympy.Expr | None = None) -> Sparse:
    """The pattern that most links share: the last bead of `upper` is bonded to the first of `lower`."""
    return link(upper, lower, {(-1, 1): nu, (-2, 1): rho3, (-3, 1): rho3, **({(-1, 3): rho} if rho else {})})


def assemble(*grid: Sequence[Sparse | None]) -> Sparse:
    sizes = [block.rows for i, row in enumerate(grid) if (block := row[i])]
    entries = {}
    for i, row in enumerate(grid):
        for j, block in enumerate(row):
            if block:
                if (block.rows, block.columns) != (sizes[i], sizes[j]):
                    raise Misfit(
                        rf"block $({i + 1},{j + 1})$ is ${block.rows}\times{block.columns}$, "
                        rf"in a place of ${sizes[i]}\times{sizes[j]}$"
                    )
                top, left = sum(sizes[:i]), sum(sizes[:j])
                entries.update({(top + r, left + c): entry for (r, c), entry in block.entries.items()})
    return Sparse(sum(sizes), sum(sizes), entries)


def t1_matrices(last: int, printed: Printed | None = None) -> Iterator[tuple[str, int, Sparse]]:
    """(name, iteration, matrix) for the iterations 2 to `last`, with at most one fault left in."""
    A = Sparse.of(
        [mu1_3 + (rho2 if printed is Printed.A2_CORNER else rho3), nu13, 0, 0, rho3, 0, 0],
        [2 * nu13, mu113, 0, rho3, nu33, 0, rho3],
        [0, 0, mu1_2, nu13 if printed is Printed.A2_BOND else nu12, rho2, 0, 0],
        [0, rho3, nu12, mu2_13, nu23, 0, rho3],
        [2 * rho3, nu33, rho2, nu23, mu233, rho3, nu33],
        [0, 0, 0, 0, rho3, mu1_3, nu13],
        [0, rho3, 0, rho3, nu33, nu13, mu133 - rho3],
    )
    H = Sparse.of(
        [mu333, rho3, nu33, 0, 0, rho3, 0, 0],
        [rho3, mu1_3, nu13, 0, 0, rho3, 0, 0],
        [nu33, nu13, mu2_13 if printed is Printed.H2_DIAGONAL else mu133, 0, rho3, nu33, 0, rho3],
        [0, 0, 0, mu1_2, nu12, rho2, 0, 0],
        [0, 0, rho3, nu12, mu2_13, nu23, 0, rho3],
        [rho3, rho3, nu33, rho2, nu23, mu233, rho3, nu33],
        [0, 0, 0, 0, 0, rho3, mu1_3, nu13],
        [0, 0, rho3, 0, rho3, nu33, nu13, mu133 - rho3],
    )
    S_before, S_prime_before, H_before = 1, 1, None
    for level in range(2, last + 1):
        S, S_prime = A.rows, H.rows
        alpha = A.last(mu133 + rho3)
        beta = H.patched({(S_before + 2 * S_prime_before,) * 2: mu133})
        C12 = bonded(alpha, beta, nu33, rho3)
        A_tilde = assemble([alpha, C12], [C12.transposed(2), beta])
        gamma, eta, delta = A_tilde.last(mu133), A_tilde.last(mu133 + rho3), A.last(mu123)

        source = H if printed is Printed.EPSILON_UNPATCHED else beta
        if printed is Printed.EPSILON_LEVEL and H_before:  # the paper has no H_1(1) at all
            source = H_before
        epsilon = source.patched(
            {(1, 1): mu2_33, (3, 3): mu123, (1, 3): nu23, (3, 1): nu23, (S_prime, S_prime): mu133}
        )
        core = Sparse.of([mu333])
        G13, G14 = link(eta, epsilon, {(-1, -1): rho3}), bonded(eta, core, nu33)
        G23, G34 = bonded(delta, epsilon, nu23, rho2), bonded(epsilon, core, nu33)
        B = assemble(
            [eta, None, G13, G14],
            [None, delta, G23, None],
            [G13.transposed(2), G23.transposed(), epsilon, G34],
            [G14.transposed(2), None, G34.transposed(), core],
        )
        yield from ((f"A{level}", level, A), ("Atilde", level, A_tilde))
        yield "B", level + (printed is Printed.B_LEVEL), B

        F12, F13 = link(beta, alpha, {(-1, -1): rho3}), bonded(beta, beta, nu33, rho3)
        F23 = bonded(alpha, beta, nu33, rho3)
        H2 = assemble(
            [beta, F12, F13],
            [F12.transposed(), alpha, F23],
            [(F12 if printed is Printed.F12_FOR_F13 else F13).transposed(), F23.transposed(), beta],
        )
        places = S_prime, S_prime + S
        if printed is Printed.ZETA_POSITIONS:
            places = S_prime_before, S_prime_before + S_before
        zeta = H2.patched({(place, place): mu133 for place in places})

        grown = []
        for first in gamma, zeta:  # the paper's D blocks go with gamma, and its E blocks with zeta
            D13, D14 = link(first, epsilon, {(-1, -1): rho3}), bonded(first, zeta, nu33, rho3)
            D23, D34 = bonded(delta, epsilon, nu23, rho2), bonded(epsilon, zeta, nu33, rho3)
            # The paper defines no D12; the block in that place is zero.
            D31 = link(first, delta, {}) if printed is Printed.D12_FOR_D13 else D13
            grown.append(
                assemble(
                    [first, None, D13, D14],
                    [None, delta, D23, None],
                    [D31.transposed(), D23.transposed(), epsilon, D34],
                    [D14.transposed(), None, D34.transposed(), zeta],
                )
            )
        if printed is Printed.H_LEVEL:  # taken for H_1(I), it has to fit beside alpha in Atilde(I)
            assemble([alpha, C12], [C12.transposed(2), grown[1]])
        S_before, S_prime_before, H_before = S, S_prime, H
        A, H = grown


def t2_matrices(last: int) -> Iterator[tuple[str, int, Sparse]]:
    """The same for T2, which needs no correction."""
    A = Sparse.of(
        [mu1_3 + rho3, nu13, 0, rho3, 0, 0],
        [2 * nu13, mu114, 2 * rho4, nu34, 0, rho4],
        [0, rho4, mu1_4 + rho4, nu14, 0, rho4],
        [2 * rho3, nu34, 2 * nu14, mu4_1133, rho3, nu34],
        [0, 0, 0, rho3, mu1_3, nu13],
        [0, rho4, 2 * rho4, nu34, nu13, mu134 - rho3],
    )
    H = Sparse.of(
        [mu333, rho3, nu33, 0, rho3, 0, 0],
        [rho3, mu1_3, nu13, 0, rho3, 0, 0],
        [nu33, nu13, mu134, 2 * rho4, nu34, 0, rho4],
        [0, 0, rho4, mu1_4 + rho4, nu14, 0, rho4],
        [rho3, rho3, nu34, 2 * nu14, mu4_1133, rho3, nu34],
        [0, 0, 0, 0, rho3, mu1_3, nu13],
        [0, 0, rho4, 2 * rho4, nu34, nu13, mu144 - rho4],
    )
    for level in range(2, last + 1):
        alpha = A.last(mu134 + rho3)
        C12 = bonded(alpha, H, nu33, rho3)
        A_tilde = assemble([alpha, C12], [C12.transposed(2), H])
        theta, epsilon, core = A_tilde.last(mu144 + rho4), A.last(mu144 + rho4), Sparse.of([mu4_3333])
        I12 = link(theta, epsilon, {(-1, -1): 2 * rho4})
        I13, I23 = bonded(theta, core, nu34), bonded(epsilon, core, nu34)
        B = assemble(
            [theta, I12, I13], [I12.transposed(), epsilon, I23], [I13.transposed(2), I23.transposed(2), core]
        )
        yield from ((f"A{level}", level, A), (f"Ahat{level}", level, A.last(mu144 - rho4)))
        yield from (("Atilde", level, A_tilde), ("B", level, B))

        beta, gamma = A.last(mu134), H.last(mu134)
        D12, D13 = link(gamma, beta, {(-1, -1): rho3}), bonded(gamma, gamma, nu33, rho3)
        D23 = bonded(beta, gamma, nu33, rho3)
        H_tilde = assemble(
            [gamma, D12, D13], [D12.transposed(), beta, D23], [D13.transposed(), D23.transposed(), gamma]
        )
        delta = A_tilde.last(mu144)
        zeta = H_tilde.patched({(1, 1): mu4_3333, (3, 3): mu144, (1, 3): nu34, (3, 1): nu34}).last(
            mu134 - rho3
        )
        eta = zeta.last(mu144)

        grown = []
        for first, third in (delta, zeta), (eta, eta):  # with the paper's E blocks, then its F blocks
            E12, E13 = link(first, epsilon, {(-1, -1): 2 * rho4}), bonded(first, third, nu34, rho4)
            E23 = bonded(epsilon, third, nu34, rho4)
            grown.append(
                assemble(
                    [first, E12, E13],
                    [E12.transposed(sympy.S.Half), epsilon, E23],
                    [E13.transposed(), E23.transposed(2), third],
                )
            )
        A = grown[0]
        H = grown[1].patched({(1, 1): mu333, (3, 3): mu134, (1, 3): nu33, (3, 1): nu33}).last(mu144 - rho4)
