"""`verify_rule` judges rules that were worked out by hand, on every kind of measure."""

import pytest
from mpmath import mp

import ratquad_mp as rq

# Each has the moments of dt on [−1, 1] up to order 3, or all of them.
FLAT = [
    rq.Weight("1", -1, 1),
    rq.Legendre(-1, "1/3") + rq.Legendre("1/3", 1),
    rq.Coefficients(0, "k**2/(4*k**2 - 1)", -1, 1, mass=2),
    rq.Moments([2, 0, "2/3", 0], -1, 1, cauchy="log((z - 1)/(z + 1))"),
    rq.Discrete([-1, 0, 1], ["1/3", "4/3", "1/3"]),
]


@pytest.mark.parametrize("measure", FLAT, ids=lambda measure: type(measure).__name__)
def test_the_two_point_rule_passes_and_a_wrong_digit_fails(measure):
    with mp.workdps(30):
        nodes, wrong = [-1 / mp.sqrt(3), 1 / mp.sqrt(3)], 1 + mp.mpf("1e-12")
    assert rq.verify_rule(nodes, [1, 1], measure, digits=20).passed
    assert not rq.verify_rule(nodes, [1, wrong], measure, digits=20).passed


@pytest.mark.parametrize("measure", FLAT[:4], ids=lambda measure: type(measure).__name__)
def test_a_rule_for_a_near_pole_passes(measure):
    """One node t and the weight 2 are exact for 1/(t − z) if 2/(t − z) = log((z − 1)/(z + 1))."""
    with mp.workdps(30):
        z = mp.mpf("1.001")
        node = z + 2 / mp.log((z - 1) / (z + 1))
    assert rq.verify_rule([node], [2], measure, ["1.001"], digits=15).passed
