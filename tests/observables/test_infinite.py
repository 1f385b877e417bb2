from fractions import Fraction

import pytest
import sympy

import symbolic as st
from symbolic.observables.backbone import characteristic_ratio
from tests.oracles import holds
from tests.pair_oracles import mp, within_error

PATH = st.Generator(st.chain(6), (0, 5))
# A backbone of five bonds with the functionalities 2, 4, 4, 2.
COMB = st.Generator([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (2, 6), (2, 7), (3, 8), (3, 9)], (0, 5))


def test_exponents_of_the_paper_and_of_a_chain():
    def listed(generator):
        return [str(exponent) for exponent in st.exponents(generator).values()]

    assert listed(st.T1(3)) == listed(st.T2(0)) == "3 3/2 6/5 1/3 5/3 -2/5 -3 2/5 -3/5 3/5".split()  # noqa: SIM905
    assert listed(PATH) == "2 1 1 1/2 2 -1/2 -2 1/2 -1/2 1/2".split()  # noqa: SIM905


@pytest.mark.parametrize("generator", [COMB, st.tfractal(1).generator])
def test_exponents_are_the_growth_rates(generator):
    one, other = (st.Polymer(st.Fractal(generator, i), "0.7") for i in (16, 17))
    found = st.exponents(generator)

    def slope(function):
        return float(mp.log(mp.mpf(function(other)) / function(one), generator.bond_count))

    assert slope(st.gyration_radius_squared) == pytest.approx(float(2 * found["size"]), rel=1e-4)
    assert slope(lambda p: st.eigenvalue(p, 1, digits=8)) == pytest.approx(
        -float(found["eigenvalues"]), rel=1e-4
    )


@pytest.mark.parametrize("q", ["0", "1e-30", "0.9", "0.999999"])
@pytest.mark.parametrize("generator", [st.T1(1).generator, st.T2(1).generator, COMB, PATH])
def test_gyration_amplitude_against_a_high_iteration(generator, q):
    polymer = st.Polymer(st.Fractal(generator, 110), q)
    far = Fraction(str(st.gyration_radius_squared(polymer, digits=60))) / generator.backbone_length**110
    amplitude = st.gyration_amplitude(polymer, digits=40)
    assert amplitude.certified and holds(amplitude, far, slack=Fraction(1, 10**50))
    formula = st.gyration_amplitude(generator).subs(st.q, polymer.q)
    assert formula == st.gyration_amplitude(polymer, exact=True)
    assert abs(Fraction(str(formula.evalf(45))) / far - 1) < 1e-43


@pytest.mark.parametrize("stiffness", [{2: "0.99", 4: 0}, {2: 0, 4: "0.3"}, {2: "0.999", 4: "0.333"}])
def test_independent_stiffnesses(stiffness):
    polymer = st.Polymer(st.Fractal(COMB, 40), by_functionality=stiffness)
    far = float(st.gyration_radius_squared(polymer)) / 5**40
    assert float(st.gyration_amplitude(polymer)) == pytest.approx(far, rel=1e-13)
    assert float(st.gyration_amplitude(polymer, exact=True)) == pytest.approx(far, rel=1e-13)


def test_closed_forms():
    q = st.q
    assert sympy.cancel(st.gyration_amplitude(st.T1(5)) - 61 * (2 + q) / (248 * (2 - q))) == 0
    assert sympy.cancel(st.gyration_amplitude(PATH) - (1 + q) / (6 * (1 - q))) == 0
    assert st.gyration_amplitude(st.T2(1)) == 79 * characteristic_ratio(q / 2, q / 3, q / 2) / 372
    assert sympy.latex(characteristic_ratio(q, q**2) ** 2) == r"C_{\infty}^{2}\left(q, q^{2}\right)"
    assert not characteristic_ratio(2, 3).evalf().is_Float


@pytest.mark.parametrize(
    ("family", "known"), [(st.T1, "12.034546454212336968"), (st.T2, "12.072128973297865001")]
)
def test_eigenvalue_amplitude(family, known):
    assert str(st.eigenvalue_amplitude(st.Polymer(family(1), 0), digits=20)) == known
    polymer = st.Polymer(family(50), "0.9")
    amplitude = st.eigenvalue_amplitude(polymer, digits=20)
    assert not amplitude.certified
    assert within_error(amplitude, mp.mpf(str(st.eigenvalue(polymer, 1, digits=30))) * 32**50)
    formula = st.eigenvalue_amplitude(family(1), digits=20)
    assert float(formula.subs(st.q, polymer.q)) == pytest.approx(float(amplitude), rel=1e-14)


def test_limits_of_a_chain_are_those_of_rouse():
    assert within_error(
        st.eigenvalue_amplitude(st.Polymer(st.Fractal(PATH, 1), "1/2"), digits=25), mp.pi**2 / 3
    )
    assert str(st.limiting_asphericity(PATH, digits=6)) == "0.394274"
    assert st.contact_slope(PATH) == 0 and st.contact_slope(st.Polymer(st.Fractal(PATH, 1), 0)).certified


def test_shape_limits_hold_at_any_stiffness():
    far = st.Polymer(st.T2(16), "0.9")
    for limit, finite in (st.limiting_asphericity, st.asphericity), (st.limiting_prolateness, st.prolateness):
        found = limit(far, digits=6)
        assert not found.certified and within_error(found, mp.mpf(str(finite(far, digits=9))))


@pytest.mark.parametrize(("family", "q"), [(st.T1, "0"), (st.T1, "0.5"), (st.T2, "0.9")])
def test_contact_slope_is_the_gain_of_an_iteration(family, q):
    one, other = (st.Polymer(family(i), q) for i in (19, 20))
    gain = st.contact_density(other, digits=10) - st.contact_density(one, digits=10)
    slope = st.contact_slope(one, digits=7)
    assert not slope.certified and abs(slope - gain) <= slope.error + 2e-8  # the gain has 8 decimals
    assert float(st.contact_slope(family(1), digits=8).subs(st.q, one.q)) == pytest.approx(float(gain))


def test_contact_slope_to_many_digits():
    flexible = st.Polymer(st.T1(1), 0)
    assert within_error(
        st.contact_slope(flexible, digits=20), mp.mpf(str(st.contact_slope(flexible, digits=32)))
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: st.exponents(st.chain(5)), "needs a fractal"),
        (lambda: st.limiting_asphericity(st.Polymer(st.star(3, 2), 0)), "needs a fractal"),
        (lambda: st.contact_slope(st.tfractal(2)), r"multiplies it by 3/2\^\(3/2\)"),
        (lambda: st.gyration_amplitude(st.Polymer(st.T1(1), 0, by_bead={2: "0.1"})), "single beads"),
        (lambda: st.eigenvalue_amplitude(st.T1(1), digits=1000), "extrapolated_digits"),
        (lambda: st.limiting_prolateness(st.T1(1), digits=0), "digits"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(st.InputError, match=cause):
        call()
