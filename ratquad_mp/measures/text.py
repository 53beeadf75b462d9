"""A measure written as its constructor, such as `jacobi(-1/2, 0, 0, 1)`."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable

from ratquad_mp.errors import InputError
from ratquad_mp.measures.base import Measure
from ratquad_mp.measures.classical import Hermite, Jacobi, Laguerre, Legendre

_CONSTRUCTORS: dict[str, Callable[..., Measure]] = {
    kind.__name__.lower(): kind for kind in (Legendre, Jacobi, Laguerre, Hermite)
}


def measure_from_text(text: str) -> Measure:
    """Read a constructor call in any letter case. Its arguments are expressions."""
    call = re.fullmatch(r"\s*(\w+)\s*(?:\((.*)\))?\s*", text, re.DOTALL)
    if not call or call[1].lower() not in _CONSTRUCTORS:
        raise InputError(
            f"unknown measure {text!r}. Write one of {', '.join(_CONSTRUCTORS)} with its "
            "arguments, as in 'jacobi(-1/2, 0, 0, 1)'."
        )
    constructor = _CONSTRUCTORS[call[1].lower()]
    positional = []
    named: dict[str, str] = {}
    for argument in _split(call[2] or ""):
        name, equals, value = argument.rpartition("=")
        value = value.strip().strip("'\"")
        if not equals and not named:
            positional.append(value)
        elif not equals or named.setdefault(name.strip().lower(), value) is not value:
            raise InputError(f"in the measure {text!r}: {argument.strip()!r} is out of place.")
    signature = inspect.signature(constructor)
    try:
        signature.bind(*positional, **named)
    except TypeError as error:
        usage = f"{call[1].lower()}({', '.join(signature.parameters)})"
        raise InputError(f"in the measure {text!r}: {error}. Write {usage}.") from None
    return constructor(*positional, **named)


def _split(arguments: str) -> list[str]:
    """Split at the commas that no parenthesis encloses."""
    parts, depth = [""], 0
    for character in arguments:
        depth += (character == "(") - (character == ")")
        if character == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += character
    return parts if arguments.strip() else []
