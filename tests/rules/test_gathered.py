"""Rules whose poles are so near that they gather nearly all the mass at their feet."""

import pytest
from mpmath import mp
from oracles import assert_close, pole_moment

import ratquad_mp as rq


@pytest.mark.parametrize(
    ("n", "measure", "poles"),
    [
        (8, rq.Legendre(), ["1+2e-40", *["1+2e-30"] * 3, "-1-2e-30"]),
        (4, rq.Jacobi(1, 1, 0, 2), [*["1+3e-40*i"] * 3, *["3e-39*i"] * 2, "-2e-40"]),
        (4, rq.Jacobi(1, 0, 0, 1), ["1+2e-40", "1+0.2*i", *["2e-40*i"] * 3]),
        (4, rq.Hermite(), ["3e-40*i", *["-1+2e-40*i"] * 3]),
        (3, rq.Hermite(0, 2), ["-1+0.2*i", "2e-30*i", "1+2e-40*i"] * 2),
        (5, rq.Hermite(), [*["1+3e-39*i", "1+2e-39*i"] * 2, "3e-39*i"]),
    ],
)
def test_the_digits_are_those_of_a_run_with_bits_to_spare(n, measure, poles):
    ample = rq.gauss(n, measure, poles, precision=2000)
    with mp.workprec(300):
        z = +ample.poles[0]
        assert_close(ample(lambda t: 1 / (t - ample.poles[0])), pole_moment(measure, z, 1), 30)
    for digits in (5, 30):
        rule = rq.gauss(n, measure, poles, digits=digits)
        for x, y in zip(rule.nodes + rule.weights, ample.nodes + ample.weights, strict=True):
            assert_close(x, y, digits)
