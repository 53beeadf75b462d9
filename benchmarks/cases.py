"""The integrals, each in the form that suits each contender.

For the peers an end singularity is removed by t = u², and t/(e^t − 1) is written for Arb with
sinc, which has no 0/0 for a ball to stumble on.
"""

from collections.abc import Callable
from typing import NamedTuple

from flint import acb, arb
from mpmath import mp

import ratquad_mp as rq


class Case(NamedTuple):
    name: str
    ours: tuple
    """Expression, measure and poles."""
    limits: tuple
    mpmath: Callable
    """Called at the working precision, it gives the integrand."""
    arb: Callable
    pari: str
    decay: int = 0
    """On a half line, the integrand falls like exp(−decay·t)."""


def cosecant(omega, power):
    def for_mpmath():
        c = mp.pi / mp.mpf(omega)
        return (lambda t: 1 / mp.sinc(c * t)) if power == 1 else (lambda t: mp.sinc(c * t) ** -2)

    def for_arb():
        c = arb.pi() / arb(omega)
        return (
            (lambda t, _: 1 / (c * t).sinc()) if power == 1 else lambda t, _: (c * t).sinc() ** -2
        )

    text = f"1/sinc(pi*t/{omega})" + "^2" * (power - 1)
    poles = [f"{omega}*k", f"-{omega}*k"] * power
    name = f"I{2 * power - 1}({omega})"
    pari = f"1/sinc(Pi/{omega}*t)^{power}"
    return Case(name, (text, rq.Legendre(), poles), (-1, 1), for_mpmath, for_arb, pari)


def gamma_quotient():
    return Case(
        "I2(0.5)",
        ("gamma(1+t)/(t+1/2)", rq.Jacobi(0, "-1/2", 0, 1), ["-1/2", "-k"]),
        (0, 1),
        lambda: lambda u: 2 * mp.gamma(1 + (t := u * u)) / (t + 0.5),
        lambda: lambda u, _: 2 * (1 + (t := u * u)).gamma() / (t + 0.5),
        "2*gamma(1+t^2)/(t^2+1/2)",
    )


def einstein(power):
    def for_arb():
        half_i, rate = acb(0, 0.5), arb(-1 - power / 2)
        return lambda t, _: (rate * t).exp() / (half_i * t).sinc() ** power

    return Case(
        f"I{2 + 2 * power}",
        ("t/expm1(t)" if power == 1 else "(t/expm1(t))^2", rq.Laguerre(), ["2*pi*i*k"] * power),
        (0, "inf"),
        lambda: lambda t: (t / mp.expm1(t)) ** power * mp.exp(-t),
        for_arb,
        f"(t/expm1(t))^{power}*exp(-t)",
        1 + power,
    )


def shifted_einstein(shift):
    def for_mpmath():
        c = mp.exp(mp.mpf(shift))
        return lambda t: t / ((x := mp.exp(t)) * (c * x - 1))

    def for_arb():
        c = arb(shift)
        return lambda t, _: t / (t + c).expm1() * (-t).exp()

    ours = f"t/expm1(t+{shift})", rq.Laguerre(), [f"-{shift}", f"-{shift}+2*pi*i*k"]
    pari = f"t/expm1(t+{shift})*exp(-t)"
    return Case(f"I5(-{shift})", ours, (0, "inf"), for_mpmath, for_arb, pari, 2)


def bose():
    def for_arb():
        half_i = acb(0, 0.5)
        return lambda t, analytic: (
            (-t / 2).exp() / (half_i * t).sinc() * (1 + 0.375 * t).sqrt(analytic=analytic)
        )

    return Case(
        "I(0.75)",
        ("t/(-expm1(-t))*sqrt(1+0.375*t)", rq.Laguerre(), ["2*pi*i*k"]),
        (0, "inf"),
        lambda: lambda t: t / mp.expm1(t) * mp.sqrt(1 + 0.375 * t),
        for_arb,
        "t/expm1(t)*sqrt(1+3/8*t)",
        1,
    )


def lorentzian(width):
    def for_mpmath():
        center, square = mp.mpf("0.3"), mp.mpf(width) ** 2
        return lambda t: mp.exp(t) / ((t - center) ** 2 + square)

    def for_arb():
        center, square = arb("0.3"), arb(width) ** 2
        return lambda t, _: t.exp() / ((t - center) ** 2 + square)

    text = f"exp(t)/((t-0.3)^2+({width})^2)"
    ours = text, rq.Legendre(), [f"0.3+{width}*i"]
    return Case(f"peak {width}", ours, (-1, 1), for_mpmath, for_arb, text)


OMEGAS = ("2", "1.1", "1.01")
PAPER = [
    *(cosecant(omega, 1) for omega in OMEGAS),
    gamma_quotient(),
    *(cosecant(omega, 2) for omega in OMEGAS),
    einstein(1),
    *map(shifted_einstein, ("0.1", "1", "10")),
    einstein(2),
    bose(),
]
PEAKS = [lorentzian(f"1e-{k}") for k in (1, 3, 6, 9, 12, 30)]
CASES = {case.name: case for case in PAPER + PEAKS}
