"""`Moments` and `Coefficients`."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp
from oracles import assert_close, assert_honest
from pole_checks import assert_exact_for_poles

import ratquad_mp as rq

FLAT = [Fraction(1, k + 1) for k in range(80)]  # the moments of dt on [0, 1]
LEGENDRE = rq.Coefficients(0, "k**2/(4*k**2 - 1)", -1, 1, mass=2)


def assert_flat(terms, digits):
    """They are the terms of dt on [0, 1]."""
    with mp.workdps(digits + 30):
        for k, (alpha, beta) in enumerate(zip(terms.alpha, terms.beta, strict=True)):
            assert_close(alpha, 0.5, digits)
            assert_close(beta, mp.mpf(k * k) / (16 * k * k - 4) if k else 1, digits)


@pytest.mark.parametrize(
    "measure",
    [
        rq.Moments(FLAT),
        rq.Moments("1/(k + 1)", 0, 1),
        rq.Moments(lambda k: 1 / mp.mpf(k + 1)),
        rq.Moments([1] + [0] * 79, basis=rq.Legendre(0, 1)),
        rq.Coefficients("1/2", "k**2/(16*k**2 - 4)", mass=1),
        rq.Coefficients(lambda k: 0.5, lambda k: Fraction(k * k, 16 * k * k - 4) if k else 1),
    ],
    ids=lambda measure: repr(measure)[:30],
)
def test_forty_terms_beat_their_conditioning(measure):
    assert_flat(rq.recurrence(40, measure, digits=30), 30)


def test_modified_moments_give_the_published_terms():
    """Of −log(t) dt, as published with Gautschi's ORTHPOL (ACM TOMS Algorithm 726)."""

    def moment(k):
        return Fraction((-1) ** k, k * (k + 1) * math.comb(2 * k, k)) if k else 1

    rounded = [float(moment(k)) for k in range(80)]
    for moments, digits in ((moment, 23), (rounded, 13)):
        terms = rq.recurrence(40, rq.Moments(moments, basis=rq.Legendre(0, 1)), digits=digits)
        assert_close(terms.alpha[39], "0.4999241696962148209413941", digits)
        assert_close(terms.beta[39], "0.06248908233427397182789098", digits)


def test_a_small_part_of_whole_moments_is_not_absorbed():
    """A mass of 1e-70 at −60 beside exp(−t) dt draws a node to itself."""
    measure = rq.Moments(lambda k: math.factorial(k) + Fraction((-60) ** k, 10**70))
    assert_close(rq.gauss(80, measure, digits=5).nodes[0], -60, 5)


def test_a_fixed_precision_shows_the_instability():
    with pytest.raises(rq.BreakdownError):
        rq.recurrence(20, rq.Moments(FLAT), precision="double")


def rounded_forms(digits):
    with mp.workdps(digits):
        values = [1 / mp.mpf(k + 1) for k in range(40)]
    texts = [mp.nstr(x, digits) for x in values]
    return [values, texts, values.__getitem__, [f"{Decimal(x):.{digits}f}" for x in texts]]


@given(st.integers(16, 40), st.integers(0, 3), st.integers(1, 16), st.integers(1, 40))
def test_rounded_moments_give_right_digits_or_none(carried, form, n, digits):
    try:
        terms = rq.recurrence(n, rq.Moments(rounded_forms(carried)[form]), digits=digits)
    except rq.InputError as error:
        assert "too few digits" in str(error)
        assert digits > carried - 1.6 * n - 3  # each term loses 1.53 digits
    else:
        assert_flat(terms, digits)


@pytest.mark.parametrize(
    "measure",
    [
        rq.Moments([*map(float, FLAT)]),
        rq.Moments(np.array(FLAT, dtype=np.float32)),
        rq.Moments(lambda k: 1 / (k + 1)),
        rq.Moments(FLAT, digits=12),
        rq.Coefficients(0, lambda k: 1 / (k + 3)),
        rq.Coefficients(["0.3333333"] * 9, [1] * 9),
        rq.Legendre() + rq.Moments([*map(float, FLAT)]),
    ],
    ids=lambda measure: repr(measure)[:30],
)
def test_too_few_digits_are_named(measure):
    with pytest.raises(rq.InputError, match="too few digits"):
        rq.gauss(8, measure, digits=20)


def test_floats_can_be_declared_exact():
    rule = rq.gauss(1, rq.Moments([1, 0.1], digits="inf"), digits=30)
    assert_close(rule.nodes[0], mp.mpf(0.1), 30)


def test_the_data_of_a_rule_are_enough_for_it():
    rule = rq.gauss(2, rq.Moments([2, 0, "2/3", 0]), digits=20)
    assert rule.error_constant is None
    with mp.workdps(40):
        assert_close(rule.nodes[1], 1 / mp.sqrt(3), 20)


@pytest.mark.parametrize(
    ("measure", "classical", "poles"),
    [
        (LEGENDRE, rq.Legendre(), ["1.001", "-1.1", "-1.1"]),
        (LEGENDRE, rq.Legendre(), ["0.3+1e-50*i"]),
        (rq.Coefficients(0, "k/2", mass="sqrt(pi)"), rq.Hermite(), ["1+1e-3*i"] * 2),
        (rq.Coefficients("2*k + 1", "k**2", 0, mass=1), rq.Laguerre(), ["3+1e-9*i", -1]),
        (rq.Moments("1/(k + 1)", 0, 1), rq.Legendre(0, 1), ["1.05"]),
        (rq.Moments(FLAT, 0, 1), rq.Legendre(0, 1), [2, "i"]),
        (
            rq.Moments(FLAT[:8], 0, 1, cauchy="log(1 - 1/z)"),
            rq.Legendre(0, 1),
            ["-1e-40", "-1e-40", "0.3+1e-20*i", 7],
        ),
    ],
    ids=lambda x: repr(x)[:30],
)
def test_rule_is_exact_for_its_poles(measure, classical, poles):
    assert_exact_for_poles(rq.gauss(4, measure, poles, digits=16), classical, 15)


@given(st.integers(4, 40), st.integers(1, 400), st.integers(1, 25))
def test_a_short_list_gives_right_digits_or_none(terms, hundredths, digits):
    pole = 1 + Fraction(hundredths, 100)
    try:
        rule = rq.gauss(2, rq.Moments(FLAT[: 2 * terms], 0, 1), [pole], digits=digits)
    except rq.InputError as error:
        assert "too few terms" in str(error)
    else:
        expected = rq.gauss(2, rq.Legendre(0, 1), [pole], digits=digits + 5)
        for x, y in zip(rule.nodes + rule.weights, expected.nodes + expected.weights, strict=True):
            assert_close(x, y, digits)


@pytest.mark.parametrize("measure", [rq.Moments("2*(1 + (-1)**k)/(2*k + 2)", -1, 1), LEGENDRE])
def test_integral_with_a_pole(measure):
    result = rq.integrate("exp(t)/(2 - t)", measure, [2], digits=20)
    with mp.workdps(50):
        assert_honest(result, mp.exp(2) * (mp.e1(1) - mp.e1(3)), 20)


@pytest.mark.parametrize("moments", [[*map(float, FLAT)], lambda k: 1 / (k + 1)], ids=type)
def test_an_integral_keeps_to_the_terms_that_floats_can_give(moments):
    result = rq.integrate("exp(t)", rq.Moments(moments, 0, 1), digits=12)
    with mp.workdps(40):
        assert_honest(result, mp.e - 1, 12)


@pytest.mark.parametrize(
    ("make", "poles", "message"),
    [
        (lambda: rq.Moments([1, 0, -1, 0, 1, 0]), (), "no positive measure.*β_1 < 0"),
        (lambda: rq.Moments([1, 0.5, 0.3, 0.2, 0.1, 0.1]), (), "no positive measure.*β_2 < 0"),
        (lambda: rq.Moments([-1, 0, 1, 0, 3, 0]), (), "no positive measure.*mass"),
        (lambda: rq.Moments(FLAT, 0, 0.5), (), r"no positive measure on \[0, 0.5\]"),
        (lambda: rq.Moments("1 + 3**-k"), (), r"only 2 point\(s\)"),
        (lambda: rq.Moments(FLAT[:5]), (), "too few terms: 6 moments are needed, and there are 5"),
        (lambda: rq.Moments([1]), (), "too few terms"),
        (lambda: rq.Moments(FLAT, 0, 1), ["1.001"], "too few terms for poles this near"),
        (lambda: rq.Moments(FLAT), [2], "give its ends a and b"),
        (lambda: rq.Moments("1/k"), (), "fails at k = 0"),
        (lambda: rq.Moments(FLAT[:4].__getitem__), (), "IndexError.*as a list"),
        (lambda: rq.Moments([1, math.inf]), (), "infinite"),
        (lambda: rq.Moments(FLAT, basis="legendre"), (), "basis must be a measure"),
        (lambda: rq.Moments(FLAT, digits=0), (), "digits must be at least 1"),
        (lambda: rq.Moments(FLAT, 0, 1, cauchy="-log(1 - 1/z)"), ["-1e-9"], "its sign"),
        (lambda: rq.Coefficients(0, "k/2"), (), "beta_0 = 0. It is the mass"),
        (lambda: rq.Coefficients(0, "1.5 - k"), (), "no positive measure: beta_2 = -0.5"),
        (lambda: rq.Coefficients(0, "2 - k"), (), r"only 2 point\(s\)"),
        (lambda: rq.Coefficients([0, 0], [1, 1]), (), "too few terms"),
        (lambda: rq.Coefficients([0, 0], [1]), (), "2 alphas and 1 betas"),
        (lambda: LEGENDRE, ["1+1e-30"], "too near the support.*cauchy="),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_bad_data_are_named(make, poles, message):
    with pytest.raises(rq.InputError, match=message):
        rq.gauss(3, make(), poles, digits=10)
