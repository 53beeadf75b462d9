import pickle
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ratquad_mp as rq
from ratquad_mp.measures.text import measure_from_text

TEXTS = {
    "Einstein": rq.Einstein(),
    "FERMI(power=1/2)": rq.Fermi(0.5),
    "weight(-log(t), 0, 1)": rq.Weight("-log(t)", 0, 1),
    "weight('max(x, 1)*exp(-x)', 0, inf, breaks=[2, pi])": rq.Weight(
        "max(t, 1)*exp(-t)", 0, "inf", ["pi", 2]
    ),
    "weight(legendre(2, t)^2, -1, 1)": rq.Weight("legendre(2, t)**2", -1, 1),
    "moments(1/(k+1), 0, 1, cauchy=log(1-1/z))": rq.Moments("1/(k+1)", 0, 1, cauchy="log(1-1/z)"),
    "moments([1, 0.50000, 0.33333,])": rq.Moments([1, "0.50000", "0.33333"]),
    "moments([1, 12345/100000])": rq.Moments([1, Fraction(12345, 100000)]),
    "moments([1, 0], basis=jacobi(1, 2))": rq.Moments([1, 0], basis=rq.Jacobi(1, 2)),
    "coefficients(0, k, mass=2, digits=inf)": rq.Coefficients(0, "k", mass=2, digits="inf"),
    "coefficients([0, 1], [1, 2], -inf, 9)": rq.Coefficients([0, 1], [1, 2], b=9),
    "discrete([2, 1], [1e-3, pi])": rq.Discrete([1, 2], ["pi", "0.001"]),
    "1e+3*legendre/3 + 2**-1*(hermite + discrete([0], [2]))": (
        "1000/3" * rq.Legendre() + rq.Hermite() / 2 + rq.Discrete([0], [1])
    ),
    "(1 + pi)*laguerre()": "1 + pi" * rq.Laguerre(),
}


@pytest.mark.parametrize("text", TEXTS)
def test_text_names_the_measure(text):
    assert measure_from_text(text) == TEXTS[text]


@pytest.mark.parametrize(
    "measure", [*TEXTS.values(), rq.Moments([1, 0.1]), rq.Coefficients([1 / 3], [1e-30])], ids=str
)
def test_a_measure_survives_its_repr_and_pickling(measure):
    for copy in measure_from_text(repr(measure)), pickle.loads(pickle.dumps(measure)):
        assert copy == measure
        assert hash(copy) == hash(measure)
    with pytest.raises(AttributeError):
        measure.a = 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wieght(t, 0, 1)", "unknown measure"),
        ("legendre() +", "unknown measure"),
        ("legendre - laguerre", "subtracted"),
        ("legendre*laguerre", "only a number"),
        ("1/legendre", "only a number"),
        ("weight(t, 0, 1", "do not match"),
        ("(" * 5000 + "legendre" + ")" * 5000, "nest too deep"),
        ("weight(t)", r"Write weight\(w, a, b, breaks\)"),
        ("weight(t, a=0, 1)", "out of place"),
        ("weight([t], 0, 1)", "function or an expression"),
        ("weight(open(t), 0, 1)", "unknown name 'open'"),
        ("discrete(1, 2)", "must be a list"),
    ],
    ids=lambda x: x[:24],
)
def test_bad_text_is_named(text, message):
    with pytest.raises(rq.InputError, match=message):
        measure_from_text(text)


WORDS = [*"()[],=+*/-'1tk", "weight(", "moments(", "discrete(", "fermi", "basis=", "digits="]


@given(st.sampled_from(sorted(TEXTS)), st.integers(0, 60), st.sampled_from(WORDS))
def test_a_mistyped_text_is_a_measure_or_an_input_error(text, place, word):
    with suppress(rq.InputError):
        assert isinstance(measure_from_text(text[:place] + word + text[place:]), rq.Measure)
