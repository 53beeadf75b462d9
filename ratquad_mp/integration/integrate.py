"""`integrate`: the door, and the promise of relative accuracy."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

from mpmath import mp

from ratquad_mp.errors import ConvergenceError, InputError
from ratquad_mp.integration.ladder import Estimate, Goal, Ladder
from ratquad_mp.integration.result import Result
from ratquad_mp.integration.sampler import Sampler
from ratquad_mp.measures.base import Measure
from ratquad_mp.measures.classical import Legendre
from ratquad_mp.precision.arithmetic import in_range, log2, working
from ratquad_mp.precision.display import bound
from ratquad_mp.precision.exact import Value, exact_real
from ratquad_mp.precision.integrand import Function, Integrand
from ratquad_mp.precision.settings import checked_digits, digits_to_bits, whole_number
from ratquad_mp.rules.poles import PoleList, entries, locations, pole_set


def integrate(
    f: Function,
    domain: Measure | Sequence[Value],
    poles: PoleList = None,
    *,
    digits: int | None = None,
    abs_tol: Value = None,
    max_evaluations: int | None = None,
) -> Result:
    """∫ f dλ for a measure, or ∫ f dt over (a, b), with relative error at most 10^−digits.

    >>> print(integrate("1/sinc(pi*t/1.01)", (-1, 1), ["1.01*k", "-1.01*k"], digits=25))
    8.430184580470842058971264
    """
    digits = checked_digits(digits)
    integrand = Integrand(f, digits)
    budget = 20_000 + 1000 * digits
    if max_evaluations is not None:
        budget = whole_number(max_evaluations, "max_evaluations", 1, 2**62)
    floor = exact_real(0 if abs_tol is None else abs_tol, "abs_tol").rough
    if floor < 0:
        raise InputError("abs_tol is negative. Give the absolute error that is good enough.")
    sign, measure = 1, domain
    if not isinstance(measure, Measure):
        if isinstance(measure, str) or not hasattr(measure, "__len__") or len(measure) != 2:
            raise InputError("the domain must be a measure or two limits (a, b).")
        a, b = (exact_real(end, "a limit") for end in measure)
        sign = (b - a).sign
        if not sign:
            return Result(mp.zero, mp.zero, digits, 0)
        measure = Legendre(a, b) if sign > 0 else Legendre(b, a)
    wanted = digits_to_bits(digits + 1)
    ranked = pole_set(measure, entries(poles, wanted))
    bits = wanted
    while True:
        ladder = Ladder(Sampler(integrand), ranked, Goal(bits, floor))
        estimate = in_range(partial(ladder.climb, 9, 400 + 4 * digits, budget, True))
        with working(bits + 64):
            result = _result(estimate, sign, digits, integrand.evaluations)
        if not estimate.converged:
            raise ConvergenceError(
                f"the error is still {bound(result.error)} with {estimate.n} nodes. "
                "List the integrand's nearby poles, or ask for fewer digits.",
                result,
            )
        if result.digits == digits or result.error <= floor or integrand.in_floats:
            return result
        height = sum(p.degree * max(0, -p.log_distance) for p in estimate.poles)
        deepest = 2 * wanted + 100 + int(height)
        if result.digits:
            bits = wanted + int(log2(estimate.size) - log2(estimate.value)) + 8
        elif bits >= deepest:
            return result
        else:
            bits = deepest


def _result(estimate: Estimate, sign: int, digits: int, evaluations: int) -> Result:
    value, error = sign * estimate.value, estimate.error
    good = (log2(value) - log2(error)) * math.log10(2) - 0.31 if error else digits
    poles = tuple(z.value() for z in locations(estimate.poles))
    return Result(value, error, int(max(0, min(digits, good))), evaluations, poles)
