"""The keys of one `[[band]]` of a Farrow spec."""

from __future__ import annotations

from typing import Any, Self

from pydantic import model_validator

from vdfstudio.core.errors import InputError
from vdfstudio.core.laws import Law, law_range
from vdfstudio.core.metric import Metric
from vdfstudio.core.table import FREQUENCY, REQUIRED, Table, key
from vdfstudio.core.tolerances import ATTENUATION, PHASE_DELAY, RIPPLE, as_stated, ripple_deviation
from vdfstudio.core.units import amplitude_of

ZERO_GAIN = 1e-12  # of a law's largest value: what round-off leaves of a zero
TOLERANCE_KEYS = {RIPPLE: "ripple_db", ATTENUATION: "attenuation_db", PHASE_DELAY: "delay_tolerance"}


class BandSpec(Table):
    """One band. Its edges, gain and weight are laws, and its tolerances are numbers."""

    low: Law = key(REQUIRED, "From", "The lower edge. Raising it narrows the band.", unit=FREQUENCY)
    high: Law = key(REQUIRED, "To", "The upper edge. Raising it widens the band.", unit=FREQUENCY)
    gain: Law = key(1.0, "Gain", "The wanted magnitude: 1 passes, 0 stops.")
    weight: Law = key(1.0, "Weight", "Multiplies the error here. Raising it favours this band over others.")
    ripple_db: float | None = key(
        None,
        "Ripple",
        "Of a passband, peak to peak. Alone, it bounds the whole complex error, and so the phase too. "
        "Raising it allows a smaller filter.",
        unit="dB p-p",
        blank="none",
        ge=1e-12,
        le=60,
    )
    attenuation_db: float | None = key(
        None,
        "Attenuation",
        "Of a stopband: how far its gain stays below 1. Raising it takes a larger filter.",
        unit="dB",
        blank="none",
        gt=0,
        le=300,
    )
    delay_tolerance: float | None = key(
        None,
        "Delay tolerance",
        "How far the phase delay may be from its law; the ripple then bounds only the magnitude. "
        "Raising it allows a smaller filter.",
        unit="samples",
        blank="none",
        ge=1e-12,
        le=1000,
    )

    @property
    def is_stopband(self) -> bool:
        return self.gain == 0 or (isinstance(self.gain, tuple) and not any(self.gain))

    @property
    def is_passband(self) -> bool:
        """Whether the gain is nowhere zero, so that an error can be taken relative to it."""
        least, most = law_range(self.gain)
        return least > ZERO_GAIN * abs(most) or most < -ZERO_GAIN * abs(least)

    def tolerances(self) -> dict[Metric, float]:
        """The tolerances that are given, as they were written."""
        given = {metric: getattr(self, name) for metric, name in TOLERANCE_KEYS.items()}
        return {metric: value for metric, value in given.items() if value is not None}

    def allowed_deviations(self) -> dict[Metric, float]:
        """The same in linear terms: a share of the gain, an amplitude, and samples."""
        allowed = self.tolerances()
        if RIPPLE in allowed:
            allowed[RIPPLE] = ripple_deviation(allowed[RIPPLE])
        if ATTENUATION in allowed:
            allowed[ATTENUATION] = amplitude_of(-allowed[ATTENUATION])
        return allowed

    def allowed_error(self, gain: Any) -> Any:
        """How far |H| may be from a value of the gain, or an array of them; None without a tolerance."""
        allowed = self.allowed_deviations()
        return allowed[RIPPLE] * gain if RIPPLE in allowed else allowed.get(ATTENUATION)

    def with_margin(self, share: float) -> Self:
        """The band with each allowed deviation cut to `share` of itself."""
        allowed = self.allowed_deviations().items()
        return self.model_copy(
            update={
                TOLERANCE_KEYS[metric]: as_stated(metric, share * deviation) for metric, deviation in allowed
            }
        )

    @model_validator(mode="after")
    def _check_tolerances(self) -> Self:
        if self.ripple_db is not None and self.is_stopband:
            raise InputError("is for a passband, and this gain is 0; give attenuation_db instead", "ripple_db")
        if self.ripple_db is not None and not (self.is_passband and law_range(self.gain)[0] > 0):
            raise InputError(
                "needs a gain above 0 for every δ; raise the gain, or use weights in place of tolerances",
                "ripple_db",
            )
        if self.attenuation_db is not None and not self.is_stopband:
            raise InputError("is for a stopband; set gain = 0, or give ripple_db instead", "attenuation_db")
        if self.delay_tolerance is not None and self.ripple_db is None:
            remedy = "a stopband has no delay, so remove it" if self.is_stopband else "give that too"
            raise InputError(f"goes with ripple_db; {remedy}", "delay_tolerance")
        if self.tolerances() and law_range(self.weight) != (1, 1):
            raise InputError(
                "cannot be given with a tolerance, which weighs the band itself; remove one of the two",
                "weight",
            )
        return self
