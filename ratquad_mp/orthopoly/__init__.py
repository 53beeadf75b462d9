"""Algorithms on the recurrence coefficients of orthogonal polynomials.

They take mpmath numbers and round every operation to `mp.prec`, with no guard bits and no check.
"""

from ratquad_mp.orthopoly.chebyshev import modified_chebyshev
from ratquad_mp.orthopoly.discrete import lanczos, stieltjes
from ratquad_mp.orthopoly.division import divide_by_linear_factor, divide_by_quadratic_factor
from ratquad_mp.orthopoly.nodes import nodes_and_weights
from ratquad_mp.orthopoly.recurrence import Recurrence

__all__ = [
    "Recurrence",
    "divide_by_linear_factor",
    "divide_by_quadratic_factor",
    "lanczos",
    "modified_chebyshev",
    "nodes_and_weights",
    "stieltjes",
]
