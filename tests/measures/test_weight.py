import math
import pickle

import pytest
from mpmath import mp
from oracles import assert_close, assert_honest, pole_moment
from pole_checks import assert_exact_for_poles

import ratquad_mp as rq
from ratquad_mp.precision.arithmetic import working

# (k, α_k, β_k) as published with Gautschi's ORTHPOL (ACM TOMS Algorithm 726), good to 1e-23.
ORTHPOL = {
    ("-log(t)", 0, 1): [
        (1, "0.4642857142857142857142857", "0.04861111111111111111111111"),
        (19, "0.4996974576412242075578802", "0.06245363072435638507373495"),
        (39, "0.4999241696962148209413941", "0.06248908233427397182789098"),
    ],
    ("exp(-t**2)", 0, "inf"): [
        (0, "0.5641895835477562869480795", "0.8862269254527580136490837"),
        (19, "3.605353345905566430295482", "3.167398636964426811757567"),
        (39, "5.131532886894296519319692", "6.500356237707132938035155"),
    ],
    ("1/sqrt((1-0.5*t**2)*(1-t**2))", -1, 1): [
        (0, "0", "3.708149354602743836867700694"),
        (1, "0", "0.5430534189555363746250333773"),
        (19, "0", "0.2499999999999999866345702704"),
    ],
}


def terms_from_moments(moment, n):
    """α_k and β_k by Gram and Schmidt's method on the powers, at 200 digits."""
    with mp.workdps(200):
        moments = [moment(k) for k in range(2 * n)]
        alpha, beta, p, q, earlier = [], [], [mp.one], [], 1
        for k in range(n):
            norm, skew = (mp.fdot(p, moments[k + j :]) for j in (0, 1))
            alpha.append(skew / norm + (p[-2] if k else 0))
            beta.append(norm / earlier)
            columns = zip([0, *p], [*p, 0], [*q, 0, 0], strict=True)
            p, q, earlier = [u - alpha[k] * v - beta[k] * w for u, v, w in columns], p, norm
        return alpha, beta


def assert_terms(measure, moment, n, digits):
    terms = rq.recurrence(n, measure, digits=digits)
    alpha, beta = terms_from_moments(moment, n)
    for value, expected in zip(terms.alpha + terms.beta, alpha + beta, strict=True):
        assert_close(value, expected, digits)


def fermi_moment(k):
    return mp.factorial(k) * mp.altzeta(k + 1)


def runge_moment(k):
    half, odd = divmod(k, 2)
    partial = mp.fsum(mp.mpf((-1) ** j) / (2 * j + 1) for j in range(half))
    return 0 if odd else 2 * (-1) ** half * (mp.pi / 4 - partial)


@pytest.mark.parametrize("weight", ORTHPOL, ids=str)
def test_published_coefficients(weight):
    terms = rq.recurrence(ORTHPOL[weight][-1][0] + 1, rq.Weight(*weight), digits=25)
    for k, alpha, beta in ORTHPOL[weight]:
        assert_close(terms.alpha[k], alpha, 23)
        assert_close(terms.beta[k], beta, 23)


@pytest.mark.parametrize(
    ("measure", "moment"),
    [
        (rq.Weight("log(t)**2", 0, 1), lambda k: 2 / mp.mpf(k + 1) ** 3),
        (rq.Weight(lambda t: t**2 / (mp.exp(t) + 1), 0, mp.inf), lambda k: fermi_moment(k + 2)),
        (rq.Weight("1/(1 + t**2)", -1, 1), runge_moment),
    ],
    ids=["logarithm", "Fermi", "Runge"],
)
def test_forty_terms_match_the_exact_moments(measure, moment):
    assert_terms(measure, moment, 40, 30)


def planck_moment(k):
    return mp.factorial(k + 1) * mp.zeta(k + 2)


HARD = {
    "Einstein": (rq.Einstein(), planck_moment),
    "Einstein squared": (
        rq.Einstein(2),
        lambda k: mp.factorial(k + 2) * (mp.zeta(k + 2) - mp.zeta(k + 3)),
    ),
    "Fermi": (rq.Fermi(), fermi_moment),
    "cancellation at an end": (rq.Weight(lambda t: t / (mp.exp(t) - 1), 0, "inf"), planck_moment),
    "power near -1": (
        rq.Weight("(1 - t)**-0.999999", 0, 1),
        lambda k: mp.beta(k + 1, mp.mpf("1e-6")),
    ),
    "power and logarithm": (
        rq.Weight("-t**-0.99*log(t)", 0, 1),
        lambda k: (k + mp.mpf("0.01")) ** -2,
    ),
    "left half line": (rq.Weight("exp(t)", "-inf", 0), lambda k: (-1) ** k * mp.factorial(k)),
    "tiny scale": (
        rq.Weight("exp(-1e100*t)", 0, "inf"),
        lambda k: mp.factorial(k) / mp.mpf(10) ** (100 * k + 100),
    ),
    "lognormal": (
        rq.Weight("exp(-log(t)**2/2)/t", 0, "inf"),
        lambda k: mp.sqrt(2 * mp.pi) * mp.exp(mp.mpf(k * k) / 2),
    ),
    "just enough decay": (
        rq.Weight("(1 + t)**-8.1", 0, "inf"),
        lambda k: mp.beta(k + 1, mp.mpf("7.1") - k),
    ),
    "double exponential": (
        rq.Weight(lambda t: mp.exp(t - mp.exp(t)), -mp.inf, mp.inf),
        mp.workdps(30)(lambda k: mp.diff(mp.gamma, 1, k)),
    ),
    "interior singularity": (
        rq.Weight("abs(t)**-0.5", -1, 4),
        lambda k: (2 ** (2 * k + 1) + (-1) ** k) / (k + mp.mpf(0.5)),
    ),
    "undeclared kink": (
        rq.Weight(lambda t: abs(t - 1), 0, 3),
        lambda k: mp.mpf(3 ** (k + 2) - 2) / (k + 2) - mp.mpf(3 ** (k + 1) - 2) / (k + 1),
    ),
    "far second peak": (
        rq.Weight(lambda t: mp.exp(-t * t) + mp.exp(-((t - 1000) ** 2)), -mp.inf, mp.inf),
        lambda k: sum(
            mp.binomial(k, j) * mp.gamma((j + 1) / 2) * (1000 ** (k - j) + (j == k))
            for j in range(0, k + 1, 2)
        ),
    ),
    "narrow bump": (
        rq.Weight("1 + exp(-1e20*abs(t - 1/3))*1e20", 0, 1),
        lambda k: 1 / mp.mpf(k + 1) + 2 / mp.mpf(3) ** k,  # to 1e-38
    ),
}


@pytest.mark.parametrize("name", HARD)
def test_hard_weights_match_their_moments(name):
    assert_terms(*HARD[name], 4, 15)


@pytest.mark.parametrize(
    ("weight", "classical", "poles"),
    [
        (rq.Weight("1/sqrt(t)", 0, 1), rq.Jacobi(0, "-1/2", 0, 1), ["-1e-60", "-1e-60"]),
        (rq.Weight("1 - t", 0, 1), rq.Jacobi(1, 0, 0, 1), ["0.3+1e-30*i"]),
        (rq.Weight("exp(-t)", 0, "inf"), rq.Laguerre(), ["2*pi*i*k", "-1e-9"]),
    ],
    ids=str,
)
def test_rule_is_exact_for_near_poles(weight, classical, poles):
    assert_exact_for_poles(rq.gauss(4, weight, poles, digits=15), classical, 15)


def test_a_thin_layer_at_one_end_breaks_the_symmetry():
    terms = rq.recurrence(1, rq.Weight("1 + exp(-1e40*t)", 0, 1), digits=45)
    with mp.workdps(70):
        assert_close(terms.alpha[0], 0.5 / (1 + mp.mpf("1e-40")), 45)


def test_cauchy_transform():
    z = mp.mpc(0.25, 2**-20)
    with working(60):
        moments = rq.Weight("sqrt(t)", 0, 1)._cauchy(z, 2)
    with mp.workdps(50):
        for order, moment in enumerate(moments, 1):
            assert_close(moment, pole_moment(rq.Jacobi(0, "1/2", 0, 1), z, order), 16)


def test_integral_with_a_near_pole():
    result = rq.integrate("1/(t + 1e-20)", rq.Weight("-log(t)", 0, 1), ["-1e-20"], digits=15)
    with mp.workdps(50):
        assert_honest(result, -mp.polylog(2, -(mp.mpf(10) ** 20)).real, 15)


def test_integral_of_a_weight_that_cancels_at_its_end():
    result = rq.integrate("1", rq.Weight("(1 - cos(t))/t**2.5", 0, 1), digits=20)
    with mp.workdps(50):
        terms = ((-1) ** k / mp.factorial(2 * k + 2) / (2 * k + 0.5) for k in range(25))
        assert_honest(result, mp.fsum(terms), 20)


def test_mpmath_arithmetic_gives_the_same_rule():
    with rq.arithmetic("mpmath"):
        assert_close(rq.gauss(1, rq.Weight("-log(t)", 0, 1), digits=3).nodes[0], 0.25, 3)


def test_the_last_rule_of_a_heavy_tail_exists():
    weight = rq.Weight("(1 + t)**-5", 0, "inf")
    rule = rq.gauss(2, weight, digits=10)
    assert rule.error_constant is None
    assert_close(rule("t**3"), 0.25, 10)
    with pytest.raises(rq.InputError, match=r"moment of order 4 does not exist.*at most n = 2"):
        rq.gauss(3, weight, digits=10)


def test_a_function_with_state_is_not_taken_from_the_cache():
    height = [1]

    def w(t):
        return height[0]

    for height[0] in (1, 2):
        assert_close(rq.gauss(1, rq.Weight(w, 0, 1), digits=5).weights[0], height[0], 5)


def test_a_pickled_function_is_the_same_measure():
    weight = rq.Weight(abs, -1, 2, breaks=[0])
    assert pickle.loads(pickle.dumps(weight)) == weight


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("t", -1, 1), "the weight is negative at t = -"),
        (("(t - 1/3)**2 - 1e-20", 0, 1), "the weight is negative at t = 0.33333333"),
        (("sqrt(t)", -1, 1), "the weight is not real"),
        (("1/t", 0, 1), "moment of order 0 does not exist: near t = 0"),
        (("1/(1 - t)**2", 0, 1), "moment of order 0 does not exist: near t = 1"),
        (("exp(t)", 0, "inf"), "moment of order 0 does not exist"),
        (("1", 0, "inf"), "moment of order 0 does not exist"),
        (("1/(1 + t**2)", "-inf", "inf"), "moment of order 1 does not exist"),
        (("0", 0, 1), "no mass"),
        ((math.exp, 0, 1), "Python floats"),
        ((lambda t: None, 0, 1), "not a number"),
        ((3, 0, 1), "function or an expression"),
        (("1", 1, 0), "empty or reversed"),
        (("1", 0, 1, [2]), "break point 2 lies outside"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_bad_weight_is_named(arguments, message):
    with pytest.raises(rq.InputError, match=message):
        rq.gauss(2, rq.Weight(*arguments), digits=5)


def test_undeclared_singularity_is_located():
    with pytest.raises(rq.ConvergenceError, match=r"singular near t = 0\.3\. .*break point"):
        rq.gauss(1, rq.Weight("1/abs(t**2 - 0.09)", 0, 1), digits=3)


def test_einsteins_weight_has_its_limit_at_the_end():
    assert rq.Einstein(2)._density(mp.zero) == 1


@pytest.mark.parametrize("kind", [rq.Einstein, rq.Fermi])
def test_power_must_be_positive(kind):
    with pytest.raises(rq.InputError, match="no finite mass"):
        kind(0)
