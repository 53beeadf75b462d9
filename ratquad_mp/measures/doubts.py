"""Whether a measure's data support the digits that are asked of them.

No working precision repairs a rounded moment or a missing coefficient, and two runs agree on the
wrong answer. So the whole computation is repeated on data that differ within their uncertainty.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from mpmath import mp

from ratquad_mp.errors import InputError, RatquadError
from ratquad_mp.precision.settings import digits_to_bits

T = TypeVar("T")

VARIANTS = (1, 2, 3)  # one change of the data may happen to cancel, but three hardly do
_MARGIN_BITS = 2


class TooFewTerms(InputError):
    """The measure does not have, or its data do not give, as many terms as are needed."""


class Doubt(NamedTuple):
    """What is lacking in some data, and the way out."""

    cause: str
    remedy: str
    kind: type[InputError] = InputError


@dataclass
class _Trial:
    digits: int | None
    doubts: dict[Doubt, int] = field(default_factory=dict)
    """The variant in force for each doubt that has been met; 0 stands for the data as given."""


_trial: ContextVar[_Trial | None] = ContextVar("trial", default=None)


def vouched(compute: Callable[[], T], compare: Callable[[T, T], float], digits: int | None) -> T:
    """`compute()`, unless it rests on data that cannot give `digits` (None promises nothing).

    `compare` gives the bits that two results share. Exact data cost no second run. `compute`
    must not take rules from a cache, which would hide the data behind them.
    """
    trial = _Trial(digits)
    token = _trial.set(trial)
    try:
        result = compute()
        for doubt in list(trial.doubts) if digits else ():
            shared = math.inf
            for variant in VARIANTS:
                trial.doubts[doubt] = variant
                try:
                    shared = min(shared, compare(compute(), result) - _MARGIN_BITS)
                except RatquadError:
                    shared = 0
            trial.doubts[doubt] = 0
            if digits and shared < digits_to_bits(digits):
                good = int(max(0, shared) * math.log10(2))
                raise doubt.kind(
                    f"{doubt.cause}: they give about {good} of the {digits} digits that are "
                    f"needed. {doubt.remedy}"
                )
        return result
    finally:
        _trial.reset(token)


def never_unvouched(compute: Callable[[], T], compare: Callable[[T, T], float]) -> T:
    """`compute()`. If no caller vouches for the result, it must have the working precision."""
    return compute() if _trial.get() else vouched(compute, compare, mp.dps)


@contextmanager
def unpromised() -> Iterator[None]:
    """Take the data as given, for an estimate on which no digit depends."""
    token = _trial.set(_Trial(0))
    try:
        yield
    finally:
        _trial.reset(token)


def variant_for(doubt: Doubt) -> int:
    """Record a doubt. Returns 0 to have the data used as given, and else one of VARIANTS."""
    trial = _trial.get()
    return trial.doubts.setdefault(doubt, 0) if trial else 0


def is_experiment() -> bool:
    """Whether a fixed precision is in force, at which nothing may be guarded or repaired."""
    trial = _trial.get()
    return trial is not None and trial.digits is None
