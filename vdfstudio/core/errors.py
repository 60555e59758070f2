"""Every failure that is reported to a user rather than raised at them."""

from __future__ import annotations


class VdfError(Exception):
    """Base of every error that VDF Studio raises on purpose. `str(error)` is fit to show to a user."""


class InputError(VdfError, ValueError):
    """Bad input: a spec, an argument or a file. It is also a `ValueError`.

    `str(error)` is "file: key: problem", without the parts that are None.

    Attributes:
        problem: The cause and the remedy.
        key: The spec key or argument at fault, such as "band[2].high" (counted from 1); or None.
        file: The path of the file at fault; or None.
    """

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
    """A `Progress` stopped the work before it had any result. With one, the work returns that instead."""

    def __str__(self) -> str:
        return "stopped before there was a result"
