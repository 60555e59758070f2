"""What every spec has, whatever its structure."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, model_validator

from vdfstudio.core.clocking import clocked
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.errors import InputError
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.core.table import REQUIRED, Table, key


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if not ends[1] - ends[0] > 1e-9 * max(map(abs, ends)):
        raise InputError(f"[{ends[0]:g}, {ends[1]:g}] is empty; give [lowest, highest], the lowest first")
    if not 1e-12 <= max(map(abs, ends)) <= 1e12:
        raise InputError("is too large or too small to compute with; scale it to between 1e-12 and 1e12")
    return ends


Range = Annotated[tuple[float, float], AfterValidator(_rising)]

# The path to a key in a spec's table, such as ("band", 0, "high").
KeyPath = tuple[str | int, ...]


@dataclass(frozen=True)
class Band:
    """One band at one tuning. Edges are fractions of Nyquist; a path marks an edge that can be dragged.

    Where the spec limits them, |H| stays within `deviation` of the gain, and the phase delay within
    `delay_tolerance` samples of its law.
    """

    low: float
    high: float
    gain: float = 1.0
    weight: float = 1.0
    low_path: KeyPath | None = None
    high_path: KeyPath | None = None
    deviation: float | None = None
    delay_tolerance: float | None = None


class Spec(Table):
    """What a filter should do. It is validated and immutable, and has the keys of a spec file as attributes.

    Get one from `make_spec`, `load_spec` or `load_example`. Each structure has a subclass with its own keys,
    which `type(spec).model_fields` and the manual's spec reference describe.

    Three scales name a point of the tuning range: δ, the user's own; the *position*, from 0 to 1; and
    the *variable* u that the filter's polynomial takes.

    Attributes:
        structure: The kind of filter, such as "farrow".
        name: Names the design in lists, exports and generated code; or None.
        sample_rate: In Hz, and then so is every frequency. With None, a frequency of 1 is Nyquist.
        discrete: The rules for discrete coefficients; None for full precision.
        hardware: The word lengths and style of the exported core; None for the defaults.
    """

    structure: str = key(REQUIRED, "Structure", "The kind of filter.")
    name: str | None = key(
        None, "Name", "Names the design in the list, in exports and in generated code.", max_length=200
    )
    sample_rate: float | None = key(
        None,
        "Sample rate",
        "With a rate, every frequency is in Hz. Without one, 1 is Nyquist.",
        unit="Hz",
        blank="normalised",
        ge=1e-9,
        le=1e15,
    )
    discrete: DiscreteSpec | None = key(None, "Discrete", "Rules for discrete coefficients.")
    hardware: HardwareSpec | None = key(None, "Hardware", "Word lengths and style of the exported core.")

    @property
    def nyquist(self) -> float:
        """The highest frequency, in the spec's own unit."""
        return self.sample_rate / 2 if self.sample_rate else 1.0

    @property
    def highest_rate(self) -> float | None:
        """The samples a second of one channel at the core's faster port; None without a sample rate."""
        return self.sample_rate

    def radians(self, frequency: Any) -> Any:
        """A frequency in the spec's unit, as radians per sample."""
        return frequency * (math.pi / self.nyquist)

    @property
    def tuning_range(self) -> tuple[float, float] | None:
        """The lowest and highest δ, or None for a fixed filter."""
        return None

    def delta_at(self, position: Any) -> Any:
        """δ at a position from 0 to 1, or at an array of them."""
        low, high = self.tuning_range or (0.0, 0.0)
        return low + (high - low) * position

    def position_of(self, delta: Any) -> Any:
        """The inverse of `delta_at`."""
        low, high = self.tuning_range or (0.0, 1.0)
        return (delta - low) / (high - low)

    def variable_at(self, position: Any) -> Any:
        """The polynomial's variable at a position from 0 to 1, or at an array of them."""
        return self.delta_at(position)

    @abstractmethod
    def bands_at(self, position: float) -> tuple[Band, ...]:
        """The bands in which the response matters, at a position from 0 to 1."""

    def limits(self) -> dict[str, float]:
        """The largest value that the spec allows for each metric it limits."""
        return {}

    def tolerances(self) -> dict[str, float]:
        """Each band's ripple, attenuation or delay tolerance, by the key of its metric.

        `limits` stands for them all with one bound, on `relative_error_db`.
        """
        return {}

    def with_margin(self, share: float) -> Self:
        """The spec with its limits on the error cut to `share` of themselves, as amplitudes."""
        return self

    @model_validator(mode="after")
    def _follow_the_clock(self) -> Self:
        hardware = self.hardware and clocked(self.hardware, self.highest_rate)
        return self if hardware is self.hardware else self.model_copy(update={"hardware": hardware})

    @model_validator(mode="after")
    def _check_adders_are_the_cost(self) -> Self:
        if self.discrete is None or self.discrete.minimize != "adders" or (core := self.hardware) is None:
            return self
        if core.is_folded:
            raise adders_refusal("a folded core", "set hardware.clocks_per_sample = 1")
        if core.constants == "multiply":
            raise adders_refusal('a core with constants = "multiply"', 'set hardware.constants = "shift-add"')
        return self


def adders_refusal(core: str, remedy: str) -> InputError:
    return InputError(
        f'"adders" is for a shift-add core, and {core} has multipliers instead; minimize "bits", or {remedy}',
        "discrete.minimize",
    )


SpecT = TypeVar("SpecT", bound=Spec)
