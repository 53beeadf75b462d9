"""What `integrate` returns."""

from __future__ import annotations

from dataclasses import dataclass

from ratquad_mp.precision.arithmetic import Number
from ratquad_mp.precision.display import bound, significant
from ratquad_mp.precision.pickling import Lossless


@dataclass(frozen=True, repr=False)
class Result(Lossless):
    """An integral with its error estimate."""

    value: Number
    """An mpf, or an mpc for a complex integrand. It carries all its bits, whatever `mp.dps` is."""
    error: Number
    """An estimate from above of the absolute error."""
    digits: int
    """The significant digits that `error` vouches for, up to those asked. 0 for a value near 0."""
    evaluations: int
    """Every call of the integrand, the checks included."""
    poles: tuple[Number, ...] = ()
    """The poles that were matched, with multiplicity and conjugates."""

    def __str__(self) -> str:
        return significant(self.value, self.digits) if self.digits else "0"

    def __repr__(self) -> str:
        shown = significant(self.value, min(self.digits, 30) or 2)
        return (
            f"<Result: {shown}{'...' * (self.digits > 30)} ± {bound(self.error)}, "
            f"{self.digits} digits, {self.evaluations} evaluations>"
        )
