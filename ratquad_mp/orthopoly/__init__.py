"""Algorithms on the recurrence coefficients of orthogonal polynomials.

They take mpmath numbers and round every operation to `mp.prec`, with no guard bits and no check.
"""

from ratquad_mp.orthopoly.backward import backward_moments, divide_by_moments, starting_index
from ratquad_mp.orthopoly.chebyshev import modified_chebyshev
from ratquad_mp.orthopoly.discrete import lanczos, stieltjes
from ratquad_mp.orthopoly.division import divide_by_linear_factor, divide_by_quadratic_factor
from ratquad_mp.orthopoly.fractions import PartialFraction, partial_fractions
from ratquad_mp.orthopoly.multiplication import multiply_by_linear_factor
from ratquad_mp.orthopoly.nodes import nodes_and_weights
from ratquad_mp.orthopoly.recurrence import Recurrence
from ratquad_mp.orthopoly.signed import signed_measure

__all__ = [
    "PartialFraction",
    "Recurrence",
    "backward_moments",
    "divide_by_linear_factor",
    "divide_by_moments",
    "divide_by_quadratic_factor",
    "lanczos",
    "modified_chebyshev",
    "multiply_by_linear_factor",
    "nodes_and_weights",
    "partial_fractions",
    "signed_measure",
    "starting_index",
    "stieltjes",
]
