import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from mpmath import mp, mpf
from oracles import assert_close

import ratquad_mp as rq
from ratquad_mp.rules.tracking import track_sums

EXAMPLE_3_2 = rq.Jacobi("-1/2", 0, 0, 1), ["-1/2", "-k"]
INTEGRAND = "gamma(1+t)/(t+1/2)"


def rule(n, **options):
    options = {"method": "partial-fractions", **options}
    return lambda bits: rq.gauss(n, *EXAMPLE_3_2, precision=bits, **options)


def test_each_precision_runs_once_with_mp_prec_set():
    seen = []
    rq.track(lambda bits: seen.append((bits, mp.prec)) or 1, "single", 200)
    assert (seen, mp.prec) == ([(24, 24), (200, 200)], 53)


def test_cancellation_in_a_users_own_code_is_that_of_floats():
    report = rq.track(lambda bits: mp.sqrt(10**12 + 1) - 10**6, "double", "quad")
    assert report.low == math.sqrt(10**12 + 1) - 10**6
    with mp.workdps(50):
        true = 1 / (mp.sqrt(10**12 + 1) + 10**6)
        assert_close(report.difference, abs(report.low - true), 15)
        assert report.digits_lost == pytest.approx(math.log10(abs(report.low / true - 1) * 2**53))


@pytest.mark.parametrize(
    "wrap",
    [list, tuple, iter, mp.matrix, lambda x: np.array(x, object), lambda x: dict(enumerate(x))],
)
def test_every_entry_of_a_collection_is_compared(wrap):
    report = rq.track(lambda bits: wrap([mpf(1), (1 + mpf(2) ** -60) - 1, mp.mpc(0, 2)]))
    assert report.difference == mpf(2) ** -60
    assert report.losses["values"] == pytest.approx((0, 47 * math.log10(2), 0))


def test_lazy_results_are_read_at_their_own_precision():
    assert 0 < rq.track(lambda bits: mp.pi).difference < 2**-45
    assert 0 < rq.track(lambda bits: (mp.sqrt(k) for k in (2, 3))).difference < 2**-46


def test_exact_results_lose_nothing():
    report = rq.track(lambda bits: [Fraction(1, 3), 10**40 + 1, 0.1, np.float32(2), 0])
    assert (report.difference, report.digits_lost) == (0, 0)


@pytest.mark.parametrize(
    "compute",
    [
        lambda bits: 1 / ((1 + mpf(2) ** -60) - 1),
        lambda bits: mp.log((1 + mpf(2) ** -60) - 1),
        lambda bits: mp.cholesky(mp.hilbert(16)),
        lambda bits: [1] * bits,
    ],
)
def test_a_failure_at_the_low_precision_is_a_finding(compute):
    report = rq.track(compute)
    assert isinstance(report.breakdown, rq.BreakdownError)
    assert report.difference is None
    assert report.high is not None
    assert all("breakdown" in text for text in (repr(report), str(report), report._repr_html_()))


def test_a_failure_at_both_precisions_is_raised():
    with pytest.raises(ZeroDivisionError):
        rq.track(lambda bits: 1 / mpf(0))
    assert mp.prec == 53


@pytest.mark.parametrize(
    "arguments",
    [
        (3,),
        (lambda: 1,),
        (lambda bits: None,),
        (lambda bits: "1",),
        (lambda bits: [],),
        (lambda bits: object(),),
        (lambda bits: 1, "double", "single"),
        (lambda bits: 1, "half"),
    ],
)
def test_bad_input_is_refused(arguments):
    with pytest.raises(rq.InputError):
        rq.track(*arguments)


def test_discretization_shows_none_of_the_growth_of_table_3_5():
    reports = track_sums(INTEGRAND, [2, 10, 22], *EXAMPLE_3_2, method="discretization")
    assert max(report.difference for report in reports.values()) < 2e-12


def test_a_rule_says_where_its_digits_went():
    report = rq.track(rule(18))
    assert report.signs == "+-" * 18
    assert_close(report.constants[17], "-2.3375e9", 4)  # the paper's c_18 and c_19
    assert_close(report.constants[18], "2.3336e9", 4)
    assert report.largest_constant == report.constants[17]
    assert {name: len(losses) for name, losses in report.losses.items()} == dict.fromkeys(
        ["nodes", "weights", "alpha", "beta"], 18
    )
    assert 9 < max(report.losses["beta"]) < 14


def test_a_rules_coefficient_losses_are_those_of_its_recurrence():
    options = {"m": 20, "method": "partial-fractions"}
    direct = rq.track(lambda bits: rq.recurrence(11, *EXAMPLE_3_2, precision=bits, **options))
    assert rq.track(rule(10)).losses["beta"] == pytest.approx(direct.losses["beta"][:10], abs=0.1)


def test_a_rule_that_breaks_down_is_still_diagnosed():
    report = rq.track(rule(14), "single", "double")
    assert report.low is None
    assert abs(report.largest_constant) > 1e7
    assert min(report.losses["beta"]) > 5


def test_a_coefficient_that_should_be_zero_is_not_counted_as_all_lost():
    options = {"poles": ["2*k", "-2*k"], "method": "partial-fractions"}
    assert (
        rq.track(lambda p: rq.recurrence(7, rq.Legendre(), precision=p, **options)).digits_lost < 3
    )
    assert rq.track(lambda p: rq.gauss(7, rq.Legendre(), precision=p, **options)).digits_lost < 3


def test_a_report_survives_pickling():
    report = rq.track(rule(4))
    copy = pickle.loads(pickle.dumps(report))
    assert (copy.high, copy.constants, str(copy)) == (report.high, report.constants, str(report))
