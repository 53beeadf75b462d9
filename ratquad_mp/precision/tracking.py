"""One computation at two precisions, and what the lower one lost."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mpmath import mp

from ratquad_mp import _html
from ratquad_mp.errors import BreakdownError
from ratquad_mp.precision.arithmetic import Number, log2
from ratquad_mp.precision.display import decimal
from ratquad_mp.precision.pickling import Lossless

_DIGITS_A_BIT = math.log10(2)


@dataclass(frozen=True, repr=False, eq=False)
class Tracking(Lossless):
    """What `track` found. Print it for the whole report."""

    low: Any
    """The result at the low precision, or None if that broke down."""
    high: Any
    low_precision: int
    """In bits."""
    high_precision: int
    difference: Number | None
    """|high − low|, the paper's |DP − SP|: the largest over all entries. None after a breakdown."""
    digits_lost: float
    """The worst entry's loss, from 0 (an error of one rounding) to all that the low one has."""
    breakdown: BreakdownError | None = None
    losses: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """The digits lost by each entry of "values", "nodes", "weights", "alpha" and "beta"."""
    constants: tuple[Number, ...] = ()
    """For a rule, each c and nonzero d in the partial fractions of 1/ω, nearest pole first."""

    @property
    def signs(self) -> str:
        """The signs of `constants`, such as "+-+-". Large ones that alternate cancel."""
        return "".join("+" if c > 0 else "-" if c < 0 else "0" for c in self.constants)

    @property
    def largest_constant(self) -> Number | None:
        return max(self.constants, key=log2, default=None)

    def _summary(self) -> list[tuple[str, str]]:
        rows = [
            (f"at {self.high_precision} bits", _shown(self.high, self.high_precision)),
            (f"at {self.low_precision} bits", _shown(self.low, self.low_precision)),
        ]
        if self.breakdown:
            rows.append(("breakdown", str(self.breakdown)))
        else:
            lost = f"{self.digits_lost:.1f} of {all_digits(self.low_precision):.1f}"
            rows += [("difference", decimal(self.difference, 3)), ("digits lost", lost)]
        if self.constants:
            rows.append(("largest constant", decimal(self.largest_constant, 3)))
            rows.append(("signs", self.signs))
        for name, losses in self.losses.items():
            if len(losses) > 1 or name != "values":
                rows.append((f"lost in {name}", _listed(losses)))
        return rows

    def __str__(self) -> str:
        return "\n".join(f"{name:17} {text}" for name, text in self._summary())

    def __repr__(self) -> str:
        found = "breakdown"
        if not self.breakdown:
            found = f"difference {decimal(self.difference, 3)}, {self.digits_lost:.1f} digits lost"
        return f"<Tracking: {self.low_precision} against {self.high_precision} bits, {found}>"

    def _repr_html_(self) -> str:
        return _html.table(self._summary(), caption="Precision tracking")


def _shown(result: Any, bits: int) -> str:
    if result is None:
        return "breaks down"
    if isinstance(result, mp.mpf | mp.mpc):
        return decimal(result, max(1, min(50, int(all_digits(bits)))))
    if isinstance(result, Lossless | int | float | complex):
        return repr(result)
    return f"<{type(result).__name__}>"


def _listed(losses: Sequence[float], most: int = 40) -> str:
    words = [f"{loss:.1f}" for loss in losses]
    if len(words) > most:
        words[most // 2 : -most // 2] = ["..."]
    return " ".join(words)


def all_digits(bits: int) -> float:
    """The digits that a precision has to lose."""
    return bits * _DIGITS_A_BIT


def digits_lost(
    low: Iterable[Number], high: Iterable[Number], scales: Iterable[Number], bits: int
) -> tuple[float, ...]:
    """log₁₀ of each error, in units of one rounding of its scale to `bits`."""
    return tuple(
        0.0 if x == y else _DIGITS_A_BIT * min(bits, max(0.0, bits + log2(x - y) - log2(scale)))
        for x, y, scale in zip(low, high, scales, strict=False)
    )
