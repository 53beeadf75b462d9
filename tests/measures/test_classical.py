import pickle

import pytest
from mpmath import mp
from oracles import assert_close, pole_moment

import ratquad_mp as rq
from ratquad_mp.measures.text import measure_from_text
from ratquad_mp.precision.arithmetic import working

MEASURES = [
    rq.Legendre(0, 3),
    rq.Jacobi(2, 3, 0, 1),
    rq.Jacobi("-1/2", "1+1e-20", 0, 2),
    rq.Jacobi("7/3", 0, 0, 1),
    rq.Laguerre(3, 0, 2),
    rq.Laguerre("-0.9"),
    rq.Hermite(1, "1/3"),
]


@pytest.mark.parametrize("measure", MEASURES, ids=repr)
@pytest.mark.parametrize("point", ["-1e-9+1e-12j", "0.45-1e-5j", "0.99+0.01j", "300+40j"])
def test_cauchy_transform_matches_its_closed_form(measure, point):
    with working(110):
        z = mp.mpmathify(point)
        moments = measure._cauchy(z, 3)
    with mp.workdps(70):
        for order, moment in enumerate(moments, 1):
            assert_close(moment, pole_moment(measure, z, order), 31)


def test_cauchy_transform_where_its_series_is_exactly_zero():
    """∫ u^(3/2) (1 − u)^(−1/2)/(u + 1/2) du = π/(2√3), and the series is 1 + 2z."""
    with working(110):
        (moment,) = rq.Jacobi("-1/2", "3/2", 0, 1)._cauchy(mp.mpf(-0.5), 1)
    with mp.workdps(50):
        assert_close(moment, mp.pi / mp.sqrt(12), 31)


@pytest.mark.parametrize("measure", [*MEASURES, rq.Legendre("-sqrt(2)", mp.pi)], ids=repr)
def test_measure_is_an_immutable_value(measure):
    assert (
        len({measure, pickle.loads(pickle.dumps(measure)), measure_from_text(repr(measure))}) == 1
    )
    with pytest.raises(AttributeError):
        measure.a = 0


def test_text_may_use_any_case_and_keywords():
    assert measure_from_text("JACOBI(-1/2, 0, b=root(8, 3))") == rq.Jacobi(-0.5, 0, -1, "root(8,3)")
    assert measure_from_text("hermite") == rq.Hermite()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("jacobi(-1, 0)", "not above -1"),
        ("laguerre(0, 0, -2)", "not positive"),
        ("legendre(1, 1)", "empty or reversed"),
        ("legendre(0, inf)", "finite"),
        ("legendre(0, i)", "must be real"),
        ("jacobi(1)", "missing a required argument"),
        ("gegenbauer(1)", "unknown measure"),
    ],
)
def test_bad_measure_is_named(text, cause):
    with pytest.raises(rq.InputError, match=cause):
        measure_from_text(text)
