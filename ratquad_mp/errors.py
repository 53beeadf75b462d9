"""The exceptions. Each message names the cause and the way out."""

from __future__ import annotations

from typing import Any


class RatquadError(Exception):
    """The base of every error that this package raises."""


class InputError(RatquadError, ValueError):
    """The problem is malformed, beyond a stated limit, or has no answer."""


class ConvergenceError(RatquadError):
    """The digits could not be delivered. `result` is the best attempt, or None."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class BreakdownError(RatquadError):
    """A fixed precision ran out. `index` is the k of the first β_k ≤ 0, or None."""

    def __init__(self, message: str, index: int | None = None) -> None:
        super().__init__(message)
        self.index = index


def described(error: object) -> str:
    """The kind and the message on one line. A private subclass goes by its public name."""
    kind = next((c for c in type(error).__mro__ if c.__module__ == __name__), type(error))
    return " ".join(f"{kind.__name__}: {error}".split())
