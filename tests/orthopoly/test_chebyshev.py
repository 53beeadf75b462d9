import pytest
from mpmath import mp, mpf

import ratquad_mp as rq
from ratquad_mp.orthopoly import Recurrence, modified_chebyshev


def test_factorials_are_the_moments_of_laguerre():
    with mp.workdps(60):
        found = modified_chebyshev([mp.factorial(k) for k in range(16)])
    assert found.alpha == tuple(2 * k + 1 for k in range(8))
    assert found.beta == (1, *(k * k for k in range(1, 8)))


def test_modified_moments_lose_nothing_on_a_finite_interval():
    # 1 − t² = 2/3 − π_2 in monic Legendre polynomials, and its recurrence is Gegenbauer's.
    n = 40
    beta = [mpf(2), *(mpf(k * k) / (4 * k * k - 1) for k in range(1, 2 * n - 1))]
    moments = [mpf(4) / 3, 0, -mpf(8) / 45] + [0] * (2 * n - 3)
    found = modified_chebyshev(moments, Recurrence([0] * (2 * n - 1), beta))
    assert not any(found.alpha)
    for k in range(1, n):
        assert abs(found.beta[k] - mpf(k * (k + 2)) / ((2 * k + 1) * (2 * k + 3))) < 20 * mp.eps


def test_moments_of_no_positive_measure_break_down_at_the_index():
    with pytest.raises(rq.BreakdownError) as caught:
        modified_chebyshev([mpf(x) for x in (1, 0, 1, 0, 0.5, 0)])
    assert caught.value.index == 2


@pytest.mark.parametrize("arguments", [([1],), ([1, 0, 1, 0], Recurrence([0, 0], [1, 1]))])
def test_too_few_inputs_are_refused(arguments):
    with pytest.raises(rq.InputError, match="2n moments"):
        modified_chebyshev(*arguments)
