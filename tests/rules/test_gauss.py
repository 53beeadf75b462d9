import contextlib
import copy
import pickle
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import pairwise

import gmpy2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp
from oracles import assert_close, pole_moment, power_moment

import ratquad_mp as rq

SMALL = st.fractions(-3, 3, max_denominator=7)
POSITIVE = st.fractions(Fraction(1, 7), 4, max_denominator=7)
EXPONENTS = st.fractions(Fraction(-6, 7), 4, max_denominator=7)


@st.composite
def problems(draw, nearest=12):
    """A classical measure, and poles down to 10^−nearest from its support."""
    a, size = draw(SMALL), draw(POSITIVE)
    kind = draw(st.sampled_from(["legendre", "jacobi", "laguerre", "hermite"]))
    measure = {
        "legendre": lambda: rq.Legendre(a, a + size),
        "jacobi": lambda: rq.Jacobi(draw(EXPONENTS), draw(EXPONENTS), a, a + size),
        "laguerre": lambda: rq.Laguerre(draw(EXPONENTS), a, 1 / size),
        "hermite": lambda: rq.Hermite(a, 1 / size),
    }[kind]()
    poles = []
    for _ in range(draw(st.integers(0, 3))):
        gap = f"{draw(st.integers(2, 9))}*{size}*10^{-draw(st.integers(0, nearest))}"
        choices = [f"{a}+{draw(SMALL)}*{size}+{gap}*i"]
        choices += [f"{a}-{gap}"] * (kind != "hermite")
        choices += [f"{a + size}+{gap}"] * (kind in ("legendre", "jacobi"))
        poles += [draw(st.sampled_from(choices))] * draw(st.integers(1, 3))
    return measure, poles


def assert_exact(rule, digits, degree=None):
    """(1.9), to `digits` of the sum of the terms' sizes. `degree` is 2n − 1 for a Gauss rule."""

    def check(g, expected):
        terms = [w * g(t) for t, w in zip(rule.nodes, rule.weights, strict=True)]
        assert abs(mp.fsum(terms) - expected) <= mp.fsum(terms, absolute=True) / 10**digits

    with mp.workprec(rule.precision + 60):
        for z, multiplicity in Counter(rule.poles).items():
            for s in range(1, multiplicity + 1) if z.imag >= 0 else ():
                check(lambda t, z=z, s=s: (t - z) ** -s, pole_moment(rule.measure, z, s))
        for k in range((2 * rule.n if degree is None else degree + 1) - rule.m):
            moment, origin = power_moment(rule.measure, k)
            if rule.n > 1 or moment:
                check(lambda t, k=k, origin=origin: (t - origin) ** k, moment)


@given(problems(), st.integers(1, 14), st.integers(5, 50))
def test_rule_is_exact_for_each_matched_pole_and_polynomial(problem, n, digits):
    assert_exact(rq.gauss(n, *problem, digits=digits), digits)


@given(problems(nearest=40), st.integers(1, 20), st.integers(1, 40))
def test_weights_are_positive_and_nodes_ascend_inside_the_support(problem, n, digits):
    rule = rq.gauss(n, *problem, digits=digits)
    with mp.workprec(rule.precision):
        a, b = rule.measure.support
    assert all(x < y for x, y in pairwise([a, *rule.nodes, b]))
    assert all(type(w) is mp.mpf and w > 0 for w in rule.weights)


@given(problems(nearest=40), st.integers(1, 12), st.integers(5, 40))
def test_every_promised_digit_survives_a_much_higher_precision(problem, n, digits):
    low, high = (rq.gauss(n, *problem, digits=d) for d in (digits, 2 * digits + 40))
    for x, y in zip(low.nodes + low.weights, high.nodes + high.weights, strict=True):
        assert_close(x, y, digits)


@given(problems(nearest=0), st.integers(1, 6), st.sampled_from(["stieltjes", "lanczos"]))
def test_the_methods_agree(problem, n, procedure):
    first = rq.recurrence(n, *problem, digits=10, method="division")
    second = rq.recurrence(n, *problem, digits=10, method="discretization", procedure=procedure)
    for x, y in zip(first.alpha + first.beta, second.alpha + second.beta, strict=True):
        assert_close(x, y, 10)


@given(problems(), st.integers(0, 4), st.integers(10, 300))
def test_both_libraries_keep_their_state_also_after_an_error(problem, n, bits):
    with mp.workprec(bits), gmpy2.context(precision=bits + 1):
        before = repr(gmpy2.get_context())
        for call in (
            lambda: rq.gauss(n, *problem, precision=12),
            lambda: rq.integrate("1/(t-t)" if n % 2 else "t", *problem, digits=10),
        ):
            with contextlib.suppress(rq.RatquadError):
                call()
            assert (mp.prec, repr(gmpy2.get_context())) == (bits, before)


@pytest.mark.parametrize("gap", ["1e-30", "1e-100"])
@pytest.mark.parametrize(
    ("measure", "pole"),
    [
        (rq.Legendre(), "1+{}"),
        (rq.Legendre(), "0.3+{}*i"),
        (rq.Legendre(), "{}*i"),
        (rq.Jacobi("-1/2", "1/3"), "-1-{}"),
        (rq.Jacobi("-1/2", "1/3"), "0.3+{}*i"),
        (rq.Jacobi(2, "1/3"), "1+{}"),
        (rq.Laguerre(), "-{}"),
        (rq.Laguerre("1/2"), "3+{}*i"),
        (rq.Hermite(), "1+{}*i"),
    ],
)
def test_a_very_near_double_pole_is_matched(measure, pole, gap):
    assert_exact(rq.gauss(5, measure, [pole.format(gap)] * 2, digits=25), 25)


def test_two_poles_may_all_but_coincide():
    rule = rq.gauss(6, rq.Legendre(), ["1.0001", "1.0001+1e-25"], digits=40)
    with mp.workdps(100):
        x, h = mp.mpf("1.0001"), mp.mpf("1e-25")
        exact = (pole_moment(rq.Legendre(), x + h, 1) - pole_moment(rq.Legendre(), x, 1)) / h
    assert_close(rule("1/((t-1.0001)*(t-1.0001-1e-25))"), exact, 40)


def test_pole_at_zero_has_the_factor_t():
    # dt/t on [1, 2] has mass ln 2 and mean 1/ln 2.
    terms = rq.recurrence(1, rq.Legendre(1, 2), [0], digits=30)
    with mp.workdps(40):
        assert_close(terms.beta[0], mp.log(2), 30)
        assert_close(terms.alpha[0], 1 / mp.log(2), 30)


def test_error_constant_is_the_error_on_the_first_inexact_function():
    # ω = 1 − t is negative on [2, 3], and (ω·t⁶/ω)^(6) = 6!.
    rule = rq.gauss(3, rq.Legendre(2, 3), [1], digits=40)
    with mp.workdps(60):
        exact = -mp.log(2) - sum(mp.mpf(3**k - 2**k) / k for k in range(1, 7))
        assert_close(rule.error_constant, (exact - rule("t^6/(1-t)")) / 720, 30)


def test_coefficient_that_is_exactly_zero_comes_back_as_zero():
    # Bernstein and Szegő: the Chebyshev weight over a linear factor has α_k = 0 from k = 2 on.
    terms = rq.recurrence(5, rq.Jacobi("-1/2", "-1/2"), [2], digits=20)
    assert terms.alpha[2:] == (0, 0, 0)


def test_tiny_middle_node_is_not_taken_for_zero():
    assert_close(rq.gauss(3, rq.Legendre(-1, "1+1e-200"), digits=20).nodes[1], "5e-201", 20)


@pytest.mark.parametrize("method", ["division", "discretization"])
@pytest.mark.parametrize("precision", ["single", "cyber-single", "quad"])
def test_both_arithmetics_give_the_same_bits(method, precision):
    def build():
        poles = ["-1/2", "-1/2", "-k", "1.3"]
        measure = rq.Jacobi("-1/2", "1/3", 0, 1)
        return rq.gauss(7, measure, poles, precision=precision, method=method)

    with rq.arithmetic("mpmath"):
        slow = build()
    assert slow is not build()
    assert slow == build()


def test_fixed_precision_rounds_everything_and_loses_a_little():
    rough = rq.gauss(10, rq.Legendre(), ["1.1*k"], precision="single")
    fine = rq.gauss(10, rq.Legendre(), ["1.1*k"], digits=30)
    assert all(x._mpf_[3] <= 24 for x in (*rough.nodes, *rough.weights, rough("exp(t)")))
    errors = [abs(x / y - 1) for x, y in zip(rough.weights, fine.weights, strict=True)]
    assert 2**-24 < max(errors) < 1e-4


def test_pole_that_rounds_onto_the_support_is_a_breakdown():
    with pytest.raises(rq.BreakdownError, match="rounds onto the support"):
        rq.gauss(4, rq.Legendre(), ["1+1e-30"], precision="double")


def test_discretization_refuses_a_very_near_pole():
    with pytest.raises(rq.ConvergenceError, match=r"too near.*division"):
        rq.gauss(5, rq.Legendre(), ["1+1e-30"], digits=20, method="discretization")


def test_rule_survives_pickling_and_copying():
    rule = rq.gauss(4, rq.Laguerre("pi"), ["2*pi*i*k"], digits=60)
    assert pickle.loads(pickle.dumps(rule)) == copy.deepcopy(rule) == copy.copy(rule) == rule


def test_threads_do_not_disturb_each_other():
    with ThreadPoolExecutor(4) as pool:
        rules = list(
            pool.map(lambda d: rq.gauss(9, rq.Hermite(), ["i"], digits=d), range(20, 60, 5))
        )
    for rule in rules:
        assert_exact(rule, rule.digits)


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        ((0, rq.Legendre()), {}, "n must be at least 1"),
        ((2.5, rq.Legendre()), {}, "n must be a whole number"),
        ((10**7, rq.Legendre()), {}, "n is above the limit"),
        ((3, (0, 1)), {}, "the measure must be"),
        ((3, rq.Legendre(), ["2*k"]), {"m": 7}, "more than 2n"),
        ((3, rq.Legendre(), [2]), {"m": 2}, "only 1 pole"),
        ((3, rq.Legendre(), [0.5]), {}, "0.5 lies on the support"),
        ((3, rq.Legendre(0, "pi"), ["4*atan(1)"]), {}, "lies on the support"),
        ((3, rq.Legendre(), ["k-40"]), {}, "lies on the support"),
        ((3, rq.Legendre(), [float("nan")]), {}, "NaN"),
        ((3, rq.Legendre()), {"digits": 20, "precision": 53}, "both digits and precision"),
        ((3, rq.Legendre()), {"digits": 10**9}, "digits is above the limit"),
        ((3, rq.Legendre()), {"precision": "half"}, "unknown precision"),
        ((3, rq.Legendre()), {"method": "magic"}, "unknown method"),
    ],
)
def test_bad_input_is_named(arguments, options, cause):
    with pytest.raises(rq.InputError, match=cause):
        rq.gauss(*arguments, **options)
