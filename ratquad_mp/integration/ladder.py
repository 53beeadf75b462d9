"""Choosing n: climb through ever larger rules until two in a row agree."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from operator import mul

from mpmath import mp

from ratquad_mp.integration.goal import SAFETY_BITS, Estimate, Goal
from ratquad_mp.integration.rungs import Rung, rung, sizes_up_to
from ratquad_mp.integration.sampler import Sampler
from ratquad_mp.measures.base import Measure
from ratquad_mp.precision.arithmetic import (
    OUT_OF_RANGE,
    Number,
    arithmetic,
    log2,
    number,
    to_mpmath,
    working,
)
from ratquad_mp.precision.exact import Exact
from ratquad_mp.rules.lengths import gain
from ratquad_mp.rules.poles import Pole, Poles, PoleSet

Build = Callable[[Measure, Poles, int, int], Rung]

FIRST_NODES = 9
_FLOAT_NOISE_BITS = 50  # two sums of double-precision values agree this well at best
_RESOLVED_BITS = 8  # a pole that the rule leaves out must be this well damped by it
_RESOLVED_DISTANCE_BITS = 7  # what SAFETY_BITS can spare for a near pole


class Ladder:
    """Applies rational rules of rising size to one function, for one measure.

    A rule samples the peak of a pole at distance d in much the same way whatever its size. If
    that pole is slightly wrong, two sums differ by only d times their error, so the estimate is
    divided by d.
    """

    def __init__(self, sampler: Sampler, ranked: PoleSet, goal: Goal, build: Build = rung) -> None:
        self._build, self._sizes = build, sizes_up_to(ranked.measure._available_terms)
        self.sampler, self.ranked, self.measure = sampler, ranked, ranked.measure
        listed = ranked.choose(ranked.listed_degree + 4)[0]
        nearness = max((-pole.log_distance for pole in listed), default=0)
        height = int(max(0, nearness - _RESOLVED_DISTANCE_BITS))
        self.goal = goal
        self.accuracy = goal._replace(vigilance=max(goal.vigilance, height)).accuracy
        self.end_values: dict[int, Number] = {}
        self._safety = SAFETY_BITS + height
        self._vigilance = max(0, goal.vigilance - height)
        self._ends_checked = False
        self._target = 0.0
        self._rule: Rung  # that of the latest sum, and the sizes of its terms
        self._shares: list[Number] = []
        self._history: list[tuple[int, float]] = []  # n, and log₂ of that sum's relative error

    def climb(self, first: int, largest: int, patient: bool) -> Estimate:
        """Stop at the goal, at `largest` nodes, or when the evaluations would run out.

        Unless `patient`, stop as soon as the rate shows that `largest` will not be enough.
        """
        sizes, listed = self._sizes, self.ranked.listed_degree
        largest += listed
        first = min(max(first + listed // 2, self._foreseen()), largest, self._affordable() // 2)
        index = min(bisect_left(sizes, first), len(sizes) - 2)
        (last, moment), wanted = self._sum(sizes[index], probes=1), 0.0
        while True:
            index = min(max(index + 1, bisect_left(sizes, min(wanted, largest))), len(sizes) - 1)
            n = sizes[index]
            if not last.n < n <= self._affordable():
                return last
            before, earlier_moment = last, moment
            last, moment = self._sum(n)
            if self._judge(before, last, moment, earlier_moment):
                return last
            if len(self._history) == 1 and 2 * sizes[0] < before.n <= self._affordable():
                self._look_back(before.n, last)
            wanted = self._predict(n)
            if wanted > min(largest, 3 * n + self.accuracy / 4) and self._is_repaired(last):
                (last, moment), wanted, self._history = self._sum(n), 0.0, []
            elif n >= largest:
                if (n - before.n) % 2:
                    return last
            elif self._is_hopeless(n, wanted, largest, patient):
                return last
            wanted = 0.0 if wanted > largest and not patient else min(wanted, 2.5 * n)

    def _is_hopeless(self, n: int, wanted: float, largest: int, patient: bool) -> bool:
        """An entire function, or an oscillation, converges late. Patience waits for that."""
        if len(self._history) < 2:
            return False
        if not patient:
            return wanted > largest
        return wanted > 2 * largest and 4 * n > largest and self._history[-2][1] < -8

    def _affordable(self) -> int:
        return self.sampler.integrand.spare - 16

    def _foreseen(self) -> int:
        """The n that an endless family calls for: the first pole left out limits the sum."""
        wanted, n = 1.11 * (self.goal.bits + self._safety + self._vigilance) + 20, 12.0
        for _ in range(3 * self.ranked.is_endless):
            omitted = self.ranked.choose(self.ranked.listed_degree + round(n) - 1)[1]
            gained = gain(self.measure, omitted, round(n)) if omitted else wanted
            if n < 4 or abs(gained / wanted - 1) < 0.02:
                break
            n *= min(8, wanted / max(gained, 1)) ** 0.85
        return round(n) * self.ranked.is_endless

    def _look_back(self, n: int, last: Estimate) -> None:
        """A rule of half the size shows the rate far more cheaply than a larger one would."""
        kept = self._rule, self._shares
        half = self._sum(self._sizes[bisect_left(self._sizes, n // 2)])[0]
        with working(self.accuracy + 32):
            self._history.insert(0, (half.n, log2(half.value - last.value) - log2(last.size)))
        self._rule, self._shares = kept

    def _judge(self, before: Estimate, last: Estimate, moment: Number, earlier: Number) -> bool:
        """Fill in the errors of `last`, and say whether they meet the goal.

        The moments are the sums for position × g, which expose what symmetry cancels blindly.
        """
        with working(self.accuracy + 32):
            change, moved = abs(last.value - before.value), abs(moment - earlier)
        with working(64):
            return self._weigh(before, last, change, moved)

    def _weigh(self, before: Estimate, last: Estimate, change: Number, moved: Number) -> bool:
        size = max(last.size, before.size)
        tolerance = self.goal.tolerance(last.value, last.size)
        is_steady = moved <= max(tolerance, mp.sqrt(tolerance * size))
        last.error = mp.ldexp(change, self._safety) + mp.ldexp(size, -self.accuracy)
        if not is_steady:
            last.error = max(last.error, moved)
        if (last.n - before.n) % 2 == 0:  # two such rules may agree on a jump near the middle
            last.error = max(last.error, min(before.error, mp.ldexp(size, self._safety)))
        last.doubt = mp.ldexp(last.error, self._vigilance)
        if self.sampler.integrand.in_floats:
            last.doubt = last.error
            if (
                is_steady
                and (last.n - before.n) % 2
                and log2(change) <= log2(size) - _FLOAT_NOISE_BITS
            ):
                last.error, last.doubt = mp.ldexp(size, 5 - _FLOAT_NOISE_BITS), mp.zero
        if self.sampler.is_zero:
            last.value, last.error, last.doubt = mp.zero, size, mp.zero
        if not self._resolves_omitted(before.n):
            last.doubt = mp.inf
        if size:
            self._history.append((before.n, log2(change if is_steady else moved) - log2(size)))
            self._target = log2(tolerance) - log2(size) - self._safety - self._vigilance
        return bool(last.doubt <= tolerance)

    def _predict(self, n: int) -> float:
        """The size at which the error will be small enough, if it keeps falling as it has."""
        if not self._history:
            return 2.0 * n
        (n0, error0), (n1, error1) = [(self.ranked.listed_degree // 2, 0.0), *self._history][-2:]
        if error1 <= self._target:  # only the parity, or a pole left out, stands in the way
            return n if self._resolves_omitted(n) else 1.5 * n
        if not error1 < error0:
            return math.inf
        linear = n1 + (error1 - self._target) * (n1 - n0) / (error0 - error1)
        if error0 > -8 or not n0:
            return linear
        # The bits grow like a power of n: 1 for a pole, less for a branch point at an end or on
        # a half line, and more for an entire function.
        power = math.log(error1 / error0) / math.log(n1 / n0)
        return min(1e9, n1 * min(1e9, self._target / error1) ** (1 / max(power, 0.1)))

    def _choose(self, n: int) -> tuple[Poles, Pole | None]:
        # Matching n poles of an endless family is nearly as good as 2n, at half the cost.
        m = min(self.ranked.listed_degree + n, 2 * n - 4)
        for fewer in range(m, max(m - 6, self.ranked.listed_degree - 1), -1):
            chosen, omitted = self.ranked.choose(fewer)
            if not (chosen and omitted) or chosen[-1].clearance < omitted.clearance:
                return chosen, omitted  # no tie is split, so a symmetric problem stays so
        return self.ranked.choose(m)

    def _resolves_omitted(self, n: int) -> bool:
        omitted = self._choose(n)[1]
        return omitted is None or gain(self.measure, omitted, n) >= _RESOLVED_BITS

    def _sum(self, n: int, probes: int = 0) -> tuple[Estimate, Number]:
        """Apply the rule of n nodes, and test the precision of g at a few of them."""
        poles = self._choose(n)[0]
        rule = self._rule = self._build(self.measure, poles, n, self.accuracy)
        while True:
            values = self._values(rule)
            with working(rule.bits):
                try:
                    value, size, moment, self._shares = self._add(rule.nodes, rule.weights, values)
                except OUT_OF_RANGE:
                    with arithmetic("mpmath"):
                        columns = ([*map(to_mpmath, c)] for c in (rule.nodes, rule.weights, values))
                        value, size, moment, self._shares = self._add(*columns)
            estimate = Estimate(value, size, n=n, poles=poles, nodes=rule.nodes, values=values)
            if not self._is_sharpened(estimate, probes):
                return estimate, moment

    def _is_sharpened(self, last: Estimate, probes: int) -> bool:
        """Raise the precision if rounding spoils the largest term, or else those near the ends."""
        if not probes:
            return False
        rule = self._rule
        for j in [max(range(1, last.n - 1), key=self._shares.__getitem__), 1, -2][:probes]:
            allowed = mp.ldexp(last.size, -self.accuracy) / to_mpmath(rule.weights[j])
            if self.sampler.sharpen(rule.nodes[j], last.values[j], rule.bits, allowed):
                self.end_values = {}
                return True
        return False

    def _is_repaired(self, last: Estimate) -> bool:
        """Slow convergence may be the integrand's rounding. If so, mend it, and say so."""
        return (not self._ends_checked and self._mend_ends()) or self._is_sharpened(last, 3)

    def _add(
        self, nodes: list[Number], weights: list[Number], values: list[Number]
    ) -> tuple[Number, Number, Number, list[Number]]:
        """The sums for g, for |g| and for position × g, and the size of each term."""
        terms = list(map(mul, weights, map(number, values)))
        shares = list(map(abs, terms))
        value, moment = sum(terms), 0
        if self.measure._symmetric:
            origin, unit = self.measure._origin.number(), number(self.measure._unit)
            moment = (sum(map(mul, terms, nodes)) - origin * value) / unit
        return to_mpmath(value), to_mpmath(sum(shares)), to_mpmath(moment), shares

    def _mend_ends(self) -> bool:
        integrand, rule, unchecked = self.sampler.integrand, self._rule, self.end_values
        self.end_values, self._ends_checked = {}, True
        if not integrand.expression and not integrand.in_floats:
            point = rule.nodes[len(rule.nodes) // 3]
            if self.sampler.is_staircase(point, self.measure._unit):
                integrand.note_floats()
        self._sample_ends(rule.bits)
        with working(64):
            pairs = ((y, self.end_values[side]) for side, y in unchecked.items())
            return any(log2(y - mended) > log2(mended) - self.accuracy for y, mended in pairs)

    def _sample_ends(self, bits: int) -> None:
        """At an end g is taken a hair inside, and only once."""
        for side, end in enumerate(self.measure._ends):
            if isinstance(end, Exact) and side not in self.end_values:
                depth = bits - self.measure._guard_bits
                step = mp.ldexp(-1 if side else 1, int(log2(self.measure._unit)) - depth)
                y = self.sampler.beside(end, step, bits, self._ends_checked)
                self.end_values[side] = to_mpmath(y)

    def _values(self, rule: Rung) -> list[Number]:
        left, right = (isinstance(end, Exact) for end in self.measure._ends)
        inner = self.sampler.values(rule.nodes[left : len(rule.nodes) - right], rule.bits)
        self._sample_ends(rule.bits)
        ends = [[self.end_values[side]] if side in self.end_values else [] for side in (0, 1)]
        return ends[0] + inner + ends[1]
