import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp
from scipy import special

import ratquad_mp as rq
from ratquad_mp import Hermite, Jacobi, Laguerre, Legendre, verify_rule

# Gautschi's GQRAT (ACM TOMS 793) in binary128, for the poles ±2k. Good to about 1e-28.
GQRAT_NODES = ["0.8708199451452811207257587630222942", "0.3530627443799769447458179581136836"]
GQRAT_WEIGHTS = ["0.3293265095570855791842615399014736", "0.6706734425901824637793503708074746"]


def table(n, family="legendre", *exponents, digits=30):
    """A classical rule from mpmath, as text."""
    with mp.workdps(digits + 15):
        rows = sorted(zip(*mp.gauss_quadrature(n, family, *exponents), strict=True))
        return [[mp.nstr(mp.chop(x), digits, strip_zeros=False) for x in c] for c in zip(*rows)]  # noqa: B905


def changed(text, position):
    return text[:position] + str((int(text[position]) + 5) % 10) + text[position + 1 :]


LEGENDRE = table(7)


@given(st.integers(0, 6), st.integers(1, 27), st.permutations(range(7)))
def test_one_changed_digit_is_found_in_its_row(row, digit, order):
    nodes, weights = ([column[k] for k in order] for column in LEGENDRE)
    assert verify_rule(nodes, weights, Legendre()).degree == 13
    weights[row] = changed(weights[row], digit + 1)
    report = verify_rule(nodes, weights, Legendre())
    assert not report and report.failed_rows == (report.weight_row,) == (row + 1,)
    expected = math.log10(float(LEGENDRE[1][order[row]]) / 5) + digit
    assert report.weight_digits == pytest.approx(max(0, expected), abs=0.11)
    assert report.node_digits > 29 and report.conventions == () and report.degree < 13


@pytest.mark.parametrize("misprint", [lambda t: "-0.1" + t[4:], lambda t: t[1:-9]])
def test_a_node_that_sorts_elsewhere_spoils_only_its_own_row(misprint):
    nodes, weights = LEGENDRE
    report = verify_rule([misprint(nodes[0]), *nodes[1:]], weights, Legendre(), digits=25)
    assert report.failed_rows == (1,) and report.weight_digits > 29


@pytest.mark.parametrize("row", [0, 3, 6])
def test_a_dropped_or_repeated_row_is_named(row):
    report = verify_rule(*(column[:row] + column[row + 1 :] for column in LEGENDRE), Legendre())
    assert not report.passed and "a row is missing" in report.conventions[0]
    assert f"node {LEGENDRE[0][row][:7].rstrip('0.') or '0'}" in report.conventions[0]
    report = verify_rule(*([*column, column[row]] for column in LEGENDRE), Legendre())
    assert not report.passed and "listed twice" in report.conventions[0]


@pytest.mark.parametrize(
    ("rule", "measure", "family"),
    [
        (np.polynomial.legendre.leggauss(20), Legendre(), ["legendre"]),
        (np.polynomial.hermite.hermgauss(15), Hermite(), ["hermite"]),
        (np.polynomial.laguerre.laggauss(20), Laguerre(), ["laguerre"]),
        (special.roots_legendre(21), Legendre(), ["legendre"]),
        (special.roots_jacobi(12, 0.5, -0.25), Jacobi(0.5, -0.25), ["jacobi", 0.5, -0.25]),
        (special.roots_genlaguerre(12, 1.5), Laguerre(1.5), ["glaguerre", 1.5]),
    ],
)
def test_numpy_and_scipy_pass_at_what_they_achieve(rule, measure, family):
    """mpmath's rule measures what that is."""
    with mp.workdps(40):
        true = [[*map(mp.mpf, column)] for column in table(len(rule[0]), *family, digits=22)]
        pairs = [[(mp.mpf(x), y) for x, y in zip(*c, strict=True) if y] for c in zip(rule, true)]  # noqa: B905
        digits = [float(-mp.log10(max(abs(x / y - 1) for x, y in column))) for column in pairs]
        ulps = max(abs(x - y) / math.ulp(y) for x, y in pairs[1])
    report = verify_rule(*rule, measure, digits=int(min(digits)))
    assert report.passed and report.degree == 2 * report.n - 1 and min(digits) > 12
    assert [report.node_digits, report.weight_digits] == pytest.approx(digits, abs=0.11)
    assert float(report.weight_ulps["double"]) == pytest.approx(float(ulps), rel=1e-3)
    assert float(report.weight_ulps["single"] * 2**29) == pytest.approx(float(ulps), rel=1e-3)
    assert not verify_rule(*rule, measure, digits=int(min(digits)) + 1).passed
    assert verify_rule(*rule, measure).passed == (ulps <= 100)


def test_gautschis_own_rational_rule():
    nodes, weights = [*GQRAT_NODES, *("-" + t for t in GQRAT_NODES)], 2 * GQRAT_WEIGHTS
    report = verify_rule(nodes, weights, Legendre(), ["2*k", "-2*k"], digits=27)
    assert report.passed and report.expected_degree == -1
    assert sorted(z for z, _, _ in report.pole_residuals) == [-8, -6, -4, -2, 2, 4, 6, 8]
    assert max(residual for _, _, residual in report.pole_residuals) < 1e-27


def test_residuals_of_a_rule_that_ignores_its_poles():
    report = verify_rule(*table(2), Legendre(), [2, 2], digits=20)
    assert (report.degree, report.expected_degree) == (3, 1)
    assert "classical rule" in report.conventions[0]
    first, second = (float(residual) for _, _, residual in report.pole_residuals)
    assert first == pytest.approx(1 - 12 / 11 / math.log(3))
    assert second == pytest.approx(1 - 78 / 121 / (2 / 3))


X, W = special.roots_legendre(6)
X7, W7 = special.roots_legendre(7)
LX, LW = special.roots_laguerre(8)
GX, GW = special.roots_genlaguerre(8, 0.5)
HX, HW = special.roots_hermite(7)


@pytest.mark.parametrize(
    ("nodes", "weights", "measure", "words"),
    [
        (X, W / 2, Legendre(), ["normalized to sum to 1"]),
        (X, W * 3, Legendre(), ["scaled by 3"]),
        (LX, LW * np.exp(LX), Laguerre(), ["exp(node)"]),
        (GX, GW * np.exp(GX), Laguerre(0.5), ["exp(node)"]),
        (HX, HW * np.exp(HX**2), Hermite(), ["exp(node**2)"]),
        ((X + 1) / 2, W / 2, Legendre(), ["another interval, [0, 1]"]),
        (X7, W7, Legendre(0, 1), ["another interval, [-1, 1]"]),
        (*special.roots_sh_legendre(2), Legendre(), ["another interval, [0, 1]"]),
        (*special.roots_jacobi(5, 2, 0.5), Jacobi(0.5, 2), ["alpha and beta are swapped"]),
        (*special.roots_jacobi(2, 2, 0.5), Jacobi(0.5, 2), ["alpha and beta are swapped"]),
        (*special.roots_sh_jacobi(5, 3, 3), Jacobi(2, 0), ["swapped", "[0, 1]"]),
        (*special.roots_hermitenorm(7), Hermite(), ["probabilists'"]),
        (HX, HW, Hermite(0, 0.5), ["physicists'"]),
        (HX * 2**0.5, HW / np.pi**0.5, Hermite(), ["probabilists'", "normalized"]),
        (LX / 2, LW / 2, Laguerre(), ["rate = 2"]),
        (X[3:], W[3:], Legendre(), ["half of the symmetric rule with 6 nodes"]),
        (X7[:4], W7[:4], Legendre(), ["half of the symmetric rule with 7 nodes"]),
        (HX[3:], HW[3:] * [1, 2, 2, 2], Hermite(), ["half", "doubled"]),
        (W, X, Legendre(), ["columns are swapped"]),
        (W / 2, (X + 1) / 2, Legendre(), ["columns are swapped", "[0, 1]"]),
        ([-1, 0, 1], [1 / 3, 4 / 3, 1 / 3], Legendre(), ["lobatto"]),
    ],
)
def test_conventions_are_named(nodes, weights, measure, words):
    report = verify_rule(nodes, weights, measure)
    *causes, digits = report.conventions
    assert not report.passed and len(causes) == len(words)
    assert all(word in cause for word, cause in zip(words, causes, strict=True))
    assert float(digits.split()[-2]) > 13


def test_a_wrong_rule_gets_no_excuse():
    assert verify_rule(X * [1, 1, 1, 1, 1, 1.001], W / 2, Legendre()).conventions == ()
    assert verify_rule([-0.57735, 0.58735], [1, 1], Legendre()).conventions == ()
    assert verify_rule([0, 0, 0], [0, 0, 0], Laguerre()).degree == -1


@pytest.mark.parametrize(
    "write",
    [
        float,
        np.float32,
        lambda x: f"{float(x):.3f}",
        lambda x: f"{float(x):.12f}",
        lambda x: f"{float(x):g}",
        lambda x: f"{float(x):.18e}",
        lambda x: f"{np.float32(x):.9g}",
        lambda x: float(x).hex(),
        lambda x: mp.mpf(x),
        Decimal,
        Fraction,
    ],
)
def test_the_default_threshold_follows_the_way_of_writing(write):
    nodes, weights = table(12, "laguerre")
    assert verify_rule(map(write, nodes), map(write, weights), Laguerre()).passed
    weights[1] = changed(weights[1], 3)
    assert not verify_rule(map(write, nodes), map(write, weights), Laguerre()).passed


def test_short_numbers_are_held_to_the_length_of_the_others():
    nodes = ["-sqrt(1/3)", "0.57735026918962576451"]
    assert verify_rule(nodes, ["1", "1.0"], Legendre()).passed
    assert not verify_rule(nodes, ["1", "1.1"], Legendre()).passed
    assert not verify_rule(["0"], ["3"], Legendre()).passed
    assert not verify_rule(LEGENDRE[0], [*LEGENDRE[1][:6], "0.12948"], Legendre()).passed
    padded = [[f"{float(x):.30f}" for x in column] for column in LEGENDRE]
    assert not verify_rule(*padded, Legendre()).passed
    assert "as right as they are written" in verify_rule(*LEGENDRE, Legendre(), digits=40).notes[0]


def test_a_node_at_zero_is_measured_against_its_neighbour():
    nodes = [-math.sqrt(0.6), 6e-17, math.sqrt(0.6)]
    report = verify_rule(nodes, [5 / 9, 8 / 9, 5 / 9], Legendre())
    assert report.passed and (report.node_row, report.node_digits) == (2, 16.1)


def test_other_kinds_against_their_closed_forms():
    radau = ["-1/3", 1], ["3/2", "1/2"]
    assert verify_rule(*radau, Legendre(), kind="radau", digits=50).degree == 2
    assert not verify_rule(*radau, Legendre(), kind="radau", end="left").passed
    lobatto = [-1, "-sqrt(1/5)", "sqrt(1/5)", 1], ["1/6", "5/6", "5/6", "1/6"]
    report = verify_rule(*lobatto, Legendre(), kind="lobatto", digits=50)
    assert report.passed and report.degree == report.expected_degree == 5
    assert verify_rule(*table(3), Legendre(), kind="kronrod").passed
    assert verify_rule(["-sqrt(2/3)", "sqrt(2/3)"], [1, 1], Legendre(), kind="anti-gauss").passed


@pytest.mark.parametrize(
    "make",
    [
        lambda: rq.Weight("1-t**2", -1, 1),
        lambda: rq.Moments(["4/3", 0, "4/15", 0, "4/35"]),
        lambda: rq.Coefficients([0, 0, 0], ["4/3", "1/5", "8/35"]),
        lambda: Jacobi(1, 0, -1, 1) / 2 + Jacobi(0, 1) / 2 * 1,
        lambda: rq.Discrete([-1, 0, 1], ["2/15", "16/15", "2/15"]),
    ],
)
def test_other_measures(make):
    """All but the sum, which is dt, share their first moments with (1 − t²) dt."""
    measure = make()
    node, weight = ("sqrt(1/3)", 1) if "Jacobi" in repr(measure) else ("sqrt(1/5)", "2/3")
    report = verify_rule([node, f"-{node}"], [weight, weight], measure, digits=25)
    assert report.passed and report.degree == 3
    report = verify_rule([node, f"-{node}"], ["1/2", "1/2"], measure, digits=25)
    assert "normalized" in report.conventions[0]


@pytest.mark.parametrize("dps", [15, 100])
def test_our_own_numbers_pass_whatever_the_precision(dps):
    rule = rq.gauss(12, Legendre(), ["1+1e-20", "0.3+1e-9j"], digits=30)
    with mp.workdps(dps), rq.arithmetic("mpmath"):
        report = verify_rule(rule.nodes, rule.weights, Legendre(), ["1+1e-20", "0.3+1e-9j"])
    assert report.passed and report.degree >= 20 and report.weight_digits > 30


def test_report_shows_itself_and_pickles():
    report = verify_rule(X, W / 2, Legendre())
    assert repr(report).startswith("<RuleReport: FAILED, n=6, nodes 1")
    assert "normalized" in str(report) and "<td>FAILED in every row</td>" in report._repr_html_()
    assert str(pickle.loads(pickle.dumps(report))) == str(report)


@pytest.mark.parametrize(
    ("nodes", "weights", "options", "cause"),
    [
        ([0, 1], [2], {}, "2 nodes but 1 weights"),
        ([], [], {}, "from 1 to 10,000"),
        ("0", "2", {}, "must be a list"),
        ([0], [math.nan], {}, "weight 1 is NaN"),
        ([1j], [2], {}, "node 1 must be real"),
        (["1e999999"], [2], {}, "beyond the limits"),
        ([0], [2], {"kind": "clenshaw"}, "unknown kind"),
        ([0], [2], {"end": "left"}, "only a Radau rule"),
        (X, W, {"kind": "kronrod"}, "not 6"),
    ],
)
def test_refusals_name_the_cause(nodes, weights, options, cause):
    with pytest.raises(rq.InputError, match=cause):
        verify_rule(nodes, weights, Legendre(), **options)
