"""Comparisons and reference values that owe nothing to the package."""

from itertools import pairwise

import flint
from mpmath import mp


def assert_close(value, expected, digits):
    """Relative error at most 10^−digits. `expected` is a number, or its decimal text."""
    with mp.workdps(digits + 30):
        expected = mp.mpmathify(expected)
        error = abs(value - expected)
        assert error <= abs(expected) * mp.mpf(10) ** -digits, (
            f"{mp.nstr(value, digits + 3)} is off by {mp.nstr(error, 3)}"
        )


def assert_honest(result, expected, digits):
    """The result has the digits, says so, and its estimate bounds its true error."""
    assert result.digits == digits
    assert_close(result.value, expected, digits)
    with mp.workdps(2 * digits + 130):
        # A reference given as text is itself only good to its last place.
        places = (
            sum(map(str.isdigit, expected.split("e")[0].lstrip("-0.")))
            if isinstance(expected, str)
            else digits + 29
        )
        slack = abs(result.value) * mp.mpf(10) ** (1 - max(places, digits + 2))
        assert abs(result.value - mp.mpmathify(expected)) <= result.error + slack


def from_arb(x):
    """The midpoint of an Arb ball, as an mpf or mpc."""
    if isinstance(x, flint.acb):
        return mp.make_mpc((from_arb(x.real)._mpf_, from_arb(x.imag)._mpf_))
    mantissa, exponent = x.mid().man_exp()
    with mp.workprec(int(mantissa).bit_length() + 1):
        return mp.ldexp(int(mantissa), int(exponent))


def arb_integral(f, points, digits):
    """∫ f(z, analytic) dz through `points` (ints or decimal text), proved to `digits` by Arb."""
    saved, flint.ctx.dps = flint.ctx.dps, 2 * digits + 40
    try:
        ends = [flint.acb(flint.arb(p)) for p in points]
        tiny = flint.arb(10) ** -(digits + 25)
        options = {"rel_tol": tiny, "abs_tol": tiny**2, "eval_limit": 10**7, "depth_limit": 10**5}
        total = sum(flint.acb.integral(f, a, b, **options) for a, b in pairwise(ends))
        assert total.rad() < abs(total.mid()) * flint.arb(10) ** -(digits + 12)
        return from_arb(total.real if total.imag.contains(0) else total)
    finally:
        flint.ctx.dps = saved


def pole_moment(measure, z, order):
    """∫ dλ/(t − z)^order for a classical measure, by its hypergeometric closed form."""
    name = type(measure).__name__
    if name == "Hermite":  # a parabolic cylinder function
        root, side = mp.sqrt(2 * measure.rate), mp.j * mp.sign(z.imag)
        x = -side * root * (z - measure.center)
        scale = side**order * mp.sqrt(2 * mp.pi) * root ** (order - 1)
        return scale * mp.exp(x * x / 4) * mp.pcfd(-order, x)
    p = measure.alpha + 1
    if name == "Laguerre":
        x = measure.rate * (measure.a - z)
        return mp.gamma(p) * measure.rate ** (order - p) * mp.hyperu(order, order + 1 - p, x)
    q, width = measure.beta + 1, measure.b - measure.a
    series = mp.hyp2f1(order, q, p + q, width / (z - measure.a))
    return width ** (p + q - 1) * mp.beta(p, q) * series / (measure.a - z) ** order


def power_moment(measure, k):
    """∫ (t − c)^k dλ for a classical measure, with c its left end or its center. Also c."""
    name = type(measure).__name__
    if name == "Hermite":
        s = mp.mpf(k + 1) / 2
        return (0 if k % 2 else mp.gamma(s) / measure.rate**s), measure.center
    p = measure.alpha + 1
    if name == "Laguerre":
        return mp.gamma(p + k) / measure.rate ** (p + k), measure.a
    q = measure.beta + 1 + k
    return (measure.b - measure.a) ** (p + q - 1) * mp.beta(p, q), measure.a
