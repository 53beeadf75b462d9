"""The value of a rational combination of real constants, such as 3 − pi + sqrt(2)/10."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, TypeAlias

from mpmath import libmp, mp

from ratquad_mp.errors import InputError
from ratquad_mp.precision.arithmetic import Number, log2, working
from ratquad_mp.precision.evaluation import UNDEFINED, accurate_part, rational, zero_bits
from ratquad_mp.precision.syntax import Tree, literal, unparse

Terms: TypeAlias = Mapping[Tree, Any]
"""The rational coefficient of each constant, or atom."""
UNIT: Tree = literal(1)


@lru_cache(maxsize=1024)
def atom_value(atom: Tree, bits: int) -> Number:
    imaginary = atom[0] == "im"
    tree = atom[1] if atom[0] in ("re", "im") else atom
    try:
        return accurate_part(tree, imaginary, bits)
    except UNDEFINED as error:
        reason = str(error) or "division by zero"
        raise InputError(f"{unparse(tree)[:80]} has no usable value: {reason}.") from None


@lru_cache(maxsize=1024)
def _atom_float(atom: Tree) -> float:
    return float(atom_value(atom, 64))


def float_sum(terms: Terms) -> float | None:
    try:
        parts = [float(c) * _atom_float(atom) for atom, c in terms.items()]
    except OverflowError:
        return None
    total = sum(parts)
    return total if all(1e-100 < abs(x) < min(1e100, 1000 * abs(total)) for x in parts) else None


def accurate_sum(terms: Terms, bits: int) -> Number:
    """Σ c·atom to `bits`, at whatever precision its cancellation demands."""
    if not terms:
        return mp.zero
    if len(terms) == 1 and UNIT in terms:
        q = terms[UNIT]
        p, d = libmp.MPZ(q.numerator), libmp.MPZ(q.denominator)
        return mp.make_mpf(libmp.from_rational(p, d, bits, "n"))
    precision = bits + 32
    while True:
        with working(precision):
            parts = [rational(c) * atom_value(atom, precision) for atom, c in terms.items()]
            if len(parts) == 1:
                return parts[0]
            total = mp.fsum(parts)
        if log2(total) >= max(map(log2, parts)) - (precision - bits - 8):
            return total
        if precision >= zero_bits(bits):
            return mp.zero
        precision *= 2
