"""Tables of integrals over a grid of parameters, on many cores or machines."""

from ratquad_mp.tables.sweep import TableSummary, tabulate

__all__ = ["TableSummary", "tabulate"]
