"""The error for a valid spec that cannot be met, which carries its nearest miss."""

from __future__ import annotations

from vdfstudio.core.design import Design
from vdfstudio.core.errors import VdfError
from vdfstudio.core.filter import Filter
from vdfstudio.core.outcome import Outcome


class UnreachableError(VdfError):
    """A valid spec that cannot be met. The message gives the best value reachable.

    Attributes:
        best: The nearest miss as a measured `Design`, or None where there is none.
        outcome: The same miss as its optimizer gave it, before the workflow measured it.
    """

    def __init__(self, message: str, outcome: Outcome[Filter] | None = None) -> None:
        super().__init__(message)
        self.outcome = outcome
        self.best: Design | None = None
