import pickle
import warnings
from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from mpmath import mp
from oracles import assert_close, power_moment
from rules.test_gauss import assert_exact, problems

import ratquad_mp as rq

pytestmark = pytest.mark.filterwarnings("ignore:.*outside the support")
SIZES, DIGITS = st.integers(2, 10), st.integers(5, 40)


def ends(rule):
    with mp.workprec(rule.precision):
        return rule.measure.support


@given(problems(), SIZES, DIGITS, st.sampled_from([0, -1]))
def test_radau_rule_has_its_end_and_degree_2n_minus_2(problem, n, digits, side):
    assume(mp.isfinite(problem[0].support[side]))
    rule = rq.radau(n, *problem, end="right" if side else "left", digits=digits)
    assert (len(rule), rule.nodes[side]) == (n, ends(rule)[side])
    assert min(rule.weights) > 0
    assert_exact(rule, digits, degree=2 * n - 2)


@given(problems(), SIZES, DIGITS)
def test_lobatto_rule_has_both_ends_and_degree_2n_minus_3(problem, n, digits):
    assume(isinstance(problem[0], rq.Jacobi))
    rule = rq.lobatto(n, *problem, digits=digits)
    assert (len(rule), rule.nodes[0], rule.nodes[-1]) == (n, *ends(rule))
    assert min(rule.weights) > 0
    assert_exact(rule, digits, degree=2 * n - 3)


@given(problems(nearest=3), st.integers(1, 8), DIGITS)
def test_kronrod_rule_embeds_the_gauss_rule_and_has_degree_3n_plus_1(problem, n, digits):
    try:
        rule = rq.kronrod(n, *problem, digits=digits)
    except rq.InputError as error:
        assume("no Kronrod extension" not in str(error))
        raise
    assert (len(rule), rule.nodes[1::2]) == (2 * n + 1, rule.embedded.nodes)
    assert min(rule.weights) > 0
    assert_exact(rule, digits, degree=3 * n + 1)
    assert_exact(rule.embedded, digits, degree=2 * n - 1)


@given(problems(), st.integers(1, 10), DIGITS)
def test_anti_gauss_error_is_opposite_to_the_gauss_error(problem, n, digits):
    rule, partner = (kind(n, *problem, digits=digits) for kind in (rq.anti_gauss, rq.gauss))
    assert (len(rule), rule.m) == (n + 1, partner.m)
    assert_exact(rule, digits, degree=2 * n - 1)
    with mp.workprec(rule.precision + 60):
        for k in (2 * n - rule.m, 2 * n + 1 - rule.m):
            moment, origin = power_moment(rule.measure, k)
            pairs = zip(rule.nodes + partner.nodes, rule.weights + partner.weights, strict=True)
            terms = [w * (t - origin) ** k for t, w in pairs]
            assert abs(mp.fsum(terms) - 2 * moment) <= mp.fsum(terms, absolute=True) / 10**digits


def test_fifteen_point_kronrod_rule_is_the_published_one():
    """QUADPACK's constants, as in SciPy's integrate/_quad_vec.py."""
    published = [
        ("0.991455371120812639206854697526329", "0.022935322010529224963732008058970"),
        ("0.949107912342758524526189684047851", "0.063092092629978553290700663189204"),
        ("0.864864423359769072789712788640926", "0.104790010322250183839876322541518"),
        ("0.741531185599394439863864773280788", "0.140653259715525918745189590510238"),
        ("0.586087235467691130294144838258730", "0.169004726639267902826583426598550"),
        ("0.405845151377397166906606412076961", "0.190350578064785409913256402421014"),
        ("0.207784955007898467600689403773245", "0.204432940075298892414161999234649"),
        ("0", "0.209482141084727828012999174891714"),
    ]
    rule = rq.kronrod(7, rq.Legendre(), digits=35)
    for j, (node, weight) in enumerate(published):
        assert_close(rule.nodes[-1 - j], node, 31)
        assert_close(rule.weights[j], weight, 31)
    assert_close(rule.embedded.weights[0], "0.129484966168869693270611432679082", 31)


def test_radau_and_lobatto_rules_are_the_closed_forms():
    """Abramowitz and Stegun 25.4.31 and 25.4.32, with their remainders."""
    radau, lobatto = rq.radau(3, rq.Legendre(), digits=50), rq.lobatto(5, rq.Legendre(), digits=50)
    with mp.workdps(70):
        r, s, one, f = mp.sqrt(6), mp.sqrt(mp.mpf(3) / 7), mp.one, mp.factorial
        expected = [-1, (1 - r) / 5, (1 + r) / 5, one * 2 / 9, (16 + r) / 18, (16 - r) / 18]
        expected += [-1, -s, 0, s, 1, *(one * w / 90 for w in (9, 49, 64, 49, 9))]
        expected += [2**5 * 3 * f(2) ** 4 / f(5) ** 3, -5 * 4**3 * 2**9 * f(3) ** 4 / 9 / f(8) ** 3]
    numbers = radau.nodes + radau.weights + lobatto.nodes + lobatto.weights
    for x, y in zip(
        (*numbers, radau.error_constant, lobatto.error_constant), expected, strict=True
    ):
        assert_close(x, y, 50)


@pytest.mark.parametrize(
    ("kind", "options", "order"),
    [(rq.radau, {}, 7), (rq.radau, {"end": "right"}, 7), (rq.lobatto, {}, 6)],
)
def test_error_constant_is_the_error_on_the_first_power_missed(kind, options, order):
    rule = kind(4, rq.Legendre(2, 3), [1], digits=30, **options)  # ω = 1 − t is negative here
    with mp.workdps(60):
        exact = -mp.log(2) - mp.fsum(mp.mpf(3**k - 2**k) / k for k in range(1, order + 1))
        error = exact - rule(f"t**{order}/(1-t)")
        assert_close(rule.error_constant, error / mp.factorial(order), 25)


@pytest.mark.parametrize("a", [-1, 0, "1/3"])
def test_chebyshev_extensions_have_nodes_on_the_ends_and_never_beyond(a):
    measure = rq.Jacobi("-1/2", "-1/2", a, 1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        rules = [
            kind(n, measure, digits=30) for n in (2, 5) for kind in (rq.kronrod, rq.anti_gauss)
        ]
    with mp.workdps(60):
        for rule in rules:
            for j, t in enumerate(rule.nodes):
                fraction = mp.sinpi(mp.mpf(j) / (2 * len(rule) - 2)) ** 2
                assert_close(t, mp.chop(measure.a + (1 - measure.a) * fraction), 30)
            assert_close(rule.weights[1], mp.pi / (len(rule) - 1), 30)


@pytest.mark.parametrize(
    ("measure", "possible"), [(rq.Laguerre(), {1}), (rq.Hermite(), {1, 2})], ids=repr
)
def test_laguerre_and_hermite_rules_have_almost_no_extension(measure, possible):
    for n in range(1, 9):
        if n in possible:
            assert_exact(rq.kronrod(n, measure), 15, degree=3 * n + 1)
        else:
            with pytest.raises(rq.InputError, match=r"no Kronrod extension.*anti_gauss"):
                rq.kronrod(n, measure)
    with pytest.raises(rq.BreakdownError, match="Ask for digits"):
        rq.kronrod(8, measure, precision="double")


def test_node_outside_the_support_draws_a_warning_every_time():
    for _ in range(2):
        with pytest.warns(UserWarning, match=r"t = -0\.449.*outside the support \[0, "):
            rule = rq.kronrod(1, rq.Laguerre(), digits=30)
    with mp.workdps(50):
        assert_close(rule.nodes[0], 2 - mp.sqrt(6), 30)


def test_node_beyond_a_pole_has_a_negative_weight():
    problem = rq.Jacobi("-9/10", "-9/10"), ["1.001"]
    rule = rq.anti_gauss(1, *problem, digits=20)
    assert rule.nodes[-1] > rule.poles[0]
    assert rule.weights[-1] < 0
    assert_exact(rule, 20, degree=1)


def test_free_node_may_be_exactly_zero():
    assert rq.radau(2, rq.Legendre(-2, 1)).nodes == (-2, 0)
    assert rq.gauss(2, rq.Hermite(Fraction(1, 3), Fraction(9, 2))).nodes[0] == 0


def test_one_node_at_the_end_matches_one_pole():
    rule = rq.radau(1, rq.Legendre(0, 1), ["-k"], digits=30)
    assert (rule.nodes, rule.poles) == ((0,), (-1,))
    with mp.workdps(50):
        assert_close(rule.weights[0], mp.log(2), 30)


@pytest.mark.parametrize("kind", [rq.radau, rq.lobatto, rq.kronrod, rq.anti_gauss])
def test_options_are_those_of_gauss(kind):
    problem = 4, rq.Legendre(), ["2*k", "-2*k"]
    rule = kind(*problem, m=4, digits=25)
    assert pickle.loads(pickle.dumps(rule)) == rule
    with rq.arithmetic("mpmath"):
        assert_exact(kind(*problem, m=4, digits=25, method="discretization"), 25, degree=5)
    double = kind(*problem, m=4, precision="double")
    assert (double.digits, double.precision) == (None, 53)
    assert_exact(double, 13, degree=5)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: rq.radau(3, rq.Laguerre(), end="right"), "no finite right end.*end='left'"),
        (lambda: rq.radau(3, rq.Hermite()), "no finite left end.*Use a Gauss rule"),
        (lambda: rq.lobatto(3, rq.Laguerre()), "no finite right end"),
        (lambda: rq.radau(3, rq.Legendre(), end=-1), "'left' or 'right'"),
        (lambda: rq.lobatto(1, rq.Legendre()), "at least 2"),
        (lambda: rq.radau(3, rq.Legendre(), ["2*k"], m=6), "2n - 1 = 5"),
        (lambda: rq.lobatto(3, rq.Legendre(), ["2*k"], m=5), "2n - 2 = 4"),
        (lambda: rq.lobatto(3, rq.Legendre(), [1]), "lies on the support"),
    ],
)
def test_impossible_rule_is_refused_with_its_cause(build, cause):
    with pytest.raises(rq.InputError, match=cause):
        build()
