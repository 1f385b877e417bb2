"""Every kind of symbolic result, in every use that sympy has for it, against brute force."""

import pickle
import signal
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import mpmath
import numpy
import pytest
import sympy
from sympy import Rational

import symbolic as st
from tests import oracles
from tests.observables import mode_sums

mp = mpmath.MPContext()
mp.dps = 50

# A user's own symbols. Ours have no assumptions, so they are different ones.
q, t = sympy.symbols("q t", positive=True)
f, n = sympy.symbols("f n", integer=True, positive=True)
HALF, STEP = Rational(1, 2), Rational(1, 10**12)
T1, T2, CHAIN, STAR = st.T1(1), st.T2(1), st.chain(4), st.star(3, 2)


class Kind(NamedTuple):
    """`build()` is a result in `variable`. With the `rest` of its symbols put in, it equals `truth`."""

    build: Callable
    truth: Callable
    variable: sympy.Symbol = q
    rest: tuple = ()
    left_out: tuple = ()


@cache
def spectrum(tree, stiffness):
    return [
        mp.mpf(x.numerator) / x.denominator for x in oracles.exact_eigenvalues(st.Polymer(tree, stiffness))
    ]


@cache
def matrix(tree, stiffness):
    rows = oracles.exact_matrix(st.Polymer(tree, stiffness)).tolist()
    return mp.matrix([[mp.mpf(int(x.p)) / int(x.q) for x in row] for row in rows])


@cache
def modes(tree, stiffness):
    values, vectors = mp.eigsy(matrix(tree, stiffness))
    return [(values[k], vectors[:, k]) for k in range(1, tree.size)]


def distance(tree, stiffness, i, j):
    return mp.fsum((u[i] - u[j]) ** 2 / rate for rate, u in modes(tree, stiffness))


def power_sum(tree, stiffness, power):
    return mp.fsum(rate**power for rate in spectrum(tree, stiffness)[1:])


def form_factor(tree, stiffness, k):
    beads = range(tree.size)
    terms = (
        mp.exp(-(mp.convert(k) ** 2) * distance(tree, stiffness, i, j) / 6) for i in beads for j in beads
    )
    return mp.fsum(terms) / tree.size


def eigenvalue(tree, index, part="expression"):
    """The row that has this index at every stiffness."""

    def build():
        rows = st.eigenvalues(st.Polymer(tree, q))
        row = min(rows, key=lambda row: abs(float(row.root.subs(q, HALF)) - spectrum(tree, HALF)[index]))
        return getattr(row, part)

    return Kind(build, lambda x: spectrum(tree, x)[index])


def curve(function, truth, tree=T2):
    """Two kinds: in the stiffness, and in the curve's own variable."""
    build = cache(lambda: function(st.Polymer(tree, q), t))
    return [
        Kind(build, lambda x: truth(tree, x, HALF), q, ((t, HALF),)),
        Kind(build, lambda x: truth(tree, HALF, x), t, ((q, HALF),)),
    ]


def summed(formula):
    return lambda tree, stiffness, x: formula(st.Polymer(tree, stiffness), Fraction(x.p, x.q))


CURVES = {
    "storage": curve(st.storage_modulus, summed(mode_sums.storage), st.chain(3)),
    "loss": curve(st.loss_modulus, summed(mode_sums.loss), st.chain(3)),
    "relaxation": curve(st.relaxation_modulus, summed(mode_sums.relaxation)),
    "displacement": curve(st.mean_square_displacement, summed(mode_sums.displacement)),
    "form factor": curve(st.form_factor, form_factor, CHAIN),
}
KINDS = {
    "matrix entry": Kind(
        lambda: st.dynamical_matrix(st.Polymer(CHAIN, q))[0, 1], lambda x: matrix(CHAIN, x)[0, 1]
    ),
    "polynomial": Kind(
        lambda: st.block(st.Polymer(st.chain(3), q), "B").charpoly().as_expr(),
        lambda x: (1 - mp.convert(x)) * 2 * (2 - spectrum(st.chain(3), x)[2]),
        rest=((st.lam, 2),),
    ),
    "square root": eigenvalue(T2, 1),
    "cubic": eigenvalue(T2, 2),
    "quartic": eigenvalue(T1, 8),
    "root": eigenvalue(T1, 8, "root"),
    "amplitude": Kind(
        lambda: st.modes(st.Polymer(T2, q), block="B", indices=[1], orthonormal=True)[0][0] ** 2,
        lambda x: modes(T2, x)[1][1][0] ** 2,
    ),
    "distance": Kind(
        lambda: st.mean_square_distance(st.Polymer(CHAIN, q), 0, 3), lambda x: distance(CHAIN, x, 0, 3)
    ),
    "gyration radius": Kind(
        lambda: st.gyration_radius_squared(st.Polymer(T2, q)), lambda x: power_sum(T2, x, -1) / 9
    ),
    "viscosity": Kind(
        lambda: st.zero_shear_viscosity(st.Polymer(T2, q)), lambda x: power_sum(T2, x, -1) / 16
    ),
    "compliance": Kind(
        lambda: st.steady_state_compliance(st.Polymer(CHAIN, q)),
        lambda x: 3 * power_sum(CHAIN, x, -2) / power_sum(CHAIN, x, -1) ** 2,
    ),
    "eigenvalue by index": Kind(
        lambda: st.eigenvalue(st.Polymer(st.chain(11), q), 2), lambda x: spectrum(st.chain(11), x)[2]
    ),
    "asphericity": Kind(
        lambda: st.asphericity(st.Polymer(st.chain(3), q)), lambda x: asphericity(st.chain(3), x)
    ),
    "contacts": Kind(
        lambda: st.contact_density(st.Polymer(st.chain(3), q)),
        lambda x: st.contact_density(st.Polymer(st.chain(3), x), digits=40).value,
    ),
    "amplitude of the radius": Kind(
        lambda: st.gyration_amplitude(st.Polymer(T2, q)),
        lambda x: st.gyration_amplitude(st.Polymer(T2, x), digits=45).value,
    ),
    "with spacers": Kind(
        lambda: st.gyration_amplitude(st.Polymer(st.subdivide(T2, 2), q)),
        lambda x: st.gyration_amplitude(st.Polymer(st.subdivide(T2, 2), x), digits=45).value,
    ),
    "amplitude of an eigenvalue": Kind(
        lambda: st.eigenvalue_amplitude(st.Polymer(T2, q), 2, exact=True),
        lambda x: st.eigenvalue_amplitude(st.Polymer(T2, x), 2, digits=45).value,
    ),
    **{f"{name} in {kind.variable}": kind for name, kinds in CURVES.items() for kind in kinds},
}


def asphericity(tree, x):
    rates = spectrum(tree, x)[1:]
    return (
        15
        * mp.quad(
            lambda z: z * sum((r + z) ** -2 for r in rates) / mp.fprod(1 + z / r for r in rates) ** 1.5,
            [0, 1, 100, mp.inf],
        )
        / 4
    )


class Case(NamedTuple):
    """`general` has all its symbols, and `single` only the variable x."""

    general: sympy.Expr
    single: sympy.Expr
    x: sympy.Symbol
    rest: tuple
    truth: Callable

    def agrees(self, result, truth, digits):
        value = mp.convert(sympy.sympify(result).subs(self.rest).evalf(digits + 5))
        assert abs(value - truth) <= max(abs(truth), 1e-5) / 10**digits


@cache
def case(name):
    kind = KINDS[name]
    result = kind.build()
    assert result.free_symbols == {kind.variable, *dict(kind.rest)}
    return Case(
        result, result.subs(kind.rest), kind.variable, kind.rest, cache(lambda x: mp.convert(kind.truth(x)))
    )


def subs(c):
    c.agrees(c.general.subs(c.x, HALF), c.truth(HALF), 25)
    c.agrees(c.general.subs(c.x, 0.5), c.truth(HALF), 13)


def evalf(c):
    c.agrees(c.general.evalf(30, subs={c.x: HALF, **dict(c.rest)}), c.truth(HALF), 25)


def diff(c):
    slope = (c.truth(HALF + STEP) - c.truth(HALF - STEP)) / mp.convert(2 * STEP)
    c.agrees(c.general.diff(c.x).subs(c.x, HALF), slope, 18)


def series(c):
    small = Rational(1, 10**7)
    terms = c.general.series(c.x, 0, 3)
    assert not terms.has(sympy.Subs, sympy.Derivative)
    c.agrees(terms.removeO().subs(c.x, small), c.truth(small), 14)


def limit(c):
    found, near = sympy.limit(c.general, c.x, 1, "-").subs(c.rest), c.truth(1 - STEP)
    if abs(near) > 1e9:
        assert found == int(mp.sign(near)) * sympy.oo
        found, near = sympy.limit((1 - c.x) * c.general, c.x, 1, "-"), near * mp.convert(STEP)
    c.agrees(found, near, 6)


def solve(c):
    """The equation has the solution 1/2."""
    try:
        found = sympy.solve(c.single - c.single.subs(c.x, HALF), c.x)
    except NotImplementedError:
        return
    assert any(abs(complex(each) - 0.5) < 1e-12 for each in found)


def nsolve(c):
    assert abs(sympy.nsolve(c.single - float(c.truth(HALF)), c.x, (0.49, 0.52)) - 0.5) < 1e-11


def simplify(c):
    c.agrees(sympy.simplify(c.general).subs(c.x, HALF), c.truth(HALF), 25)


def lambdify(c):
    truth = float(c.truth(HALF))
    assert sympy.lambdify(c.x, c.single)(numpy.array([0.5, 0.5])) == pytest.approx([truth] * 2, rel=1e-12)
    assert sympy.lambdify(c.x, c.single, "math")(0.5) == pytest.approx(truth, rel=1e-12)
    with mpmath.workdps(30):
        c.agrees(sympy.lambdify(c.x, c.single, "mpmath")(mpmath.mpf(0.5)), c.truth(HALF), 25)


def plot(c):
    _, heights = sympy.plot(c.single, (c.x, 0.25, 0.75), n=3, show=False)[0].get_points()
    assert heights[1] == pytest.approx(float(c.truth(HALF)), rel=1e-12)


def latex(c):
    for text in (sympy.latex(c.general), st.latex(c.general)):
        assert c.x.name in text and text.count("{") == text.count("}")
        assert not any(word in text for word in ("mathtt", "<", "xi", "Dummy"))


def pickled(c):
    restored = pickle.loads(pickle.dumps(c.general))
    c.agrees(restored.subs(c.x, HALF), c.truth(HALF), 25)


USES = [subs, evalf, diff, series, limit, solve, nsolve, simplify, lambdify, plot, latex, pickled]


@pytest.fixture
def no_hang():
    def stop(*_):
        pytest.fail("sympy does not come back")

    earlier = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, 3)
    yield
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    signal.signal(signal.SIGVTALRM, earlier)


@pytest.mark.usefixtures("no_hang")
@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("name", KINDS)
def test_a_result_behaves(name, use):
    use(case(name))
