"""Gauss-type quadrature for rational functions, to any number of digits."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from ratquad_mp._version import __version__
from ratquad_mp.errors import BreakdownError, ConvergenceError, InputError, RatquadError
from ratquad_mp.integration.integrate import integrate
from ratquad_mp.integration.result import Result
from ratquad_mp.measures.base import Measure
from ratquad_mp.measures.classical import Hermite, Jacobi, Laguerre, Legendre
from ratquad_mp.orthopoly.recurrence import Recurrence
from ratquad_mp.precision.arithmetic import arithmetic
from ratquad_mp.rules.cache import clear_cache
from ratquad_mp.rules.gauss import gauss, recurrence
from ratquad_mp.rules.poles import poles_from_zeta
from ratquad_mp.rules.rule import Rule

# Names whose modules load on first use, which keeps `import ratquad_mp` quick.
_LAZY = {
    "find_poles": "integration.finding",
    "Einstein": "measures.einstein",
    "Fermi": "measures.einstein",
    "Weight": "measures.weight",
    "Moments": "measures.moments",
    "Coefficients": "measures.coefficients",
    "Discrete": "measures.discrete",
    "radau": "rules.kinds",
    "lobatto": "rules.kinds",
    "kronrod": "rules.kinds",
    "anti_gauss": "rules.kinds",
    "load_rule": "rules.storage",
    "track": "rules.tracking",
    "Tracking": "precision.tracking",
    "verify_rule": "verification.rules",
    "RuleReport": "verification.rules",
    "audit": "verification.audit",
    "AuditReport": "verification.audit",
    "Problem": "verification.problem",
    "fermi_dirac": "special.fermi_bose",
    "bose_einstein": "special.fermi_bose",
    "inverse_fermi_dirac": "special.inverse",
    "tabulate": "tables",
}

__all__ = [
    "BreakdownError",
    "ConvergenceError",
    "Hermite",
    "InputError",
    "Jacobi",
    "Laguerre",
    "Legendre",
    "Measure",
    "RatquadError",
    "Recurrence",
    "Result",
    "Rule",
    "__version__",
    "arithmetic",
    "clear_cache",
    "gauss",
    "integrate",
    "poles_from_zeta",
    "recurrence",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
