"""The paper's integrals, each with its measure and its poles."""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple

from ratquad_mp.integration.integrate import integrate
from ratquad_mp.measures.base import Measure
from ratquad_mp.measures.classical import Jacobi, Laguerre, Legendre
from ratquad_mp.precision.arithmetic import Number
from ratquad_mp.rules.gauss import gauss
from ratquad_mp.rules.rule import Rule

DIGITS = 33  # the least printed error is 10^−29 in exact arithmetic, and shows three digits
SP, DP = "cyber-single", "cyber-double"
TOLERANCES = {"SP": 0.5e-10, "DP": 0.5e-25}  # the accuracies that the paper asks for
PARTIAL_FRACTIONS = "partial-fractions"


class Example(NamedTuple):
    """∫ integrand dλ, and the method by which the paper builds its rules."""

    integrand: str
    measure: Measure
    poles: tuple[str, ...] = ()
    method: str = PARTIAL_FRACTIONS

    def rule(self, n: int, **options: Any) -> Rule:
        """As in exact arithmetic, unless a fixed precision is among the options."""
        options.setdefault("method", self.method)
        digits = None if "precision" in options else DIGITS
        return gauss(n, self.measure, self.poles, digits=digits, **options)

    def total(self, n: int, **options: Any) -> Number:
        return self.rule(n, **options)(self.integrand)

    def error(self, total: Number) -> Number:
        """The relative error of a sum."""
        return abs(total / exact_value(self) - 1)


@cache
def exact_value(example: Example) -> Number:
    return integrate(example.integrand, example.measure, example.poles, digits=DIGITS).value


def i1(omega: str) -> Example:
    return Example(f"1/sinc(pi*t/{omega})", Legendre(), (f"{omega}*k", f"-{omega}*k"))


def i3(omega: str) -> Example:
    right, left = i1(omega).poles
    return Example(f"1/sinc(pi*t/{omega})**2", Legendre(), (right, right, left, left))


def i5(eta: str) -> Example:
    return Example(f"t/expm1(t-({eta}))", Laguerre(), (eta, f"{eta}+2*pi*i*k"))


I2 = Example("gamma(1+t)/(t+1/2)", Jacobi("-1/2", 0, 0, 1), ("-1/2", "-k"))
I2_AS_PRINTED = I2._replace(measure=Jacobi(0, "-1/2", 0, 1))
I4 = Example("t/expm1(t)", Laguerre(), ("2*pi*i*k",))
I6 = Example("(t/expm1(t))**2", Laguerre(), 2 * I4.poles, "discretization")
I_THETA = Example("t/(-expm1(-t))*sqrt(1+0.75*t/2)", Laguerre(), I4.poles)

WRONG_WEIGHT = (
    "Example 3.2 prints the weight t^(-1/2), but its numbers belong to the weight (1-t)^(-1/2)."
)
