"""The keys of an all-pass spec."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import model_validator

from vdfstudio.core.errors import InputError
from vdfstudio.core.spec import Band, Range, Spec
from vdfstudio.core.table import FREQUENCY, REQUIRED, key
from vdfstudio.structures.allpass.response.metric_keys import (
    PEAK_DELAY,
    PEAK_PHASE,
    RADIUS,
    RMS_DELAY,
    RMS_PHASE,
)

MAX_ORDER = 100
MAX_DEGREE = 10
HIGHEST_P = 1000
LIMIT_KEYS = "delay_peak_limit, phase_peak_limit or phase_rms_limit_percent"
PAPER_CRITERIA = ("linearised", "reweighted")


class AllpassSpec(Spec):
    """H = z⁻ᴺ A(1/z) / A(z), whose delay should be N + p from 0 to `bandwidth`."""

    structure: Literal["allpass"] = key("allpass", "Structure", "The kind of filter.")
    order: int | None = key(
        None,
        "Order",
        "N, also the whole part of the delay. A higher order allows a wider band.",
        unit="poles",
        blank="lowest",
        ge=1,
        le=MAX_ORDER,
    )
    degree: int | None = key(
        None,
        "Degree",
        "M, the degree in p. A higher one follows the tuning more closely; each costs a multiplier.",
        unit="rows",
        blank="lowest",
        ge=1,
        le=MAX_DEGREE,
    )
    tuning: Range = key(
        REQUIRED,
        "Range of p",
        "The delay is the order plus p. A range lower down gives less error and larger poles.",
        unit="samples",
    )
    bandwidth: float = key(
        REQUIRED, "Bandwidth", "The upper band edge. Raising it raises the error.", unit=FREQUENCY
    )
    criterion: Literal["minimax", "minimax-phase", "least-squares", "linearised", "reweighted"] = key(
        "minimax",
        "Criterion",
        "Least peak delay error, peak phase error or squared delay error; or one of the two methods of "
        "Lee et al. (2008).",
    )
    delay_peak_limit: float | None = key(
        None,
        "Peak delay limit",
        "The largest delay error allowed. Raising it frees the other figures.",
        unit="samples",
        blank="none",
        gt=0,
    )
    phase_peak_limit: float | None = key(
        None,
        "Peak phase limit",
        "The largest phase error allowed. Raising it frees the other figures.",
        unit="rad",
        blank="none",
        gt=0,
    )
    phase_rms_limit_percent: float | None = key(
        None,
        "RMS phase limit",
        "The largest RMS phase error allowed, relative to pω. Raising it frees the other figures.",
        unit="%",
        blank="none",
        gt=0,
    )
    pole_radius_limit: float = key(
        0.995,
        "Pole radius limit",
        "The largest pole radius over the whole range of p. Raising it may lower the error, and rings longer.",
        advanced=True,
        ge=0.01,
        lt=1,
    )
    iterations: int = key(
        8,
        "Iterations",
        "How often the reweighted problem is solved. More flatten the delay error.",
        only_with={"criterion": ("reweighted",)},
        ge=1,
        le=200,
    )
    phase_penalty: float | None = key(
        None,
        "Phase penalty",
        "ζ, the weight of the phase error. Raising it lowers that and raises the delay error. Left out, it "
        "is the least that meets the phase limits, or else 1 (linearised) or 10 (reweighted).",
        blank="automatic",
        advanced=True,
        only_with={"criterion": PAPER_CRITERIA},
        ge=1e-6,
        le=1e9,
    )
    threshold: float = key(
        0.38,
        "Threshold",
        "γ, as a share of the first peak delay error. Errors above it gain weight; raising it reweights less.",
        advanced=True,
        only_with={"criterion": ("reweighted",)},
        ge=0.01,
        le=1,
    )

    @property
    def tuning_range(self) -> tuple[float, float]:
        return self.tuning

    @property
    def objective(self) -> str:
        """The metric that the criterion minimises."""
        by_peak = {"minimax": PEAK_DELAY, "reweighted": PEAK_DELAY, "minimax-phase": PEAK_PHASE}
        return by_peak.get(self.criterion, RMS_DELAY)

    def bands_at(self, position: float) -> tuple[Band, ...]:
        return (Band(0.0, self.bandwidth / self.nyquist, high_path=("bandwidth",)),)

    @property
    def error_limits(self) -> dict[str, float]:
        limits = {
            PEAK_DELAY: self.delay_peak_limit,
            PEAK_PHASE: self.phase_peak_limit,
            RMS_PHASE: self.phase_rms_limit_percent,
        }
        return {metric: limit for metric, limit in limits.items() if limit is not None}

    def limits(self) -> dict[str, float]:
        return self.error_limits | {RADIUS: self.pole_radius_limit}

    @model_validator(mode="after")
    def _check_region(self) -> Self:
        if not 0 < self.bandwidth < self.nyquist:
            raise InputError(
                f"is {self.bandwidth:g}; keep it above 0 and below Nyquist ({self.nyquist:g}), "
                "where an all-pass delay is always a whole number of samples",
                "bandwidth",
            )
        if self.tuning[0] <= -1:
            raise InputError(
                f"reaches p = {self.tuning[0]:g}, where no stable filter exists; keep p above −1", "tuning"
            )
        if self.tuning[1] > HIGHEST_P:
            raise InputError(
                f"reaches p = {self.tuning[1]:g}; keep p up to {HIGHEST_P}, and add a delay line for the rest",
                "tuning",
            )
        return self
