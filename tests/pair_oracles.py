"""Plain sums over pairs, with the distances from the pseudo-inverse of the oracle's matrix."""

from collections import Counter
from fractions import Fraction
from functools import cache

import flint
import mpmath

from tests.oracles import exact_matrix

mp = mpmath.MPContext()
mp.dps = 80


@cache
def distances(polymer):
    """L_ij = G_ii + G_jj - 2 G_ij in fractions. The constant that makes A invertible cancels."""
    n = polymer.size
    green = (exact_matrix(polymer) + flint.fmpq_mat(n, n, [1] * n**2)).inv()
    return [[Fraction(str(green[i, i] + green[j, j] - 2 * green[i, j])) for j in range(n)] for i in range(n)]


def pair_lengths(polymer):
    return Counter(length for i, row in enumerate(distances(polymer)) for length in row[:i])


def gyration(polymer):
    return Fraction(sum(pair_lengths(polymer).elements()), polymer.size**2)


def form_factor(lengths, size, k_squared):
    kappa = mp.convert(k_squared) / 6
    return 1 + 2 * mp.fsum(n * mp.exp(-kappa * mp.convert(length)) for length, n in lengths.items()) / size


def contact_density(lengths, size):
    return mp.fsum(n * (3 / (2 * mp.pi * mp.convert(length))) ** 1.5 for length, n in lengths.items()) / size


def within_error(result, truth):
    """Whether `truth` lies within the printed error, and that is as small as the digits promise."""
    value, error = (mp.mpf(result.as_dict()[key]) for key in ("value", "error"))
    return abs(value - truth) <= error + abs(value) / 10**70 and error <= value / 10 ** (result.digits - 1)
