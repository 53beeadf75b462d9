"""The numbers to export: scaled as asked, and known well enough to be rounded correctly."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from mpmath import mp

from ratquad_mp.errors import ConvergenceError, InputError, RatquadError
from ratquad_mp.measures.base import Measure
from ratquad_mp.precision.arithmetic import Number, log2, working
from ratquad_mp.precision.display import brief, decimal
from ratquad_mp.precision.settings import MAX_DIGITS, Setting, agreement, digits_to_bits
from ratquad_mp.rules.export.floats import FloatType
from ratquad_mp.rules.export.recipe import rebuilt
from ratquad_mp.rules.rule import Rule

# A number that this many digits cannot part from the midpoint of two floats is that midpoint, as
# the center of an interval between two floats often is.
_TIE_DIGITS = 150
_SPARE_DIGITS = 6  # with these, about one number in a million needs a second round
_MAX_ROUNDS = 8


class Columns(NamedTuple):
    nodes: list[Number]
    weights: list[Number]
    gauss_weights: list[Number]
    """Those of a Kronrod rule's embedded rule; otherwise empty."""

    def mapped(self, function: Callable[[Number], Number]) -> Columns:
        return Columns(*([*map(function, column)] for column in self))


@dataclass(frozen=True)
class Sheet:
    """What a language writes."""

    rule: Rule
    numbers: Columns
    dtype: FloatType | None
    scaling: str | None
    """None, "normalize" or "divide_by_weight"."""
    cautions: tuple[str, ...] = ()

    @property
    def digits(self) -> int:
        """The digits promised and one more, or as many as tell two numbers of the type apart."""
        if self.dtype:
            return self.dtype.digits
        return (self.rule.digits or math.ceil(self.rule.precision * math.log10(2))) + 1

    def texts(self) -> Columns:
        """A node near a pole gets more digits, so that node − pole has as many as the weights."""
        texts = self.numbers.mapped(lambda x: decimal(x, self.digits))
        if self.rule.digits and not self.dtype:
            for j, (bits, _) in _crowded(self.rule).items():
                texts.nodes[j] = decimal(self.rule.nodes[j], self.digits + _to_digits(bits))
        return texts


def _to_digits(bits: float) -> int:
    return int(bits * math.log10(2))


def sheet(rule: Rule, dtype: FloatType | None, normalize: bool, divide_by_weight: bool) -> Sheet:
    if normalize and divide_by_weight:
        raise InputError("both normalize and divide_by_weight were asked for. Choose one.")
    scaling = "normalize" if normalize else "divide_by_weight" if divide_by_weight else None
    numbers, cautions = _known(rule, dtype, scaling)
    if dtype:
        numbers, true = numbers.mapped(dtype.rounded), numbers
        _require_no_overflow(numbers, dtype)
        cautions += [*_underflows(true, numbers, dtype), *_confusions(rule, numbers, dtype)]
    return Sheet(rule, numbers, dtype, scaling, tuple(cautions))


def _known(rule: Rule, dtype: FloatType | None, scaling: str | None) -> tuple[Columns, list[str]]:
    """Build the rule to more and more digits, until its error cannot change what is written."""
    if rule.digits is None:
        return _scaled(rule, scaling, rule.precision)[0], []
    needed = dtype.bits + 8 if dtype else digits_to_bits(rule.digits + 1)
    better, digits = rule, rule.digits
    for _ in range(_MAX_ROUNDS):
        # A float's last bit rests on the promise alone. Decimals use the two digits behind it.
        known = digits_to_bits(digits) - 1 if dtype else Setting.of(digits, None).bits
        numbers, bits = _scaled(better, scaling, known)
        if bits >= needed and (dtype is None or _rounds_surely(numbers, bits, dtype)):
            return numbers, []
        if bits >= needed and _to_digits(bits) >= _TIE_DIGITS:
            with working(bits - 8):
                return numbers.mapped(lambda x: +x), []
        digits += _to_digits(needed - bits) + _SPARE_DIGITS if bits < needed else digits
        try:
            better = rebuilt(rule, digits := min(digits, MAX_DIGITS))
        except RatquadError as error:
            if bits >= needed:
                return numbers, ["a number is too near a tie for its last bit to be certain."]
            raise InputError(
                f"this output needs the rule to {digits} digits, and it has {rule.digits}. "
                f"Building it again failed: {error}"
            ) from error
    raise ConvergenceError("the scaled weights do not settle. Export them without the scaling.")


def _rounds_surely(numbers: Columns, bits: int, dtype: FloatType) -> bool:
    with working(bits + 32):
        errors = ((x, mp.ldexp(x, -bits)) for column in numbers for x in column)
        return all(dtype.rounded(x - e) == dtype.rounded(x + e) for x, e in errors)


def _scaled(rule: Rule, scaling: str | None, bits: int) -> tuple[Columns, int]:
    """The scaled numbers, and how many of the rule's `bits` survive the scaling."""
    inner = rule.embedded.weights if rule.embedded else ()
    numbers = Columns([*rule.nodes], [*rule.weights], [*inner])
    if scaling is None:
        return numbers, bits
    with working(rule.precision + 32):
        if scaling == "normalize":
            divisors = [mp.fsum(rule.weights)] * rule.n
            kept = bits + log2(divisors[0]) - log2(mp.fsum(rule.weights, absolute=True))
        else:
            divisors = _densities(rule, [*rule.nodes])
            kept = min(bits, max(0, _steadiness(rule, divisors, bits)))
        weights = [w / d for w, d in zip(rule.weights, divisors, strict=True)]
        embedded = [w / d for w, d in zip(inner, divisors[1::2], strict=False)]
    return Columns(numbers.nodes, weights, embedded), int(kept) - 1


def _steadiness(rule: Rule, densities: list[Number], bits: int) -> float:
    """The bits of the densities that survive their own rounding, and the error of the nodes."""
    with working(mp.prec + 64):
        a, b = rule.measure.support
        inward = [(t - mp.ldexp(t, -bits), t + mp.ldexp(t, -bits)) for t in rule.nodes]
        try:
            return agreement(
                _densities(rule, [s if a < s < b else t for s, t in inward]), densities
            )
        except InputError:
            return 0


def _density(measure: Measure, t: Number) -> Number:
    """At an end of the support it is that of the summands which reach there."""
    if t not in measure.support:
        return measure._density(t)
    reaching = [(c, part) for c, part in measure._summands if t in part.support]
    return mp.fsum(c.value() * part._density(t) for c, part in reaching)


def _densities(rule: Rule, points: list[Number]) -> list[Number]:
    measure, way_out = rule.measure, "Export the weights as they are."
    if not measure._has_density:
        raise InputError(f"{measure!r:.80} has no weight function to divide by. {way_out}")
    with working(rule.precision):
        a, b = measure.support  # as the rule has them
    sharper = dict(zip((a, b), measure.support, strict=True))
    densities = []
    for t in points:
        try:
            density = _density(measure, sharper.get(t, t)) if a <= t <= b else 0
        except (ArithmeticError, InputError):
            density = mp.inf
        if not 0 < density < mp.inf:
            raise InputError(
                f"the weight function is {'0' if density <= 0 else 'infinite or undefined'} at the "
                f"node {brief(t)}, so no weight can be divided by it. {way_out}"
            )
        densities.append(density)
    return densities


def _require_no_overflow(numbers: Columns, dtype: FloatType) -> None:
    for name, column in zip(("node", "weight", "weight"), numbers, strict=True):
        largest = max(column, key=log2, default=0)
        if not -dtype.overflow < largest < dtype.overflow:
            raise InputError(
                f"the {name} {decimal(largest, 3)} is too large for {dtype.name} precision. Use a "
                f"wider dtype, or {'rescale t' if name == 'node' else 'normalize the weights'}."
            )


def _underflows(true: Columns, rounded: Columns, dtype: FloatType) -> Iterator[str]:
    least = dtype.least_normal
    names = ("node", "weight", "embedded weight")
    for name, before, after in zip(names, true, rounded, strict=True):
        if tiny := [y for x, y in zip(before, after, strict=True) if x and -least < y < least]:
            way_out = "rescale t" if name == "node" else "divide by the weight function"
            yield (
                f"{len(tiny)} {name}(s) underflow in {dtype.name} precision, "
                f"{tiny.count(mp.zero)} of them to 0. Use a wider dtype, or {way_out}."
            )


def _confusions(rule: Rule, rounded: Columns, dtype: FloatType) -> Iterator[str]:
    """Rounding a node moves node − pole, and the integrand with it. A third may be lost unsaid."""
    crowded = _crowded(rule)
    if crowded:
        j = max(crowded, key=lambda j: crowded[j][0])
        bits, pole = crowded[j]
        if 3 * bits > dtype.bits:
            yield (
                f"{dtype.name} precision cannot resolve the node {brief(rule.nodes[j])} from the "
                f"pole {brief(pole)}: their difference, and so the integrand there, keeps about "
                f"{_to_digits(max(0, dtype.bits - bits))} digit(s). Use a wider dtype, or shift t "
                "so that the pole is near 0."
            )
    if any(x == y for x, y in pairwise(rounded.nodes)):
        yield f"some nodes coincide in {dtype.name} precision. Use a wider dtype, or shift t."


def _crowded(rule: Rule) -> dict[int, tuple[float, Number]]:
    """By index, the nodes at which node − pole cancels a digit or so: the bits, and that pole."""
    found: dict[int, tuple[float, Number]] = {}
    with working(rule.precision):
        for z in dict.fromkeys(rule.poles):
            reach = abs(z.real) / 8
            if not 0 <= z.imag < reach:
                continue
            first = bisect_left(rule.nodes, z.real - reach)
            for j in range(first, bisect_right(rule.nodes, z.real + reach)):
                bits = min(rule.precision, log2(rule.nodes[j]) - log2(rule.nodes[j] - z))
                if bits > found.get(j, (0,))[0]:
                    found[j] = bits, z
    return found
