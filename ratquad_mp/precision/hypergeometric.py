"""mpmath's hypergeometric functions, at arguments where one of their series is exactly 0."""

from __future__ import annotations

from collections.abc import Callable

from mpmath import libmp, mp

from ratquad_mp.precision.arithmetic import Number


def past_zeros(function: Callable[..., Number], *arguments: Number, **options: int) -> Number:
    """function(*arguments), with the last one moved by a rounding error if that is needed.

    mpmath seeks relative accuracy in each series, and gives up on one that sums to 0, such as
    1 + 2z at z = −1/2. Round parameters and a round pole meet such zeros often.
    """
    try:
        return function(*arguments, **options)
    except (libmp.NoConvergence, ValueError):
        *parameters, z = arguments
        shift = z * mp.eps / mp.pi
        with mp.extraprec(32):
            return function(*parameters, z + shift, **options)
