"""Multiplying a measure by a linear factor: Christoffel's theorem, as one step of LR."""

from __future__ import annotations

from ratquad_mp.errors import BreakdownError, InputError
from ratquad_mp.orthopoly.recurrence import Recurrence
from ratquad_mp.precision.arithmetic import Number


def multiply_by_linear_factor(recurrence: Recurrence, x: Number) -> Recurrence:
    """n terms of (t − x) dλ from n + 1 terms of dλ, in 6n operations.

    Factor J − x = LU, with pivots d_k = α_k − x − e_{k−1} and multipliers e_k = β_{k+1}/d_k.
    Then UL + x is the new Jacobi matrix. Its β_0 is negative if x is to the right. For an x
    inside the support the product changes sign, and other β_k may be negative too.
    """
    alpha, beta = recurrence.alpha, recurrence.beta
    if len(alpha) < 2:
        raise InputError("multiplying uses up one term of the recurrence. Give at least 2.")
    new_alpha, new_beta = [], []
    earlier = 0
    for k, (a, b) in enumerate(zip(alpha, beta[1:], strict=False)):
        d = a - x - earlier
        if not d:
            raise BreakdownError(
                f"x is a zero of π_{k + 1}, so β_{k} = 0 and the product has no further "
                "orthogonal polynomials. Take an x outside the support.",
                k,
            )
        e = b / d
        new_alpha.append(a + e - earlier)  # x + d_k + e_k, written so that a far x cancels nothing
        new_beta.append(d * (earlier if k else beta[0]))
        earlier = e
    return Recurrence(new_alpha, new_beta)
