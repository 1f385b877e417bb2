"""Figures and matrices printed in arXiv:1706.07589, with the misprints of docs/misprints.md corrected."""

from fractions import Fraction

import sympy

# tree, iteration, index, then q = 0, 0.3, 0.6, 0.9
_TABLE_I = """
T1 1 1  0.2679     0.2082     0.1638     0.1305
T1 1 2  0.3446     0.2505     0.1871     0.1427
T1 2 1  0.01121    0.008302   0.006071   0.004319
T1 2 2  0.01549    0.01121    0.007997   0.005527
T1 3 1  0.0003651  0.0002698  0.0001966  0.0001385
T1 3 2  0.0005107  0.0003753  0.0002716  0.0001897
T1 4 1  0.00001147  8.477e-6   6.175e-6   4.350e-6
T1 4 2  0.00001607  0.00001186  8.625e-6   6.062e-6
T1 5 1  3.586e-7   2.651e-7   1.931e-7   1.360e-7
T1 5 2  5.026e-7   3.713e-7   2.704e-7   1.904e-7
T2 1 1  0.2679     0.2163     0.1765     0.1453
T2 1 2  0.5505     0.4648     0.3989     0.3478
T2 2 1  0.01126    0.008669   0.006629   0.004990
T2 2 2  0.02641    0.02039    0.01567    0.01190
T2 3 1  0.0003663  0.0002806  0.0002131  0.0001585
T2 3 2  0.0008751  0.0006703  0.0005091  0.0003789
T2 4 1  0.00001150  8.805e-6   6.680e-6   4.963e-6
T2 4 2  0.00002754  0.00002108  0.00001599  0.00001188
T2 5 1  3.597e-7   2.753e-7   2.088e-7   1.551e-7
T2 5 2  8.614e-7   6.592e-7   4.999e-7   3.713e-7
"""
TABLE_I = {
    (tree, int(iteration), Fraction(3 * column, 10), int(index)): Fraction(value)
    for tree, iteration, index, *values in map(str.split, _TABLE_I.strip().splitlines())
    for column, value in enumerate(values)
}


def _matrix(text):
    return sympy.Matrix([line.split() for line in text.strip().splitlines()])


# by tree, matrix and iteration
MATRICES = {
    ("T1", "A", 1): _matrix("""
        mu1_3-rho3
    """),
    ("T1", "Atilde", 1): _matrix("""
        mu1_3+rho3  nu13
        2*nu13      mu3_113-rho3
    """),
    ("T1", "B", 1): _matrix("""
        mu1_3+rho3  nu13          0      0       rho3
        2*nu13      mu3_113+rho3  0      rho3    nu33
        0           0             mu1_2  nu12    rho2
        0           2*rho3        nu12   mu2_13  nu23
        4*rho3      2*nu33        rho2   nu23    mu3_233
    """),
    ("T1", "A", 2): _matrix("""
        mu1_3+rho3  nu13     0      0       rho3     0      0
        2*nu13      mu3_113  0      rho3    nu33     0      rho3
        0           0        mu1_2  nu12    rho2     0      0
        0           rho3     nu12   mu2_13  nu23     0      rho3
        2*rho3      nu33     rho2   nu23    mu3_233  rho3   nu33
        0           0        0      0       rho3     mu1_3  nu13
        0           rho3     0      rho3    nu33     nu13   mu3_133-rho3
    """),
    ("T1", "H", 2): _matrix("""
        mu3_333  rho3   nu33     0      0       rho3     0      0
        rho3     mu1_3  nu13     0      0       rho3     0      0
        nu33     nu13   mu3_133  0      rho3    nu33     0      rho3
        0        0      0        mu1_2  nu12    rho2     0      0
        0        0      rho3     nu12   mu2_13  nu23     0      rho3
        rho3     rho3   nu33     rho2   nu23    mu3_233  rho3   nu33
        0        0      0        0      0       rho3     mu1_3  nu13
        0        0      rho3     0      rho3    nu33     nu13   mu3_133-rho3
    """),
    ("T2", "A", 1): _matrix("""
        mu1_3-rho3
    """),
    ("T2", "Atilde", 1): _matrix("""
        mu1_3+rho3  nu13
        2*nu13      mu3_114-rho4
    """),
    ("T2", "Ahat", 1): _matrix("""
        mu1_4-rho4
    """),
    ("T2", "B", 1): _matrix("""
        mu4_1133  2*nu14      4*rho3      2*nu34
        nu14      mu1_4+rho4  0           2*rho4
        rho3      0           mu1_3+rho3  nu13
        nu34      2*rho4      2*nu13      mu3_114+rho4
    """),
    ("T2", "A", 2): _matrix("""
        mu1_3+rho3  nu13     0           rho3      0      0
        2*nu13      mu3_114  2*rho4      nu34      0      rho4
        0           rho4     mu1_4+rho4  nu14      0      rho4
        2*rho3      nu34     2*nu14      mu4_1133  rho3   nu34
        0           0        0           rho3      mu1_3  nu13
        0           rho4     2*rho4      nu34      nu13   mu3_134-rho3
    """),
    ("T2", "H", 2): _matrix("""
        mu3_333  rho3   nu33     0           rho3      0      0
        rho3     mu1_3  nu13     0           rho3      0      0
        nu33     nu13   mu3_134  2*rho4      nu34      0      rho4
        0        0      rho4     mu1_4+rho4  nu14      0      rho4
        rho3     rho3   nu34     2*nu14      mu4_1133  rho3   nu34
        0        0      0        0           rho3      mu1_3  nu13
        0        0      rho4     2*rho4      nu34      nu13   mu3_144-rho4
    """),
}
