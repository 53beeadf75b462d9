"""Rational Gauss rules, and the recurrence behind them."""

from __future__ import annotations

import math
from typing import NamedTuple

from mpmath import mp

from ratquad_mp.measures.base import Measure
from ratquad_mp.orthopoly.recurrence import Recurrence, converted, head
from ratquad_mp.precision.arithmetic import Number, number, to_mpmath
from ratquad_mp.precision.settings import Setting, agreement
from ratquad_mp.rules.cache import cached
from ratquad_mp.rules.construction import Method, rational_rule
from ratquad_mp.rules.denominator import normalization, sign_at
from ratquad_mp.rules.poles import PoleList, locations
from ratquad_mp.rules.request import Request
from ratquad_mp.rules.rule import Rule


def gauss(
    n: int,
    measure: Measure,
    poles: PoleList = (),
    *,
    m: int | None = None,
    digits: int | None = None,
    precision: int | str | None = None,
    method: str = "auto",
    procedure: str = "stieltjes",
) -> Rule:
    """The n-point rule that is exact for m poles and for polynomials of degree below 2n − m.

    It is the Gauss rule of dλ/ω, where ω vanishes at the poles, with each weight multiplied by
    ω(node) (Gautschi, Theorem 1.1). Without poles it is the classical Gauss rule. Costs
    O(n² + mn) operations and O(n) memory.

    `poles` lists numbers and families (expressions in k, or functions of k = 1, 2, ...). The
    rule takes the `m` that slow convergence most: by default all, up to 2n. `digits` promises
    that many in every node and weight, and `precision` rounds every operation instead.
    `procedure` is "stieltjes" or "lanczos", for the methods that form a discrete measure.

    >>> from ratquad_mp import Legendre
    >>> rule = gauss(12, Legendre(), ["1.01*k", "-1.01*k"], digits=30)
    >>> mp.nstr(rule("1/sinc(pi*t/1.01)"), 25)
    '8.430184580470842058971264'
    """
    setting, how = Setting.of(digits, precision), Method.of(method, procedure)
    return _gauss(Request.of(n, measure, poles, m, setting, how))


class _Run(NamedTuple):
    nodes: list[Number]
    weights: list[Number]
    error_constant: Number
    poles: list[Number]
    bits: int


@cached(size=lambda rule: rule.n * rule.precision)
def _gauss(request: Request) -> Rule:
    n, poles = request.n, request.poles

    def compute(previous: _Run | None) -> _Run:
        recurrence = request.recurrence(n + 1)
        seeds = [*map(number, previous.nodes)] if previous else None
        nodes, weights = rational_rule(head(recurrence, n), poles, seeds)
        norm = math.prod(recurrence.beta) * normalization(poles) * sign_at(poles, nodes[0])
        return _Run(
            [*map(to_mpmath, request.flushed(nodes))],
            [*map(to_mpmath, weights)],
            to_mpmath(norm) / mp.factorial(2 * n),
            [z.value() for z in locations(poles)],
            mp.prec,
        )

    def compare(low: _Run, high: _Run) -> float:
        return min(
            request.agreement(low.nodes, high.nodes),
            agreement([*low.weights, low.error_constant], [*high.weights, high.error_constant]),
        )

    run = request.deliver(compute, compare)
    return Rule(
        nodes=tuple(run.nodes),
        weights=tuple(run.weights),
        error_constant=run.error_constant,
        poles=tuple(run.poles),
        measure=request.measure,
        digits=request.setting.digits,
        precision=run.bits,
        method=request.method.name,
    )


def recurrence(
    n: int,
    measure: Measure,
    poles: PoleList = (),
    *,
    m: int | None = None,
    digits: int | None = None,
    precision: int | str | None = None,
    method: str = "auto",
    procedure: str = "stieltjes",
) -> Recurrence:
    """α_k and β_k, k < n, of the monic orthogonal polynomials of dλ/|ω|.

    ω = ∏(1 − t/pole), with the factor t for a pole at 0. The options are those of `gauss`.

    >>> from ratquad_mp import Laguerre
    >>> [int(b) for b in recurrence(4, Laguerre()).beta]
    [1, 1, 4, 9]
    """
    setting, how = Setting.of(digits, precision), Method.of(method, procedure)
    request = Request.of(n, measure, poles, m, setting, how)

    def compute(_: Recurrence | None) -> Recurrence:
        monic = request.recurrence(request.n)
        beta = [monic.beta[0] * normalization(request.poles), *monic.beta[1:]]
        return converted(Recurrence(request.flushed(monic.alpha), beta), to_mpmath)

    def compare(low: Recurrence, high: Recurrence) -> float:
        return min(request.agreement(low.alpha, high.alpha), agreement(low.beta, high.beta))

    return request.deliver(compute, compare)
