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
        self._history: list[tuple[int, float]] = []  # n, and log₂ of that sum's relative error

    def climb(self, first: int, largest: int, patient: bool) -> Estimate:
        """Stop at the goal, at `largest` nodes, or when the evaluations would run out.

        Unless `patient`, stop as soon as the rate shows that `largest` will not be enough.
        """
        sizes = self._sizes
        index = min(bisect_left(sizes, first + self.ranked.listed_degree / 2), len(sizes) - 2)
        largest += self.ranked.listed_degree
        last, moment = self._sum(sizes[index], probes=1)
        wanted, stalled = last.n + 1.0, False
        while True:
            index += (max(1, bisect_left(sizes, min(wanted, largest)) - index) - 1) | 1
            index = min(index, len(sizes) - 1)
            if not last.n < sizes[index] <= self.sampler.integrand.spare - 16:
                return last
            before, earlier_moment, repairs = last, moment, self.sampler.repairs
            last, moment = self._sum(sizes[index], probes=3 if stalled else 0)
            with working(self.accuracy + 32):
                if self._judge(before, last, abs(moment - earlier_moment)) or last.n >= largest:
                    return last
            wanted = self._predict(last.n)
            if self.sampler.repairs > repairs:  # so the earlier sums say nothing of the rate
                self._history, wanted = [], last.n + 1
            if wanted > largest and stalled and not patient:
                return last
            stalled = wanted > min(largest, 3 * last.n + self.accuracy / 4)
            wanted = min(wanted, last.n + 1 if stalled and not patient else 2.5 * last.n)

    def _judge(self, before: Estimate, last: Estimate, moved: Number) -> bool:
        """Fill in the errors of `last`, and say whether they meet the goal.

        `moved` is the change in the sum for position × g, which exposes what a symmetric rule
        cancels blindly.
        """
        change, size = abs(last.value - before.value), max(last.size, before.size)
        tolerance = self.goal.tolerance(last.value, last.size)
        is_steady = moved <= max(tolerance, mp.sqrt(tolerance * size))
        last.error = mp.ldexp(change, self._safety) + mp.ldexp(size, -self.accuracy)
        if not is_steady:
            last.error = max(last.error, moved)
        last.doubt = mp.ldexp(last.error, self._vigilance)
        if self.sampler.integrand.in_floats:
            last.doubt = last.error
            if is_steady and log2(change) <= log2(size) - _FLOAT_NOISE_BITS:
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
        if error1 <= self._target:
            return 1.5 * n  # only the omitted poles stand in the way
        if not error1 < error0:
            return math.inf
        return n1 + (error1 - self._target) * (n1 - n0) / (error0 - error1)

    def _choose(self, n: int) -> tuple[Poles, Pole | None]:
        # Matching n poles of an endless family is nearly as good as 2n, at half the cost.
        return self.ranked.choose(min(self.ranked.listed_degree + n, 2 * n - 4))

    def _resolves_omitted(self, n: int) -> bool:
        omitted = self._choose(n)[1]
        return omitted is None or gain(self.measure, omitted, n) >= _RESOLVED_BITS

    def _sum(self, n: int, probes: int) -> tuple[Estimate, Number]:
        """Apply the rule of n nodes, and test the precision of g at a few of them."""
        poles = self._choose(n)[0]
        rule = self._build(self.measure, poles, n, self.accuracy)
        if probes > 1 and not self._ends_checked:
            self._check_ends(rule)
        while True:
            values = self._values(rule)
            with working(rule.bits):
                try:
                    value, size, moment, shares = self._add(rule.nodes, rule.weights, values)
                except OUT_OF_RANGE:
                    with arithmetic("mpmath"):
                        columns = (rule.nodes, rule.weights, values)
                        value, size, moment, shares = self._add(
                            *([*map(to_mpmath, column)] for column in columns)
                        )
                suspects = [max(range(1, n - 1), key=shares.__getitem__), 1, n - 2][:probes]
                allowed = [
                    mp.ldexp(size, -self.accuracy) / to_mpmath(rule.weights[j]) for j in suspects
                ]
            if not any(
                self.sampler.sharpen(rule.nodes[j], values[j], rule.bits, limit)
                for j, limit in zip(suspects, allowed, strict=True)
            ):
                estimate = Estimate(value, size, n=n, poles=poles, nodes=rule.nodes, values=values)
                return estimate, moment
            self.end_values = {}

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

    def _check_ends(self, rule: Rung) -> None:
        """Slow convergence may be the integrand's rounding: at an end, or to floats."""
        integrand, unchecked = self.sampler.integrand, self.end_values
        self.end_values, self._ends_checked = {}, True
        if not integrand.expression and not integrand.in_floats:
            point = rule.nodes[len(rule.nodes) // 3]
            if self.sampler.is_staircase(point, self.measure._unit):
                integrand.note_floats()
        self._sample_ends(rule.bits)
        with working(64):
            self.sampler.repairs += any(
                log2(y - self.end_values[side]) > log2(y) - self.accuracy
                for side, y in unchecked.items()
            )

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
