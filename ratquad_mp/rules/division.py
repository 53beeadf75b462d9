"""Method "division": divide the measure by one factor of ω after another.

Far poles are divided out upward, from a tail beyond n. For a near pole that tail is too long,
so it is divided out downward, from the Cauchy transform, and pays in guard bits instead.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate

from mpmath import mp

from ratquad_mp._progress import steps
from ratquad_mp.measures.base import Measure
from ratquad_mp.measures.classical import Classical
from ratquad_mp.orthopoly.division import divide_by_linear_factor, divide_by_quadratic_factor
from ratquad_mp.orthopoly.recurrence import Recurrence, head, with_mass
from ratquad_mp.precision.arithmetic import Number, log2, number, working
from ratquad_mp.rules.lengths import gain, lengths
from ratquad_mp.rules.poles import Pole, Poles, are_symmetric, divisors, seen_from


def by_division(measure: Measure, poles: Poles, n: int, fixed: bool) -> Recurrence:
    """n terms for dλ/∏|t − pole|. If `fixed`, no step may raise the working precision."""
    if isinstance(measure, Classical):
        return _from_recurrence(measure, poles, n, fixed)
    from ratquad_mp.measures.general import centered
    from ratquad_mp.measures.sums import combined

    def divided(part: Measure, terms: int) -> Recurrence:
        own = part._divided(terms, divisors(poles))
        return own or _from_recurrence(part, seen_from(part, poles), terms, fixed)

    recurrence = combined(measure, n, divided)
    if not fixed and measure._available_terms == math.inf and are_symmetric(measure, poles):
        return centered(measure, recurrence)
    return recurrence


def _from_recurrence(measure: Measure, poles: Poles, n: int, fixed: bool) -> Recurrence:
    ranked = sorted(
        zip(lengths(measure, poles, n, mp.prec, n + measure._longest_tail), poles, strict=True),
        key=lambda pair: -pair[0],
    )
    sizes, ordered = [size for size, _ in ranked] + [n], [pole for _, pole in ranked]
    split = _most_stable(measure, ordered, sizes) if fixed else _cheapest(ordered, sizes)
    near, size = ordered[:split], int(sizes[split])
    if near:
        values = _values(near)
        with working(mp.prec + (0 if fixed else _downward_loss(measure, near, values, size))):
            recurrence = _downward(measure, values, size)
    else:
        recurrence = measure._recurrence(size)
    for index in steps(range(split, len(ordered)), "poles"):
        z = ordered[index].location.number()
        recurrence = head(recurrence, int(sizes[index]))
        for _ in range(ordered[index].multiplicity):
            recurrence = _divide(recurrence, z)
    return with_mass(head(recurrence, n), abs(recurrence.beta[0]))


def _divide(recurrence: Recurrence, z: Number, cauchy: Number = None) -> Recurrence:
    if z.imag:
        return divide_by_quadratic_factor(recurrence, z.real, z.imag, cauchy)
    return divide_by_linear_factor(recurrence, z, cauchy)


def _cheapest(poles: Sequence[Pole], sizes: Sequence[float]) -> int:
    """How many poles to take downward, counting the cost in upward steps.

    A Cauchy transform is a series with about as many terms as bits, on slower numbers, and the
    guard bits make a downward step up to three times dearer.
    """
    passes = [pole.multiplicity for pole in poles]
    work = [s * size for s, size in zip(passes, sizes, strict=False)]
    upward = [*accumulate(reversed(work), initial=0)][::-1]
    downward = [*accumulate(passes, initial=0)]
    options = [j for j, size in enumerate(sizes) if size < math.inf]
    return min(options, key=lambda j: j * 6 * mp.prec + 3 * downward[j] * sizes[j] + upward[j])


def _most_stable(measure: Measure, poles: Sequence[Pole], sizes: Sequence[float]) -> int:
    """How many poles to take downward so that the fewest bits are lost."""
    options = [j for j, size in enumerate(sizes) if size < math.inf]
    return min(options, key=lambda j: gain(measure, poles[j - 1], int(sizes[j])) if j else 0)


def _values(poles: Sequence[Pole]) -> dict[Number, int]:
    """Multiplicity by location. Poles that the working precision cannot tell apart merge."""
    values: dict[Number, int] = {}
    for pole in poles:
        z = pole.location.value()
        values[z] = values.get(z, 0) + pole.multiplicity
    return values


def _downward_loss(
    measure: Measure, poles: Sequence[Pole], values: dict[Number, int], size: int
) -> int:
    """The bits that `size` downward steps amplify, and that divided differences cancel."""
    growth = max(gain(measure, pole, size) for pole in poles)
    reach = log2(measure._unit) + max(pole.log_distance for pole in poles)
    spread = values | {z.conjugate(): s for z, s in values.items()}
    crowding = max(
        sum(s * max(0, reach - log2(z - w)) for w, s in spread.items() if w != z) for z in values
    )
    return int(growth + crowding) + 8 * max(values.values()) + 8


def _downward(measure: Measure, values: dict[Number, int], size: int) -> Recurrence:
    recurrence = measure._recurrence(size)
    # For each pole z still to come, ∫ (t − z)^−j, j = 1, 2, ..., of the measure so far.
    pending = [(number(z), [*map(number, measure._cauchy(z, s))]) for z, s in values.items()]
    for index in steps(range(len(pending)), "near poles"):
        x = pending[index][0]
        while pending[index][1]:
            cauchy, *higher = pending[index][1]
            recurrence = _divide(recurrence, x, cauchy)
            later = [(z, _divided(moments, z, x, cauchy)) for z, moments in pending[index + 1 :]]
            pending[index:] = [(x, higher), *later]
            if x.imag:
                mass = recurrence.beta[0]
                pending[index:] = [
                    (
                        z,
                        [
                            m if z.imag else m.real
                            for m in _divided(moments, z, x.conjugate(), mass)
                        ],
                    )
                    for z, moments in pending[index:]
                ]
    return recurrence


def _divided(moments: list[Number], z: Number, x: Number, mass: Number) -> list[Number]:
    """From M_j = ∫ dλ/(t − z)^j to the M̂_j of dλ/(t − x), whose mass is M̂_0.

    t − x = (t − z) + (z − x), so M_j = M̂_{j−1} + (z − x) M̂_j.
    """
    return [*accumulate(moments, lambda before, m: (m - before) / (z - x), initial=mass)][1:]
