import pytest
from mpmath import mp
from oracles import assert_close

import ratquad_mp as rq
from ratquad_mp import orthopoly


@pytest.fixture(autouse=True)
def sixty_digits():
    with mp.workdps(60):
        yield


def chebyshev(n):
    return rq.Recurrence([mp.zero] * n, [+mp.pi, mp.mpf(1) / 2] + [mp.mpf(1) / 4] * (n - 2))


@pytest.mark.parametrize("n", [2, 7, 8])
def test_chebyshev_nodes_are_cosines_with_equal_weights(n):
    nodes, weights = orthopoly.nodes_and_weights(chebyshev(n))
    for k, (t, w) in enumerate(zip(nodes, weights, strict=True)):
        assert abs(t + mp.cospi(mp.mpf(2 * k + 1) / (2 * n))) < 1e-57
        assert_close(w, mp.pi / n, 56)


@pytest.mark.parametrize("procedure", [orthopoly.stieltjes, orthopoly.lanczos])
def test_equal_masses_give_the_discrete_chebyshev_recurrence(procedure):
    size = 12
    terms = procedure(8, [mp.mpf(j) for j in range(size)], [mp.one] * size)
    for k in range(1, 8):
        assert_close(terms.alpha[k], mp.mpf(size - 1) / 2, 50)
        assert_close(terms.beta[k], mp.mpf(k * k * (size**2 - k * k)) / (16 * k * k - 4), 50)


@pytest.mark.parametrize("procedure", [orthopoly.stieltjes, orthopoly.lanczos])
def test_indefinite_measure_breaks_down_with_the_index(procedure):
    with pytest.raises(rq.BreakdownError) as caught:
        procedure(2, [mp.mpf(0), mp.mpf(1)], [mp.mpf(3), mp.mpf(-1)])
    assert caught.value.index == 1


@pytest.mark.parametrize("downward", [False, True])
def test_division_gives_the_bernstein_szego_recurrences(downward):
    # Over a polynomial of degree d, the Chebyshev terms change only up to index d/2 + 1.
    x, z, terms = mp.mpf(-5) / 4, mp.mpc(0, 3) / 4, chebyshev(6 if downward else 200)
    linear = orthopoly.divide_by_linear_factor(terms, x, mp.pi * 4 / 3 if downward else None)
    cauchy = mp.pi * mp.j * 4 / 5 if downward else None
    quadratic = orthopoly.divide_by_quadratic_factor(terms, z.real, z.imag, cauchy)
    assert_close(linear.alpha[0], "-0.5", 50)
    assert_close(linear.beta[0], mp.pi * 4 / 3, 50)
    assert_close(quadratic.beta[0], mp.pi * 16 / 15, 50)
    for result in (linear, quadratic):
        assert abs(result.alpha[4]) + abs(result.beta[4] - 0.25) < 1e-50


def test_nodes_too_close_for_floats_are_still_parted():
    points = [mp.mpf(x) for x in ("-1", "0.3", "0.30000000000000000001", "2")]
    nodes, weights = orthopoly.nodes_and_weights(orthopoly.lanczos(4, points, [mp.one] * 4))
    for t, w, point in zip(nodes, weights, points, strict=True):
        assert_close(t, point, 40)
        assert_close(w, 1, 15)
