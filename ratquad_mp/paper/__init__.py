"""Gautschi's "Gauss-type Quadrature Rules for Rational Functions", recomputed cell by cell."""

from __future__ import annotations

from ratquad_mp._progress import listening, steps
from ratquad_mp.errors import InputError
from ratquad_mp.paper.tables import TABLE_ROWS
from ratquad_mp.paper.text import TEXT_ROWS
from ratquad_mp.paper.verdicts import Cell
from ratquad_mp.precision.arithmetic import working

__all__ = ["TABLES", "Cell", "recompute"]

TABLES = {
    "3.1": "Starting indices of the backward recurrence, n = 20",
    "3.2": "I₁(ω), error constants, and the errors of Gauss-Legendre",
    "3.3": "Seconds to build the rules of Example 3.1",
    "3.4": "Seconds and errors for some m ≤ 2n",
    "3.5": "I₂(0.5), and the instability of partial fractions",
    "3.6": "Starting indices of the two backward recurrences for a double pole, n = 20",
    "3.7": "I₃(ω), error constants, and the errors of Gauss-Legendre",
    "3.8": "I₄, and the errors of Gauss-Laguerre and Gauss-Einstein",
    "3.9": "I₅(η), and the errors of Gauss-Laguerre",
    "3.10": "I₆ (the printed caption says I₅), and the errors of Gauss-Laguerre and Gauss-Einstein",
    "text": "Figures in the running text",
}
"""What each table holds, by its name."""

_BITS = 160  # for differences of 40-digit numbers


def recompute(table: str | None = None) -> list[Cell]:
    """Every cell of one of TABLES, or of all: printed beside computed, with a verdict.

    Only the printed values are stored. The timing tables clear the cache of rules.

    >>> recompute("3.1")[-1]
    Cell(table='3.1', row='ω=1.01', column='k0 DP', printed='247', computed='247',
         status='agrees', note='')
    """
    if table is not None and not (isinstance(table, str) and table in TABLES):
        raise InputError(f"there is no table {table!r}. Choose from {', '.join(TABLES)}.")
    rows = {**TABLE_ROWS, "text": TEXT_ROWS}
    chosen = [row for name in ([table] if table else TABLES) for row in rows[name]]
    cells: list[Cell] = []
    for row in steps(chosen, "the paper"):
        with listening(None), working(_BITS):
            cells += row()
    return cells
