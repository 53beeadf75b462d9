"""The Cauchy transform of a measure that is known by its recurrence, or by a user's formula."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

from mpmath import mp

from ratquad_mp.orthopoly.recurrence import Recurrence
from ratquad_mp.precision.arithmetic import Number, log2, number, sqrt, to_mpmath, working
from ratquad_mp.precision.settings import agreement


def continued_fraction(recurrence: Recurrence, z: Number, sweeps: int) -> Number:
    """∫ dλ/(t − z) = r_0, where r_k = β_k/(α_k − z − r_{k+1}). The last `sweeps` terms go into
    an estimate of the tail."""
    start = len(recurrence) - sweeps
    alpha, beta = recurrence.alpha, recurrence.beta
    r = _tail(alpha[start:], beta[start:], z)
    for a, b in zip(reversed(alpha[:start]), reversed(beta[:start]), strict=True):
        r = b / (a - z - r)
    return r


def _tail(alpha: Sequence[Number], beta: Sequence[Number], z: Number) -> Number:
    """The first r_k, on the assumption that it varies as smoothly with k as the terms do.

    With b_k = √β_k, the ratios u_k = r_k/b_k obey b_k = u_k (α_k − z − b_{k+1} u_{k+1}). They start
    from the solutions for u_{k+1} = u_k. Each sweep then corrects for the difference, uses up one
    term, and gains a power of k, however near z is to the inside of the support. That series is
    asymptotic, so it is cut off at its smallest term.
    """
    rows = []
    for a, (b, c) in zip(alpha, pairwise(map(sqrt, beta)), strict=False):
        s = a - z
        square = s * s - 4 * b * c
        if not z.imag and square <= 0:
            return 0
        gap = sqrt(square)
        # u has the sign of Im z in its imaginary part, and on the real axis it is the smaller root.
        rows.append((s, b, c, gap if (gap.imag * z.imag < 0 if z.imag else gap * s > 0) else -gap))
    ratios = [2 * b / (s + gap) for s, b, _, gap in rows]
    best, least = ratios[0], abs(ratios[0])
    while len(ratios) > 1 and least:
        steps = [
            (b - u * (s - c * following)) / gap
            for (s, b, c, gap), (u, following) in zip(rows, pairwise(ratios), strict=False)
        ]
        ratios = [u + step for u, step in zip(ratios, steps, strict=False)]
        if abs(steps[0]) <= least:
            best, least = ratios[0], abs(steps[0])
        elif log2(steps[0]) > log2(least) + 16:
            break
    return best * rows[0][1]


def settled_fraction(
    terms: Callable[[int], Recurrence], z: Number, shortest: int, longest: int
) -> Number | None:
    """∫ dλ/(t − z) from ever longer fractions, or None if the longest would not settle it."""
    bits, size = mp.prec, shortest
    previous, shared = None, -math.inf
    while size <= longest:
        sweeps = min(size // 3, bits // 3 + 2)
        # A sweep takes a difference, which amplifies rounding by about √size.
        with working(bits + 32 + sweeps * (size.bit_length() // 2 + 1)):
            value = to_mpmath(continued_fraction(terms(size), number(z), sweeps))
            if previous is not None:
                pairs = [previous, previous.imag], [value, value.imag]
                before, shared = shared, agreement(*pairs)
                if shared >= bits:
                    return value
                # At best the gain from a doubling doubles too.
                if shared + 3 * max(shared - before, 1) * (longest // size - 1) < bits:
                    break
        size, previous = 2 * size, value
    return None


def taylor_coefficients(
    f: Callable[[Number], Number], z: Number, count: int, radius: Number, unit: Number
) -> list[Number]:
    """f(z), f′(z), ..., f^(j)(z)/j! for an f that is analytic within the radius.

    The trapezoidal rule for Cauchy's integral, on a circle so small that aliasing is negligible.
    `unit` is the longest scale on which f may vary.
    """
    if count == 1:
        return [f(z)]
    points, nearness = 4 * count, int(max(0, log2(max(unit, abs(z))) - log2(radius)))
    shrink = (mp.prec + count * nearness) // points + 4
    with working(mp.prec + count * (shrink + nearness) + 16):
        steps = [mp.ldexp(radius, -shrink) * root for root in mp.unitroots(points)]
        values = [to_mpmath(f(z + h)) for h in steps]
        sums = [mp.fsum(y / h**j for y, h in zip(values, steps, strict=True)) for j in range(count)]
    return [(total if z.imag else total.real) / points for total in sums]
