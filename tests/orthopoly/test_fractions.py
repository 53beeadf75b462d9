"""The general decomposition against the paper's printed formulas, and against 1/ω itself."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp, mpf
from oracles import assert_close

from ratquad_mp.orthopoly import partial_fractions

XIS = ["0.5", "-0.3", "0.125", "-0.7"]
ZETAS = [("0.2", "0.7"), ("-0.4", "0.3"), ("0.1", "1.5")]


@pytest.fixture(autouse=True)
def fifty_digits(default_precision):
    with mp.workdps(50):
        yield


def assert_constants(poles, expected):
    """`expected` holds c, or (c, d), for each term in order."""
    for fraction, printed in zip(partial_fractions(poles), expected, strict=True):
        c, d = printed if isinstance(printed, tuple) else (printed, 0)
        assert_close(fraction.c, c, 45)
        assert_close(fraction.d, d, 45)


def without(items, x):
    return [y for y in items if y != x]


def p_of_2_13(zeta, zetas):
    xi, eta = zeta.real, zeta.imag
    return mp.fprod(
        zeta**2 / ((xi - z.real) ** 2 - (eta**2 - z.imag**2) + 2j * eta * (xi - z.real))
        for z in without(zetas, zeta)
    )


def c_and_d_of_2_12(zeta, p):
    xi, eta = zeta.real, zeta.imag
    return (xi * p.imag + eta * p.real) / (xi**2 + eta**2) / eta, p.imag / eta


@pytest.mark.parametrize("m", [1, 4])
def test_case_1_is_formula_2_8(m):
    xis = [*map(mpf, XIS[:m])]
    printed = [x ** (m - 2) / mp.fprod(x - y for y in without(xis, x)) for x in xis]
    assert_constants([-1 / x for x in xis], printed)


@pytest.mark.parametrize("pairs", [1, 3])
def test_case_2_is_formula_2_12(pairs):
    zetas = [mp.mpc(*z) for z in ZETAS[:pairs]]
    printed = [c_and_d_of_2_12(z, p_of_2_13(z, zetas)) for z in zetas]
    assert_constants([-1 / z for z in zetas], printed)


def test_case_2_prime_is_formula_2_15():
    x, zetas = mpf("0.6"), [mp.mpc(*z) for z in ZETAS]
    first = x**5 / mp.fprod((x - z.real) ** 2 + z.imag**2 for z in zetas)
    rest = [c_and_d_of_2_12(z, z / (z - x) * p_of_2_13(z, zetas)) for z in zetas]
    assert_constants([-1 / z for z in (x, *zetas)], [first, *rest])


@pytest.mark.parametrize("count", [1, 4])
def test_case_3_is_formulas_2_18_and_2_19(count):
    xis, m, printed = [*map(mpf, XIS[:count])], 2 * count, []
    for x in xis:
        product = mp.fprod((x - y) ** 2 for y in without(xis, x))
        total = mp.fsum(y / (x - y) for y in without(xis, x))
        printed += [-2 * x ** (m - 3) * total / product, x ** (m - 4) / product]
    assert_constants([-1 / x for x in xis] * 2, printed)


def test_case_3_prime_is_formula_2_20():
    (*xis, last), m, printed = map(mpf, XIS), 7, []
    for x in xis:
        product = mp.fprod((x - y) ** 2 for y in without(xis, x))
        total = mp.fsum(y / (x - y) for y in without(xis, x))
        printed += [
            -(x ** (m - 3)) * (last + 2 * (x - last) * total) / ((x - last) ** 2 * product),
            x ** (m - 4) / ((x - last) * product),
        ]
    printed.append(last ** (m - 2) / mp.fprod((last - x) ** 2 for x in xis))
    assert_constants([-1 / x for x in (*xis, *xis, last)], printed)


def test_poles_on_a_vertical_line_have_constant_numerators():
    assert not any(f.d for f in partial_fractions([f"-0.1+{k}*pi*i" for k in (1, 2, 2, 3)]))


def test_a_listed_conjugate_changes_nothing():
    assert partial_fractions([1 + 2j, 1 - 2j, 3]) == partial_fractions([1 - 2j, 3])


@given(
    st.dictionaries(
        st.tuples(st.integers(-4, 4), st.integers(0, 3)), st.integers(1, 4), min_size=1, max_size=5
    )
)
def test_any_mixture_sums_to_one_over_omega(orders):
    upper = [mp.mpc(*z) for z, order in orders.items() for _ in range(order)]
    t = mpf("0.37")
    factors = (t if not z else abs(1 - t / z) ** 2 if z.imag else 1 - t / z.real for z in upper)
    total = mp.fsum(
        (f.c + f.d * t) / (abs(t - f.pole) ** 2 if f.pole.imag else t - f.pole) ** f.power
        for f in partial_fractions(upper)
    )
    assert_close(total, 1 / math.prod(factors), 30)
