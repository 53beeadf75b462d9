"""Multiplying and dividing a measure, and the signed measure (2.4), against closed forms."""

import math

import pytest
from mpmath import mp, mpf
from oracles import assert_close

import ratquad_mp as rq
from ratquad_mp import orthopoly as op


@pytest.fixture(autouse=True)
def forty_digits(default_precision):
    with mp.workdps(40):
        yield


def legendre(n):
    beta = [mpf(k * k) / (4 * k * k - 1) for k in range(1, n)]
    return op.Recurrence([mpf(0)] * n, [mpf(2), *beta])


def laguerre(n, a):
    beta = [k * (k + mpf(a)) for k in range(1, n)]
    return op.Recurrence([2 * k + 1 + mpf(a) for k in range(n)], [mp.gamma(a + 1), *beta])


def assert_same(found, expected, digits):
    for x, y in zip((*found.alpha, *found.beta), (*expected.alpha, *expected.beta), strict=True):
        assert abs(x - y) <= max(1, abs(y)) * mpf(10) ** -digits


def test_multiplying_by_t_raises_laguerres_exponent():
    assert_same(op.multiply_by_linear_factor(laguerre(13, 0.5), 0), laguerre(12, 1.5), 38)


def test_a_factor_that_is_negative_on_the_support_gives_a_negative_mass():
    assert op.multiply_by_linear_factor(legendre(3), 5).beta[0] == -10


def test_a_factor_that_leaves_no_mass_breaks_down():
    with pytest.raises(rq.BreakdownError) as caught:
        op.multiply_by_linear_factor(legendre(3), 0)
    assert caught.value.index == 0


@pytest.mark.parametrize("omega", [2, 1.5, 1.1, 1.01])
@pytest.mark.parametrize("tolerance", [0.5e-10, 0.5e-25])
def test_the_starting_index_is_the_asymptotic_one_and_suffices(omega, tolerance):
    index = op.starting_index(40, omega, tolerance)
    assert index == math.floor(41 - math.log(tolerance) / (2 * math.acosh(omega)))
    moments = op.backward_moments(40, legendre(index + 1), mpf(omega))
    for k in (0, 39):  # Neumann's integral, for the monic polynomial
        expected = -2 * mp.legenq(k, 0, omega, type=3).real * 2**k / mp.binomial(2 * k, k)
        assert abs(moments[k] / expected - 1) < tolerance


def test_there_is_no_starting_index_below_the_limit_for_a_very_near_pole():
    assert op.starting_index(40, 1 + 1e-12, 1e-25, limit=1000) is None


@pytest.mark.parametrize("x, y", [(1.25, 0), (-3, 0), (0.25, 0.5), (0, 2)])
def test_both_ways_of_dividing_agree(x, y):
    x, y, z = mpf(x), mpf(y), mp.mpc(x, y)
    long = legendre(op.starting_index(16, z, mp.eps) + 1)
    cauchy = mp.log((z - 1) / (z + 1))
    if y:
        direct = op.divide_by_quadratic_factor(legendre(8), x, y, cauchy)
    else:
        direct = op.divide_by_linear_factor(legendre(8), x, cauchy.real)
    assert_same(op.divide_by_moments(8, long, x, y), direct, 26)


@pytest.mark.parametrize(
    "poles, points",
    [
        ([2, -3, 4], 15),  # N = mn
        ([1j, 2j], 10),  # N = mn/2
        ([-2, -2 + 1j], 10),  # N = (m + 1)n/2
        ([0.5 + 1j, -0.25 + 1j], 12),  # each numerator changes sign, and takes one more node
    ],
)
def test_the_signed_measure_has_the_moments_of_the_divided_one(poles, points):
    long = legendre(200)
    terms = [
        (f, op.divide_by_moments(6, long, f.pole.real, f.pole.imag))
        for f in op.partial_fractions(poles)
    ]
    nodes, weights = op.signed_measure(5, terms)
    assert len(nodes) == points
    assert min(weights) < 0 < max(weights)

    def omega(t):
        return mp.fprod(abs(1 - t / z) ** 2 if z.imag else 1 - t / z for z in poles)

    for k in (0, 9):
        expected = mp.quad(lambda t, k=k: (t + 1) ** k / omega(t), [-1, 0, 1])
        assert_close(mp.fdot(weights, [(t + 1) ** k for t in nodes]), expected, 33)


@pytest.mark.parametrize(
    "call",
    [
        lambda: op.multiply_by_linear_factor(legendre(1), 2),
        lambda: op.divide_by_moments(4, legendre(7), 2),
        lambda: op.starting_index(4, 2, 0),
        lambda: op.signed_measure(3, [(op.partial_fractions([2])[0], legendre(2))]),
        lambda: op.partial_fractions([math.nan]),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(rq.InputError):
        call()
