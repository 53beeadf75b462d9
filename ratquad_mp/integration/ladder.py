"""Choosing n: climb through ever larger rules until two in a row agree."""

from __future__ import annotations

import math
from dataclasses import dataclass
from operator import mul
from typing import NamedTuple

from mpmath import mp

from ratquad_mp.integration.rungs import SIZES, Rung, rung, rung_for
from ratquad_mp.integration.sampler import Sampler
from ratquad_mp.precision.arithmetic import Number, log2, number, to_mpmath, working
from ratquad_mp.precision.exact import Exact
from ratquad_mp.rules.lengths import gain
from ratquad_mp.rules.poles import Pole, Poles, PoleSet

# The error is taken as 2^12 times the difference of two sums. If errors fall like n^−p, the
# difference is 0.09·p of the error, so this covers any p above 0.003, and chance agreement.
SAFETY_BITS = 12
CANCELLATION_BITS = 6  # a sum may be this much smaller than its terms at no further cost
_FLOAT_NOISE_BITS = 50  # two sums of double-precision values agree this well at best
_RESOLVED_BITS = 8  # a pole that the rule leaves out must be this well damped by it


class Goal(NamedTuple):
    """An error of at most 2^−bits of the integral, or of at most `floor`."""

    bits: int
    floor: Number = 0

    def tolerance(self, value: Number, size: Number) -> Number:
        """For an integral `value` of f, where `size` is that of |f|."""
        return max(self.floor, mp.ldexp(max(abs(value), size / 2**CANCELLATION_BITS), -self.bits))


@dataclass
class Estimate:
    """One rule's sum. All numbers are mpmath's."""

    value: Number
    size: Number
    """The sum for |g|."""
    moment: Number
    """The sum for position × g, which exposes what a symmetric rule cancels blindly."""
    n: int
    poles: Poles
    error: Number = mp.inf
    converged: bool = False


class Ladder:
    """Applies rational rules of rising size to one function, for one measure."""

    def __init__(self, sampler: Sampler, ranked: PoleSet, goal: Goal) -> None:
        self.sampler, self.ranked, self.measure, self.goal = sampler, ranked, ranked.measure, goal
        self.accuracy = -(-(goal.bits + SAFETY_BITS + CANCELLATION_BITS) // 8) * 8
        self.end_values: dict[int, Number] = {}
        self._ends_checked = False
        self._target = 0.0
        self._history: list[tuple[int, float]] = []  # n, and log₂ of that sum's relative error

    def climb(self, first: int, largest: int, budget: int, patient: bool) -> Estimate:
        """Stop at convergence, at `largest` nodes or at `budget` evaluations in all.

        Unless `patient`, stop as soon as the rate shows that `largest` will not be enough.
        """
        index = rung_for(first + self.ranked.listed_degree / 2)
        largest += self.ranked.listed_degree
        last = self._sum(SIZES[index], probes=1)
        wanted, stalled = last.n + 1.0, False
        while True:
            index += (max(1, rung_for(min(wanted, largest)) - index) - 1) | 1
            if self.sampler.integrand.evaluations + SIZES[index] + 16 > budget:
                return last
            before, last = last, self._sum(SIZES[index], probes=3 if stalled else 0)
            with working(self.accuracy + 32):
                self._judge(before, last)
            if last.converged or last.n >= largest:
                return last
            wanted = self._predict(last.n)
            if wanted > largest and stalled and not patient:
                return last
            stalled = wanted > min(largest, 3 * last.n + self.accuracy / 4)
            wanted = min(wanted, last.n + 1 if stalled and not patient else 2.5 * last.n)

    def _judge(self, before: Estimate, last: Estimate) -> None:
        change, size = abs(last.value - before.value), max(last.size, before.size)
        last.error = change * 2**SAFETY_BITS + mp.ldexp(size, -self.accuracy)
        tolerance = self.goal.tolerance(last.value, last.size)
        if self.sampler.integrand.in_floats and log2(change) <= log2(size) - _FLOAT_NOISE_BITS:
            last.error = mp.ldexp(size, 5 - _FLOAT_NOISE_BITS)
            tolerance = max(tolerance, last.error)
        if self.sampler.is_zero:
            last.value, last.error, tolerance = mp.zero, size, size
        moved = abs(last.moment - before.moment)
        is_steady = moved <= max(tolerance, mp.sqrt(tolerance * size))
        if not is_steady:
            last.error = max(last.error, moved)
        last.converged = last.error <= tolerance and self._resolves_omitted(before.n)
        if size:
            self._history.append((before.n, log2(change if is_steady else moved) - log2(size)))
            self._target = log2(tolerance) - log2(size) - SAFETY_BITS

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

    def _sum(self, n: int, probes: int) -> Estimate:
        """Apply the rule of n nodes, and test the precision of g at a few of them."""
        poles = self._choose(n)[0]
        rule = rung(self.measure, poles, n, self.accuracy)
        if probes > 1 and not self._ends_checked:
            self.end_values, self._ends_checked = {}, True
            self._look_for_floats(rule)
        while True:
            values = self._values(rule)
            with working(rule.bits):
                terms = list(map(mul, rule.weights, values))
                sizes = list(map(abs, terms))
                value, size, moment = sum(terms), sum(sizes), 0
                if self.measure._symmetric:
                    origin, unit = self.measure._origin.number(), number(self.measure._unit)
                    moment = (sum(map(mul, terms, rule.nodes)) - origin * value) / unit
                inner = range(1, n - 1)
                suspects = [max(inner, key=sizes.__getitem__), 1, n - 2][:probes]
                allowed = [size / rule.weights[j] / 2**self.accuracy for j in suspects]
            if not any(
                self.sampler.sharpen(rule.nodes[j], values[j], rule.bits, limit)
                for j, limit in zip(suspects, allowed, strict=True)
            ):
                return Estimate(to_mpmath(value), to_mpmath(size), to_mpmath(moment), n, poles)
            self.end_values = {}

    def _look_for_floats(self, rule: Rung) -> None:
        integrand = self.sampler.integrand
        if not integrand.expression and not integrand.in_floats:
            point = rule.nodes[len(rule.nodes) // 3]
            if self.sampler.is_staircase(point, self.measure._unit):
                integrand.note_floats()

    def _values(self, rule: Rung) -> list[Number]:
        """g at the nodes. At an end it is taken a hair inside, and only once."""
        left, right = (isinstance(end, Exact) for end in self.measure._ends)
        inner = self.sampler.values(rule.nodes[left : len(rule.nodes) - right], rule.bits)
        for side, end in enumerate(self.measure._ends):
            if isinstance(end, Exact) and side not in self.end_values:
                with working(rule.bits):
                    depth = rule.bits - self.measure._guard_bits
                    step = mp.ldexp(-1 if side else 1, int(log2(self.measure._unit)) - depth)
                    y = self.sampler.beside(end, step, rule.bits, self._ends_checked)
                    self.end_values[side] = number(to_mpmath(y))
        ends = [[self.end_values[side]] if side in self.end_values else [] for side in (0, 1)]
        return ends[0] + inner + ends[1]
