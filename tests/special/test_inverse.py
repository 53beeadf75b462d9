import pytest
from mpmath import mp
from oracles import assert_close, assert_honest

import ratquad_mp as rq


@pytest.mark.parametrize("value", ["1e-4000", "0.01", "0.6931471805599", "3", "1e9"])
def test_order_zero_has_a_closed_form(value):
    with mp.workdps(70):
        expected = mp.log(mp.expm1(mp.mpf(value)))
    assert_honest(rq.inverse_fermi_dirac(0, value, digits=12), expected, 12)


@pytest.mark.parametrize(
    ("k", "eta", "theta"), [("-0.99", "1e9", 0), ("-1/2", "-3", "1e100"), ("5/2", "20", "0.3")]
)
def test_it_undoes_the_integral(k, eta, theta):
    value = rq.fermi_dirac(k, eta, theta, digits=20, normalized=True).value
    result = rq.inverse_fermi_dirac(k, value, theta, digits=12, normalized=True)
    assert_close(result.value, eta, 12)


def test_a_root_at_zero_claims_no_significant_digit():
    result = rq.inverse_fermi_dirac(0, "log(2)", digits=1)
    assert (result.value, result.digits) == (0, 0) and result.error < 1e-100


@pytest.mark.parametrize(
    ("k", "value", "message"),
    [(0, 0, "above 0"), (-2, 1, "k > -1"), (0, "1e13", "smaller"), (0, "exp(-1e13)", "larger")],
)
def test_bad_input(k, value, message):
    with pytest.raises(rq.InputError, match=message):
        rq.inverse_fermi_dirac(k, value, digits=5)
