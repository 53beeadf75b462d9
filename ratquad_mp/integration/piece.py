"""What the driver needs of each part into which the integral is cut."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from ratquad_mp.integration.goal import Estimate, Goal
from ratquad_mp.integration.result import Part


class Options(NamedTuple):
    search: bool
    """Whether to look for poles."""
    principal_value: bool
    may_diverge: bool = False
    """Whether the range is wanted for a search alone, and its far ends need no examining."""


class Piece(ABC):
    estimate: Estimate = Estimate()
    is_stuck = False
    """Whether nothing more can be done for it."""

    @abstractmethod
    def assess(self, goal: Goal) -> None:
        """Set `estimate`, spending little if the goal looks out of reach."""

    @abstractmethod
    def report(self) -> Part: ...

    @abstractmethod
    def diagnosis(self) -> str:
        """Why it may have missed the goal, and what the user can do."""
