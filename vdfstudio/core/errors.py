"""Every failure that is reported to a user rather than raised at them."""

from __future__ import annotations


class VdfError(Exception):
    """Base of the errors whose message is fit to show as it is."""


class InputError(VdfError, ValueError):
    """Bad input. `problem` gives the cause and the remedy; `key` and `file` say where."""

    def __init__(self, problem: str, key: str | None = None, file: str | None = None) -> None:
        super().__init__(problem, key, file)
        self.problem, self.key, self.file = problem, key, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.key, self.problem) if part)

    def in_file(self, file: object) -> InputError:
        """The same error, naming a file unless it already does."""
        return InputError(self.problem, self.key, self.file or str(file))


class SolverError(VdfError):
    """A numerical method broke down on a valid spec."""


class CancelledError(VdfError):
    """The work was stopped before it had a result."""

    def __str__(self) -> str:
        return "stopped before there was a result"
