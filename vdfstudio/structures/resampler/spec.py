"""The keys of a resampler's spec."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from vdfstudio.core.errors import InputError
from vdfstudio.core.spec import Band, Spec
from vdfstudio.core.table import REQUIRED, key
from vdfstudio.core.tolerances import ATTENUATION, RELATIVE_ERROR, RIPPLE, ripple_db, ripple_deviation
from vdfstudio.core.units import amplitude_of, decibels
from vdfstudio.polynomial.discrete_spec import PolynomialDiscreteSpec
from vdfstudio.polynomial.keys import prune_key, subfilters_key, taps_key
from vdfstudio.signals.clock import MAX_RATIO

MAX_TAPS = 4096  # of a filter that is only measured
MAX_DESIGNED_TAPS = 1024
MAX_DESIGNED_COEFFICIENTS = 3072  # time grows as the cube of this, and memory as the square
# Rounding leaves errors of about 1e-13 in a long kernel's response, and a design must stay well above them.
MAX_ATTENUATION_DB, MIN_RIPPLE_DB = 200.0, 1e-8
MIN_ATTENUATION_DB, MAX_RIPPLE_DB = 3.0, 20.0  # looser limits no longer tell the bands apart
EDGE_TOLERANCE = 1e-12  # of the lower rate: 0.3 + 0.7 need not be 1 in floating point
SHOWN_RATES = 3  # the stopband has no end; it is shown up to this many times the lower rate


class ResamplerSpec(Spec):
    """y[m] = (f_low / f_in) · Σₖ x[k] · κ(f_low · (m / f_out − k / f_in)), for one kernel κ.

    The matrix runs at the lower rate f_low, so that is the `sample_rate`, and the unit of every delay.
    The tuning δ is an output's offset from the middle of the taps. The converter's clock sets it.
    """

    refused_keys: ClassVar[Mapping[str, str]] = {
        "sample_rate": "a resampler has two rates; give input_rate and output_rate in its place",
        "band": "a resampler has no [[band]] tables; give passband_edge and stopband_edge",
    }

    structure: Literal["resampler"] = key("resampler", "Structure", "The kind of filter.")
    input_rate: float = key(
        REQUIRED, "Input rate", "The rate of the signal that comes in.", unit="Hz", gt=0, le=1e15
    )
    output_rate: float = key(
        REQUIRED,
        "Output rate",
        f"The rate to convert to, from 1/{MAX_RATIO} to {MAX_RATIO} times the input's. "
        "Only the lower of the two rates shapes the filter.",
        unit="Hz",
        gt=0,
        le=1e15,
    )
    passband_edge: float = key(
        REQUIRED,
        "Passband edge",
        "The gain is flat up to here. Raising it towards the stopband edge takes more taps.",
        unit="Hz",
        gt=0,
    )
    ripple_db: float = key(
        REQUIRED,
        "Ripple",
        "Of the gain in the passband, peak to peak. Raising it saves taps.",
        unit="dB p-p",
        gt=0,
        le=MAX_RIPPLE_DB,
    )
    attenuation_db: float = key(
        REQUIRED,
        "Attenuation",
        "Aliases and images stay this far below the tone that causes them, for every tone. "
        "Raising it takes more taps and subfilters.",
        unit="dB",
        ge=MIN_ATTENUATION_DB,
    )
    stopband_edge: float | None = key(
        None,
        "Stopband edge",
        "The attenuation holds from here up. Raising it past half the lower rate lets aliases into the "
        "transition band; at the lower rate less the passband edge, that halves the taps.",
        unit="Hz",
        blank="half the lower rate",
        advanced=True,
        gt=0,
    )
    taps: int | None = taps_key(
        "The kernel's length, in periods of the lower rate. More taps allow a sharper edge, and add delay. "
        f"A design has up to {MAX_DESIGNED_TAPS} taps and {MAX_DESIGNED_COEFFICIENTS} coefficients.",
        MAX_TAPS,
        advanced=True,
    )
    subfilters: int | None = subfilters_key(
        "One more than the degree of the kernel's pieces. Each lowers the far images by about 20 dB.",
        advanced=True,
    )
    prune: bool = prune_key(advanced=True)
    discrete: PolynomialDiscreteSpec | None = key(None, "Discrete", "Rules for discrete coefficients.")

    sample_rate: ClassVar[float] = property(lambda spec: spec.lower_rate)  # type: ignore[misc,assignment]

    @property
    def lower_rate(self) -> float:
        return min(self.input_rate, self.output_rate)

    @property
    def highest_rate(self) -> float:
        return max(self.input_rate, self.output_rate)

    @property
    def ratio(self) -> float:
        """Output samples for each input sample."""
        return self.output_rate / self.input_rate

    @property
    def edges(self) -> tuple[float, float]:
        """The passband's and the stopband's edge, in units of the lower rate."""
        stopband = 0.5 if self.stopband_edge is None else self.stopband_edge / self.lower_rate
        return self.passband_edge / self.lower_rate, stopband

    @property
    def deviations(self) -> tuple[float, float]:
        """The largest deviation from 1 in the passband, and the largest leak, as amplitudes."""
        return ripple_deviation(self.ripple_db), amplitude_of(-self.attenuation_db)

    @property
    def tuning_range(self) -> tuple[float, float]:
        return -0.5, 0.5

    def variable_at(self, position: Any) -> Any:
        return 2 * position - 1

    def bands_at(self, position: float) -> tuple[Band, ...]:
        (passband, stopband), (deviation, leak) = self.edges, self.deviations
        return (
            Band(0.0, 2 * passband, high_path=("passband_edge",), deviation=deviation),
            Band(2 * stopband, 2.0 * SHOWN_RATES, 0.0, low_path=("stopband_edge",), deviation=leak),
        )

    def limits(self) -> dict[str, float]:
        return {RELATIVE_ERROR.key: 0.0}

    def tolerances(self) -> dict[str, float]:
        return {RIPPLE.key: self.ripple_db, ATTENUATION.key: self.attenuation_db}

    def with_margin(self, share: float) -> Self:
        ripple, attenuation = ripple_db(share * self.deviations[0]), self.attenuation_db - decibels(share)
        return self.replace(
            ripple_db=min(max(ripple, MIN_RIPPLE_DB), MAX_RIPPLE_DB),
            attenuation_db=min(max(attenuation, MIN_ATTENUATION_DB), MAX_ATTENUATION_DB),
        )

    @model_validator(mode="after")
    def _check_keys_together(self) -> Self:
        self._check_ratio()
        self._check_edges()
        self._check_precision()
        return self

    def _check_ratio(self) -> None:
        if not 1 / MAX_RATIO <= self.ratio <= MAX_RATIO:
            raise InputError(
                f"is {self.ratio:.6g} times input_rate; keep the ratio from 1/{MAX_RATIO} to {MAX_RATIO}, "
                "or convert in two stages",
                "output_rate",
            )

    def _check_edges(self) -> None:
        (passband, stopband), rate = self.edges, self.lower_rate
        if passband >= 0.5:
            raise InputError(
                f"is {self.passband_edge:.10g} Hz, but the lower rate carries nothing from {rate / 2:.10g} Hz "
                "up; lower it",
                "passband_edge",
            )
        if stopband <= passband:
            raise InputError(
                f"is {self.stopband_edge:.10g} Hz; raise it above passband_edge ({self.passband_edge:.10g} Hz)",
                "stopband_edge",
            )
        if passband + stopband > 1 + EDGE_TOLERANCE:
            raise InputError(
                f"is {self.stopband_edge:.10g} Hz, which lets aliases into the passband; make it at most "
                f"{rate - self.passband_edge:.10g} Hz, the lower rate less passband_edge",
                "stopband_edge",
            )

    def _check_precision(self) -> None:
        if self.attenuation_db > MAX_ATTENUATION_DB:
            raise InputError(
                f"is {self.attenuation_db:g} dB, which double precision cannot reach; "
                f"make it at most {MAX_ATTENUATION_DB:g} dB",
                "attenuation_db",
            )
        if self.ripple_db < MIN_RIPPLE_DB:
            raise InputError(
                f"is {self.ripple_db:g} dB, which double precision cannot reach; "
                f"make it at least {MIN_RIPPLE_DB:g} dB",
                "ripple_db",
            )
