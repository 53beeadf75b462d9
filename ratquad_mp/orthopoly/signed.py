"""The signed discrete measure that has the first 2n moments of dλ/ω (Gautschi, eq. 2.4)."""

from __future__ import annotations

from collections.abc import Iterable

from ratquad_mp.errors import InputError
from ratquad_mp.orthopoly.fractions import PartialFraction
from ratquad_mp.orthopoly.multiplication import multiply_by_linear_factor
from ratquad_mp.orthopoly.nodes import NodesAndWeights, nodes_and_weights
from ratquad_mp.orthopoly.recurrence import Recurrence, head, with_mass
from ratquad_mp.precision.arithmetic import Number


def signed_measure(n: int, terms: Iterable[tuple[PartialFraction, Recurrence]]) -> NodesAndWeights:
    """Points T_k and weights W_k, of either sign, with Σ W_k p(T_k) = ∫ p dλ/ω up to degree 2n − 1.

    Each term is a partial fraction of 1/ω, and the recurrence of dλ over its denominator: n
    terms of it, or n + 1 if d is not 0. Each gives a Gauss rule, and the rules are laid end to
    end (2.10). Their weights cancel by about the size of the constants c and d.
    """
    points, weights = [], []
    for fraction, divided in terms:
        c, d = fraction.c, fraction.d
        needed = n + bool(d)
        if not 1 <= n <= needed <= len(divided):
            raise InputError(
                f"n = {n} does not suit a recurrence of {len(divided)} terms. "
                "Give n ≥ 1 terms for each fraction, and n + 1 if its d is not 0."
            )
        if c or d:
            nodes, masses = _block(head(divided, needed), c, d)
            points += nodes
            weights += masses
    return points, weights


def _block(recurrence: Recurrence, c: Number, d: Number) -> NodesAndWeights:
    """A rule for (c + d·t) dμ, given the recurrence of dμ."""
    if not d:
        return _signed_gauss(recurrence, c)
    root = -c / d
    if _is_outside(recurrence, root):
        return _signed_gauss(multiply_by_linear_factor(recurrence, root), d)
    # The numerator changes sign on the support, so its measure may have no Gauss rule. The rule
    # of dμ with one more node has a degree to spare for it.
    nodes, weights = _signed_gauss(recurrence, 1)
    return nodes, [(c + d * t) * w for t, w in zip(nodes, weights, strict=True)]


def _signed_gauss(recurrence: Recurrence, factor: Number) -> NodesAndWeights:
    mass = factor * recurrence.beta[0]
    nodes, weights = nodes_and_weights(with_mass(recurrence, abs(mass)))
    return nodes, weights if mass > 0 else [-w for w in weights]


def _is_outside(recurrence: Recurrence, x: Number) -> bool:
    """Whether x is beyond all the Gauss nodes, which is when the pivots of J − x have one sign."""
    first = pivot = recurrence.alpha[0] - x
    for a, b in zip(recurrence.alpha[1:], recurrence.beta[1:], strict=True):
        if not pivot * first > 0:
            return False
        pivot = a - x - b / pivot
    return bool(pivot * first > 0)
