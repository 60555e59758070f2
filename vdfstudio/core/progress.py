"""How long work reports its state and learns that it should stop."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from vdfstudio.core.errors import CancelledError

# The kind of partial result: an optimizer's `Outcome`, a `Design` or a `Sweep`.
PartialT = TypeVar("PartialT")
PartialT_co = TypeVar("PartialT_co", covariant=True)
PartialT_contra = TypeVar("PartialT_contra", contravariant=True)


@dataclass(frozen=True)
class ProgressEvent(Generic[PartialT_co]):
    """The state of some long work.

    Attributes:
        fraction: How much is done, from 0 to 1.
        message: What is being done, in a few words.
        best: The least value so far of the metric that is minimised, in its own unit; or None.
        partial: A result worth keeping if the work is stopped; or None.
    """

    fraction: float
    message: str
    best: float | None = None
    partial: PartialT_co | None = None


@dataclass(frozen=True)
class Progress(Generic[PartialT_contra]):
    """Follows long work, and stops it. Pass one as the `progress` of `design`, `quantize` or `sweep`.

    Both functions are called on the thread that does the work, so they should be quick.

    Args:
        listener: Called with each `ProgressEvent`, which has `fraction` (0 to 1), `message` and `best`.
        should_stop: Polled often. Once it returns true, the work returns its best result so far, or raises
            `CancelledError` where it has none.
    """

    listener: Callable[[ProgressEvent[PartialT_contra]], object] | None = None
    should_stop: Callable[[], bool] | None = None

    def check(self) -> None:
        """Raise `CancelledError` if a stop was asked for. Cheap enough for inner loops."""
        if self.should_stop is not None and self.should_stop():
            raise CancelledError

    def update(
        self, fraction: float, message: str, best: float | None = None, partial: PartialT_contra | None = None
    ) -> None:
        """Report the state, then `check`."""
        if self.listener is not None:
            self.listener(ProgressEvent(min(max(fraction, 0.0), 1.0), message, best, partial))
        self.check()

    def mapped(
        self, change: Callable[[ProgressEvent[PartialT]], ProgressEvent[PartialT_contra]]
    ) -> Progress[PartialT]:
        """A view whose events pass through `change` first."""
        listener = self.listener

        def forward(event: ProgressEvent[PartialT]) -> None:
            changed = change(event)
            if listener is not None:
                listener(changed)

        return Progress(forward, self.should_stop)

    def part(self, start: float, end: float) -> Progress[PartialT_contra]:
        """A view for one stage, whose 0..1 covers start..end of the whole."""
        return self.mapped(lambda event: replace(event, fraction=start + (end - start) * event.fraction))

    def muted(self) -> Progress[object]:
        """A view that still stops but reports nothing, for trial runs."""
        return Progress(None, self.should_stop)


SILENT: Progress[object] = Progress()
