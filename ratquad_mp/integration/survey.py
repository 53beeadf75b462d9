"""A sparse look along a logarithmic chart: where the integral's mass lies, and where it ends."""

from __future__ import annotations

import math
from typing import NamedTuple

from mpmath import mp

from ratquad_mp.integration.charts import Logarithmic
from ratquad_mp.integration.sampler import Sampler
from ratquad_mp.precision.arithmetic import Number, log2
from ratquad_mp.precision.integrand import Undefined

ZERO_DEPTH = 1100  # a function that is 0 over all the scales of a float is taken to stay 0
_RUNAWAY = 2.0**64  # log₂ of a value that only unbounded growth reaches


class Sighting(NamedTuple):
    u: Number
    value: Number
    mass: float
    """log₂ of about what the stretch around u adds to ∫ |G| du."""


class Survey(NamedTuple):
    sightings: list[Sighting]
    has_faded: bool
    """Whether nothing that matters lies beyond the last sighting."""


def sight(chart: Logarithmic, u: Number, width: Number = 1) -> Sighting:
    value = Sampler(chart.integrand, chart).accurate(mp.mpf(u), 128, 8)
    return Sighting(mp.mpf(u), value, log2(value * width))


def survey(
    chart: Logarithmic, start: Number, deepest: Number, accuracy: int, growth: float = 0.3
) -> Survey:
    """Sample from `start` in growing steps, until G has faded, runs away, or u passes `deepest`.

    It stops early because a function such as exp(−exp(t)) cannot be evaluated much further out.
    """
    sightings: list[Sighting] = []
    u, faint, highest = mp.mpf(start), 0, -math.inf
    while True:
        # The odd constant keeps the samples off round numbers, where a factor may vanish.
        step = growth * (u - min(0, start)) + 2.137
        try:
            sightings.append(latest := sight(chart, u, step))
        except Undefined:
            if sightings and (chart.integrand.in_floats or sightings[-1].mass < highest - accuracy):
                return Survey(sightings, True)  # an overflow, where nothing is left to lose
            raise
        highest = max(highest, latest.mass)
        faint = faint + 1 if latest.mass < highest - accuracy - 64 else 0
        if faint > 1 or -math.inf < latest.mass < highest - 4 * accuracy - 1000:
            return Survey(sightings, True)
        if highest == -math.inf and u > start + ZERO_DEPTH:
            return Survey(sightings, True)
        if u > deepest or latest.mass > _RUNAWAY:
            return Survey(sightings, False)
        u += step
