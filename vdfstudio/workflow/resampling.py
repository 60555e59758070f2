"""How a design changes a signal's rate: which form it takes, and what its user should know."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from vdfstudio.core.datapath import DelaySweep
from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.kernel import Interpolator, RateChange
from vdfstudio.core.ratios import RATIO_OVERRUN, ratio_range
from vdfstudio.core.units import hertz_text
from vdfstudio.signals.clock import exact_ratio
from vdfstudio.signals.converters import Converter, DirectForm, FixedRatio, TransposedForm

REMEDY = 'design a resampler (structure = "resampler"), or use a Farrow fractional delay'
RATE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class ResamplingForm:
    """A design as a stream runs it. The first ratio decides whether a resampler `is_transposed`."""

    design: Design
    sweep: DelaySweep
    is_transposed: bool

    @classmethod
    def of(cls, design: Design, ratio: Fraction) -> ResamplingForm:
        return cls(design, _delay_sweep(design), isinstance(design.spec, RateChange) and ratio < 1)

    def latency(self, ratio: Fraction) -> float:
        """In input samples."""
        return self.sweep.longest / ratio if self.is_transposed else self.sweep.longest

    def check(self, ratio: Fraction) -> None:
        """Refuse a later ratio that needs the other form."""
        least, most = ratio_range(self.is_transposed)
        if isinstance(self.design.spec, RateChange) and not least <= ratio <= most:
            began, limit, bound = (
                ("below", "at most", most) if ratio > most else ("at or above", "at least", least)
            )
            raise InputError(
                f"is {float(ratio):g}, but this stream began {began} 1; keep it {limit} {float(bound):g}, "
                "or make a new Resampler",
                "ratio",
            )

    def converter(self, ratio: Fraction, channels: int) -> Converter:
        make_general = partial(self._general_converter, ratio, channels)
        if isinstance(self.design.spec, RateChange) and self.is_transposed == (ratio < 1):
            coefficients = self.design.delivered.polynomials()[0]
            if FixedRatio.suits(coefficients.shape[1], ratio):
                return FixedRatio(coefficients, channels, ratio, make_general)
        return make_general(0)

    def _general_converter(self, ratio: Fraction, channels: int, start: int) -> Converter:
        if self.is_transposed:
            return TransposedForm(self.design.delivered.polynomials()[0], channels, ratio, start)
        return DirectForm(partial(_interpolator, self.design, channels), self.sweep, ratio, start)


def own_ratio(design: Design) -> Fraction:
    if not isinstance(spec := design.spec, RateChange):
        raise InputError("is needed; give the output rate over the input rate, such as 48000 / 44100", "ratio")
    return exact_ratio(spec.output_rate / spec.input_rate)


def assumed_rate(design: Design) -> float | None:
    """The rate, in Hz, of a signal that does not state its own."""
    return design.spec.input_rate if isinstance(design.spec, RateChange) else design.spec.sample_rate


def suits(design: Design, input_rate: float, output_rate: float) -> bool:
    """Whether the design is a resampler whose edges, between these rates, lie where its spec has them."""
    return isinstance(design.spec, RateChange) and not signal_warnings(
        design, input_rate, output_rate / input_rate
    )


def signal_warnings(design: Design, rate: float | None, ratio: float | None = None) -> list[str]:
    """Where a design does not suit a signal at this rate, or its resampling by this ratio."""
    if isinstance(design.spec, RateChange):
        return _moved_edge_warnings(design.spec, rate, ratio) if rate and ratio else []
    return _rate_warnings(design, rate) + (_alias_warnings(design, ratio) if ratio else [])


def _moved_edge_warnings(spec: RateChange, rate: float, ratio: float) -> list[str]:
    designed, lower = min(spec.input_rate, spec.output_rate), rate * min(ratio, 1)
    if math.isclose(designed, lower, rel_tol=RATIO_OVERRUN):
        return []
    edge = spec.passband_edge * lower / designed
    return [
        f"The edges follow the lower rate, which is {hertz_text(lower)} here and {hertz_text(designed)} in the "
        f"spec, so the passband ends at {hertz_text(float(f'{edge:.4g}'))}."
    ]


def _rate_warnings(design: Design, rate: float | None) -> list[str]:
    designed = design.spec.sample_rate
    if not designed or not rate or math.isclose(designed, rate, rel_tol=RATE_TOLERANCE):
        return []
    return [
        f"The design is for {designed:g} Hz and the signal is at {rate:g} Hz, "
        f"so its bands lie at {rate / designed:.4g} times the frequencies in the spec."
    ]


def _alias_warnings(design: Design, ratio: float) -> list[str]:
    """None where the rate rises, or where the design stops everything above the new Nyquist frequency."""
    bands = design.spec.bands_at(0.5)
    if ratio >= 1 or any(not band.gain and band.low <= ratio and band.high >= 1 for band in bands):
        return []
    return [
        f"The rate falls, so anything above {ratio:.4g} of the input's Nyquist frequency aliases. "
        'This filter only interpolates; a resampler (structure = "resampler") holds aliases under a limit.'
    ]


def _interpolator(design: Design, channels: int) -> Interpolator:
    if not isinstance(kernel := design.structure.stream(design.delivered, channels), Interpolator):
        raise InputError(f"a recursive filter cannot resample, since it rings when its delay jumps; {REMEDY}")
    return kernel


def _delay_sweep(design: Design) -> DelaySweep:
    if not design.delivered.is_tunable and not isinstance(design.spec, RateChange):
        raise InputError(f"a fixed filter cannot resample; {REMEDY}")
    _interpolator(design, 1)
    datapath = design.structure.datapath(design.spec, design.delivered)
    if (sweep := datapath.sweep) is None:
        raise InputError(
            "to resample, δ must move only the delay, in a straight line and over at least one sample; "
            f"{REMEDY}"
        )
    if not 0 <= sweep.longest <= datapath.memory + 1:
        raise InputError(f"a delay of {sweep.longest:g} samples lies outside the taps; {REMEDY}")
    return sweep
