from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp
from oracles import assert_close, pole_moment, power_moment

import ratquad_mp as rq
from ratquad_mp.orthopoly import backward

METHOD = {"method": "partial-fractions"}
EXAMPLE_3_2 = rq.Jacobi("-1/2", 0, 0, 1), ["-1/2", "-k"]


def assert_exact(rule, digits):
    """For every matched partial fraction, and for the highest polynomial."""
    with mp.workdps(digits + 40):
        for z, order in Counter(z for z in rule.poles if z.imag >= 0).items():
            for s in range(1, order + 1):
                terms = [w / (t - z) ** s for t, w in zip(rule.nodes, rule.weights, strict=True)]
                error = mp.fsum(terms) - pole_moment(rule.measure, z, s)
                assert abs(error) <= s * mp.fsum(terms, absolute=True) * mp.mpf(10) ** -digits
        if (degree := 2 * rule.n - rule.m - 1) >= 0:
            degree -= degree % 2
            moment, center = power_moment(rule.measure, degree)
            assert_close(rule(lambda t: (t - center) ** degree), moment, digits - 2)


def assert_same(rule, other, digits):
    for x, y in zip(rule.nodes + rule.weights, other.nodes + other.weights, strict=True):
        assert_close(x, y, digits)


@pytest.mark.parametrize("procedure", ["stieltjes", "lanczos"])
@pytest.mark.parametrize(
    "measure, poles",
    [
        pytest.param(rq.Legendre(), [1.5, -1.5, 3, -4], id="case 1"),
        pytest.param(rq.Legendre(), [0.5 + 1j, -0.25 + 0.5j], id="case 2"),
        pytest.param(rq.Laguerre(), [-1, -1 + 6j, 2 + 12j], id="case 2'"),
        pytest.param(rq.Legendre(), [1.25, 1.25, -2, -2], id="case 3"),
        pytest.param(rq.Jacobi(0.5, -0.5), [1.25, 1.25, -2, -2, 3], id="case 3'"),
        pytest.param(rq.Laguerre(), [6j, 6j, 1 + 12j, 1 + 12j], id="case 4"),
        pytest.param(rq.Legendre(), [0.5 + 1j] * 3 + [2] * 5, id="high orders"),
        pytest.param(rq.Hermite(), [1 + 1j, 2j, 2j], id="whole line"),
        pytest.param(rq.Legendre(1, 2), [0, 0, 0, 3], id="at zero"),
        pytest.param(rq.Legendre(), [1 + 2**-40, 1 + 2**-40, 0.5 + 2**-50 * 1j], id="very near"),
        pytest.param(rq.Legendre(), [3], id="one fraction"),
    ],
)
def test_the_rule_is_exact_for_its_poles_and_polynomials(measure, poles, procedure):
    assert_exact(rq.gauss(6, measure, poles, digits=25, procedure=procedure, **METHOD), 25)


@given(
    st.lists(st.tuples(st.integers(-12, 12), st.integers(0, 2)), min_size=1, max_size=5),
    st.sampled_from([rq.Legendre(0.25, 0.75), rq.Jacobi(2, -0.5, 0.125, 0.875)]),
)
def test_any_mixture_gives_the_rule_that_division_gives(points, measure):
    poles = [complex(*z) for z in points]
    rule = rq.gauss(5, measure, poles, digits=20, **METHOD)
    assert_same(rule, rq.gauss(5, measure, poles, digits=25), 20)


@pytest.mark.parametrize("poles", [["1e-200", "2e-200", 3], [3, "3+1e-100"], ["1e200", "2e200"]])
def test_fractions_that_cancel_every_bit_still_give_the_digits(poles):
    rule = rq.gauss(4, rq.Legendre(1, 2), poles, digits=20, **METHOD)
    assert_same(rule, rq.gauss(4, rq.Legendre(1, 2), poles, digits=25), 20)


@pytest.mark.parametrize("n, poles", [(33, ["2*pi*i*k"]), (14, ["-0.1", "-0.1+2*pi*i*k"])])
def test_digits_succeed_where_the_paper_failed(n, poles):
    with pytest.raises(rq.BreakdownError):
        rq.gauss(n, rq.Laguerre(), poles, precision="single", **METHOD)
    rule = rq.gauss(n, rq.Laguerre(), poles, digits=25, **METHOD)
    assert_same(rule, rq.gauss(n, rq.Laguerre(), poles, digits=30), 25)


def test_a_breakdown_names_its_index():
    with pytest.raises(rq.BreakdownError) as caught:
        rq.gauss(14, *EXAMPLE_3_2, precision="single", **METHOD)
    assert f"β_{caught.value.index} = -" in str(caught.value)


def test_both_arithmetics_give_the_same_bits():
    arguments = 5, rq.Legendre(), [0.3 + 1j, 0.3 + 1j, -0.6 + 2j, 2, 2, -3]
    fast = rq.gauss(*arguments, precision=60, **METHOD)
    with rq.arithmetic("mpmath"):
        plain = rq.gauss(*arguments, precision=60, **METHOD)
    assert (fast.nodes, fast.weights) == (plain.nodes, plain.weights)


def test_the_backward_recurrences_start_where_table_3_6_says(monkeypatch):
    starts, real = [], backward.backward_moments

    def spy(count, recurrence, *pole):
        starts.append(len(recurrence) - 1)
        return real(count, recurrence, *pole)

    monkeypatch.setattr(backward, "backward_moments", spy)
    rq.recurrence(20, rq.Legendre(), ["1.1", "1.1"], precision=84, **METHOD)  # 2^−84 ≈ 0.5e-25
    assert starts == [backward.starting_index(2 * 107, 1.1, 0.5e-25), 106]


POINTS = {0: 1, 1: 2, 2: 1, 5: 3, 6: 1, 7: 1}


@pytest.mark.parametrize(
    "n, poles", [(2, [3.5]), (4, [3.5] * 4 + [1.25, 9]), (5, [-1, 3 + 1j, 1 + 2j]), (6, [3.5, 9])]
)
def test_point_masses_with_poles_in_their_gaps(n, poles):
    rule = rq.gauss(n, rq.Discrete([*POINTS], [*POINTS.values()]), poles, digits=20, **METHOD)
    with mp.workdps(40):
        for z, s in Counter(rule.poles).items():
            expected = mp.fsum(w / (t - z) ** s for t, w in POINTS.items())
            assert_close(rule(lambda t, z=z, s=s: (t - z) ** -s), expected, 18)


def test_the_recurrence_for_a_simple_pole_in_a_gap_is_refused():
    with pytest.raises(rq.InputError, match="division"):
        rq.recurrence(3, rq.Legendre(0, 1) + rq.Legendre(2, 3), [1.25], **METHOD)


def test_a_weight_function_gives_the_rule_of_its_classical_twin():
    poles = [2, 2, 0.25 + 1j]
    rule = rq.gauss(3, rq.Weight("t", 0, 1), poles, digits=15, **METHOD)
    assert_same(rule, rq.gauss(3, rq.Jacobi(0, 1, 0, 1), poles, digits=20), 15)
