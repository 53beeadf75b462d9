"""The arguments that every kind of rule shares, checked once at the door."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from mpmath import mp

from ratquad_mp.errors import InputError
from ratquad_mp.measures.base import Measure, checked_measure
from ratquad_mp.orthopoly.recurrence import Recurrence
from ratquad_mp.precision.arithmetic import Number, log2
from ratquad_mp.precision.settings import Setting, agreement, deliver, whole_number
from ratquad_mp.rules.construction import Method, modified_recurrence
from ratquad_mp.rules.poles import (
    PoleList,
    Poles,
    are_symmetric,
    degree,
    entries,
    guard_bits,
    pole_set,
)

T = TypeVar("T")

MAX_NODES = 100_000


class Request(NamedTuple):
    n: int
    measure: Measure
    poles: Poles
    setting: Setting
    method: Method

    @classmethod
    def of(
        cls,
        n: int,
        measure: Measure,
        poles: PoleList,
        m: int | None,
        setting: Setting,
        method: Method,
    ) -> Request:
        n, measure = whole_number(n, "n", 1, MAX_NODES), checked_measure(measure)
        if m is not None and whole_number(m, "m", 0, 2**62) > 2 * n:
            raise InputError(
                f"m = {m} is more than 2n = {2 * n}, the most poles that {n} node(s) can match. "
                "Lower m or raise n."
            )
        ranked = pole_set(measure, entries(poles, setting.bits))
        chosen, omitted = ranked.choose(2 * n if m is None else int(m))
        if m is not None and omitted is None and degree(chosen) < m:
            raise InputError(
                f"m = {m}, but only {degree(chosen)} pole(s) were given. List more, or lower m."
            )
        return cls(n, measure, chosen, setting, method)

    def recurrence(self, terms: int) -> Recurrence:
        """Of dλ/∏|t − pole|, at the working precision."""
        return modified_recurrence(
            self.measure, self.poles, terms, self.method, self.setting.is_fixed
        )

    def deliver(self, compute: Callable[[T | None], T], compare: Callable[[T, T], float]) -> T:
        # An end node is about 1/n² from the end, and n steps round on the way to it.
        guard = guard_bits(self.measure, self.poles) + 3 * self.n.bit_length() + 8
        return deliver(compute, compare, self.setting, guard)

    @property
    def _can_tell_zero(self) -> bool:
        """Whether 3/4 of the working precision resolves 10^(−2·digits − 100) of the unit."""
        return bool(3 * mp.prec >= 4 * (2 * self.setting.bits + 333))

    def flushed(self, points: Sequence[Number]) -> list[Number]:
        """Nodes or α's, with 0 for one that is still rounding noise at a very high precision.

        A point that is 0 in exact arithmetic would never agree between two runs.
        """
        if self.setting.is_fixed or not self._can_tell_zero:
            return list(points)
        if are_symmetric(self.measure, self.poles):
            return list(points)
        noise = log2(self.measure._unit) - mp.prec * 3 / 4
        return [x - x if log2(x) < noise else x for x in points]

    def agreement(self, low: Sequence[Number], high: Sequence[Number]) -> float:
        """The bits that two lists of points share. A 0 may be a small number that both runs
        absorbed, so it counts only by symmetry or at a very high precision."""
        if all(high) or self._can_tell_zero or are_symmetric(self.measure, self.poles):
            return agreement(low, high)
        return -math.inf
