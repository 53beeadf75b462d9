"""`Discrete`, and sums and multiples of measures."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp
from oracles import assert_close, assert_honest

import ratquad_mp as rq

BANDS = rq.Legendre(-2, -1) + 3 * rq.Legendre(1, 3)


def bands_power(k):
    return mp.mpf((-1) ** (k + 1) - (-2) ** (k + 1) + 3 * (3 ** (k + 1) - 1)) / (k + 1)


def bands_pole(z):
    return mp.log((-1 - z) / (-2 - z)) + 3 * mp.log((3 - z) / (1 - z))


def test_cauchy_transform_of_bands_and_masses():
    with mp.workdps(30):
        z = mp.mpc("0.25", "0.5")
        first, second = (BANDS + rq.Discrete([0, 5], [2, 1]))._cauchy(z, 2)
        assert_close(first, bands_pole(z) - 2 / z + 1 / (5 - z), 28)
        assert_close(second, mp.diff(bands_pole, z) + 2 / z**2 + 1 / (5 - z) ** 2, 28)


def test_equal_masses_have_the_terms_of_the_discrete_chebyshev_polynomials():
    """Up to the last, where Stieltjes's procedure has long lost its digits."""
    count = 80
    terms = rq.recurrence(count, rq.Discrete(range(count), [1] * count), digits=20)
    with mp.workdps(40):
        for k in range(1, count):
            assert_close(terms.alpha[k], mp.mpf(count - 1) / 2, 20)
            assert_close(terms.beta[k], mp.mpf(k * k * (count**2 - k * k)) / (16 * k * k - 4), 20)


def test_the_longest_rule_is_the_measure_itself():
    rule = rq.gauss(3, rq.Discrete([5, "1+1e-40", 1, 5, 7], [1, 2, 3, 4, 0]), digits=20)
    assert rule.error_constant == 0
    with mp.workdps(80):
        assert_close(rule.nodes[1] - rule.nodes[0], "1e-40", 20)
    for weight, expected in zip(rule.weights, (3, 2, 5), strict=True):
        assert_close(weight, expected, 20)


@given(
    st.lists(st.integers(1, 50), min_size=4, max_size=9, unique=True),
    st.integers(0, 50),
    st.integers(1, 40),
)
def test_a_pole_may_lie_anywhere_between_point_masses(nodes, place, nearness):
    pole = place + Fraction(1, 7**nearness)
    rule = rq.gauss(3, rq.Discrete(nodes, nodes), [pole, pole], digits=15)
    total = sum(t / (t - pole) ** 2 for t in nodes)
    assert_close(rule(f"1/(t - {pole})**2"), f"{total.numerator}/{total.denominator}", 14)


@pytest.mark.parametrize("method", ["division", "discretization"])
@pytest.mark.parametrize("poles", [["0.25"], ["-0.5", "0.5", 5], ["0.25+i"]], ids=str)
def test_rule_is_exact_with_poles_in_a_gap(poles, method):
    rule = rq.gauss(5, BANDS, poles, digits=20, method=method)
    assert all(w > 0 for w in rule.weights)
    with mp.workdps(50):
        for z in rule.poles:
            assert_close(rule(lambda t, z=z: 1 / (t - z)), bands_pole(z), 19)
        for k in range(10 - rule.m):
            assert_close(rule(f"t**{k}"), bands_power(k), 19)


def test_a_pole_in_a_gap_may_be_very_near():
    rule = rq.gauss(4, BANDS, ["1-1e-50"], digits=20)
    result = rq.integrate("1/(t - 1 + 1e-50)", BANDS, ["1-1e-50"], digits=20)
    with mp.workdps(100):
        expected = bands_pole(1 - mp.mpf("1e-50"))
        assert_close(rule("1/(t - 1 + 1e-50)"), expected, 19)
    assert_honest(result, expected, 20)


@pytest.mark.parametrize(("listed", "matched"), [(1, 2), (2, 2), (3, 4)])
def test_a_pole_in_a_gap_is_matched_to_an_even_order(listed, matched):
    assert rq.gauss(4, BANDS, [0] * listed).m == matched


def test_recurrence_takes_a_pole_in_a_gap_as_listed():
    mass = rq.recurrence(2, BANDS, [0], digits=20).beta[0]
    with mp.workdps(40):
        assert_close(mass, mp.log(2) + 3 * mp.log(3), 20)


def test_two_mirrored_intervals_have_the_known_terms():
    """|t|/√((t² − 1/4)(1 − t²)) is Chebyshev's weight in t², which gives β_1 and β_2."""
    w = "abs(t)/sqrt((t**2 - 1/4)*(1 - t**2))"
    terms = rq.recurrence(3, rq.Weight(w, -1, -0.5) + rq.Weight(w, 0.5, 1), digits=15)
    assert terms.alpha == (0, 0, 0)
    for beta, expected in zip(terms.beta, (mp.pi, "0.625", "0.1125"), strict=True):
        assert_close(beta, expected, 15)


def test_a_weight_with_a_far_point_mass():
    rule = rq.gauss(40, rq.Legendre(0, 1) / 3 + rq.Discrete([10], ["1e-30"]), digits=20)
    with mp.workdps(50):
        for k in (0, 29, 79):
            assert_close(rule(f"t**{k}"), 1 / mp.mpf(3 * k + 3) + mp.mpf(10) ** (k - 30), 18)


def test_sums_obey_the_laws_of_arithmetic():
    a, b, point = rq.Legendre(), rq.Laguerre(), rq.Discrete([1], [2])
    assert a + b == b + a == sum([a, b])
    assert hash(a + b) == hash(b + a)
    assert a + a == 2 * a == np.float64(2) * a == mp.mpf(2) * a == a * "4/2" == a / 0.5
    assert 2 * (a + b) / 2 == a + b != a
    assert 1 * a is a
    assert point + 2 * point == rq.Discrete([1], [6])
    assert (a + b).support == (-1, mp.inf)


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: -2 * rq.Legendre(), "negative or zero"),
        (lambda: rq.Legendre() / 0, "negative or zero"),
        (lambda: 1j * rq.Legendre(), "must be real"),
        (lambda: rq.Legendre() * rq.Legendre(), "cannot be multiplied together"),
        (lambda: rq.gauss(3, BANDS, [2]), r"lies on the support \[1, 3\]"),
        (lambda: rq.gauss(3, rq.Legendre(-2, -1) + rq.Legendre(1, 2), [0]), "one node more"),
        (lambda: rq.gauss(1, rq.Discrete([1, 2], [1, 1]), [2]), "at a point mass"),
        (lambda: rq.gauss(3, rq.Discrete([1, 2], [1, 1])), "too few terms"),
        (lambda: rq.Discrete([1, 2], [1, -1]), "weight at the node 2 is negative"),
        (lambda: rq.Discrete([1, 2], [1]), "2 nodes and 1 weights"),
        (lambda: rq.Discrete([], []), "no mass"),
        (lambda: rq.Discrete("12", [1, 1]), "must be a list"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_bad_input_is_named(work, message):
    with pytest.raises(rq.InputError, match=message):
        work()
