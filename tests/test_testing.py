import math
from fractions import Fraction

import pytest
from mpmath import mp

import ratquad_mp as rq
from ratquad_mp.testing import assert_digits

PI = "3.14159265358979323846264338327950288419716939937510582097494459"


def failure(*arguments):
    with pytest.raises(AssertionError) as caught:
        assert_digits(*arguments)
    return str(caught.value).splitlines()


@pytest.mark.parametrize("position", [3, 17, 55])
def test_the_mark_is_under_the_first_wrong_digit(position):
    wrong = PI[:position] + str((int(PI[position]) + 5) % 10) + PI[position + 1 :]
    _, value, expected, mark = failure(wrong, mp.pi, 60)
    column = mark.index("^")
    assert (value[column], expected[column]) == (wrong[position], PI[position])
    assert f"digit {position} is" in mark


def test_the_bound_is_relative_and_nothing_is_rounded():
    assert_digits("1.001e-300", "1e-300", 3)
    assert_digits(Fraction(10**50 + 1, 10**50), 1, 50)
    assert_digits(rq.integrate("4/(1+t**2)", (0, 1), ["i"], digits=40), PI, 40)
    assert failure("1.0011e-300", "1e-300", 3)[0].startswith("2.9 digits are right, not 3")
    assert failure(math.pi, mp.pi, 17)[0].startswith("16.4 digits")
    assert "absolute" in failure(1e-9, 0, 10)[0]


def test_signs_scales_parts_and_nan():
    assert "digit 1 is" in failure(-1.5, 1.5, 3)[-1]
    assert "digit 1 is" in failure(15, 1.5, 3)[-1]
    assert "imaginary part" in failure(1 + 2.001j, 1 + 2j, 5)[1]
    for value in (math.nan, -math.inf, mp.nan, complex(0, math.inf)):
        assert "is expected" in failure(value, 1, 5)[0]
    with pytest.raises(rq.InputError):
        assert_digits(None, 1, 5)
